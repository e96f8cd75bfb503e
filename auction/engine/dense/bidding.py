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
from ..sparse.graph import SLICE
from .matrix import Table, vectors

SHRINK = 5  # from one ε to the next
FIRST = 5  # the dearest cost, over the ε before the first
PHASE_BIDS = 100  # a row, in one phase
STEADY = 4  # the prices are good once no more than one row in so many changes its column
COST_BITS = 50  # of the largest cost; no link is 256 times as dear, and no price passes a few times that
NEVER = 2**62
LISTED = 2 * LANES


class Auction(NamedTuple):
    """The state of the bidding. A cost becomes a value by ``>> down << up``, and has ``mask`` to spare."""

    prices: Array  # padded with NEVER
    owner: Array
    waiting: Array  # a stack of the free rows
    lists: Array  # LISTED values without their prices, for each row
    bound: Array
    down: int
    up: int
    mask: int


def scaled_duals(table: Table) -> Array:
    """Duals of the columns that are nearly optimal."""
    (m, n), dearest = table.shape, table.dearest
    bits, prices = max(n, LANES).bit_length(), vectors(1, n)[0]
    down = max(0, dearest.bit_length() + bits - COST_BITS)
    up = COST_BITS - dearest.bit_length() + down
    prices[:n], prices[n:] = 0, NEVER
    owner, lists = np.full(n, -1), np.zeros(m * LISTED, np.int64)
    auction = Auction(prices, owner, np.arange(m), lists, np.full(m, -NEVER), down, up, (1 << bits) - 1)
    epsilon = (dearest >> down << up) // FIRST
    while (epsilon := epsilon // SHRINK >> bits << bits) >= max(1, (1 << up) // 64):
        before = owner.copy()
        _phase(table, auction, epsilon)
        if np.count_nonzero((before != owner) & (owner >= 0)) * STEADY <= m:
            break
    return -(np.minimum(prices[:n] >> up, 2**59 >> down) << down)


def _phase(table: Table, auction: Auction, epsilon: int) -> None:
    """Sell the columns anew, and then measure the prices from the lowest."""
    (m, n), costs, work = table.shape, table.whole(), table.work
    auction.owner.fill(-1)
    auction.waiting[:] = np.arange(m)[::-1]
    waiting, most, floor = m, PHASE_BIDS * m, 0
    while waiting and most > 0:
        waiting, floor, bids, sweeps = _bid(costs, auction, waiting, floor, epsilon, most, SLICE // n + 1)
        most -= bids
        work.forward_bids += bids
        work.links_scanned += sweeps * n + bids * LISTED
    prices = auction.prices[:n]
    lowest = prices.min()
    prices -= lowest
    np.maximum(auction.bound - lowest, -NEVER, out=auction.bound)


@inline
def _shortlist(costs: Array, auction: Auction, row: int) -> None:
    """List the best two links of each lane. The best of all the thirds is the bound."""
    down, up, columns = broadcast(auction.down), broadcast(auction.up), counting(0)
    first = second = third = broadcast(NEVER)
    for column in range(0, len(costs), LANES):
        values = lesser(load(costs, column) >> down, broadcast(256 << COST_BITS >> auction.up)) << up
        values = values + load(auction.prices, column) + columns
        first, values = lesser(first, values), greater(first, values)
        second, third = lesser(second, values), lesser(third, greater(second, values))
        columns = columns + broadcast(LANES)
    auction.bound[row] = least(third)
    store(auction.lists, row * LISTED, first)
    store(auction.lists, row * LISTED + LANES, second)
    for k in range(row * LISTED, (row + 1) * LISTED):
        auction.lists[k] -= auction.prices[auction.lists[k] & auction.mask]


@inline
def _best_two(auction: Auction, row: int) -> tuple[int, int]:
    """The two least values on a row's shortlist."""
    best = second = NEVER
    for k in range(row * LISTED, (row + 1) * LISTED):
        value = auction.lists[k] + auction.prices[auction.lists[k] & auction.mask]
        best, second = min(best, value), min(second, max(best, value))
    return best, second


@inline
def _raise_floor(auction: Auction, floor: int, epsilon: int) -> tuple[int, int]:
    """Raise the floor until it frees a row or no dearer column is unsold. Return it, and the rows freed."""
    prices, owner, unsold, cheapest, freed = auction.prices, auction.owner, floor, NEVER, 0
    for column in range(len(owner)):
        unsold = max(unsold, prices[column] if owner[column] < 0 else 0)
        cheapest = min(cheapest, NEVER if owner[column] < 0 else prices[column])
    if unsold == floor:
        return floor, 0
    floor = min(unsold, max(cheapest, floor) + epsilon)
    for column in range(len(owner)):
        if owner[column] >= 0 and prices[column] < floor:
            auction.waiting[freed], owner[column] = owner[column], -1
            freed += 1
        prices[column] = max(prices[column], floor)
    return floor, freed


@machine_kernel
def _bid(
    costs: Array, auction: Auction, waiting: int, floor: int, epsilon: int, most: int, most_sweeps: int
) -> tuple[int, int, int, int]:
    """Serve the free rows. Return their number and the floor, and the bids and sweeps made."""
    bids = sweeps = 0
    while waiting and bids < most and sweeps < most_sweeps:
        row = auction.waiting[waiting - 1]
        best, second = _best_two(auction, row)
        if best > auction.bound[row]:
            _shortlist(costs[row], auction, row)
            sweeps += 1
            continue
        column = best & auction.mask
        auction.prices[column] += (min(second, auction.bound[row]) - best & ~auction.mask) + epsilon
        auction.waiting[waiting - 1], auction.owner[column] = auction.owner[column], row
        waiting, bids = waiting - (auction.waiting[waiting - 1] < 0), bids + 1
        if waiting == 0:
            floor, waiting = _raise_floor(auction, floor, epsilon)
    return waiting, floor, bids, sweeps
