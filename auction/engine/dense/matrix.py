"""The costs of a matrix, in rows of whole vectors that are written when they are first needed.

Costs, duals and labels share one workspace, because a small solve cannot afford an allocation for each.
"""

from typing import Any, NamedTuple

from numpy import empty  # by name: looking it up in NumPy takes a fifth of the call

from ...exact import Array
from ...inputs.copying import INT64
from ...inputs.kernels import gain_of, worst
from ...runtime.compiled import inline, machine_kernel
from ...runtime.simd import LANES
from ..scaling.grid import BITS, Grid, bit_length, cost_of, first_grid, with_handover
from ..sparse.graph import Matching
from ..work import count_links

NO_LINK = 3 * 2**59  # the cost of an absent link: more than any path can afford
LABELS = 8  # rows of the workspace for the labels of a search
OTHER_ROWS = 11 + LABELS  # of the workspace, beside the costs: see `cost_matrix`
ALIGNED_FROM = 2**13  # entries, from which it pays to start each row at a cache line
SPOTS = 32  # entries that tell whether one value fills a matrix


class CostMatrix(NamedTuple):
    """A matrix of gains (or of costs, unless ``maximize``) with no more rows than columns, and its solve."""

    values: Array
    maximize: bool
    grid: Grid
    previous: Array  # each column's earlier row, in a warm solve
    favourite: Array  # each column's best row
    costs: Array  # with a row of zeros after the last, and one for a row that is read only once
    written: Array  # whether a row of costs is
    reduction: Array  # what is taken off each column's costs
    matching: Matching
    labels: Array
    work: Array


def workspace(m: int, n: int) -> Array:
    """Room for an m × n `CostMatrix`."""
    rows, width = m + OTHER_ROWS, n + -n % LANES
    if rows * width < ALIGNED_FROM:
        return empty((rows, width), INT64)
    room = empty(rows * width + LANES, INT64)
    skip = -room.ctypes.data // 8 % LANES
    return room[skip : skip - LANES].reshape(rows, width)


@inline
def cost_matrix(values: Array, maximize: bool, grid: Grid, previous: Array, room: Array) -> CostMatrix:
    """Divide a `workspace`. Its last row is left for the best value of each column."""
    m, n = values.shape
    rest = room[m + 2 :]
    matching = Matching(rest[0][:m], rest[1][:m], rest[2][:n], rest[3][:n])
    favourite, written, reduction, work = room[-2][:n], rest[4], rest[5], rest[6][:3]
    return CostMatrix(
        values, maximize, grid, previous, favourite, room, written, reduction, matching, rest[7:], work
    )


@inline
def grid_for(
    values: Array, maximize: bool, low: Any, high: Any, complete: bool, warm: bool, big_m: bool
) -> Any:
    """The fields of a matrix's `Grid`. With all links there, no path is longer than two costs."""
    flat, m = values.reshape(values.size), len(values)
    bits = BITS + 1 if complete else BITS - bit_length(m)
    return first_grid(flat, maximize, low, high, flat[:0], high - high, m, bits, bits, warm, big_m)


@inline
def begin(matrix: CostMatrix, best: Array, regrets: bool) -> int:
    """Reduce the columns, and give each row the first that has it as its best. Return the rows left free.

    Unless the costs must be ``regrets``, columns that can stay free are not reduced. Nor is a square matrix
    that its worst value fills: there each search ends at once, on a tie with a free column.
    """
    (m, n), (row_dual, row_mate, column_dual, column_mate) = matrix.values.shape, matrix.matching
    matrix.costs[m][:], matrix.written[:], matrix.work[:] = 0, 0, 0
    row_dual[:], row_mate[:], column_dual[:], column_mate[:], free = 0, -1, 0, -1, m
    for j in range(n):
        i = matrix.favourite[j]
        matrix.reduction[j] = cost_of(best[j], matrix.grid)
        if i >= 0 and row_mate[i] < 0:
            row_mate[i], column_mate[j], free = j, i, free - 1
    if (m < n and not regrets) or (m == n and free * 8 > m and is_filled(matrix)):
        row_mate[:], column_mate[:], matrix.reduction[:], free = -1, -1, 0, m
    return free


@inline
def is_filled(matrix: CostMatrix) -> bool:
    """Whether a third of the entries have the worst value, judged by a few that are scattered."""
    flat, count = matrix.values.reshape(matrix.values.size), 0
    for k in range(1, SPOTS + 1):
        spot = (k * k * k * 2_654_435_761 & 2**32 - 1) * len(flat) >> 32
        count += gain_of(flat[spot], matrix.maximize) == matrix.grid.low
    return count * 3 >= SPOTS


@inline
def fetch(matrix: CostMatrix, row: int, keep: bool) -> int:
    """The place in ``costs`` of a row's costs. Unless they are kept, the next such call overwrites them."""
    if matrix.written[row]:
        return row
    place, matrix.written[row] = row if keep else len(matrix.values) + 1, keep
    values, costs, grid, reduction = matrix.values[row], matrix.costs[place], matrix.grid, matrix.reduction
    for j in range(len(values)):
        gain = gain_of(values[j], matrix.maximize)
        cost = cost_of(gain, grid) - reduction[j]
        costs[j] = cost if gain >= grid.low else NO_LINK
    costs[len(values) :] = NO_LINK
    for j in range(len(values) if grid.handover else 0):
        cost = with_handover(costs[j], row, matrix.previous[j], matrix.favourite[j], grid)
        costs[j] = cost if costs[j] < NO_LINK else NO_LINK
    return place


@machine_kernel
def write_rows(matrix: CostMatrix, stride: int) -> None:
    """Write the costs of every so many rows."""
    for row in range(0, len(matrix.values), stride):
        count_links(matrix.work, 0 if matrix.written[row] else matrix.values.shape[1])
        fetch(matrix, row, True)


def all_costs(matrix: CostMatrix) -> Array:
    """All rows, with their padding."""
    write_rows(matrix, 1)
    return matrix.costs[: len(matrix.values)]


def dearest(grid: Grid) -> int:
    """No link costs more."""
    return cost_of(grid.floor, grid) + grid.handover


def scattered(ap: Array, station: Array, gain: Array, shape: tuple[int, int]) -> Array:
    """Links as a matrix, in which the least value of the type is no link."""
    matrix = empty(shape, gain.dtype)
    _scatter(ap, station, gain, matrix)
    return matrix


@machine_kernel
def _scatter(ap: Array, station: Array, gain: Array, matrix: Array) -> None:
    matrix.reshape(matrix.size)[:] = worst(gain[0])
    for k in range(len(gain)):
        matrix[ap[k], station[k]] = gain[k]
