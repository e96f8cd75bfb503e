"""Problem (3) in LEMON's network simplex, through pylmcf."""

import numpy as np
from pylmcf import Graph

from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import flow


def largest(shape: tuple[int, int]) -> int:
    return 2**58 // (sum(shape) + 2)  # potentials are sums along paths


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    tails, heads, capacities, costs, supplies = flow(links)
    keys = tails * len(supplies) + heads
    order = slice(None) if (keys[1:] > keys[:-1]).all() else np.argsort(keys)  # pylmcf needs sorted arcs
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


ADAPTER = Adapter(build=build, largest=largest)
