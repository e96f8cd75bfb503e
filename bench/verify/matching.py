"""A case under SciPy's contract. The problem's APs are the rows of a matrix, and its stations the columns."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...auction import Problem, Solution, Violation
from ...auction.exact import Array, as_integers, magnitude
from ...auction.objective import objective_of
from ..execution.domain import EXACT, forbidden, has_exact_sums
from ..execution.matrix import AnswerForm, Pairs
from ..execution.outcome import Outcome
from .case import Case, Skip, proven

SAYS_INFEASIBLE = re.compile(r"infeasib|unfeasib|unsolvab|(not|no) feasib|no (solution|full matching)", re.I)


def cheapest_matching(problem: Problem) -> Array | None:
    """The row of each column, or −1, in a cheapest matching of the whole shorter side. None if there is none.

    Forbidden values are avoided if that is possible. Floats whose sums round are put on a fine grid first.
    """
    (rows, columns, costs), allowed = problem.links, ~forbidden(problem)
    if (
        costs.dtype.kind == "f"
        and not allowed.all()
        and costs.max() > 4 * sum(problem.shape) * abs(costs[allowed]).max(initial=0)
    ):
        matching = _cheapest(problem.shape, rows[allowed], columns[allowed], costs[allowed])
        if matching is not None:
            return matching
    return _cheapest(problem.shape, rows, columns, costs)


def _cheapest(shape: tuple[int, int], rows: Array, columns: Array, costs: Array) -> Array | None:
    """This is (2) with one more AP, which takes the spare columns for nothing.

    The costs are made positive, so that no row takes two.
    """
    m, n = shape
    if costs.dtype.kind == "f" and not has_exact_sums(costs, 1):
        costs = np.round(np.ldexp(costs, (EXACT // min(m, n)).bit_length() - math.frexp(abs(costs).max())[1]))
    short, long = sorted((m, n))
    ap, station = (rows, columns) if m <= n else (columns, rows)
    costs = as_integers(costs)[0]
    costs = costs // max(np.gcd.reduce(costs), 1) if len(costs) else costs
    costs = costs.astype(np.int64 if magnitude(costs) < 2**61 else object)
    costs = costs - costs.min(initial=0) + 1
    if short < long:
        ap, station = np.append(ap, np.full(long, short)), np.append(station, np.arange(long))
        costs = np.append(costs, np.zeros(long, costs.dtype))
    best = proven(Problem.from_links(ap, station, costs, (short + (short < long), long), maximize=False))
    if best is None:
        return None
    matched = np.flatnonzero(best.assignment < short)
    rows, columns = (best.assignment[matched], matched) if m <= n else (matched, best.assignment[matched])
    matching = np.full(n, -1)
    matching[columns] = rows
    return matching


@dataclass
class MatrixCase(Case):
    """Its assignments give the row of each column, or −1."""

    reading: AnswerForm | None = None

    @cached_property
    def outcome(self) -> Outcome:
        """An error counts as a claim of infeasibility if it says so, or is a true ValueError as SciPy's."""
        outcome = self.ask(self.problem)
        if outcome.status != "exception" or self.call.edit:
            return outcome
        if SAYS_INFEASIBLE.search(outcome.error) or ("ValueError" in outcome.raised and self.best is None):
            return replace(outcome, status="infeasible")
        return outcome

    @cached_property
    def best(self) -> Solution | None:
        """The cheapest matching."""
        matching = cheapest_matching(self.problem)
        return None if matching is None else Solution(matching, objective_of(self.problem, matching))

    @cached_property
    def pairs(self) -> Pairs:
        """The solver's matching, if it has the form that the probes showed."""
        if self.outcome.status != "answer":
            raise Skip("the solver returned no matching")
        if self.reading is None:
            raise Skip(
                "expected rows and columns, a list of pairs, a column for each row, or a tuple that holds "
                f"one of them, got {self.outcome.answer!r:.80}"
            )
        try:
            return self.reading.pairs(self.outcome.answer)
        except ValueError as error:
            raise Skip(str(error)) from None

    @cached_property
    def assignment(self) -> Array:
        """The pairs that are in range."""
        (m, n), matching = self.problem.shape, np.full(self.problem.shape[1], -1)
        for row, column in self.pairs:
            if 0 <= row < m and 0 <= column < n:
                matching[column] = row
        return matching

    @cached_property
    def violations(self) -> list[Violation]:
        """Where the pairs are not one to one, or use an ``inf``."""
        if flaw := self._flaw():
            return [Violation("one-to-one", flaw)]
        costs = self.problem.to_dense()
        return [
            Violation("(2c)", f"row {row} is given column {column}, whose cost is inf")
            for row, column in self.pairs
            if costs[row, column] == np.inf
        ]

    def _flaw(self) -> str | None:
        for side, (what, count) in enumerate(zip(("row", "column"), self.problem.shape, strict=True)):
            used = set()
            for index in (pair[side] for pair in self.pairs):
                if not 0 <= index < count:
                    return f"there is no {what} {index}"
                if index in used:
                    return f"{what} {index} is used twice"
                used.add(index)
        wanted = min(self.problem.shape)
        return None if len(self.pairs) == wanted else f"it has {len(self.pairs)} pairs, not {wanted}"
