"""Judge an answer from any source."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .checker.feasibility import infeasibilities
from .checker.slackness import slackness
from .exact import Array, fraction, to_float, total
from .objective import (
    chosen_benefits,
    chosen_links,
    has_floats,
    number,
    parts,
    station_counts,
    terms,
    with_unserved,
)
from .objective import objective_of as objective_of
from .problem import Problem, as_problem
from .solution import FLOAT_GAP, Solution
from .solver import solve
from .violation import Violation, show


class Move(NamedTuple):
    """A station leaves one AP for another. -1 is no AP."""

    station: int
    source: int
    target: int


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes:
        violations: The broken conditions, at most 100 of each kind.
        objective: The assignment's total, worked out here; None if it is infeasible.
        gap: The distance to the optimum that was proven here: 0 for an optimal answer.
        moves: For an assignment that is not optimal, a chain of moves that improves it.
        gain: What those moves gain.
    """

    violations: tuple[Violation, ...] = ()
    objective: int | float | None = None
    gap: int | float | None = None
    moves: tuple[Move, ...] = ()
    gain: int | float = 0

    @property
    def ok(self) -> bool:
        """Whether nothing is violated."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


def check(problem: Any, answer: Any, *, partial: bool = False) -> Verdict:
    """Check that an answer is feasible and as good as it claims.

    A `Solution` with a certificate and a gap is checked without solving. Any other answer claims to be
    optimal, and is compared with a solution whose certificate has passed. With benefits that are not
    whole numbers, it may fall short by 1e-9 of the summed magnitude of its benefits.

    >>> print(*check([[4, 1, 3], [2, 0, 5]], [1, 0, 1]).violations)
    optimality: 1 move improves the objective by 2
    """
    problem = as_problem(problem)
    solution = answer if isinstance(answer, Solution) else None
    partial = partial or (solution is not None and solution.partial)
    try:
        assignment = as_assignment(problem, solution.assignment if solution else answer)
    except ValueError as error:
        return Verdict((Violation("shape", str(error)),))
    linked, gains = chosen_links(problem, assignment)
    found = list(infeasibilities(problem, assignment, partial, linked))
    if found:
        return Verdict(tuple(found))
    gains = with_unserved(problem, assignment, gains)
    summands = terms(problem, assignment, gains)
    objective, gap = total(summands), None
    if solution and solution.objective is not None:
        found += misreported(solution.objective, summands, objective, has_floats(problem))
    if solution and solution.certificate:
        broken, gap = slackness(problem, assignment, solution.certificate, gains)
        found += broken
        if gap is not None and solution.gap is not None and not _covers(solution.gap, gap, problem):
            text = f"a gap of {solution.gap} is claimed, but the certificate proves only {show(gap)}"
            found.append(Violation("gap", text, amount=gap))
        if broken or solution.gap is not None or gap == 0:
            return Verdict(tuple(found), number(problem, objective), _bound(problem, gap))
    verdict = _compare_with_optimum(problem, assignment, partial)
    return replace(verdict, violations=(*found, *verdict.violations))


def as_assignment(problem: Problem, answer: Any) -> Array:
    """An answer as an int64 array, or ValueError with the reason why it is no assignment."""
    n = problem.shape[1]
    try:
        array = np.asarray(answer)
        array = np.array(array.tolist()) if array.dtype == object else array
    except (ValueError, TypeError):
        array = np.asarray(None)
    if array.shape != (n,):
        got = f"shape {array.shape}" if array.ndim else f"{answer!r:.60}"
        raise ValueError(f"expected one AP for each of {n} stations, got {got}")
    whole = array.dtype.kind == "f" and (abs(array) < 2**53).all() and (array == np.floor(array)).all()
    if not whole and not (array.dtype.kind == "i" or (array.dtype.kind == "u" and array.max() < 2**63)):
        raise ValueError(f"APs must be given as whole numbers, got {array.tolist()!r:.60}")
    return array.astype(np.int64, copy=False)


def _bound(problem: Problem, gap: Fraction | None) -> int | float | None:
    if gap is None:
        return None
    return to_float(gap, upward=True) if has_floats(problem) else int(gap)


def _covers(claimed: Any, gap: Fraction, problem: Problem) -> bool:
    proven: Any = _bound(problem, gap)
    return isinstance(claimed, int | float | Fraction | np.number) and bool(claimed >= proven)


def misreported(
    reported: Any, benefits: Array, objective: Fraction | None = None, floats: bool = False
) -> Iterator[Violation]:
    """A float total may carry the rounding of any order of summation; an integer total is exact."""
    floats = floats or benefits.dtype.kind == "f"
    objective = total(benefits) if objective is None else objective
    if floats and isinstance(reported, float) and reported == to_float(objective):
        return
    try:
        error = None if isinstance(reported, str) else abs(fraction(reported) - objective)
    except (ValueError, TypeError, ArithmeticError):
        error = None
    if error is None or error > (total(abs(benefits)) * len(benefits) / 2**52 if floats else 0):
        true = to_float(objective) if floats else objective
        text = f"{reported} is reported, but the assignment is worth {true}"
        yield Violation("objective", text, amount=error)


def allowance(problem: Problem, assignment: Array) -> Fraction:
    """How far an assignment may fall short and still count as optimal: 0 if benefits are whole numbers."""
    floats = (part for part in parts(problem) if part.dtype.kind == "f")
    if all(((x == np.floor(x)) & ((abs(x) <= 2**53) | np.isinf(x))).all() for x in floats):
        return Fraction()
    return total(abs(terms(problem, assignment))) * FLOAT_GAP


def is_optimal(problem: Problem, answer: Any, verdict: Verdict) -> bool:
    """Whether a verdict proves optimality, and not only some larger gap that the answer owned up to."""
    if not (verdict.ok and isinstance(answer, Solution) and answer.certificate and answer.gap):
        return verdict.ok
    return verdict.gap is not None and verdict.gap <= allowance(
        problem, as_assignment(problem, answer.assignment)
    )


def _compare_with_optimum(problem: Problem, assignment: Array, partial: bool) -> Verdict:
    best = solve(problem, partial=partial)
    if not (proof := check(problem, best)):
        raise AssertionError(f"the reference solution failed its own check: {proof.violations[0]}")
    old, new = chosen_benefits(problem, assignment), chosen_benefits(problem, best.assignment)
    sign = 1 if problem.maximize else -1
    objective, load = total(terms(problem, assignment)), station_counts(problem, assignment)
    shortfall = sign * (total(terms(problem, best.assignment)) - objective)
    gap = _bound(problem, max(shortfall + fraction(proof.gap), Fraction()))
    if shortfall <= allowance(problem, assignment):
        return Verdict((), number(problem, objective), gap)

    def cost(ap: int, place: int) -> Fraction:
        return fraction(problem._loads.cost(np.array([ap]), np.array([place]))[0])

    def gain_of(chain: list[Move]) -> Fraction:
        gain = sign * sum((fraction(new[j]) - fraction(old[j]) for j, _, _ in chain), Fraction())
        source, target = chain[0].source, chain[-1].target
        if source != target and problem.load_cost is not None:
            gain += cost(source, load[source]) if source >= 0 else 0
            gain -= cost(target, load[target] + 1) if target >= 0 else 0
        return gain

    changed = np.flatnonzero(assignment != best.assignment).tolist()
    moves = [Move(j, int(assignment[j]), int(best.assignment[j])) for j in changed]
    chain = moves if partial else max(_chains(moves), key=gain_of)  # alone, a chain may idle one more AP
    gain = shortfall if partial else gain_of(chain)
    verb = "move improves" if len(chain) == 1 else "moves improve"
    text = f"{len(chain)} {verb} the objective by {show(gain)}"
    violation = Violation("optimality", text, chain[0].source, chain[0].station, gain)
    return Verdict((violation,), number(problem, objective), gap, tuple(chain), number(problem, gain))


def _chains(moves: list[Move]) -> Iterator[list[Move]]:
    """Split moves into cycles, and paths that start at an AP with a station to spare."""
    leaving = defaultdict(list)
    for move in moves:
        leaving[move.source].append(move)
    spare = Counter(move.source for move in moves) - Counter(move.target for move in moves)
    for ap in [*spare.elements(), *leaving]:
        path: list[Move] = []
        place = {ap: 0}
        while leaving.get(ap):
            path.append(leaving[ap].pop())
            ap = path[-1].target
            if ap in place:
                path, cycle = path[: place[ap]], path[place[ap] :]
                for move in cycle:
                    del place[move.source]
                yield cycle
            place[ap] = len(path)
        if path:
            yield path
