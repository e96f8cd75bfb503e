"""Good prices for a matrix, from forward auctions with a shrinking ε. No answer rests on them.

Prices only rise, so a row that has been swept knows a bound below which none of its other links can fall,
and bids from a shortlist until that is used up. Where columns outnumber rows, no column sells below a floor,
which rises until every dearer column is sold: that does the work of the reverse auction, and keeps the bound.

Values are costs plus prices on a coarser grid, with the column in their lowest bits.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from ...runtime.simd import LANES, broadcast, counting, greater, least, lesser, load, store
from ..work import FORWARD, count_links
from .matrix import CostMatrix, all_costs, dearest

SHRINK = 5  # from one ε to the next
FIRST_EPSILON = 5  # the dearest cost, over the ε before the first
PHASE_BIDS = 100  # a row, in one phase
STEADY = 4  # the prices are good once no more than one row in so many changes its column
COST_BITS = 50  # of the largest cost; no link is 256 times as dear, and no price passes a few times that
NEVER = 2**62
LISTED = 2 * LANES


class Shortlists(NamedTuple):
    """The state of the bidding. A cost becomes a value by ``>> down << up``, and has ``mask`` to spare."""

    prices: Array  # padded with NEVER
    owner: Array
    waiting: Array  # a stack of the free rows
    lists: Array  # LISTED values without their prices, for each row
    bound: Array
    down: int
    up: int
    mask: int


def scaled_duals(matrix: CostMatrix) -> Array:
    """Duals of the columns that are nearly optimal."""
    costs, n, most = all_costs(matrix), matrix.values.shape[1], dearest(matrix.grid)
    bits, m = max(n, LANES).bit_length(), len(costs)
    down = max(0, most.bit_length() + bits - COST_BITS)
    up = COST_BITS - most.bit_length() + down
    prices, owner, before, waiting, bound = matrix.labels[:5]
    lists = np.zeros(m * LISTED, np.int64)
    bids = Shortlists(prices, owner[:n], waiting[:m], lists, bound[:m], down, up, (1 << bits) - 1)
    _scale_epsilon(costs, bids, before, (most >> down << up) // FIRST_EPSILON, PHASE_BIDS * m, matrix.work)
    return -(np.minimum(prices[:n] >> up, 2**59 >> down) << down)


@inline
def _shortlist(costs: Array, bids: Shortlists, row: int) -> None:
    """List the best two links of each lane. The best of all the thirds is the bound."""
    down, up, columns = broadcast(bids.down), broadcast(bids.up), counting(0)
    first = second = third = broadcast(NEVER)
    for column in range(0, len(costs), LANES):
        values = lesser(load(costs, column) >> down, broadcast(256 << COST_BITS >> bids.up)) << up
        values = values + load(bids.prices, column) + columns
        first, values = lesser(first, values), greater(first, values)
        second, third = lesser(second, values), lesser(third, greater(second, values))
        columns = columns + broadcast(LANES)
    bids.bound[row] = least(third)
    store(bids.lists, row * LISTED, first)
    store(bids.lists, row * LISTED + LANES, second)
    for k in range(row * LISTED, (row + 1) * LISTED):
        bids.lists[k] -= bids.prices[bids.lists[k] & bids.mask]


@inline
def _best_two(bids: Shortlists, row: int) -> tuple[int, int]:
    """The two least values on a row's shortlist."""
    best = second = NEVER
    for k in range(row * LISTED, (row + 1) * LISTED):
        value = bids.lists[k] + bids.prices[bids.lists[k] & bids.mask]
        best, second = min(best, value), min(second, max(best, value))
    return best, second


@inline
def _raise_floor(bids: Shortlists, floor: int, epsilon: int) -> tuple[int, int]:
    """Raise the floor until it frees a row or no dearer column is unsold. Return it, and the rows freed."""
    prices, owner, unsold, cheapest, freed = bids.prices, bids.owner, floor, NEVER, 0
    for column in range(len(owner)):
        unsold = max(unsold, prices[column] if owner[column] < 0 else 0)
        cheapest = min(cheapest, NEVER if owner[column] < 0 else prices[column])
    if unsold == floor:
        return floor, 0
    floor = min(unsold, max(cheapest, floor) + epsilon)
    for column in range(len(owner)):
        if owner[column] >= 0 and prices[column] < floor:
            bids.waiting[freed], owner[column] = owner[column], -1
            freed += 1
        prices[column] = max(prices[column], floor)
    return floor, freed


@inline
def _phase(costs: Array, bids: Shortlists, epsilon: int, most: int, work: Array) -> None:
    """Sell the columns anew in at most so many bids, and then measure the prices from the lowest."""
    m, n = len(bids.waiting), len(bids.owner)
    bids.owner[:] = -1
    for k in range(m):
        bids.waiting[k] = m - 1 - k
    waiting, floor, made = m, 0, 0
    while waiting and made < most:
        row = bids.waiting[waiting - 1]
        best, second = _best_two(bids, row)
        if best > bids.bound[row]:
            _shortlist(costs[row], bids, row)
            count_links(work, n)
            continue
        column = best & bids.mask
        bids.prices[column] += (min(second, bids.bound[row]) - best & ~bids.mask) + epsilon
        bids.waiting[waiting - 1], bids.owner[column] = bids.owner[column], row
        waiting, made = waiting - int(bids.waiting[waiting - 1] < 0), made + 1
        if waiting == 0:
            floor, waiting = _raise_floor(bids, floor, epsilon)
    work[FORWARD] += made
    count_links(work, made * LISTED)
    lowest = NEVER
    for column in range(n):
        lowest = min(lowest, bids.prices[column])
    for column in range(n):
        bids.prices[column] -= lowest
    for row in range(m):
        bids.bound[row] = max(bids.bound[row] - lowest, -NEVER)


@machine_kernel
def _scale_epsilon(
    costs: Array, bids: Shortlists, before: Array, epsilon: int, most: int, work: Array
) -> None:
    """Run phases with a shrinking ε, until few rows change their column."""
    n = len(bids.owner)
    bids.prices[:n], bids.prices[n:], bids.bound[:], before[:] = 0, NEVER, -NEVER, -1
    while epsilon // SHRINK & ~bids.mask >= max(1, (1 << bids.up) // 64):
        epsilon = epsilon // SHRINK & ~bids.mask
        _phase(costs, bids, epsilon, most, work)
        changed = 0
        for column in range(n):
            changed += (bids.owner[column] >= 0) & (bids.owner[column] != before[column])
            before[column] = bids.owner[column]
        if changed * STEADY <= len(costs):
            break
