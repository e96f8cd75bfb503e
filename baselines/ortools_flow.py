"""The paper's (3), with any loads, in OR-Tools' min-cost flow (cost scaling)."""

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from ..auction import LimitError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .favourites import favourites_first
from .models import flow, flow_largest


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    tails, heads, capacities, costs, supplies = flow(links)
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(supplies)), supplies)

    def run() -> Array | None:
        status = solver.solve()
        if status == solver.INFEASIBLE:  # reading a flow now would crash the process
            return None
        if status != solver.OPTIMAL:
            raise LimitError(f"ortools-flow cannot solve this problem: {status.name}")
        return links.assignment(solver.flows(arcs[: len(links.ap)]) > 0)

    return run


# It would truncate fractions, and report OPTIMAL. Here (3) is faster than a unit of flow for each AP.
ADAPTER = Adapter(build=favourites_first(build), reference=build, largest=flow_largest, loads=True)
