"""Handovers cost something: a station pays for leaving the AP that it has.

That changes only the benefits, so the best association net of the cost is solved and proven like any other.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .exact import Array, alike, times, to_float, total
from .inputs.parameters import require_number
from .objective import has_floats, number, terms
from .problem import Problem
from .solution import Solution
from .solver import solve
from .verdict import Move, Verdict, as_assignment, check, misreported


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
        """The problem whose optimum is the best net of the cost. Its objective may be off by a constant."""
        if self.cost == 0:
            return problem
        (ap, station, benefit), had_ap = problem.links, self.current >= 0
        pays = ap != self.current[station]
        if problem.unserved is not None:
            benefits = problem._loads.unserved_benefits(len(had_ap))
            problem = problem.with_loads(unserved=self._charged(problem, benefits, had_ap))
            pays &= had_ap[station]
        elif problem.most is None:
            pays &= had_ap[station]
        # Else newcomers pay too. A partial answer serves a fixed number of stations, so each newcomer
        # that it admits drops a station, which has no link on which it could pay for itself.
        return problem.derive(benefit=self._charged(problem, benefit, pays))

    def solve(self, problem: Problem, *, partial: bool = False) -> Solution:
        """Of the best answers, one with the fewest moves. Its objective is net; `check` judges its proof."""
        solution = solve(self.priced(problem), start=Solution(self.current, 0), partial=partial)
        return replace(solution, objective=self.net(problem, solution.assignment))

    def check(self, problem: Problem, answer: Any, *, partial: bool = False) -> Verdict:
        """`auction.check`, net of the cost."""
        priced, solution = self.priced(problem), answer if isinstance(answer, Solution) else None
        unclaimed: Any = None
        verdict = check(
            priced, replace(solution, objective=unclaimed) if solution else answer, partial=partial
        )
        if verdict.objective is None:
            return verdict
        assignment = as_assignment(problem, solution.assignment if solution else answer)
        found = verdict.violations
        if solution and solution.objective is not None:
            summands = self._terms(problem, assignment)
            found = (*misreported(solution.objective, summands, floats=has_floats(priced)), *found)
        return replace(verdict, violations=found, objective=self.net(problem, assignment))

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

    def _terms(self, problem: Problem, assignment: Array) -> Array:
        paid = self._charged(problem, np.zeros(self.count(assignment), np.int64), True)
        return np.concatenate(alike(terms(problem, assignment), paid))

    def _charged(self, problem: Problem, benefits: Array, pays: Any) -> Array:
        """Benefits with the cost where it is paid. Integers stay exact under a whole cost."""
        change = -self.cost if problem.maximize else self.cost
        if benefits.dtype.kind == "f" or change % 1:
            return np.where(pays, benefits + float(change), benefits)
        return times(benefits, 1) + times(np.broadcast_to(pays, benefits.shape).astype(np.int64), int(change))
