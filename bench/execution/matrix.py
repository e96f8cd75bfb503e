"""A solver of cost matrices: what its return value means, and how it answers problem (2)."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np

from ...auction import LimitError, Problem
from ...auction.exact import Array
from ...baselines.arrays import Arrays
from .domain import Domain

Pairs = list[tuple[int, int]]
MOST_CELLS = 2**27
MISTAKES: dict[str, Callable[[Pairs, Pairs, Pairs], bool]] = {  # of the answer, the best and the worst
    "its answers would be right with the other sign: it maximises, so pass it -costs": (
        lambda pairs, best, worst: pairs == worst
    ),
    "its answers would be right as the inverse permutation: it exchanges rows and columns": (
        lambda pairs, best, worst: inverse(pairs) == best
    ),
    "its answers would be right with the other sign and as the inverse permutation": (
        lambda pairs, best, worst: inverse(pairs) == worst
    ),
}


class Notation(Enum):
    """The ways to write a matching. Of two that fit the probes equally well, the earlier is taken."""

    ROWS_AND_COLUMNS = "rows and columns"
    PAIRS = "a list of (row, column) pairs"
    COLUMNS = "a column for each row"


@dataclass(frozen=True)
class AnswerForm:
    """A form, and the item of a returned tuple where it stands; None for the whole value."""

    form: Notation
    item: int | None = None
    hint: str | None = None  # on a mistake that the solver made in every probe

    def __str__(self) -> str:
        if self.item is None:
            return self.form.value
        if self.form is Notation.ROWS_AND_COLUMNS:
            return f"a tuple with rows and columns as its items {self.item} and {self.item + 1}"
        return f"a tuple with {self.form.value} as its item {self.item}"

    def pairs(self, answer: Any) -> Pairs:
        """The matching, or ValueError. It may still be out of range, or not one to one."""
        try:
            if self.item is not None:
                both = self.form is Notation.ROWS_AND_COLUMNS
                answer = answer[self.item : self.item + 2] if both else answer[self.item]
            if self.form is Notation.COLUMNS:
                columns = _whole([-1 if column is None else column for column in answer], 1).tolist()
                return [(row, column) for row, column in enumerate(columns) if column != -1]
            table = _whole(answer, 2) if len(answer) else np.empty((0, 2), int)
            return [
                (row, column) for row, column in (table if self.form is Notation.PAIRS else table.T).tolist()
            ]
        except (TypeError, ValueError, IndexError):
            raise ValueError(f"expected {self}, got {answer!r:.80}") from None


def _whole(values: Any, dimensions: int) -> Array:
    array = np.asarray(values)
    if array.ndim != dimensions or array.dtype.kind not in "iuf" or not (abs(array) < 2**62).all():
        raise ValueError
    if (array != array.astype(np.int64)).any():
        raise ValueError
    return array.astype(np.int64)


def probes(domain: Domain) -> Iterator[tuple[Array, Pairs, Pairs]]:
    """Easy matrices, each with its one cheapest and its one dearest matching.

    A permutation can equal its inverse, and a cycle of three is the square of its inverse, which is what
    a permutation and its inverse give when read as rows and columns. So the cycles differ in length.
    """
    shapes = [(5, 5, 1), (4, 4, 1), (2, 2, 0), (2, 2, 1), (3, 3, 1), (3, 5, 1), (5, 3, 1), (4, 4, 3)]
    for index, (m, n, step) in enumerate(shapes):
        rows = min(m, domain.max_aps or m)  # fewer rows keep the kind of shape
        m, n = rows, min(n, 2 * rows) if m < n else min(n, rows - (m > n))
        if n and (m == n or not domain.square_only):
            places = np.arange(min(m, n))
            cheap, dear = ((places + shift) % max(m, n) for shift in (step, step + 1))
            costs = np.ones((min(m, n), max(m, n)), float if index == 7 and not domain.integers_only else int)
            costs[places, dear] = min(2, int(domain.max_magnitude or 2))
            costs[places, cheap] = 0
            best, worst = (list(zip(places.tolist(), side.tolist(), strict=True)) for side in (cheap, dear))
            yield (costs, best, worst) if m <= n else (costs.T.copy(), inverse(best), inverse(worst))


def inverse(pairs: Pairs) -> Pairs:
    """The matching with rows and columns exchanged."""
    return sorted((column, row) for row, column in pairs)


def find_reading(ask: Callable[[Array], Any], domain: Domain) -> AnswerForm | None:
    """The reading under which most probes are answered rightly. ``ask`` gives None where there is no answer.

    It is settled once, and never chosen to suit a later answer. Answers with the other sign or the inverse
    permutation count only between readings that are right equally often, and are then judged as wrong.
    """

    def answer_to(costs: Array) -> Any:
        answer = ask(costs)
        return ask(costs.astype(float)) if answer is None else answer  # it may refuse integers

    answers = [(answer_to(costs), best, worst) for costs, best, worst in probes(domain)]
    items = max((len(answer) for answer, *_ in answers if isinstance(answer, tuple | list)), default=0)

    readings = [AnswerForm(form, item) for form in Notation for item in (None, *range(items))]

    def read(reading: AnswerForm) -> Iterator[tuple[Pairs, Pairs, Pairs]]:
        for answer, best, worst in answers:
            with suppress(ValueError):
                yield sorted(reading.pairs(answer)), best, worst

    def score(reading: AnswerForm) -> tuple[int, int, int]:
        found = list(read(reading))
        right = sum(pairs == best for pairs, best, _ in found if len(best) > 2)
        near = sum(
            (p == best) + (p in (best, worst)) + (inverse(p) in (best, worst)) for p, best, worst in found
        )
        return right, near, len(found)

    def always(reading: AnswerForm, holds: Callable[[Pairs, Pairs, Pairs], bool]) -> bool:
        return [holds(*each) for each in read(reading)].count(True) == answered

    chosen, answered = max(readings, key=score), sum(answer is not None for answer, *_ in answers)
    if not any(score(chosen)):
        return None
    if not always(chosen, lambda pairs, best, worst: pairs == best):
        for hint, holds in MISTAKES.items():
            if mistaken := next((reading for reading in readings if always(reading, holds)), None):
                return replace(mistaken, hint=hint)
    return chosen


def as_matrix(problem: Problem) -> Array:
    """The costs of a problem to minimise. Integers stay integers where no ``inf`` is needed."""
    arrays = Arrays.of(problem)
    return arrays.benefit if arrays.dense else problem.to_dense()


def costs_for(arrays: Arrays, domain: Domain) -> Array:
    """A new matrix whose cheapest matching solves (2): each AP takes the station that loses least by it.

    A square problem is a matching as it stands, and keeps its numbers if the domain allows.
    """
    m, n = arrays.shape
    if m * n > MOST_CELLS:
        raise LimitError(f"a matrix of {m:,} × {n:,} is too large")
    if m == n and not (arrays.maximize and (domain.non_negative or arrays.benefit.dtype.kind == "u")):
        costs = -arrays.benefit if arrays.maximize else arrays.benefit.copy()
    else:
        costs = arrays.regrets()
    if costs.dtype == object or (not arrays.dense and costs.dtype.kind != "f" and abs(costs).max() > 2**53):
        raise LimitError("a matrix cannot hold these integers exactly")
    if arrays.dense:
        return costs
    matrix = np.full(arrays.shape, np.inf)
    matrix[arrays.ap, arrays.station] = costs
    return matrix


def assignment_from(pairs: Pairs, arrays: Arrays) -> Array:
    """The AP of each station: that of the matching, or else its best. ValueError if it is no matching."""
    (m, n), links = arrays.shape, arrays.as_links()
    rows, columns = np.array(pairs, np.int64).reshape(-1, 2).T
    if sorted(rows) != list(range(m)) or len(set(columns.tolist()) & set(range(n))) != m:
        raise ValueError(f"the answer does not give each of {m} rows a column of its own")
    assignment = links.assignment(links.regrets() == 0)
    assignment[columns] = rows
    return assignment
