"""Shortest augmenting paths in a matrix, where one sweep along a row takes the place of the heap.

Where columns outnumber rows and some free ones are dear, the columns to spare belong to one more row, whose
links all cost 0. The problem is then square, and a path may pass through that row like any other.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from ...runtime.simd import LANES, broadcast, counting, least, lesser, load, store, where
from ..sparse.graph import SLICE, State, TooWideError
from .matrix import Source, Table, fetch, vectors

REACH = 2**59  # the longest path and the largest dual: with NO_LINK and the next, no key overflows
CLOSED = 5 * REACH  # the charge of a settled column, and of the lanes past a row's end
UNSEEN = 2**63 - 1
LOST = -1
LABELS = 8
LONG = 16  # sweeps after which a search settles up to eight tied columns at once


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


def search_all(table: Table, state: State, pace: int, credit: float) -> bool:
    """Match the free rows, unless the sweeps pass ``credit`` and ``pace`` for each row that is placed.

    The state must be tight, and no free column dear, as after `release`.
    """
    m, n = table.shape
    roots, room = np.flatnonzero(state.row_mate < 0), vectors(LABELS, n)
    while len(roots) and credit > 0:
        allowed = int(min(credit, UNSEEN // 2))
        placed, sweeps = _search_from(table.source, table.room, state, room, roots, pace, allowed, SLICE // n)
        table.work.links_scanned += sweeps * n
        if placed == LOST:
            raise TooWideError
        roots, credit = roots[placed:], credit + pace * placed - sweeps
    if len(roots) == 0 and m < n and len(spare := np.flatnonzero(state.column_mate == m)):
        state.row_dual[:] += state.column_dual[spare[0]]
        state.column_dual[:] -= state.column_dual[spare[0]]
        state.column_mate[spare] = -1
    return len(roots) == 0


def release(state: State, duals: Array) -> None:
    """Free all rows, and start from these duals of the columns."""
    m, n = len(state.row_mate), len(duals)
    state.column_dual[:] = np.maximum(duals - duals.max(), -REACH // 2)
    state.row_dual.fill(0)
    state.row_mate.fill(-1)
    state.column_mate.fill(-1)
    if m < n and state.column_dual.any():
        cheapest = np.argsort(-state.column_dual, kind="stable")[: n - m]
        state.column_dual[cheapest], state.column_mate[cheapest] = 0, m


@inline
def labels_in(room: Array, state: State) -> Labels:
    """Labels for this state, in LABELS rows of whole vectors."""
    labels = Labels(room[0], room[1], room[2], room[3], room[4], room[5], room[6], room[7])
    store(labels.charge, len(labels.charge) - LANES, broadcast(CLOSED))
    for column in range(len(state.column_mate)):
        labels.charge[column] = (state.column_mate[column] >= 0) - 2 * state.column_dual[column]
    return labels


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
def _charge_spare(state: State, labels: Labels, change: int, closed: bool) -> None:
    """Lower the duals of all spare columns, which have one distance, and settle or open them."""
    for column in range(len(state.column_mate)):
        if state.column_mate[column] == len(state.row_mate):
            state.column_dual[column] -= change
            labels.charge[column] = CLOSED if closed else 1 - 2 * state.column_dual[column]


@inline
def _settle(state: State, labels: Labels, sweeps: int, first: int, key: int) -> int:
    """Queue the row of the nearest column, and in a long search those of its ties. Return the queue's end."""
    for turn in range(LANES if sweeps >= LONG else 1):
        lane = (first + turn) & (LANES - 1)
        column = labels.nearest[lane]
        if labels.keys[lane] == key and labels.charge[column] != CLOSED:
            labels.column[sweeps], labels.distance[sweeps], labels.charge[column] = column, key >> 1, CLOSED
            sweeps += 1
            if state.column_mate[column] == len(state.row_mate):
                _charge_spare(state, labels, 0, True)
    return sweeps


@inline
def _reprice(state: State, labels: Labels, root: int, sweeps: int, radius: int) -> bool:
    """Make the paths within the radius tight, and open their columns. Return whether the duals still fit."""
    state.row_dual[root] += radius
    fits = state.row_dual[root] <= REACH
    for k in range(1, sweeps):
        column, change = labels.column[k], radius - labels.distance[k]
        row = state.column_mate[column]
        if row == len(state.row_mate):
            _charge_spare(state, labels, change, False)
        else:
            state.row_dual[row] += change
            state.column_dual[column] -= change
            labels.charge[column] = 1 - 2 * state.column_dual[column]
            fits &= state.row_dual[row] <= REACH
        fits &= state.column_dual[column] >= -REACH
    return fits


@inline
def _flip(costs: Array, state: State, labels: Labels, root: int, sweeps: int, column: int) -> None:
    """Switch the matching from a free column back to the root. An earlier sweep gave each its arrival."""
    labels.charge[column] += 1
    for k in range(sweeps - 1, -1, -1):
        if labels.base[k] + costs[labels.place[k], column] == labels.arrival[column]:
            row = state.column_mate[labels.column[k]] if k else root
            state.column_mate[column] = row
            if row < len(state.row_mate):
                state.row_mate[row] = column
            column = labels.column[k]


@inline
def search(source: Source | None, costs: Array, state: State, labels: Labels, root: int) -> int:
    """Augment from a free row. Return the sweeps made, or LOST if no path is within reach."""
    labels.column[0], labels.distance[0] = -1, 0
    swept, sweeps, column, key = 0, 1, -1, 1
    while key & 1:  # until the nearest column is free
        for k in range(swept, sweeps):
            row = state.column_mate[labels.column[k]] if k else root
            spare = row == len(state.row_mate)
            place = row if spare else fetch(source, costs, row, k > 0)
            base = labels.distance[k] + (
                state.column_dual[labels.column[k]] if spare else -state.row_dual[row]
            )
            labels.place[k], labels.base[k] = place, base
            if k < sweeps - 1:
                _relax(costs[place], labels, base)
            else:
                column, key = _sweep(costs[place], labels, base, k == 0)
        if key >> 1 > REACH:
            return LOST
        swept, sweeps = sweeps, _settle(state, labels, sweeps, column, key) if key & 1 else sweeps
    radius = key >> 1
    fits = _reprice(state, labels, root, sweeps, radius)
    _flip(costs, state, labels, root, sweeps, column)
    return sweeps if fits else LOST


@machine_kernel
def _search_from(
    source: Source, costs: Array, state: State, room: Array, roots: Array, pace: int, credit: int, most: int
) -> tuple[int, int]:
    """Search from these rows, for about ``most`` sweeps. Return the rows placed or LOST, and the sweeps."""
    labels, placed, sweeps = labels_in(room, state), 0, 0
    while placed < len(roots) and sweeps <= min(most, credit + pace * placed):
        made = search(source, costs, state, labels, roots[placed])
        if made == LOST:
            return LOST, sweeps
        placed, sweeps = placed + 1, sweeps + made
    return placed, sweeps
