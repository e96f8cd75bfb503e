"""Every assignment in turn, for tiny problems."""

import itertools
import math

import numpy as np

from ..auction import LimitError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays

MOST = 2_000_000


def build(arrays: Arrays) -> Run:
    links, (m, n) = arrays.as_links(), arrays.shape
    options: list[dict[int, int]] = [{} for _ in range(n)]
    for i, j, benefit in zip(links.ap.tolist(), links.station.tolist(), links.benefit.tolist(), strict=True):
        options[j][i] = benefit if links.maximize else -benefit
    if sum(math.log(len(choices)) for choices in options) > math.log(MOST):
        raise LimitError(f"brute-force tries at most {MOST:,} assignments")

    def run() -> Array | None:
        feasible = (aps for aps in itertools.product(*options) if len(set(aps)) == m)
        best = max(feasible, key=lambda aps: sum(map(dict.__getitem__, options, aps)), default=None)
        return None if best is None else np.array(best)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: math.inf)
