"""Problem (2) on a matrix of gains: each AP owns one station, at the least total regret."""

from typing import Any

from ...exact import Array
from ...runtime.compiled import machine_kernel
from ..scaling.grid import Grid
from ..scaling.totals import quick_total
from ..work import DONE, SCANNED
from .matrix import CostMatrix, begin, cost_matrix, grid_for
from .paths import first_searches


@machine_kernel
def first_attempt(
    gain: Array,
    low: Any,
    high: Any,
    complete: bool,
    previous: Array,
    assignment: Array,
    gains: Array,
    profits: Array,
    room: Array,
    budget: int,
) -> tuple[int, Any, Any, int]:
    """Search from the favourites in ``assignment`` and ``gains``, and `read_answer` if that is enough.

    Return the outcome, the fields of the grid, the result of `read_answer`, and the links scanned.
    """
    fields = grid_for(gain, True, low, high, complete, len(previous) > 0, True)
    matrix = cost_matrix(gain, True, Grid(*fields), previous, room)
    for j in range(len(assignment)):
        matrix.favourite[j] = assignment[j]
    outcome = first_searches(matrix, begin(matrix, gains, True), budget)
    total = read_answer(matrix, assignment, gains, profits) if outcome == DONE else None
    return outcome, fields, total, int(matrix.work[SCANNED])


@machine_kernel
def read_answer(matrix: CostMatrix, assignment: Array, gains: Array, profits: Array) -> Any:
    """Move each AP's own station to it, write the profits, and return the `quick_total` of the gains."""
    for i in range(len(profits)):
        j = matrix.matching.row_mate[i]
        assignment[j], gains[j], profits[i] = i, matrix.values[i, j], -matrix.matching.row_dual[i]
    return quick_total(gains)
