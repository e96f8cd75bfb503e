"""Choose how to solve a matrix. Every way is exact, so a wrong guess costs only time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...exact import Array
from ..favourites import NO_LINK
from ..sparse.graph import State
from .bidding import scaled_duals
from .core import settle_core
from .matrix import Table
from .paths import release, search_all

PACE = 8  # sweeps a row, at which searches are cheaper than anything else
FEW = 4  # the free rows are few if they are one in so many
SAMPLE = 16  # rows from which a matrix is judged
ALIKE = 0.4  # the correlation of two rows' cheaper halves, if they want the same columns
TIED = 4  # best columns of a typical row, and
SWAPS = 1 / 8  # the share of swaps that cost nothing, from which ties are many
FILLED = 3 / 4  # the same share where a filler makes those swaps, as most of them are of no use
COMMON = 16  # times that a common value is among the spots

_SPOTS = np.arange(1, 257) ** 3 * 2_654_435_761  # scattered, whatever the length of a row


def settle_matrix(
    table: Table, state: State, level: Array | None, restart: Callable[[], State] | None = None
) -> None:
    """Make the matching optimal, from a tight state in which no column that can stay free is dear.

    Args:
        level: If one value fills much of the matrix, its cost in each column.
        restart: Gives the prices and matching of a similar problem.
    """
    m, n = table.shape
    few_free = np.count_nonzero(state.row_mate < 0) * FEW <= m
    # A search ends at once on a tie with a free column. A filler is one, if it has one price everywhere.
    uneven = level is not None and m == n and level.min() < level.max() and 2 * np.count_nonzero(level) > n
    promising = few_free or (level is not None and not uneven)
    if promising and search_all(table, state, PACE, m // FEW + 1):
        return
    if level is not None and uneven:
        release(state, level)
        if search_all(table, state, PACE, m):
            return
    earlier = restart() if restart else None
    # Unrelated rows seldom need more than their best few links.
    if not _rows_are_alike(table):
        for part, known in zip(state, earlier or state, strict=True):
            part[:] = known
        if settle_core(table, state):
            return
        release(state, state.column_dual)
    elif earlier and _still_hold(table, earlier):
        release(state, earlier.column_dual)
        if search_all(table, state, PACE, 2 * m):
            return
    # ε-scaling ends price wars, but it pays for each exact tie, where searches gain by it.
    if not _has_many_ties(table, state, level is not None):
        release(state, scaled_duals(table))
    search_all(table, state, 0, math.inf)


def common_value(values: Array) -> Any:
    """The value that fills much of an array, judged by a sample, or None."""
    flat = values.reshape(-1)
    sample = np.sort(flat[_SPOTS % len(flat)])
    repeated = sample[COMMON:][sample[COMMON:] == sample[:-COMMON]]
    return repeated[len(repeated) // 2] if len(repeated) else None


def _sampled(table: Table) -> Array:
    return np.arange(0, table.shape[0], table.shape[0] // SAMPLE + 1)


def _sample(table: Table) -> Array:
    return table.rows(_sampled(table))


def _still_hold(table: Table, earlier: State) -> bool:
    """Whether each row's earlier column is its best at the earlier prices. Else those lead to price wars."""
    values, held = _sample(table) - earlier.column_dual, earlier.row_mate[_sampled(table)]
    return bool((values[np.arange(len(held)), held] == values.min(axis=1)).all())


def _rows_are_alike(table: Table) -> bool:
    """Whether some rows rank the columns much as another does, as for distances or a low rank."""
    costs = _sample(table)
    some = np.sort(costs[:, :: table.shape[1] // 64 + 1])
    cheap = (costs < some[:, some.shape[1] // 2, None]).astype(np.float32)  # ranks: outliers must not count
    cheap -= cheap.mean(axis=1, keepdims=True)
    products = cheap @ cheap.T
    sizes = np.sqrt(products.diagonal())
    return bool(np.triu(products >= ALIKE * np.outer(sizes, sizes), 1).any())


def _has_many_ties(table: Table, state: State, filler: bool) -> bool:
    """Whether rows have many best columns, or two rows can often swap their columns for nothing."""
    costs = _sample(table)
    if len(costs) < 2:
        return True
    values = costs - state.column_dual
    if np.median((values == values.min(axis=1, keepdims=True)).sum(axis=1)) >= TIED:
        return True
    swaps = np.diff(np.diff(costs, axis=0), axis=1)
    linked = costs.max(axis=0) < NO_LINK
    free_swaps = np.mean((abs(swaps) <= table.dearest >> 44) & linked[1:])
    return bool(free_swaps >= (FILLED if filler else SWAPS))
