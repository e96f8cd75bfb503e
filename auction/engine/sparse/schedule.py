"""When to bid, when to search, and when to scale ε.

Bids with ε = 0 and path searches both keep exact complementary slackness, and the searches always end, so the
answer rests on those two alone. ε-scaling only supplies better prices when the searches turn out long.
"""

import numpy as np

from ..work import UNLIMITED, DualOverflowError
from .bidding import bid, bid_in_turns, tighten
from .graph import BipartiteGraph
from .paths import augment

TURNS = 30  # of forward and reverse bids with ε = 0
SEARCH_PASSES = 24  # over the links, that searches may cost before ε-scaling takes over
PHASE_BIDS = 100  # a row, in one phase of ε-scaling
SHRINK = 6  # from one ε to the next


def optimise(graph: BipartiteGraph, *, tight: bool) -> None:
    """Make the matching optimal, from any duals of the columns, or from feasible and ``tight`` ones."""
    if not _finish(graph, tight, SEARCH_PASSES * len(graph.rows.cost) + 1000):
        _scale_epsilon(graph)
        _finish(graph, False, UNLIMITED)


def _finish(graph: BipartiteGraph, tight: bool, budget: int) -> bool:
    if not tight and not tighten(graph.rows, graph.columns, graph.work):
        raise DualOverflowError
    graph.link_columns()  # forward bids make no column unsold
    return bid_in_turns(graph.rows, graph.columns, TURNS, graph.queue, graph.work) == 0 or augment(
        graph, budget
    )


def _scale_epsilon(graph: BipartiteGraph) -> None:
    """Run forward and reverse auctions with a shrinking ε, until the matching hardly changes."""
    rows, most = graph.rows, PHASE_BIDS * len(graph.rows.mate)
    epsilon = int(rows.cost.max(initial=0))
    while epsilon > 1:
        epsilon, before = max(1, epsilon // SHRINK), rows.mate.copy()
        rows.mate.fill(-1)
        graph.columns.mate.fill(-1)
        bid(rows, graph.columns, False, epsilon, most, graph.queue, graph.work)
        rows.dual[rows.mate < 0] = 0
        if not graph.square:
            graph.link_columns()
            bid(graph.columns, rows, True, epsilon, most, graph.queue, graph.work)
        if np.count_nonzero(before != rows.mate) * 50 <= len(before):
            break
