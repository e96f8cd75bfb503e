"""Three small experiments that show what the project does. Every figure is measured when they run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from .. import auction, baselines
from ..auction import radio
from ..auction.formats.options import Options
from ..auction.formats.reader import Reading
from ..baselines import registry
from ..baselines.arrays import Arrays
from . import families
from .execution import stopwatch
from .execution.judging import VERIFIED, judge
from .report.network.strongest import Comparison, strongest_signal
from .report.tables import duration

SEED = 0
REPEAT_FOR = 0.3  # seconds for which short runs are repeated
TITLES = {
    "auction": "this auction",
    "cbc": "CBC",
    "ortools-ilp": "OR-Tools, integer program",
    "ortools-flow": "OR-Tools, min-cost flow",
    "scipy": "SciPy",
    "favourites": "each station's best AP, in NumPy",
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
        ["cbc", "ortools-ilp", "ortools-flow", "favourites"],
        "Each station gets one AP and each AP a station, for the greatest total of rates weighted by demand. "
        "That is easy here, as each station's best AP leaves no AP idle: the last row needs no solver.",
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
    """Time each solver that runs here, from arrays to the answer, once it is warm."""
    problem, table = arrays.problem(), [["solver", "objective", "checked", "time", "over ours"]]
    seconds, ok = {}, True
    for name in "auction", *rivals:
        with suppress(baselines.UnavailableError):
            build = _builder(name, arrays)
            build()()
            outcome = stopwatch.measure(build, REPEAT_FOR, memory=False)
            judgement, seconds[name] = judge(problem, outcome), outcome.measures["seconds"]
            right, ratio = judgement.verdict == VERIFIED, f"{seconds[name] / seconds['auction']:,.2f}"
            checked = "optimal" if right else "WRONG"
            table.append([TITLES[name], str(judgement.objective), checked, duration(seconds[name]), ratio])
            ok &= right
    return Scene(f"{title}: {_size(problem)}", table, f"{setting} {_standing(seconds, ok)}", ok)


def _builder(name: str, arrays: Arrays) -> stopwatch.Build:
    """What a row times. One that is named after a solver calls it, whether or not the problem needs one."""
    if name == "auction":
        return lambda: partial(auction.solve, arrays.problem())
    if name == "favourites":
        return lambda: partial(arrays.favourites, arrays.best())
    solver = registry.adapter(name)
    return partial(solver.reference or solver.build, registry.fit(arrays, name)[0])


def _standing(seconds: dict[str, float], ok: bool) -> str:
    if not ok:
        return "An answer is wrong, so the times mean nothing."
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
