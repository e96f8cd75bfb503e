"""The best one-to-one assignment of a matrix, which is SciPy's problem.

It needs no certificate, so a further round of digits takes only the rows that could still change column:
those on an alternating cycle of nearly tight links. Mostly there are none.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...exact import Array
from ...inputs.kernels import gain_of, scan_matrix, worst
from ...runtime.compiled import inline, lowest_bit, machine_kernel
from ...runtime.simd import LANES, bits, broadcast, load
from ..scaling.digits import FINEST
from ..scaling.grid import BITS, Grid
from ..scaling.rounds import NO_REMAINDER, highest_remainder, margin, next_step, refine
from ..scaling.warm_start import COLD
from ..work import DONE, NO_PATH
from .matrix import NO_LINK, CostMatrix, begin, cost_matrix, fetch, grid_for
from .paths import first_searches

INVALID = 3  # a further outcome: the matrix holds NaN, or an infinitely good entry


@inline
def _has_nan(flat: Array) -> bool:
    nans = 0
    for k in range(len(flat)):
        nans += int(flat[k] != flat[k])
    return nans > 0


@machine_kernel
def first_attempt(
    values: Array, maximize: bool, big_m: bool, room: Array, budget: int, rows: Array, columns: Array
) -> tuple[int, bool, Any]:
    """Search within the budget, and write the pairs. Return the outcome, if they are final, and the grid."""
    m, n = values.shape
    best = room[-1][:n].view(values.dtype)
    low, high, links = scan_matrix(values, maximize, None, room[-2][:n], best)
    invalid = high == math.inf or (links < m * n and _has_nan(values.reshape(m * n)))
    if invalid or links == 0:
        return INVALID if invalid else NO_PATH, False, (0, 0, 0, False, 0, low, low)
    fields = grid_for(values, maximize, low, high, links == m * n, False, big_m)
    matrix = cost_matrix(values, maximize, Grid(*fields), COLD, room)
    outcome = first_searches(matrix, begin(matrix, best, False), budget)
    for i in range(m):
        rows[i], columns[i] = i, matrix.matching.row_mate[i]
    return outcome, outcome == DONE and (matrix.grid.exact or components(matrix) == 0), fields


@inline
def _costs_and_dual(matrix: CostMatrix, i: int) -> tuple[Array, int]:
    """Those of row i. The row of zeros comes after the last."""
    m = len(matrix.values)
    return matrix.costs[fetch(matrix, i, False) if i < m else m], matrix.matching.row_dual[i] if i < m else 0


@inline
def _next_unseen(matrix: CostMatrix, i: int, duals: Array, order: Array, low: Array, cursor: Array) -> int:
    """The next row without an order that i leads to, or -1. The others pass their ``low`` on to i."""
    column_mate, m = matrix.matching.column_mate, len(matrix.values)
    costs, dual = _costs_and_dual(matrix, i)
    bar = broadcast(margin(m) + dual)
    for first in range(cursor[i], len(costs), LANES):
        near = bits(load(costs, first) - load(duals, first) < bar)
        while near:
            holder = column_mate[first + lowest_bit(near)]
            holder, near = m if holder < 0 else holder, near & (near - 1)
            if order[holder] == 0:
                cursor[i] = first
                return holder
            low[i] = min(low[i], low[holder])
    return -1


@machine_kernel
def components(matrix: CostMatrix) -> int:
    """Write each row's strong component to the first labels, by Tarjan's method. Count the rows on cycles.

    A row leads to the holder of each column that is nearly tight for it, and the row of zeros holds the free
    columns. A row on no cycle gets -1.
    """
    (m, n), room = matrix.values.shape, matrix.labels
    component, order, low, cursor, path, stack = room[0], room[1], room[2], room[3], room[4], room[5]
    duals = room[6]
    component[:], order[:], duals[:] = -1, 0, -NO_LINK
    for j in range(n):
        duals[j] = matrix.matching.column_dual[j]
    seen = stacked = on_cycles = 0
    for root in range(m):
        depth, path[0] = int(order[root] == 0), root
        while depth:
            i = path[depth - 1]
            if order[i] == 0:
                seen, stacked = seen + 1, stacked + 1
                order[i], low[i], cursor[i], stack[stacked - 1] = seen, seen, 0, i
            below = _next_unseen(matrix, i, duals, order, low, cursor)
            if below >= 0:
                path[depth], depth = below, depth + 1
                continue
            depth, alone = depth - 1, stack[stacked - 1] == i
            while low[i] == order[i]:
                stacked, on_cycles = stacked - 1, on_cycles + int(not alone)
                component[stack[stacked]], low[stack[stacked]] = -1 if alone else i, NO_LINK
    return on_cycles


def take_further_digits(matrix: CostMatrix, columns: Array, solve: Callable[[Array], CostMatrix]) -> None:
    """From a solved first round, go on until no digit matters, and write each row's column."""
    gains, maximize, grid = matrix.values, matrix.maximize, matrix.grid
    exponent, last = grid.exponent, grid.exponent if grid.exact else FINEST if type(grid.low) is float else 0
    no_digits = grid.low if grid.floor != grid.low else worst(grid.low)
    row_ids, column_ids = np.arange(len(gains)), np.arange(gains.shape[1])
    while True:
        columns[row_ids], m = column_ids[matrix.matching.row_mate], len(row_ids)
        if exponent == last or components(matrix) == 0:
            return
        rows, open_columns, costs = _undecided(matrix)
        gains, earlier = np.empty(costs.shape, gains.dtype), gains
        _gather(earlier, maximize, no_digits, rows, open_columns, gains)
        top = highest_remainder(gains.ravel(), costs.ravel(), exponent, margin(m))
        if top == NO_REMAINDER:
            return
        finer, cap = next_step(top, last, m, BITS - 1)
        refine(gains.ravel(), costs.ravel(), exponent, finer, cap)
        if rows[-1] == m:  # taking a column saves the cost of leaving it free
            rows, costs, gains = rows[:-1], costs[:-1] - costs[-1], gains[:-1]
        matrix, row_ids, column_ids = solve(costs), row_ids[rows], column_ids[open_columns]
        exponent, maximize, no_digits = finer, True, worst(grid.low)


def _undecided(matrix: CostMatrix) -> tuple[Array, Array, Array]:
    """After `components`: the rows on cycles, the columns that they can take, and the reduced costs of those.

    If a column may be left free, the last row is that of zeros.
    """
    (m, n), column_mate = matrix.values.shape, matrix.matching.column_mate
    component = matrix.labels[0][: m + (m < n)]
    rows, columns = np.flatnonzero(component >= 0), np.flatnonzero(component[column_mate] >= 0)
    reduced = np.empty((len(rows), len(columns)), np.int64)
    _reduce(matrix, component, rows, columns, reduced)
    return rows, columns, reduced


@machine_kernel
def _reduce(matrix: CostMatrix, component: Array, rows: Array, columns: Array, reduced: Array) -> None:
    matching = matrix.matching
    for a, i in enumerate(rows):
        costs, dual = _costs_and_dual(matrix, i)
        for b, j in enumerate(columns):
            on_cycle = component[matching.column_mate[j]] == component[i]
            reduced[a, b] = costs[j] - dual - matching.column_dual[j] if on_cycle else NO_LINK


@machine_kernel
def _gather(values: Array, maximize: bool, no_digits: Any, rows: Array, columns: Array, gains: Array) -> None:
    """Write the gains in these rows and columns: 0 up to ``no_digits``, and in the row of zeros."""
    for a, i in enumerate(rows):
        for b, j in enumerate(columns):
            gain = gain_of(values[i, j], maximize) if i < len(values) else no_digits
            gains[a, b] = gain if gain > no_digits else 0
