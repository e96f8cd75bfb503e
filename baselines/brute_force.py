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
    links, (m, n), loads = arrays.as_links(), arrays.shape, arrays.loads
    options: list[dict[int, int]] = [{} for _ in range(n)]
    for i, j, regret in zip(links.ap.tolist(), links.station.tolist(), links.regrets().tolist(), strict=True):
        options[j][i] = regret
    if loads.unserved is not None:
        for choices, regret in zip(options, links.unserved_regrets().tolist(), strict=True):
            choices[-1] = regret
    if sum(math.log(len(choices) or 1) for choices in options) > math.log(MOST):
        raise LimitError(f"brute-force tries at most {MOST:,} assignments")
    paid = []  # for each AP, the cost of each load that it may have
    for i, (least, most) in enumerate(zip(*loads.limits(m), strict=True)):
        totals = itertools.accumulate(loads.cost(np.full(n, i), np.arange(1, n + 1)).tolist(), initial=0)
        paid.append({load: total for load, total in enumerate(totals) if least <= load <= most})

    def feasible(aps: tuple[int, ...]) -> bool:
        return all(aps.count(i) in paid[i] for i in range(m))

    def cost(aps: tuple[int, ...]) -> int:
        return sum(map(dict.__getitem__, options, aps)) + sum(paid[i][aps.count(i)] for i in range(m))

    def run() -> Array | None:
        best = min(filter(feasible, itertools.product(*options)), key=cost, default=None)
        return None if best is None else np.array(best)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: math.inf, loads=True)
