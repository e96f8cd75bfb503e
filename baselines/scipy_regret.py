"""Problem (2) as a rectangular assignment on regrets, in one call to SciPy."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays


def largest(shape: tuple[int, int]) -> int:
    return 2**51 // shape[0]  # it sums in float64, along paths through all APs


def build(arrays: Arrays) -> Run:
    (m, n), regrets = arrays.shape, arrays.regrets()
    if arrays.dense:
        costs, match = regrets, linear_sum_assignment
    elif m * n < 10_000 + 4 * len(regrets):
        costs, match = np.full((m, n), np.inf), linear_sum_assignment
        costs[arrays.ap, arrays.station] = regrets
    else:  # the shift keeps zero regrets from being dropped
        index = arrays.ap.astype(np.int32), arrays.station.astype(np.int32)
        costs, match = csr_array((regrets + 1.0, index), shape=(m, n)), min_weight_full_bipartite_matching

    def run() -> Array | None:
        try:
            aps, stations = match(costs)
        except ValueError as error:
            if "infeasible" in str(error) or "no full matching" in str(error):
                return None
            raise
        if m == n:
            assignment = np.empty(n, np.int64)
        else:
            assignment = (
                regrets.argmin(axis=0) if arrays.dense else arrays.assignment(np.flatnonzero(regrets == 0))
            )
        assignment[stations] = aps
        return assignment

    return run


ADAPTER = Adapter(build=build, largest=largest)
