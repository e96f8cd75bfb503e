"""Jonker and Volgenant's shortest augmenting paths, where one sweep along a row takes the place of the heap.

Where columns outnumber rows and some free ones are dear, the columns to spare belong to one more row, whose
links all cost 0. The problem is then square, and a path may pass through that row like any other.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from ...runtime.simd import LANES, broadcast, counting, least, lesser, load, store, where
from ..sparse.graph import Matching
from ..work import DONE, NO_PATH, OVER_BUDGET, count_links, signed
from .matrix import CostMatrix, fetch

REACH = 2**59  # the longest path and the largest dual: with NO_LINK and the next, no key overflows
CLOSED = 5 * REACH  # the charge of a settled column, and of the lanes past a row's end
UNSEEN = 2**63 - 1
LONG_SEARCH = 16  # sweeps after which a search settles up to eight tied columns at once
PACE = 8  # sweeps a row, at which searches are cheaper than anything else
SLOW_PACE = 2  # the same, while most rows are free and the long searches are yet to come
USUAL_PASSES = 6  # over a random matrix, that searches alone take
FEW = 4  # the free rows are few if they are one in so many


class Labels(NamedTuple):
    """The workspace of a search. Its first two arrays have an entry for each column, in whole vectors.

    A column's key is ``2 * arrival + charge``: twice its distance, and 1 more unless it is free. So of the
    nearest columns, a free one comes first. The next four have an entry for each sweep, in their order.
    """

    charge: Array
    arrival: Array  # the least base + cost of any swept row
    column: Array  # the one that the row holds, or -1 for the root
    distance: Array
    base: Array  # the distance less the row's dual
    place: Array  # of the row's costs
    keys: Array  # the least key of each lane after a sweep,
    nearest: Array  # and its column


def release(matching: Matching, duals: Array) -> None:
    """Free all rows, and start from these duals of the columns. The cheapest go to the row for the spare."""
    m, n = len(matching.row_mate), len(duals)
    matching.column_dual[:] = np.maximum(duals - duals.max(), -REACH // 2)
    matching.row_dual.fill(0)
    matching.row_mate.fill(-1)
    matching.column_mate.fill(-1)
    if m < n and matching.column_dual.any():
        cheapest = np.argsort(-matching.column_dual, kind="stable")[: n - m]
        matching.column_dual[cheapest], matching.column_mate[cheapest] = 0, m


@inline
def _relax(costs: Array, labels: Labels, base: int) -> None:
    """Follow the links of a row."""
    for column in range(0, len(costs), LANES):
        store(
            labels.arrival,
            column,
            lesser(load(costs, column) + broadcast(base), load(labels.arrival, column)),
        )


@inline
def _sweep(costs: Array, labels: Labels, base: int, first: bool) -> tuple[int, int]:
    """The same, and return the nearest column that is not settled, and its key."""
    best, nearest, columns = broadcast(UNSEEN), broadcast(0), counting(0)
    for column in range(0, len(costs), LANES):
        arrivals = load(costs, column) + broadcast(base)
        if not first:
            arrivals = lesser(arrivals, load(labels.arrival, column))
        store(labels.arrival, column, arrivals)
        keys = arrivals + arrivals + load(labels.charge, column)
        best, nearest = lesser(keys, best), where(keys < best, columns, nearest)
        columns = columns + broadcast(LANES)
    store(labels.keys, 0, best)
    store(labels.nearest, 0, nearest)
    key = least(best)
    return least(where(best == broadcast(key), nearest, broadcast(UNSEEN))), key


@inline
def _charge_spare(matching: Matching, labels: Labels, change: int, closed: bool) -> None:
    """Lower the duals of all spare columns, which have one distance, and settle or open them."""
    for column in range(len(matching.column_mate)):
        if matching.column_mate[column] == len(matching.row_mate):
            matching.column_dual[column] -= change
            labels.charge[column] = CLOSED if closed else 1 - 2 * matching.column_dual[column]


@inline
def _settle(matching: Matching, labels: Labels, sweeps: int, first: int, key: int) -> int:
    """Queue the row of the nearest column, and in a long search those of its ties. Return the queue's end."""
    for turn in range(LANES if sweeps >= LONG_SEARCH else 1):
        lane = (first + turn) & (LANES - 1)
        column = labels.nearest[lane]
        if labels.keys[lane] == key and labels.charge[column] != CLOSED:
            labels.column[sweeps], labels.distance[sweeps], labels.charge[column] = column, key >> 1, CLOSED
            sweeps += 1
            if matching.column_mate[column] == len(matching.row_mate):
                _charge_spare(matching, labels, 0, True)
    return sweeps


@inline
def _reprice(matching: Matching, labels: Labels, root: int, sweeps: int, radius: int) -> bool:
    """Make the paths within the radius tight, and open their columns. Return whether the duals still fit."""
    matching.row_dual[root] += radius
    fits = matching.row_dual[root] <= REACH
    for k in range(1, sweeps):
        column, change = labels.column[k], radius - labels.distance[k]
        row = matching.column_mate[column]
        if row == len(matching.row_mate):
            _charge_spare(matching, labels, change, False)
        else:
            matching.row_dual[row] += change
            matching.column_dual[column] -= change
            labels.charge[column] = 1 - 2 * matching.column_dual[column]
            fits &= matching.row_dual[row] <= REACH
        fits &= matching.column_dual[column] >= -REACH
    return fits


@inline
def _flip(costs: Array, matching: Matching, labels: Labels, root: int, sweeps: int, column: int) -> None:
    """Switch the matching from a free column back to the root. An earlier sweep gave each its arrival."""
    labels.charge[column] += 1
    for k in range(sweeps - 1, -1, -1):
        if labels.base[k] + costs[labels.place[k], column] == labels.arrival[column]:
            row = matching.column_mate[labels.column[k]] if k else root
            matching.column_mate[column] = row
            if row < len(matching.row_mate):
                matching.row_mate[row] = column
            column = labels.column[k]


@inline
def _search(matrix: CostMatrix, labels: Labels, root: int) -> int:
    """Augment from a free row. Return the sweeps made, or 0 if no path is within reach."""
    costs, matching = matrix.costs, matrix.matching
    labels.column[0], labels.distance[0] = -1, 0
    swept, sweeps, column, key = 0, 1, -1, 1
    while key & 1:  # until the nearest column is free
        for k in range(swept, sweeps):
            row = matching.column_mate[labels.column[k]] if k else root
            spare = row == len(matching.row_mate)
            place = row if spare else fetch(matrix, row, k > 0)
            base = labels.distance[k] + (
                matching.column_dual[labels.column[k]] if spare else -matching.row_dual[row]
            )
            labels.place[k], labels.base[k] = place, base
            if k < sweeps - 1:
                _relax(costs[place], labels, base)
            else:
                column, key = _sweep(costs[place], labels, base, k == 0)
        if key >> 1 > REACH:
            return 0
        swept, sweeps = sweeps, _settle(matching, labels, sweeps, column, key) if key & 1 else sweeps
    fits = _reprice(matching, labels, root, sweeps, key >> 1)
    _flip(costs, matching, labels, root, sweeps, column)
    return sweeps * fits


@machine_kernel
def augment(matrix: CostMatrix, budget: int, pace: int) -> int:
    """Match the free rows, unless the sweeps pass the budget, which grows by ``pace`` for each row placed.

    The duals must be tight on the matching, and no free column dear, as after `release`.
    """
    (m, n), room, matching = matrix.values.shape, matrix.labels, matrix.matching
    labels = Labels(room[0], room[1], room[2], room[3], room[4], room[5], room[6], room[7])
    labels.charge[n:] = CLOSED
    for column in range(n):
        labels.charge[column] = (matching.column_mate[column] >= 0) - 2 * matching.column_dual[column]
    for root in range(m):
        if matching.row_mate[root] < 0:
            if budget <= 0:
                return OVER_BUDGET
            sweeps = _search(matrix, labels, root)
            if sweeps == 0:
                return NO_PATH
            count_links(matrix.work, sweeps * n)
            budget += pace - sweeps
    level = 0
    for column in range(n):  # the spare columns become free, with the dual 0
        if matching.column_mate[column] == m:
            level, matching.column_mate[column] = matching.column_dual[column], -1
    for k in range(n):
        matching.column_dual[k] -= level
    for k in range(m):
        matching.row_dual[k] += level
    return DONE


@inline
def first_searches(matrix: CostMatrix, free: int, budget: int) -> int:
    """Search within a budget of links. Where searches tend to stay short, go on for as long as they do."""
    m, n = matrix.values.shape
    promising = free * FEW <= m or free == m
    passes = m // 2 if m > free > m - m // 8 else USUAL_PASSES  # all columns want the same rows: a price war
    if budget < passes * m * n:  # it would hardly be enough, so most of it is saved
        budget //= 32
    return augment(matrix, budget // n + (m // FEW + 1) * promising, signed(PACE if promising else SLOW_PACE))
