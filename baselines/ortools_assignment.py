"""Square problems in OR-Tools' ``SimpleLinearSumAssignment``, itself a cost-scaling auction."""

import numpy as np
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from ..auction import LimitError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays


def largest(shape: tuple[int, int]) -> int:
    return 2**59 // (shape[0] + 1) ** 2  # it multiplies costs by n + 1, and bounds prices by n of those


def build(arrays: Arrays) -> Run:
    links, solver = arrays.as_links(), SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(links.station, links.ap, links.regrets())  # it can fail on negative costs

    def run() -> Array | None:
        status = solver.solve()
        if status == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            raise LimitError(f"ortools-assignment cannot solve this problem: {status.name}")
        return np.fromiter(map(solver.right_mate, range(links.shape[1])), np.int64)

    return run


ADAPTER = Adapter(build=build, largest=largest, square_only=True)
