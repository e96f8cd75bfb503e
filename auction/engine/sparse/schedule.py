"""Solve a market exactly, from any duals.

Bids with ε = 0 and path searches both keep exact complementary slackness, and the searches always
end, so the answer rests on those two alone. ε-scaling only supplies better prices when the searches
turn out long, and may stop at any point.
"""

import math

import numpy as np

from .bidding import bid, release, tighten
from .graph import Market
from .paths import augment

ROUNDS = 30  # of bids with ε = 0
SEARCH_BIDS = 1000  # about what one search costs
SEARCH = 24  # passes over the links that searches may cost before ε-scaling takes over
PHASE_BIDS = 100  # a row, in one phase of ε-scaling
SHRINK = 6  # from one ε to the next


def settle(market: Market) -> None:
    """Make the matching optimal. The duals must be feasible, and tight on the matching: see `tighten`."""
    if not _finish(market, SEARCH * len(market.rows.cost) + 1000):
        scale_epsilon(market)
        tighten(market)
        _finish(market, math.inf)


def _finish(market: Market, budget: float) -> bool:
    """Bid from either side in turn, for as long as that places more rows than searching would."""
    most, before = len(market.rows.mate) // 2 + 1, math.inf
    for _ in range(ROUNDS):
        bid(market, 0, most)
        bid(market, 0, most, reverse=True)
        left = len(market.free_rows()) + len(market.unsold_columns())
        if left == 0 or before - left < most / SEARCH_BIDS:
            break
        before = left
    return augment(market, budget)


def scale_epsilon(market: Market) -> None:
    """Run forward and reverse auctions with a shrinking ε, until the matching hardly changes."""
    state, costs = market.state, market.rows.cost
    most = PHASE_BIDS * len(state.row_mate)
    epsilon = int(costs.max(initial=0))
    while epsilon > 1:
        epsilon = max(1, epsilon // SHRINK)
        before = state.row_mate.copy()
        release(market)
        bid(market, epsilon, most)
        state.row_dual[state.row_mate < 0] = 0
        if not market.square:
            bid(market, epsilon, most, reverse=True)
        if np.count_nonzero(before != state.row_mate) * 50 <= len(before):
            break
