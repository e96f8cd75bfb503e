"""What all kernels report: their counts of work, and how they ended."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..exact import Array
from ..runtime.compiled import inline
from ..runtime.signals import check_signals
from ..solution import Stats

FORWARD, REVERSE, SCANNED = range(3)  # the places of the bids, and of the links scanned, in an array of work
DONE, OVER_BUDGET, NO_PATH = range(3)  # NO_PATH: the problem is infeasible, or a dual left its range
UNLIMITED = 2**62  # as a budget
SIGNAL_BITS = 22  # Ctrl-C is seen once in 2**22 links

# In kernels: Numba adds a signed and an unsigned integer as floats, and compiles anew for each literal.
signed: Any = np.int64


class DualOverflowError(Exception):
    """A dual left its range. That also happens on an infeasible problem, where prices run away."""


def new_work(scanned: int = 0) -> Array:
    """The counts before any bid."""
    return np.array((0, 0, scanned))


@inline
def count_links(work: Array, links: int) -> None:
    """Add to the links scanned, and look for Ctrl-C now and then."""
    before = work[SCANNED]
    work[SCANNED] = before + links
    if (before + links) >> SIGNAL_BITS != before >> SIGNAL_BITS:
        check_signals()


@lru_cache(maxsize=1024)
def stats_of(forward_bids: int, reverse_bids: int, links_scanned: int) -> Stats:
    """Cached, because making one takes a fifth of a small solve."""
    return Stats(forward_bids=forward_bids, reverse_bids=reverse_bids, links_scanned=links_scanned)
