"""Problems, answers and moves in the user's words, as the labelled lines of a summary."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....auction import InfeasibleError, Problem, Solution, Verdict
from ....auction.exact import Array
from ....auction.formats.options import Options
from ....auction.formats.reader import Reading
from ....auction.handover import Handover
from ....auction.loads import NO_CAP
from ....auction.objective import chosen_links, station_counts
from ....auction.problem import describe
from ....auction.verdict import Move, is_optimal

Facts = Iterator[tuple[str, str]]
LISTED_LOADS = 12  # APs


def counted(count: int, what: str) -> str:
    """Such as ``1 AP`` or ``1,200 stations``."""
    return f"{count:,} {what}{'' if count == 1 else 's'}"


def rate_text(rate: float, unit: str | None) -> str:
    """A rate to two decimals, or to four digits if it is small or vast."""
    return (f"{rate:,.2f}" if 1 <= rate < 1e15 else f"{rate:.4g}") + (f" {unit}" if unit else "")


def limit_facts(problem: Problem) -> Facts:
    """What sets a problem apart from (2), if anything."""
    if not problem.has_loads:
        return
    least, most = problem._loads.limits(problem.shape[0])
    capped = most[most < NO_CAP]
    parts = [f"least {_span(least)}", f"most {_span(capped)}" if len(capped) else "no cap"]
    if 0 < len(capped) < len(most):
        parts[1] += f" at {len(capped):,} of the APs"
    if problem.load_cost is not None:
        parts.append("a cost of load")
    if problem.unserved is not None:
        parts.append(f"an unserved station counts {_span(np.asarray(problem.unserved))}")
    yield "limits", ", ".join(parts)


def _span(values: Array) -> str:
    low, high = values.min(), values.max()
    return str(low) if low == high else f"{low} to {high}"


def optimality(reading: Reading, answer: Any, verdict: Verdict, handover: Handover | None) -> str:
    """The claim that a passed check supports. It never stands alone if the table is in doubt."""
    if verdict.gap == 0:
        claim = "optimal"
    elif is_optimal(handover.priced(reading.problem) if handover else reading.problem, answer, verdict):
        claim = f"optimal to within {verdict.gap:.2g}"
    else:
        claim = f"only to be at most {verdict.gap:.3g} from the best"
    claim += " net of handovers" if handover and handover.cost else ""
    return f"{claim} for the table as it was read, which is in doubt" if reading.warnings else claim


def assumptions(reading: Reading, options: Options, partial: bool) -> list[str]:
    """What was assumed about the problem and changes its answer, with the flag for the other reading."""
    problem, notes = reading.problem, []
    guess, either_side_fits = reading.guessed_sides, partial or options.signal or problem.has_loads
    if guess and either_side_fits and not any(guess in warning for warning in reading.warnings):
        notes.append(f"{guess}.")
    m, n = problem.shape
    if m < n <= 2 * m and not (problem.maximize or problem.has_loads):
        notes.append(
            f"every station needs an AP, so the {m:,} APs share {n:,} stations. "
            "To give each AP only one and leave the rest out, as SciPy does, pass --one-to-one."
        )
    return notes


def answer_facts(
    reading: Reading,
    solution: Solution,
    verdict: Verdict,
    warnings: Sequence[str],
    handover: Handover | None,
    fair: bool,
) -> Facts:
    """An answer and its proof, with the warnings right below the proof."""
    problem = reading.problem
    yield from limit_facts(problem)
    if verdict.ok:
        sense = "maximum" if problem.maximize else "minimum"
        own = "(5), (6) and (7) hold in exact arithmetic"
        how = own if solution.certificate else "by the auction's certificate"
        yield "objective", f"{solution.objective} ({sense}{' of the sum of ln rate' if fair else ''})"
        yield "proof", f"verified {optimality(reading, solution, verdict, handover)}: {how}"
    else:
        yield "objective", str(solution.objective)
        yield "proof", f"FAILED {verdict.violations[0]}"
    yield from (("warning", warning) for warning in warnings)
    if verdict.ok:
        yield from _load_facts(problem, solution)
    if verdict.ok and handover:
        yield "handovers", _handovers(handover, solution.assignment, fair)


def _load_facts(problem: Problem, solution: Solution) -> Facts:
    """The loads, and who is left out."""
    (m, n), assignment = problem.shape, solution.assignment
    load, out = station_counts(problem, assignment), np.flatnonzero(assignment < 0)
    if m <= LISTED_LOADS:
        yield "load", ", ".join(f"{describe('AP', [i], problem.ap_names)}: {k}" for i, k in enumerate(load))
    else:
        yield "load", f"{load.min()} to {load.max()} stations an AP, median {np.median(load):g}"
    if solution.partial and not problem.has_loads:
        yield "served", f"{np.count_nonzero(load):,} of {m:,} APs, the most possible"
    elif solution.partial or problem.unserved is not None:
        why = ", the most possible" if problem.unserved is None else ""
        yield "served", f"{n - len(out):,} of {n:,} stations{why}"
    if len(short := np.flatnonzero(load < problem.least)):
        yield "below least" if load[short].any() else "idle", describe("AP", short, problem.ap_names)
    if len(out):
        linked = np.isin(out, problem.links[1])
        for label, stations in ("unserved", out[linked]), ("unreachable", out[~linked]):
            if len(stations):
                yield label, describe("station", stations, problem.station_names)


def _handovers(handover: Handover, assignment: Array, fair: bool) -> str:
    """How many stations change, and at what cost."""
    joined = np.count_nonzero((handover.current < 0) & (assignment >= 0))
    text = f"{handover.count(assignment):,} of {counted(int((handover.current >= 0).sum()), 'station')}"
    if handover.cost:
        text += f", at {handover.cost} each"
    if handover.cost and fair:
        text += f" in ln rate, like losing {-np.expm1(-min(handover.cost, 99)):.1%} of one station's rate"
    return text + (f"; {joined:,} joined from no AP" if joined else "")


def move_lines(problem: Problem, moves: Sequence[Move]) -> Iterator[str]:
    """One line for each move."""
    sources = np.full(problem.shape[1], -1)
    sources[[move.station for move in moves]] = [move.source for move in moves]
    linked = chosen_links(problem, sources)[0]
    for station, *ends in moves:
        source, target = (describe("AP", [i], problem.ap_names) if i >= 0 else "unserved" for i in ends)
        lost = " (its link is gone)" if ends[0] >= 0 and not linked[station] else ""
        yield f"move {describe('station', [station], problem.station_names)} from {source} to {target}{lost}"


def remedies(reading: Reading, options: Options, error: InfeasibleError) -> list[str]:
    """The flags that get around this witness. If the sides were only guessed, that comes first."""
    problem = reading.problem
    if options.one_to_one:
        return ["To form as many pairs as the links allow, pass --partial."]
    price = "To leave stations out at a price, pass --unserved NUMBER."
    if not error.aps:
        found = [price]
    elif problem._loads.limits(problem.shape[0])[0][list(error.aps)].sum() > len(error.stations):
        found = [] if options.least == 0 else ["To let APs stay idle, pass --least 0."]
    elif error.least_cap is None:
        found = ["To make room, raise the caps with --most or --loads.", price]
    else:
        found = [f"To make room for all, pass --most {error.least_cap}.", price]
    if reading.guessed_sides and (problem.shape[0] > problem.shape[1] or problem.has_loads):
        found.insert(0, f"Note that {reading.guessed_sides}.")
    if problem.shape[0] > problem.shape[1] and not problem.has_loads:
        found.append("To give each station an AP of its own and leave the rest idle, pass --one-to-one.")
    if problem.has_loads:
        return [*found, "To serve as many stations as the limits allow, pass --partial."]
    return [*found, "To serve every reachable station and as many APs as possible, pass --partial."]
