"""A huge value that stands for "forbidden", such as `sys.maxsize` or 1e300, is swapped for a modest one.

Once a big-M is worse than any chain through all APs, an optimum takes it as seldom as it can and is then the
best on the rest, whatever its size. A modest one leaves the other numbers their digits. The profits then lie
on levels that are one M apart, and the proof for the true M moves those levels apart.
"""

import math
from typing import Any

import numpy as np

from ...exact import Array, times
from ...inputs.kernels import gain_of, ordered, unordered
from ...runtime.compiled import inline

WORTH_IT = 2**11  # the true M over the longest chain, from which it is swapped; the modest one is within 8
MOST_APS = 2**20  # with more, rounding could blur the levels


@inline
def modest_low(values: Array, maximize: bool, low: Any, high: Any, load_cost: float, aps: int) -> Any:
    """What takes the place of the least gain: itself, unless it is a big-M. ``load_cost`` is the largest."""
    allowed = (float(high) / 2 - float(low) / 2) / (WORTH_IT / 2 * (aps + 2))
    furthest, first = ordered(load_cost), 0
    while first < len(values):  # in growing blocks, since the first few mostly tell
        block = values[first : 2 * first + 32]
        for k in range(len(block)):
            gain = gain_of(block[k], maximize)
            furthest = max(furthest, ordered(float(high) - float(gain)) if gain > low else 0)
        if unordered(furthest, allowed) > allowed:
            return low
        first += len(block)
    span = (unordered(furthest, allowed) or 1.0) + abs(float(high)) * 2.0**-50 + 2.0**-990
    if span > allowed or aps >= MOST_APS:
        return low
    height = math.ldexp(1.0, math.frexp(4 * (aps + 2) * span)[1])
    if isinstance(high, float):
        return high - height
    return high - int(height)


def restored(profits: Array, height: int, more: int) -> Array:
    """The profits for an M that is ``more`` steps beyond the modest one, of ``height`` steps. 0 stays 0.

    Each link asks that two profits differ by at most w · height + s, where w is −1, 0 or 1, and s is less
    than the widest gap between the profits modulo the height. Levels are counted from that gap, so they
    differ by at most w.
    """
    profits = np.append(profits if height < 2**61 else profits.astype(object), 0)
    residues = np.sort(profits % height)
    first = np.roll(residues, -1)[np.argmax(np.diff(residues, append=residues[0] + height))]
    levels = (profits - first) // height
    return (profits + times(levels - levels[-1], more))[:-1]
