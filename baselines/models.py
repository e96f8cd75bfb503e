"""Problems (2) and (3) as matrices, for the adapters that share them."""

from typing import Any, NamedTuple

import numpy as np

from ..auction.exact import Array
from .arrays import Arrays

MIP_LARGEST = 10**9  # with zero gaps, integer programs are exact up to here


class Program(NamedTuple):
    """Minimise ``costs @ x`` with ``lower <= matrix @ x <= upper``: rows (2b), then rows (2c)."""

    costs: Array
    matrix: Any
    lower: Array
    upper: Array


def program(links: Arrays) -> Program:
    """Problem (2), on regrets: then no large constant hides small differences from a solver."""
    from scipy.sparse import csc_array

    (m, n), count = links.shape, len(links.ap)
    rows = np.column_stack([links.ap, m + links.station]).ravel().astype(np.int32)
    starts = np.arange(0, 2 * count + 1, 2, dtype=np.int32)
    matrix = csc_array((np.ones(2 * count), rows, starts), shape=(m + n, count))
    return Program(
        links.regrets().astype(float), matrix, np.ones(m + n), np.r_[np.full(m, np.inf), np.ones(n)]
    )


class Flow(NamedTuple):
    """Arcs and supplies. The links come first; the last node is the supernode s."""

    tails: Array
    heads: Array
    capacities: Array
    costs: Array
    supplies: Array


def flow(links: Arrays) -> Flow:
    """Problem (3), on regrets, so that no cost is negative. A square problem needs no arcs from s."""
    m, n = links.shape
    spare = np.arange(m if n > m else 0)
    return Flow(
        np.r_[links.ap, np.full(len(spare), m + n)],
        np.r_[m + links.station, spare],
        np.r_[np.ones(len(links.ap), np.int64), np.full(len(spare), n - m)],
        np.r_[links.regrets(), np.zeros(len(spare), np.int64)],
        np.r_[np.ones(m, np.int64), np.full(n, -1), n - m],
    )
