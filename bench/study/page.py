"""The report of a study."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ..report import Section, write_csv, write_report
from ..runs import machine
from ..runs.journal import Record
from .settings import Settings
from .trial import POLICIES, Trial

LOOKS: dict[str, dict[str, Any]] = {
    "auction": {"color": "black", "marker": "o"},
    "optimal": {"color": "C3", "marker": "s", "linestyle": "", "markersize": 9, "markerfacecolor": "none"},
    "rssi": {"color": "C0", "marker": "v"},
    "rssi_aware": {"color": "C9", "marker": "^", "linestyle": "--"},
    "conc": {"color": "C2", "marker": "D"},
    "random": {"color": "C1", "marker": "x"},
}
AXES = {"stations": "stations, n", "aps": "APs, m"}
THROUGHPUT = "total weighted throughput (Gbit/s)"


def throughput_table(points: list[Record]) -> list[list[str]]:
    """Mean throughputs in Mbit/s, under a header."""
    return [["APs", "stations", *POLICIES, "gain over rssi", "redrawn"]] + [
        [
            *(str(point[size]) for size in ("aps", "stations")),
            *(f"{policy['throughput']:,.0f}" for policy in point["policies"].values()),
            f"{point['policies']['auction']['gain']:+.2%}",
            str(point["redraws"]),
        ]
        for point in points
    ]


def idle_table(points: list[Record]) -> list[list[str]]:
    """How often each policy breaks (2b), over all trials."""
    return [["policy", "leaves an AP idle", "is above the optimum"]] + [
        [
            name,
            *(
                f"{np.mean([point['policies'][name][share] for point in points]):.1%}"
                for share in ("idle", "above_optimum")
            ),
        ]
        for name in POLICIES
    ]


def agreement(points: list[Record]) -> tuple[int, int]:
    """In how many trials Auction was proven and equal to Optimal, and how many there were."""
    return sum(point["auction_is_optimal"] for point in points), sum(point["trials"] for point in points)


def write(folder: Path, settings: Settings, results: Record) -> Path:
    """Write the page, its figures and the tables."""
    points, (m, n) = results["points"], settings.centre
    sweeps = {
        "stations": sorted(
            (point for point in points if point["aps"] == m), key=lambda point: point["stations"]
        ),
        "aps": sorted((point for point in points if point["stations"] == n), key=lambda point: point["aps"]),
    }
    sizes = ("aps", "stations", "trials", "redraws")
    write_csv(
        folder / "points.csv",
        [
            {**{size: point[size] for size in sizes}, "policy": name, **measures}
            for point in points
            for name, measures in point["policies"].items()
        ],
    )
    bars = "Bars are 95% confidence intervals. All policies see the same networks."
    sections = [
        Section(
            f"Figure 2(a): against stations, with {m} APs",
            bars,
            "figure-2a",
            partial(_throughput, sweeps["stations"], "stations"),
        ),
        Section(
            f"Figure 2(b): against APs, with {n} stations",
            bars,
            "figure-2b",
            partial(_throughput, sweeps["aps"], "aps"),
        ),
        Section(
            "Mean throughput",
            "In Mbit/s. An infeasible network is drawn again.",
            table=throughput_table(points),
        ),
        Section(
            "Idle APs",
            "The share of trials in which a policy breaks (2b). That frees it to beat the optimum of (2).",
            table=idle_table(points),
        ),
        Section(
            "Fairness and load",
            "Jain's index is 1 when all are equal. Load is an AP's number of stations.",
            "fairness",
            partial(_fairness, sweeps),
        ),
        Section(
            "One network",
            "The first trial. Red lines are chosen links that are blocked.",
            "map",
            partial(_map, Trial.draw(settings, m, n, 0)),
        ),
    ]
    if results["over_time"]:
        write_csv(folder / "over-time.csv", results["over_time"])
        text = (
            f"{settings.runs} networks of {m} APs and about {n} stations, for {settings.duration} ms. "
            "The dashed line never re-optimises: a station keeps the AP that it joined by RSSI. "
            "A handover is counted, but costs no throughput."
        )
        sections.append(Section("Over time", text, "over-time", partial(_over_time, results["over_time"])))
    given = asdict(settings)
    facts = {
        "Auction = Optimal": "in {:,} of {:,} trials".format(*agreement(points)),
        "Radio": machine.listed(given.pop("radio")) + f"; r = {settings.radio.radius:.3f} m",
        "Settings": machine.listed(given),
        "Versions": machine.listed(machine.versions()),
    }
    return write_report(folder, "Station association at 60 GHz", facts, sections)


def _curves(axes: Any, points: list[Record], size: str, measure: str, factor: float = 1) -> None:
    for name, label in POLICIES.items():
        rows = [point["policies"][name] for point in points]
        errors = [factor * (row.get(f"{measure}_ci") or 0) for row in rows]
        axes.errorbar(
            [point[size] for point in points],
            [factor * row[measure] for row in rows],
            errors,
            label=label,
            **LOOKS[name],
        )
    axes.set_xlabel(AXES[size])
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def _legend(figure: Figure) -> None:
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=len(POLICIES)
    )


def _throughput(points: list[Record], size: str, figure: Figure) -> None:
    figure.set_size_inches(11, 4.4)
    _curves(figure.add_subplot(1, 2, 1, ylabel=THROUGHPUT), points, size, "throughput", 0.001)
    _curves(
        figure.add_subplot(1, 2, 2, ylabel="gain over RSSI before blockage (%)"), points, size, "gain", 100
    )
    _legend(figure)


def _fairness(sweeps: dict[str, list[Record]], figure: Figure) -> None:
    figure.set_size_inches(11, 6.5)
    labels = {
        "fairness": "Jain's index of station rates",
        "load_fairness": "Jain's index of AP loads",
        "largest_load": "largest load",
    }
    for row, (size, points) in enumerate(sweeps.items()):
        for column, (measure, label) in enumerate(labels.items(), 1):
            _curves(figure.add_subplot(2, 3, 3 * row + column, ylabel=label), points, size, measure)
    _legend(figure)


def _map(trial: Trial, figure: Figure) -> None:
    network = trial.network
    width, height = np.ptp(network.ap_positions, axis=0) + 2 * network.radio.radius
    long = width > 2 * height
    figure.set_size_inches(11, 2 + (20 if long else 4.5) * height / width)
    for axes, name in zip(figure.subplots(*((2, 1) if long else (1, 2))), ("auction", "rssi"), strict=True):
        chosen = trial.assignments[name][network.station] == network.ap
        ends = np.stack(
            [network.ap_positions[network.ap[chosen]], network.station_positions[network.station[chosen]]],
            axis=1,
        )
        for site in network.ap_positions:
            axes.add_patch(Circle(site, network.radio.radius, color="grey", alpha=0.08, linewidth=0))
        axes.add_collection(
            LineCollection(list(ends), colors=np.where(trial.blocked[chosen], "C3", "C0"), linewidths=0.8)
        )
        axes.plot(*network.station_positions.T, ".", color="dimgrey")
        axes.plot(*network.ap_positions.T, "k^", markersize=8)
        axes.set(title=POLICIES[name], aspect="equal", xlabel="m", ylabel="m")
        axes.grid(visible=False)


def _over_time(rows: list[Record], figure: Figure) -> None:
    figure.set_size_inches(11, 3.8)
    *periodic, never = rows
    panels = (
        ("throughput", THROUGHPUT, 0.001),
        ("gain", "gain over never re-optimising (%)", 100),
        ("handovers", "handovers a station and second", 1),
    )
    for place, (measure, label, factor) in enumerate(panels, 1):
        axes = figure.add_subplot(
            1, 3, place, xscale="log", xlabel="re-optimisation period (ms)", ylabel=label
        )
        values, errors = (
            [factor * (row[name] or 0) for row in periodic] for name in (measure, f"{measure}_ci")
        )
        axes.errorbar([row["period_ms"] for row in periodic], values, errors, **LOOKS["auction"])
        axes.axhline(factor * never[measure], color="C0", linestyle="--")
