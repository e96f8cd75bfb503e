"""Square problems in lap's Jonker-Volgenant solvers: ``lapjv`` on a matrix, ``lapmod`` on links."""

import math

import lap
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays


def largest(shape: tuple[int, int]) -> int:
    return 2**50 // shape[0]


def build(arrays: Arrays) -> Run:
    n = arrays.shape[0]
    # lap takes 10**6 for infinity. A power of two brings every sum of costs below that, without rounding.
    span = 2 * n * max(float(arrays.benefit.max()), -float(arrays.benefit.min()), 1)
    factor = 2.0 ** (18 - math.frexp(span)[1])
    if arrays.dense:
        matrix = arrays.benefit * (-factor if arrays.maximize else factor)
        return lambda: lap.lapjv(matrix, return_cost=False)[1]
    costs = csr_array(((arrays.regrets() + 1) * factor, (arrays.ap, arrays.station)), shape=arrays.shape)

    def run() -> Array | None:
        if (maximum_bipartite_matching(costs) < 0).any():  # lapmod has no test of its own, and may not return
            return None
        return np.asarray(lap.lapmod(n, costs.data, costs.indptr, costs.indices, return_cost=False)[1])

    return run


ADAPTER = Adapter(build=build, largest=largest, doubles=True, square_only=True)
