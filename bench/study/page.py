"""The report of a study."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...auction import radio
from ..execution import machine
from ..execution.journal import Record
from ..report.page import Section, write_csv, write_report
from . import figures, tables
from .config import ONLY_DRAWN
from .settings import Settings
from .trial import Trial

BARS = "Bars are 95% confidence intervals. All policies see the same networks."
MOVES_SHOWN = 30


def write(folder: Path, settings: Settings, results: Record) -> Path:
    """Write the page, its figures and the tables."""
    points, sizes = results["points"], ("aps", "stations", "trials", "redraws")
    rows = [
        {size: point[size] for size in sizes} | {"policy": name, **measures}
        for point in points
        for name, measures in point["policies"].items()
    ]
    write_csv(folder / "points.csv", rows)
    if results["over_time"]:
        write_csv(folder / "over-time.csv", results["over_time"])
        plans = [
            {"blockage_ms": each["blockage_ms"], **plan}
            for each in results["net_of_handovers"]
            for plan in (*each["periods"], *each["costs"][1:-1])
        ]
        write_csv(folder / "handovers.csv", plans)
    sections = [*_user(results["policy"]), *_static(settings, results), *_changing(settings, results)]
    where = f"on {Path(settings.table.name).name}" if settings.table else "at 60 GHz"
    return write_report(folder, f"Station association {where}", _facts(settings, points), sections)


def _facts(settings: Settings, points: list[Record]) -> dict[str, str]:
    given = settings.described()
    model, table = given.pop("radio"), given.pop("table")
    facts = {"Auction = Optimal": "in {:,} of {:,} trials".format(*tables.agreement(points))}
    if table:
        facts["Table"] = "{aps:,} APs and {stations:,} stations: {read_as}".format(**table)
    else:
        facts["Radio"] = machine.listed(model) + f"; r = {settings.radio.radius:.3f} m"
    shown = {name: value for name, value in given.items() if not (table and name in ONLY_DRAWN)}
    return facts | {"Settings": machine.listed(shown), "Versions": machine.listed(machine.versions())}


def _user(user: Record | None) -> Iterator[Section]:
    if user is None:
        return
    yield Section("Your policy", " ".join(tables.verdict(user)))
    if moves := user["worst"]["first_moves"]:
        about = f"This chain of moves improves its worst network by itself. Its length is {len(moves):,}."
        yield Section("Moves that would improve it", about, table=tables.moves(moves[:MOVES_SHOWN]))


def _static(settings: Settings, results: Record) -> Iterator[Section]:
    points, (m, n), measure = results["points"], settings.centre, settings.measure
    by_stations = sorted((each for each in points if each["aps"] == m), key=lambda each: each["stations"])
    by_aps = sorted((each for each in points if each["stations"] == n), key=lambda each: each["aps"])
    sweeps = [(by_stations, "stations", "a", f"{m} APs"), (by_aps, "aps", "b", f"{n} stations")]
    sweeps = sweeps[:1] if settings.table and len(by_aps) == 1 else sweeps
    labels = figures.labels_of(settings.blockage, user="user" in points[0]["policies"])
    for sweep, size, letter, held in sweeps:
        shown = measure, "gain" if settings.every_ap_serves else "gap"
        against = f"against {'APs' if size == 'aps' else size}, with {held}"
        title, about = f"The {tables.MEASURES[measure]} {against}", BARS
        if settings.every_ap_serves:
            title = f"Figure 2({letter}): {against}"
            about += " A policy can pass the optimum only by leaving an AP idle."
        yield Section(
            title, about, f"figure-2{letter}", partial(figures.panels, labels, [(sweep, size, shown)])
        )
    about = "The mean over the trials, in Mbit/s."
    yield Section(tables.MEASURES[measure].capitalize(), about, table=tables.means(settings, points))
    centre = tables.centre(settings, points)
    yield Section(
        f"What the stations get, with {m} APs and {n} stations",
        f"Rates are in Mbit/s, with 95% intervals. The gap is in the {tables.MEASURES[measure]}. "
        f"No policy can reach {centre['unreachable']:.1%} of the stations: they count as without service, "
        "and in nothing else. Any other station without service counts as 0, or in the geometric mean as "
        "a third of the weakest link's rate over n.",
        "distribution",
        partial(figures.distribution, labels, results["distribution"]),
        tables.rates(centre),
    )
    pairs = ("geometric_mean", "percentile_5"), ("total", "unserved")
    rows = [(by_stations, "stations", pair) for pair in pairs]
    yield Section(
        f"Rates against stations, with {m} APs", BARS, "rates", partial(figures.panels, labels, rows)
    )
    if settings.every_ap_serves:
        about = "The share of trials in which a policy breaks (2b). That frees it to beat the optimum of (2)."
        yield Section("Idle APs", about, table=tables.idle(points))
    loads = [(sweep, size, ("fairness", "load_fairness", "largest_load")) for sweep, size, _, _ in sweeps]
    about = "Jain's index is 1 when all are equal. Load is an AP's number of stations."
    yield Section("Fairness and load", about, "fairness", partial(figures.panels, labels, loads))
    trial = Trial(settings, m, n, 0)
    if isinstance(network := trial.snapshot.network, radio.Network):
        about = "The first trial. Red links are blocked, and a cross is a station without an AP."
        yield Section("One network", about, "map", partial(figures.network_map, trial, network))


def _changing(settings: Settings, results: Record) -> Iterator[Section]:
    if not results["over_time"]:
        return
    m, n = settings.centre
    aside = " The fair optimum does not aim at this total." if settings.sharing == "airtime" else ""
    yield Section(
        "Over time, if handovers took no time",
        f"{settings.runs} networks of {m} APs and about {n} stations, for {settings.duration} ms. "
        f"The dashed line never re-optimises: a station keeps the AP that it joined by RSSI.{aside}",
        "over-time",
        partial(figures.over_time, results["over_time"]),
    )
    unit = "ln of a rate" if settings.sharing == "airtime" else "Mbit/s"
    yield Section(
        f"Over time, if a handover stops its station for {settings.interruption_ms} ms",
        f"The gain in the {tables.MEASURES[settings.measure]} over never re-optimising. With a cost, a "
        "station is moved only if that adds more to the objective. A ring marks the best.",
        "handovers",
        partial(figures.net_of_handovers, results["net_of_handovers"], unit),
        tables.best_plans(results["net_of_handovers"]),
    )
