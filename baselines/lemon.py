"""Min-cost flow in LEMON's network simplex, through pylmcf."""

import numpy as np
from pylmcf import Graph

from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .favourites import favourites_first, on_regrets
from .models import Flow, flow, flow_largest


def _flow_of_aps(links: Arrays) -> Flow:
    """Problem (2) with m units of flow in place of n. LEMON lets a station take less than it demands."""
    m, n = links.shape
    supplies = np.r_[np.ones(m, np.int64), np.full(n, -1)]
    return Flow(links.ap, m + links.station, np.ones(len(links.ap), np.int64), links.regrets(), supplies)


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    model = flow if arrays.dense or arrays.has_loads else _flow_of_aps  # whichever is faster
    tails, heads, capacities, costs, supplies = model(links)
    keys = tails * len(supplies) + heads
    order = slice(None) if (keys[1:] >= keys[:-1]).all() else np.argsort(keys)  # pylmcf needs sorted arcs
    graph = Graph(len(supplies), tails[order].astype(np.int32), heads[order].astype(np.int32))
    graph.set_node_supply(supplies)
    graph.set_edge_capacities(capacities[order])
    graph.set_edge_costs(costs[order])

    def run() -> Array | None:
        try:
            graph.solve()
        except RuntimeError as error:
            if "infeasible" in str(error).lower():
                return None
            raise
        used = np.empty(len(tails), bool)
        used[order] = graph.result() > 0
        return links.assignment(used[: len(links.ap)])

    return run


ADAPTER = Adapter(
    build=favourites_first(build), reference=on_regrets(build), largest=flow_largest, loads=True
)
