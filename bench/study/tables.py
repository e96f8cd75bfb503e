"""A study's results in words and tables, for the terminal and the page. A table opens with its header."""

from collections.abc import Iterator

from ..execution.journal import Record
from ..report.tables import Rows, aligned
from .settings import Settings

MEASURES = {"throughput": "total weighted throughput", "geometric_mean": "geometric mean of the rates"}
LIMITS = {
    "(2b)": "leaves an AP idle, against (2b),",
    "(2c)": "leaves a station without a link to its AP, against (2c),",
    "most": "puts an AP past its cap",
}


def amount(value: float) -> str:
    """A rate in Mbit/s, with at least four digits."""
    return f"{value:,.0f}" if abs(value) >= 999.95 or value == 0 else f"{value:#.4g}"


def percent(share: float, sign: str = "") -> str:
    """A share, without the sign that rounding would leave on a zero."""
    return f"{round(share, 4) + 0.0:{sign}.2%}"


def with_interval(row: Record, name: str, share: bool = False) -> str:
    """A mean and its 95% confidence interval."""
    mean, interval = row[name], row[f"{name}_ci"]
    if interval is None:
        return percent(mean) if share else amount(mean)
    if share:
        return f"{percent(mean)} ± {percent(interval)}"
    decimals = len(amount(mean).partition(".")[2])
    return f"{amount(mean)} ± {interval:,.{decimals}f}"


def lines(settings: Settings, results: Record) -> Iterator[str]:
    """All that the terminal shows."""
    points, (m, n) = results["points"], settings.centre
    if settings.table:
        yield f"read as: {settings.table.how}"
    measure = ("mean " if settings.sharing == "none" else "") + MEASURES[settings.measure]
    yield from (f"{measure}, in Mbit/s", *aligned(means(settings, points)), "")
    if settings.every_ap_serves:
        yield from ("share of the trials in which a policy", *aligned(idle(points)), "")
    yield f"rates in Mbit/s with {m} APs and {n} stations, and 95% confidence intervals"
    yield from (*aligned(rates(centre(settings, points))), "")
    if results["over_time"]:
        yield f"over time, if a handover stops its station for {settings.interruption_ms} ms"
        yield from (*aligned(best_plans(results["net_of_handovers"])), "")
    if results["policy"]:
        yield from verdict(results["policy"])
    yield "Auction equals Optimal in {:,} of {:,} trials".format(*agreement(points))


def centre(settings: Settings, points: list[Record]) -> Record:
    """The point that both figures share."""
    return next(point for point in points if (point["aps"], point["stations"]) == settings.centre)


def means(settings: Settings, points: list[Record]) -> Rows:
    """Each policy's mean of the measure at each point, in Mbit/s."""
    rival = "rssi" if settings.sharing == "none" else "rssi_aware"  # figure 2's, or else the stronger
    rows = [["APs", "stations", *points[0]["policies"], f"gain over {rival}", "redrawn"]]
    for point in points:
        values = {name: policy[settings.measure] for name, policy in point["policies"].items()}
        gain = values["auction"] / values[rival] - 1 if values[rival] else 0.0
        sizes = str(point["aps"]), str(point["stations"])
        rows.append([*sizes, *map(amount, values.values()), percent(gain, "+"), str(point["redraws"])])
    return rows


def rates(point: Record) -> Rows:
    """What the stations get under each policy at one point, in Mbit/s."""
    header = ["policy", "geometric mean", "5th percentile", "total", "without service", "gap to the optimum"]
    return [header] + [
        [
            name,
            *(with_interval(policy, measure) for measure in ("geometric_mean", "percentile_5", "total")),
            *(with_interval(policy, measure, share=True) for measure in ("unserved", "gap")),
        ]
        for name, policy in point["policies"].items()
    ]


def idle(points: list[Record]) -> Rows:
    """How often each policy breaks (2b), over all trials."""

    def overall(name: str, share: str) -> str:
        return f"{sum(point['policies'][name][share] for point in points) / len(points):.1%}"

    return [["policy", "leaves an AP idle", "is above the optimum"]] + [
        [name, overall(name, "idle"), overall(name, "above_optimum")] for name in points[0]["policies"]
    ]


def agreement(points: list[Record]) -> tuple[int, int]:
    """In how many trials Auction was proven and equal to Optimal, and how many there were."""
    return sum(point["auction_is_optimal"] for point in points), sum(point["trials"] for point in points)


def best_plans(net: list[Record]) -> Rows:
    """The best period, and the best cost of a handover, for each length of blockage."""
    rows = [["blockage", "best", "period", "cost", "gain over never", "handovers a station and second"]]
    for each in net:
        for what in "period", "cost":
            plan = each[f"best_{what}"]
            period = f"{plan['period_ms']} ms" if plan["period_ms"] else "never"
            cost = f"{plan['cost']:g}" if plan["period_ms"] else "-"
            gain, handovers = with_interval(plan, "gain", share=True), f"{plan['handovers']:.2f}"
            rows.append([f"{each['blockage_ms']} ms", what, period, cost, gain, handovers])
    return rows


def verdict(user: Record) -> list[str]:
    """What became of the user's policy, in sentences."""
    name, worst = user["name"], user["worst"]
    where = f"trial {worst['trial']} of {worst['aps']} APs and {worst['stations']} stations"
    if user["fault"]:
        lines = ["{} failed in {} ({status}): {message}.".format(name, where, **user["fault"])]
    else:
        lines = [f"{name} has a mean gap of {percent(user['gap'])} to the proven optimum."]
        lines += [
            f"It {LIMITS[condition]} in {broken['trials']:,} of {user['trials']:,} trials. "
            f"In the first, {broken['first']}."
            for condition, broken in user["broken"].items()
        ] or ["It breaks no limit."]
        lines.append(
            f"Its worst gap is {percent(worst['gap'])}, in {where}. "
            f"Moves from there to the optimum: {len(worst['moves']):,}."
        )
    return lines + ([f"Saved: {', '.join(worst['files'])}"] if worst["files"] else [])


def moves(listed: list[Record]) -> Rows:
    """Stations, with the APs that they leave and join."""
    return [["station", "from", "to"]] + [
        ["no AP" if name is None else str(name) for name in move.values()] for move in listed
    ]


def on_air(rows: list[Record], blockage_ms: int) -> Rows:
    """Rounds and messages of the paper's auction: the median, and the most."""

    def spread(counts: Record | None) -> str:
        return f"{counts['median']:,.0f} / {counts['most']:,}" if counts else "-"

    header = ["epsilon", "APs", "stations", "forward rounds", "all rounds", "messages"]
    return [[*header, "worst gap", "gave up", f"within {blockage_ms} ms"]] + [
        [
            *(f"{row[name]:g}" for name in ("epsilon", "aps", "stations")),
            *(spread(row[name]) for name in ("forward_rounds", "rounds", "messages")),
            percent(row["worst_gap"]),
            str(row["gave_up"]),
            f"{row['in_time']:.0%}",
        ]
        for row in rows
    ]
