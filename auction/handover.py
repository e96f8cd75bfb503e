"""Handovers cost something: a station pays for leaving the AP that it has.

That changes only the benefits, so the best association net of the cost is solved and proven like any other.
"""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from .exact import Array, alike, fraction, is_float, times, to_float, total
from .inputs.parameters import require_number
from .objective import allowance, has_floats, in_integers, number, terms, typical_difference
from .problem import Problem
from .solution import Solution
from .solver import solve
from .verdict import Move, Verdict, assignment_of, check_claims, compare_with_optimum, misreported

ROUNDING = 1e-10  # the share of the typical difference between benefits that adding the cost may round away


@dataclass(frozen=True, eq=False)
class Handover:
    """The association as it stands, and what it costs a station to leave its AP.

    Attributes:
        current: The AP of each station, or −1. A station without one joins for nothing. One whose link is
            gone pays wherever it ends, and so does one that ends unserved.
        cost: From 0, in the units of the benefits. It is subtracted when maximising, added when minimising.

    >>> problem = Problem.from_dense([[4, 1, 3], [2, 0, 5]])
    >>> [Handover(np.array([1, 0, 1]), cost).solve(problem).assignment.tolist() for cost in (1, 2)]
    [[0, 0, 1], [1, 0, 1]]
    """

    current: Array
    cost: int | float = 0

    def __post_init__(self) -> None:
        require_number("the handover cost", self.cost, 0, 1e300)

    def priced(self, problem: Problem) -> Problem:
        """A problem whose optimum is the best net of the cost. Its objective is not the net one.

        Adding the cost to a float of a very different size would round one of them away. So this is the
        first of three forms that loses nothing: those who leave are charged; those who stay are rewarded,
        by no more than it takes; or they are rewarded in integers, which is slow.
        """
        if self.cost == 0:
            return problem
        (ap, station, benefit), sign = problem.links, 1 if problem.maximize else -1
        error, stays = ROUNDING * typical_difference(problem), ap == self.current[station]
        if all(_adds_up(part, -sign * self.cost, error) for part in _benefits(problem)):
            return self._charged(problem)
        reward = min(self.cost, _above_every_chain(problem))
        if _adds_up(benefit[stays], sign * reward, error):
            return self._rewarded(problem, reward)
        return self._in_integers(problem)

    def solve(self, problem: Problem, *, partial: bool = False) -> Solution:
        """Of the best answers, one with the fewest moves. Its objective is net; `check` judges its proof."""
        solution = solve(self.priced(problem), start=Solution(self.current, 0), partial=partial)
        return replace(solution, objective=self.net(problem, solution.assignment))

    def check(self, problem: Problem, answer: Any, *, partial: bool = False) -> Verdict:
        """`auction.check`, net of the cost. An answer must be optimal, whatever gap it owns up to."""
        priced, claimed = self.priced(problem), None
        if isinstance(answer, Solution):
            partial, claimed = partial or answer.partial, answer.objective
            answer = replace(answer, objective=None)  # type: ignore[arg-type]
        verdict, settled = check_claims(priced, answer, partial)
        if verdict.objective is None:  # infeasible
            return verdict
        if not verdict.ok and check_claims(self._charged(problem), answer, partial)[0].ok:
            verdict, settled = Verdict(), False  # a true certificate, but of the form that rounds
        assignment = assignment_of(problem, answer)
        summands = self._terms(problem, assignment)
        if not settled or (verdict.ok and (verdict.gap or 0) > allowance(problem, summands)):
            forms = chain([priced], map(self._in_integers, [problem]))  # the second only if it is needed
            compared = compare_with_optimum(
                problem, assignment, partial, forms, lambda aps: self._paid(problem, aps)
            )
            verdict = replace(compared, violations=verdict.violations + compared.violations)
        floats = has_floats(problem) or self.cost % 1 != 0
        wrong = () if claimed is None else misreported(claimed, summands, floats=floats)
        return replace(
            verdict, violations=(*wrong, *verdict.violations), objective=self.net(problem, assignment)
        )

    def net(self, problem: Problem, assignment: Array) -> int | float:
        """The objective of an assignment, with the cost of its handovers."""
        exact = total(self._terms(problem, assignment))
        return number(problem, exact) if self.cost % 1 == 0 else to_float(exact)

    def count(self, assignment: Array) -> int:
        """How many stations leave their AP."""
        return int(np.count_nonzero((self.current >= 0) & (assignment != self.current)))

    def moves(self, assignment: Array) -> list[Move]:
        """Every change, also to and from no AP."""
        changed = np.flatnonzero(assignment != self.current)
        columns = changed, self.current[changed], assignment[changed]
        return list(map(Move, *(column.tolist() for column in columns)))

    def _paid(self, problem: Problem, assignment: Array) -> Array:
        """What the cost adds to each station's benefit."""
        leaves = (self.current >= 0) & (assignment != self.current)
        return _added(np.zeros(len(leaves), np.int64), -self.cost if problem.maximize else self.cost, leaves)

    def _terms(self, problem: Problem, assignment: Array) -> Array:
        paid = self._paid(problem, assignment)
        return np.concatenate(alike(terms(problem, assignment), paid[paid != 0]))

    def _charged(self, problem: Problem) -> Problem:
        """The problem with the cost on every choice but a station's own AP."""
        (ap, station, benefit), had_ap = problem.links, self.current >= 0
        pays, change = ap != self.current[station], -self.cost if problem.maximize else self.cost
        # Under caps newcomers pay too. A partial answer serves a fixed number of stations, so each newcomer
        # that it admits drops a station, which has no link on which it could pay for itself.
        if problem.unserved is not None or problem.most is None:
            pays &= had_ap[station]
        if problem.unserved is not None:
            staying_out = problem._loads.unserved_benefits(len(had_ap))
            problem = problem.with_loads(unserved=_added(staying_out, change, had_ap))
        return problem.derive(benefit=_added(benefit, change, pays))

    def _rewarded(self, problem: Problem, reward: int | float) -> Problem:
        """The problem with a reward on the link to each station's own AP."""
        ap, station, benefit = problem.links
        change = reward if problem.maximize else -reward
        return problem.derive(benefit=_added(benefit, change, ap == self.current[station]))

    def _in_integers(self, problem: Problem) -> Problem:
        cost = fraction(self.cost)
        whole, factor = in_integers(problem, cost.denominator)
        return self._rewarded(whole, int(cost * factor))


def _benefits(problem: Problem) -> list[Array]:
    """Those of the links and, if it is allowed, those of staying unserved."""
    staying_out = [] if problem.unserved is None else [problem._loads.unserved_benefits(problem.shape[1])]
    return [problem.links[2], *staying_out]


def _added(benefits: Array, change: int | float, where: Array) -> Array:
    """Benefits with a change in some places. Integers stay exact under a whole change."""
    if benefits.dtype.kind == "f" or change % 1:
        return np.where(where, benefits + float(change), benefits)
    return times(benefits, 1) + times(where.astype(np.int64), int(change))


def _adds_up(benefits: Array, change: int | float, error: float) -> bool:
    """Whether `_added` rounds by no more than this."""
    if benefits.dtype.kind != "f" and change % 1 == 0:
        return True
    if not is_float(benefits):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        sums = benefits + float(change)
        # Taking the larger of the two from their sum is exact, so one of these is the rounding error.
        errors = np.maximum(abs(sums - benefits - float(change)), abs(sums - float(change) - benefits))
    return bool((errors <= error).all())


def _above_every_chain(problem: Problem) -> int | float:
    """A cost that no chain of moves can repay. Any higher cost has the same optimum."""
    ends = [fraction(end(part)) for part in _benefits(problem) if len(part) for end in (np.min, np.max)]
    load_cost = 0 if problem.load_cost is None else fraction(abs(problem.load_cost).max())
    most = (problem.shape[0] + 1) * (max(ends, default=0) - min(ends, default=0)) + 2 * load_cost
    return to_float(fraction(2 * most)) or 1
