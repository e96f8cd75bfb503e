"""Small problems, in one kernel if no AP is idle, and else in two. Steps in Python would outweigh them.

They take the same steps as large ones: favourites, a grid, and searches in the matrix of costs. At anything
rare, such as no answer, a filler or numbers that need a finer grid, they give None and leave it to those.
"""

import math
from functools import lru_cache
from typing import Any

from numpy import empty  # by name: looking it up in NumPy takes a fifth of the call

from ...exact import Array
from ...inputs.copying import INT64
from ...inputs.kernels import bounds, worst
from ...runtime.compiled import inline, machine_kernel
from ...solution import FLOAT_GAP
from .. import favourites as passes
from ..favourites import NO_LINK, Favourites, Pricing
from ..scaling.big_m import spread_of_the_rest
from ..scaling.certificate import Answer, stats_of
from ..scaling.grid import EXACT_BITS, PLAIN, Grid, bits_to_fit, bonus_of, epsilon_of, precision, weight_of
from ..sparse.graph import MAX_COST, State
from .paths import LABELS, LOST, labels_in, search

GAP = float(FLOAT_GAP) / 2
DECLINED = -1

_grid = lru_cache(maxsize=1024)(Grid)


def solve(gain: Array, ap: Array, station: Array, m: int, n: int, previous: Array) -> Answer | None:
    """Solve a matrix or links of int64 or float64, which need no validation beyond their indices."""
    assignment, chosen, duals = empty(n, INT64), empty(n, gain.dtype), empty(m, INT64)
    idle, total, gap = _favour(gain, ap, station, previous, assignment, chosen, duals)
    if idle == 0:
        return assignment, chosen, duals, PLAIN, total, gap, stats_of(0, 0, gain.size)
    if idle == DECLINED or not is_small(m, n):
        return None
    room = empty((m + LABELS + 3, n + 7 & -8), INT64)
    sweeps, bits, exact, total, gap = _contest(
        gain.ravel(), ap, station, previous, assignment, chosen, duals, room
    )
    if sweeps == DECLINED:
        return None
    grid = _grid(bits, exact, m, len(previous) > 0)
    return assignment, chosen, duals, grid, total, gap, stats_of(idle, 0, 2 * gain.size + sweeps * n)


def is_small(m: int, n: int) -> bool:
    """Whether even the longest searches cost less than the steps in Python that a large problem takes."""
    return m <= n and m * m * n <= 2**20 and n <= 2**13


@inline
def _total(chosen: Array) -> tuple[Any, float]:
    """The sum, and the summed magnitude, which is infinite where the sum may have overflowed."""
    if isinstance(chosen[0], float):
        return passes.compensated_sum(chosen)
    total, size = 0, 0
    for j in range(len(chosen)):
        total, size = total + chosen[j], size | abs(chosen[j])
    return total, math.inf if size < 0 or size > 2**62 // len(chosen) else float(size)


@machine_kernel
def _favour(
    gain: Array, ap: Array, station: Array, previous: Array, assignment: Array, chosen: Array, duals: Array
) -> tuple[int, Any, Any]:
    """Give each station its favourite. Return the idle APs or DECLINED, the total, and a gap of 0."""
    absent, idle, lost = worst(chosen[0]), 0, 0
    for j in range(len(chosen)):
        assignment[j], chosen[j] = -1, absent
    if gain.ndim == 2:
        passes.best_in_matrix(gain, previous, assignment, chosen)
    else:
        passes.best_of_links(ap, station, gain, previous, assignment, chosen)
    for i in range(len(duals)):
        duals[i] = 1
    for i in assignment:
        duals[i], lost = 0, lost | i
    for i in range(len(duals)):
        idle += duals[i]
    total, size = _total(chosen)
    return idle if lost >= 0 and size < math.inf else DECLINED, total, total - total


@inline
def _grid_for(gain: Array, m: int, warm: bool) -> tuple[bool, int, bool]:
    """The first grid that a large problem would try: whether it holds all regrets, its bits, and exact."""
    low, high, _ = bounds(gain)
    span, bits, exact = float(high) - float(low), 0, True
    if isinstance(low, float) and span > 0:
        bits = bits_to_fit(span, EXACT_BITS)
        used = passes.digits_on(gain, high, 2.0**bits) if span < math.inf else -1
        exact = used >= 0
        bits = bits + 1 - math.frexp(float(used & -used))[1] if exact else bits_to_fit(span, precision(m))
        if not exact and spread_of_the_rest(gain, high, low, m) >= 0:
            return False, bits, exact
    return span * 2.0**bits * weight_of(exact, m, warm) < MAX_COST / 2 and -900 < bits < 900, bits, exact


@inline
def _write_costs(
    gain: Array, ap: Array, station: Array, best: Favourites, pricing: Pricing, costs: Array
) -> None:
    if len(ap) == 0:
        n = len(best.ap)
        for i in range(len(costs)):
            passes.price_row(gain[i * n : (i + 1) * n], best, pricing, i, costs[i])
    else:
        for i in range(len(costs)):
            for j in range(costs.shape[1]):
                costs[i, j] = NO_LINK
        for k in range(len(ap)):
            i, j = ap[k], station[k]
            costs[i, j] = passes.cost_of(best.gain[j] - gain[k], i, j, best.ap, pricing)


@inline
def _match(favourite: Array, room: Array, state: State) -> int:
    """Let each AP keep the first station that wants it, and search from the others. Return sweeps or LOST."""
    m, sweeps = len(state.row_mate), 0
    for i in range(m):
        state.row_dual[i], state.row_mate[i] = 0, -1
    for j in range(len(favourite)):
        state.column_dual[j], state.column_mate[j] = 0, -1
        if state.row_mate[favourite[j]] < 0:
            state.row_mate[favourite[j]], state.column_mate[j] = j, favourite[j]
    labels = labels_in(room[m + 3 :], state)
    for i in range(m):
        if state.row_mate[i] < 0:
            made = search(None, room, state, labels, i)
            if made == LOST:
                return LOST
            sweeps += made
    return sweeps


@inline
def _take(gain: Array, ap: Array, station: Array, owned: Array, best: Favourites) -> None:
    """Move each AP's own station to it."""
    if len(ap) == 0:
        for i in range(len(owned)):
            best.ap[owned[i]], best.gain[owned[i]] = i, gain[i * len(best.ap) + owned[i]]
    for k in range(len(ap)):
        if owned[ap[k]] == station[k]:
            best.ap[station[k]], best.gain[station[k]] = ap[k], gain[k]


@machine_kernel
def _contest(
    gain: Array,
    ap: Array,
    station: Array,
    previous: Array,
    assignment: Array,
    chosen: Array,
    duals: Array,
    room: Array,
) -> tuple[int, int, bool, Any, Any]:
    """Give the idle APs a station. Return sweeps or DECLINED, the grid's bits and exact, total and gap."""
    m, n, warm, zero = len(duals), len(chosen), len(previous) > 0, chosen[0] - chosen[0]
    fits, bits, exact = _grid_for(gain, m, warm)
    if not fits:
        return DECLINED, 0, False, zero, zero
    best, unit = Favourites(assignment, chosen), type(zero)(2.0**bits)
    pricing = Pricing(unit, zero + MAX_COST, weight_of(exact, m, warm), bonus_of(exact, warm), previous)
    _write_costs(gain, ap, station, best, pricing, room[:m])
    state = State(duals, room[m][:m], room[m + 1][:n], room[m + 2][:n])
    sweeps = _match(assignment, room, state)
    if sweeps == LOST:
        return DECLINED, 0, False, zero, zero
    _take(gain, ap, station, state.row_mate, best)
    (total, size), gap = _total(chosen), 0.0 if exact else n * epsilon_of(exact, warm) / unit
    return sweeps if gap <= size * GAP < math.inf else DECLINED, bits, exact, total, type(zero)(gap)
