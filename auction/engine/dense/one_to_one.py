"""The least assignment of a matrix, exact for any int64 or float64, by solving on its digits in turn.

The first round takes as many leading digits as int64 has room for. What they leave of m entries is less than
m steps, so a link whose reduced cost is 2m steps or more is in no optimum. Usually the other links have no
digits left. If they do, their reduced costs and next digits are a new problem with the same optima.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import empty  # by name: looking it up in NumPy takes a fifth of the call

from ...exact import Array
from ...inputs.copying import INT64
from ...inputs.kernels import bounds, ordered, unordered
from ...runtime.compiled import choose, inline, machine_kernel
from ...runtime.simd import LANES, broadcast, least, lesser, load, store, where
from ..favourites import NO_LINK
from ..scaling import big_m as filler
from ..sparse.graph import State, TooWideError, Work
from .matrix import Table, vectors
from .paths import LABELS, LOST, labels_in, search, search_all
from .traits import FEW, PACE, common_value, settle_matrix

SOLVED, INVALID, INFEASIBLE = range(3)
BITS = 57  # of a cost's magnitude; where links are absent, a chain through all rows must fit in these
FINEST = 2.0**-1074  # the step on which all floats lie
SMALL = 2**26  # m·m·n, up to which searches alone beat a plan that is made in Python


class Round(NamedTuple):
    """Costs count in this step, and none is above ``dearest``. ``last`` says that no digits are left."""

    step: float
    dearest: int
    last: bool


def assign(matrix: Array, maximize: bool) -> tuple[int, Array, Array]:
    """The outcome, and 0, 1, … with each row's column, for a matrix that is neither tall nor empty."""
    m, n = matrix.shape
    rows, columns = empty(m, INT64), empty(m, INT64)
    if m * m * n > SMALL:
        return _assign_large(matrix, maximize, rows, columns), rows, columns
    room = empty((m + LABELS + 2, n + 7 & -8), INT64)
    return _assign_small(matrix, maximize, room, rows, columns), rows, columns


def _assign_large(matrix: Array, maximize: bool, rows: Array, columns: Array) -> int:
    m, n = matrix.shape
    outcome, low, high, complete = _range(matrix, maximize)
    if outcome != SOLVED:
        return outcome
    if low < high and (found := filler.find(matrix, *((high, low) if maximize else (low, high)), m)):
        matrix, (low, high) = found.swapped(matrix), sorted([found.best, found.modest])
    table = Table((m, n), 0, Work())
    costs = table.whole()
    current = _first_costs(matrix, maximize, low, high, complete, costs)
    while True:
        table.dearest, state = current.dearest, State.empty(m, n, INT64)
        priced = _begin(costs, current.dearest, state, vectors(2, n))
        try:
            if priced or not search_all(table, state, PACE, m // FEW + 1):
                settle_matrix(table, state, None if common_value(costs) is None else np.zeros(n, INT64))
        except TooWideError:  # the costs leave room for any path, so there is none
            return INFEASIBLE
        if not current.last:
            current = _next_costs(matrix, maximize, current.step, state, costs)
        if current.last:
            rows[:], columns[:] = np.arange(m), state.row_mate
            return SOLVED


@inline
def _lift(size: float) -> float:
    """A factor after which even the least float has an exponent of its own, and an inverse."""
    return 2.0**100 if size < 2.0**-1000 else 1.0


@inline
def _power(size: float) -> float:
    """The greatest power of two that is not more."""
    lift = _lift(size)
    return np.int64(np.float64(size * lift).view(np.int64) & 0x7FF << 52).view(np.float64) / lift


@inline
def _steps(cost: float, step: float) -> float:
    """``cost / step``, by factors that a loop works out once."""
    return cost * (1 / (step * _lift(step))) * _lift(step)


@inline
def _digits(value: Any, maximize: bool, step: float, shift: int) -> int:
    """The leading digits of a cost. For integers a step is ``2**shift``."""
    if isinstance(value, float):
        return int(_steps(-value if maximize else value, step))
    return (~value if maximize else value) >> shift


@inline
def _rest(value: Any, maximize: bool, step: float) -> float:
    """What whole steps leave of a cost, exactly."""
    if isinstance(value, float):
        cost = -value if maximize else value
        steps = _steps(cost, step)
        return cost - np.trunc(steps) * step if abs(steps) < 2.0**53 else 0.0
    return float((~value if maximize else value) & int(max(step, 1.0)) - 1)


@inline
def range_of(matrix: Array, maximize: bool) -> tuple[int, Any, Any, bool]:
    """The outcome so far, the least and greatest finite entry, and whether all are finite."""
    values = matrix.reshape(matrix.size)
    low, high, finite = bounds(values)
    absent, forbidden = 0, -math.inf if maximize else math.inf
    for k in range(len(values) if finite < len(values) else 0):
        absent += values[k] == forbidden
    outcome = INVALID if finite + absent < len(values) else SOLVED if finite else INFEASIBLE
    return outcome, low, high, absent == 0


@inline
def first_costs(matrix: Array, maximize: bool, low: Any, high: Any, complete: bool, costs: Array) -> Round:
    """Write the leading digits, less the least of them."""
    room = 2.0 ** (BITS - 1) if complete else 2.0 ** (BITS - 3) / _power(len(matrix))
    step, shift = max(_power(max(float(high), -float(low))) / room, FINEST), 0
    if not isinstance(low, float):
        step = max(step, 1.0) if float(high) - float(low) > room else 1.0
        shift = math.frexp(step)[1] - 1
    origin, inexact = _digits(high if maximize else low, maximize, step, shift), 0
    for i in range(len(matrix)):
        values, row = matrix[i], costs[i]
        for j in range(len(values)):
            linked = values[j] - values[j] == 0
            value = values[j] if linked else low
            row[j] = _digits(value, maximize, step, shift) - origin if linked else NO_LINK
            inexact += _rest(value, maximize, step) != 0
        for j in range(len(values), len(row)):
            row[j] = NO_LINK
    return Round(step, _digits(low if maximize else high, maximize, step, shift) - origin, inexact == 0)


@inline
def next_costs(matrix: Array, maximize: bool, step: float, state: State, costs: Array) -> Round:
    """Write the next round's costs, unless no link that matters has digits left."""
    m, n = matrix.shape
    margin, largest = 4 * _power(m), 0  # more than 2m
    for i in range(m):
        values, row, bar = matrix[i], costs[i], state.row_dual[i] + int(margin)
        for j in range(n):
            rest = abs(_rest(values[j], maximize, step)) if row[j] - state.column_dual[j] < bar else 0.0
            largest = max(largest, ordered(rest))
    if largest == 0:
        return Round(step, 0, True)
    # In the new steps, the rests of two matchings differ by less than `most`: nothing needs to weigh more.
    most = 2.0 ** (BITS - 3) / margin
    finer = max(2 * _power(unordered(largest, step)) * margin / most, FINEST)
    weight = min(step / finer, most)
    for i in range(m):
        values, row = matrix[i], costs[i]
        for j in range(n):
            reduced = (row[j] - state.row_dual[i] - state.column_dual[j]) * weight
            prize = min(-state.column_dual[j] * weight, most) if m < n else 0.0  # for not leaving it free
            steps = _steps(_rest(values[j], maximize, step), finer) if reduced < most else 0.0
            row[j] = int(reduced) + int(2 * most) - int(prize) + int(steps) if reduced < most else NO_LINK
    return Round(finer, int(4 * most), False)


@inline
def begin(costs: Array, dearest: int, state: State, room: Array) -> bool:
    """Price each column at its least cost, and give it to that row, which halves the sweeps. Say if so.

    Prices stay 0 where columns must be left free, and where a filler's ties end searches early.
    """
    m, n = len(state.row_mate), len(state.column_mate)
    lowest, rows, top, fillers = room[0], room[1], broadcast(dearest), broadcast(0)
    for j in range(0, n, LANES):
        store(lowest, j, top)
        store(rows, j, broadcast(-1))
    for i in range(m if m == n else 0):
        for j in range(0, n, LANES):
            new, old = load(costs[i], j), load(lowest, j)
            store(lowest, j, lesser(new, old))
            store(rows, j, where(new < old, broadcast(i), load(rows, j)))
            fillers = where(new < top, fillers, fillers + broadcast(1))
    priced = m == n and least(fillers) * 2 * LANES < m * n
    for i in range(m):
        state.row_dual[i], state.row_mate[i] = dearest * priced, -1
    for j in range(n):
        i = rows[j]
        won = priced and i >= 0 and state.row_mate[i] < 0
        state.column_dual[j], state.column_mate[j] = (lowest[j] - dearest) * priced, choose(won, i, -1)
        if won:
            state.row_mate[i] = j
    return priced


_range = machine_kernel(range_of)
_first_costs = machine_kernel(first_costs)
_next_costs = machine_kernel(next_costs)
_begin = machine_kernel(begin)


@machine_kernel
def _assign_small(matrix: Array, maximize: bool, room: Array, rows: Array, columns: Array) -> int:
    """All rounds in one kernel, by searches alone."""
    m, n = matrix.shape
    outcome, low, high, complete = range_of(matrix, maximize)
    if outcome != SOLVED:
        return outcome
    current = first_costs(matrix, maximize, low, high, complete, room)
    state = State(rows, columns, room[m][:n], room[m + 1][:n])  # until the end, the rows hold their duals
    while True:
        begin(room, current.dearest, state, room[m:])
        labels = labels_in(room[m + 2 :], state)
        for i in range(m):
            if state.row_mate[i] < 0 and search(None, room, state, labels, i) == LOST:
                return INFEASIBLE
        if not current.last:
            current = next_costs(matrix, maximize, current.step, state, room)
        if current.last:
            for i in range(m):
                rows[i] = i
            return SOLVED
