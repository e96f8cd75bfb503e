"""Problem (2) in one call to SciPy: a square matrix as it is, and any other problem on regrets."""

from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .favourites import favourites_first, on_regrets
from .models import doubles_largest


def build(arrays: Arrays) -> Run:
    m, n = arrays.shape
    if arrays.dense:
        match = partial(linear_sum_assignment, arrays.benefit, arrays.maximize)
    elif m * n < 10_000 + 4 * len(arrays.ap):
        matrix = np.full((m, n), np.inf)
        matrix[arrays.ap, arrays.station] = arrays.costs()
        match = partial(linear_sum_assignment, matrix)
    else:  # this matcher drops zeros, and can loop for ever on fractions
        index = arrays.ap.astype(np.int32), arrays.station.astype(np.int32)
        match = partial(
            min_weight_full_bipartite_matching, csr_array((arrays.regrets() + 1.0, index), (m, n))
        )

    def run() -> Array | None:
        try:
            return arrays.matched(*match())
        except ValueError as error:
            if "infeasible" in str(error) or "no full matching" in str(error):
                return None
            raise

    return run


ADAPTER = Adapter(
    build=favourites_first(build), reference=on_regrets(build), largest=doubles_largest, doubles=True
)
