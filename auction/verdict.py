"""Judge an answer from any source: by its certificate if it has one, and else against a proven optimum."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .checker.feasibility import infeasibilities
from .checker.slackness import slackness
from .errors import InputError
from .exact import Array, alike, fraction, to_float, total
from .inputs import foreign
from .objective import (
    allowance,
    chosen_benefits,
    chosen_links,
    has_floats,
    in_integers,
    number,
    require_readable,
    station_counts,
    terms,
    with_unserved,
)
from .objective import objective_of as objective_of
from .problem import Problem, as_problem
from .solution import Solution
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
    whole numbers, it may fall short by 1e-9 of their summed magnitude, not counting penalties and offsets.

    A pandas Series is matched with the stations by its labels, and may give its APs by name.

    Raises:
        InputError: If the names in the answer are not those of the problem.
        LimitError: If the problem has subnormal floats, and this process reads them as 0.

    >>> print(*check([[4, 1, 3], [2, 0, 5]], [1, 0, 1]).violations)
    optimality: 1 move improves the objective by 2
    """
    problem = as_problem(problem)
    partial = partial or (isinstance(answer, Solution) and answer.partial)
    verdict, settled = check_claims(problem, answer, partial)
    if settled:
        return verdict
    compared = compare_with_optimum(problem, assignment_of(problem, answer), partial, _ever_finer(problem))
    return replace(compared, violations=verdict.violations + compared.violations)


def is_optimal(problem: Problem, answer: Any, verdict: Verdict) -> bool:
    """Whether a verdict proves optimality, and not only some larger gap that the answer owned up to."""
    if not (verdict.ok and isinstance(answer, Solution) and answer.certificate and answer.gap):
        return verdict.ok
    summands = terms(problem, assignment_of(problem, answer))
    return verdict.gap is not None and verdict.gap <= allowance(problem, summands)


def assignment_of(problem: Problem, answer: Any) -> Array:
    """`as_assignment`, also of a `Solution`."""
    return as_assignment(problem, answer.assignment if isinstance(answer, Solution) else answer)


def as_assignment(problem: Problem, answer: Any) -> Array:
    """An answer as an int64 array, or ValueError with the reason why it is no assignment."""
    n = problem.shape[1]
    answer = foreign.aligned(answer, problem.station_names, "the answer", problem.ap_names)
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


def check_claims(problem: Problem, answer: Any, partial: bool) -> tuple[Verdict, bool]:
    """All that can be checked without solving, and whether that settles the verdict."""
    require_readable(problem)
    try:
        assignment = assignment_of(problem, answer)
    except InputError:
        raise
    except ValueError as error:
        return Verdict((Violation("shape", str(error)),)), True
    linked, gains = chosen_links(problem, assignment)
    found = list(infeasibilities(problem, assignment, partial, linked))
    if found or not isinstance(answer, Solution):
        objective = None if found else objective_of(problem, assignment)
        return Verdict(tuple(found), objective), bool(found)
    gains = with_unserved(problem, assignment, gains)
    summands = terms(problem, assignment, gains)
    exact, gap, settled = total(summands), None, False
    if answer.objective is not None:
        found += misreported(answer.objective, summands, exact, has_floats(problem))
    if answer.certificate:
        broken, gap = slackness(problem, assignment, answer.certificate, gains)
        found += broken
        if gap is not None and answer.gap is not None and not _covers(answer.gap, gap, problem):
            text = f"a gap of {answer.gap} is claimed, but the certificate proves only {show(gap)}"
            found.append(Violation("gap", text, amount=gap))
        settled = bool(broken) or answer.gap is not None or gap == 0
    return Verdict(tuple(found), number(problem, exact), _rounded_up(gap, has_floats(problem))), settled


def _rounded_up(gap: Fraction | None, floats: bool) -> int | float | None:
    if gap is None:
        return None
    return to_float(gap, upward=True) if floats else int(gap)


def _covers(claimed: Any, gap: Fraction, problem: Problem) -> bool:
    proven: Any = _rounded_up(gap, has_floats(problem))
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


def compare_with_optimum(
    problem: Problem,
    assignment: Array,
    partial: bool,
    forms: Iterable[Problem],
    extra: Callable[[Array], Array] = np.zeros_like,
) -> Verdict:
    """Judge a feasible assignment by a proven optimum.

    Args:
        forms: Problems with the same optimum, which are solved in turn until the proven gap is too small to
            leave the verdict open. The last is in integers, where there is no gap.
        extra: What an assignment adds to each station's benefit, such as the cost of its handover.
    """

    def all_terms(aps: Array) -> Array:
        added = extra(aps)
        return np.concatenate(alike(terms(problem, aps), added[added != 0]))

    ours, sign = all_terms(assignment), 1 if problem.maximize else -1
    for form in forms:
        best, gap = _proven_optimum(form, partial)
        theirs = all_terms(best)
        shortfall = sign * (total(theirs) - total(ours))
        allowed = max(allowance(problem, ours), allowance(problem, theirs))
        allowed += _last_digits(problem, assignment, best)
        if shortfall > allowed or shortfall + gap <= allowed:
            break
    floats = has_floats(problem) or extra(assignment).dtype.kind == "f"
    typed = to_float if floats else int
    verdict = Verdict((), typed(total(ours)), _rounded_up(max(shortfall + gap, Fraction()), floats))
    if shortfall <= allowed:
        return verdict
    changed = np.flatnonzero(assignment != best).tolist()
    chain, gain = [Move(j, int(assignment[j]), int(best[j])) for j in changed], shortfall
    if not partial:  # else one chain alone might idle one more AP
        chain, gain = _best_chain(problem, assignment, best, chain, extra)
    verb = "move improves" if len(chain) == 1 else "moves improve"
    text = f"{len(chain)} {verb} the objective by {show(gain)}"
    violation = Violation("optimality", text, chain[0].source, chain[0].station, gain)
    return replace(verdict, violations=(violation,), moves=tuple(chain), gain=typed(gain))


def _ever_finer(problem: Problem) -> Iterator[Problem]:
    yield problem
    yield in_integers(problem)[0]


def _proven_optimum(problem: Problem, partial: bool) -> tuple[Array, Fraction]:
    """Our assignment, and the gap that its certificate proves."""
    best = solve(problem, partial=partial)
    verdict, _ = check_claims(problem, best, partial)
    if not verdict.ok:
        raise AssertionError(f"the reference solution failed its own check: {verdict.violations[0]}")
    return best.assignment, Fraction(min(verdict.gap or 0, 2**1100))  # a gap may be infinite


def _last_digits(problem: Problem, first: Array, second: Array) -> Fraction:
    """A unit in the last place of each fractional benefit in which two assignments differ.

    Answers that tie in decimals, such as 1e9 + 0.1 and 1e9 + 0.2 against 1e9 + 0.3 and 1e9, differ by
    that much as floats.
    """
    own = [chosen_benefits(problem, aps)[first != second].tolist() for aps in (first, second)]
    differing = [x for x in set(own[0]) ^ set(own[1]) if x % 1]
    return total(np.spacing(np.abs(np.array(differing, float))))


def _best_chain(
    problem: Problem, assignment: Array, best: Array, moves: list[Move], extra: Callable[[Array], Array]
) -> tuple[list[Move], Fraction]:
    """Of the moves from an assignment to the best, the chain that gains most on its own, and that gain."""
    old, new = ((chosen_benefits(problem, aps), extra(aps)) for aps in (assignment, best))
    load, sign = station_counts(problem, assignment), 1 if problem.maximize else -1

    def cost(ap: int, place: int) -> Fraction:
        return fraction(problem._loads.cost(np.array([ap]), np.array([place]))[0])

    def gain_of(chain: list[Move]) -> Fraction:
        changes = (
            fraction(b[j]) - fraction(a[j]) for a, b in zip(old, new, strict=True) for j, _, _ in chain
        )
        gain = sign * sum(changes, Fraction())
        source, target = chain[0].source, chain[-1].target
        if source != target:
            gain += cost(source, load[source]) if source >= 0 else 0
            gain -= cost(target, load[target] + 1) if target >= 0 else 0
        return gain

    chain = max(_chains(moves), key=gain_of)
    return chain, gain_of(chain)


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
