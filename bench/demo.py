"""Three small experiments that show what the project does. Every figure is measured when they run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from .. import auction, baselines
from ..auction import radio
from ..auction.formats.options import Options
from ..auction.formats.reader import Reading
from ..baselines.arrays import Arrays
from . import families
from .execution.runner import Runner
from .report.network.strongest import Comparison, strongest_signal

SEED = 0
SECONDS, REPEAT_FOR = 20, 0.3  # the limit on one run, and how long short runs are repeated
TITLES = {
    "auction": "this auction",
    "cbc": "CBC",
    "ortools-ilp": "OR-Tools, integer program",
    "ortools-flow": "OR-Tools, min-cost flow",
    "scipy": "SciPy",
}


@dataclass(frozen=True)
class Scene:
    """One experiment: its table has a header, and ``ok`` says that every answer in it passed the checker."""

    title: str
    table: list[list[str]]
    meaning: str
    ok: bool


def scenes() -> Iterator[Scene]:
    """The experiments, each as soon as it is done."""
    yield race(
        "The paper's network",
        families.papers_network(SEED),
        ["cbc", "ortools-ilp", "ortools-flow"],
        "Each station gets one AP and each AP a station, for the greatest total of rates weighted by demand. "
        "That is easy here, as the stations' favourites leave no AP idle: the min-cost flow row finds so "
        "in one pass and needs no solver, while the integer programs are solved in full.",
    )
    yield race(
        "A crowded network",
        crowded_network(),
        ["ortools-flow", "scipy"],
        "With so few stations for each AP, their favourites leave APs idle, so the APs must bid for them.",
    )
    yield _fair()


def crowded_network() -> Arrays:
    """The paper's model with three stations for every two APs."""
    return families.instance("crowded", 0.25, SEED)


def race(title: str, arrays: Arrays, rivals: list[str], setting: str) -> Scene:
    """Time each solver that runs here in a process of its own, from arrays to the answer, once it is warm."""
    problem = arrays.problem()
    auction.solve(problem)  # any compiling happens here, where the user is told of it
    table, seconds, ok = [["solver", "objective", "checked", "time", "over ours"]], {}, True
    for name in "auction", *rivals:
        with suppress(baselines.UnavailableError), Runner(name) as runner:
            outcome = runner.measure(arrays, SECONDS, REPEAT_FOR, memory=False)
            if outcome.status == "answer":
                verdict, seconds[name] = auction.check(problem, outcome.answer), outcome.measures["seconds"]
                ratio = f"{seconds[name] / seconds['auction']:,.2f}" if "auction" in seconds else ""
                checked, time = "optimal" if verdict else "WRONG", f"{seconds[name] * 1000:,.3f} ms"
                table.append([TITLES[name], str(verdict.objective), checked, time, ratio])
                ok &= verdict.ok
    ok &= "auction" in seconds
    return Scene(f"{title}: {_size(problem)}", table, f"{setting} {_standing(seconds, ok)}", ok)


def _standing(seconds: dict[str, float], ok: bool) -> str:
    if not ok:
        return "An answer is wrong or missing, so the times mean nothing."
    rivals = [name for name in seconds if name != "auction"]
    if not rivals:
        return "No other solver runs here."
    best = min(rivals, key=seconds.__getitem__)
    ratio = seconds[best] / seconds["auction"]
    lead = f"{ratio:,.1f} times faster" if ratio >= 1 else f"{1 / ratio:,.1f} times slower"
    return (
        f"All reach the proven optimum. From arrays to answer, without the check, the auction is {lead} "
        f"than the fastest of the others ({TITLES[best]})."
    )


def _fair() -> Scene:
    office = radio.Radio(channel="office", rates="802.11ad")
    network = radio.network(10, 150, layout="grid", radio=office, seed=SEED, hotspots=0.5)
    signals = auction.Problem.from_links(network.ap, network.station, network.signal, network.shape)
    rates = signals.derive(benefit=office.rate_of_signal(network.signal))
    problem = auction.proportional_fair(rates)
    reading, options = Reading(problem, "", (), signals, rates), Options(signal="dbm", fair=True)
    strongest = strongest_signal(reading)
    solution = auction.solve(problem, start=auction.Solution(strongest, 0), partial=True)
    comparison = Comparison.of(reading, options, solution.assignment, strongest)
    ours, theirs = comparison.ours.statistics, comparison.strongest.statistics
    ok = auction.check(problem, solution).ok
    meaning = (
        "Left alone, each station joins its strongest signal, and a crowd shares one AP's airtime. "
        f"The fair association, {'proven optimal' if ok else 'which FAILED its check'}, moves "
        f"{comparison.moved} stations: the geometric-mean rate changes by "
        f"{ours.geometric_mean / theirs.geometric_mean - 1:+.0%}, and the rate of the worst 5% by "
        f"{ours.fifth_percentile / theirs.fifth_percentile - 1:+.0%}."
    )
    title = f"A simulated 802.11ad office, half of it in hot spots: {_size(problem)}"
    return Scene(title, comparison.table(), meaning, ok)


def _size(problem: auction.Problem) -> str:
    return "{:,} APs and {:,} stations".format(*problem.shape)
