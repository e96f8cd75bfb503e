"""A huge value that stands for "forbidden", such as `sys.maxsize` or 1e300, is swapped for a modest one.

Once a filler is worse than any chain of m other links, an optimum takes as few fillers as it can and is then
the best on the rest, whatever the filler's size. The modest one leaves the grid its precision, and int64 its
room. The duals then lie on levels, one filler apart, and the proof for the true filler spreads those out.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...exact import Array, times
from ...inputs.kernels import ordered, unordered
from ...runtime.compiled import inline, machine_kernel

HUGE = 2**11  # times the most that all other links together can differ; the modest filler is within 8 times
BLOCK = 512


class Filler(NamedTuple):
    """The best value, the worst, and what takes the place of the worst."""

    best: Any
    true: Any
    modest: Any

    def swapped(self, values: Array) -> Array:
        """A copy with the modest filler."""
        copy = np.empty(values.shape, values.dtype)
        _swap(values.reshape(-1), self.true, self.modest, copy.reshape(-1))
        return copy

    def spread(self, duals: Array, scale: Fraction) -> Array:
        """The duals of APs, in units of ``1 / scale``, for the true filler.

        Each link asks u_i − u_k ≤ w · height + s, where w is −1, 0 or 1, and s is less than the widest gap
        between duals modulo the height. Levels are counted from that gap, so they differ by at most w.
        """
        height = int((Fraction(self.best) - Fraction(self.modest)) * scale)
        duals = duals if height < 2**61 else duals.astype(object)
        rests = np.sort(duals % height)
        first = np.roll(rests, -1)[np.argmax(np.diff(rests, append=rests[0] + height))]
        levels = (duals - first) // height
        return duals + times(
            levels - levels.min(), int((Fraction(self.modest) - Fraction(self.true)) * scale)
        )


def find(values: Array, best: Any, worst: Any, rows: int) -> Filler | None:
    """The filler among int64 or floats, if the worst finite one is huge for an assignment of so many rows."""
    rest = _rest(values.reshape(-1), best, worst, rows)
    if rest < 0 or rows >= 2**24:  # with more rows, the grid's rounding could close the gap
        return None
    # It keeps the true one's low digits, so that both lie on the same grids.
    period = Fraction(2) ** math.frexp(2 * (rows + 2) * rest)[1]
    periods = int((Fraction(best) - Fraction(worst)) / period)  # negative where the worst is the highest
    modest = Fraction(worst) + (periods - (1 if best > worst else -1)) * period
    if abs(modest) > abs(worst) or type(worst)(modest) != modest:
        return None
    return Filler(best, worst, type(worst)(modest))


@inline
def spread_of_the_rest(values: Array, best: Any, worst: Any, rows: int) -> float:
    """A positive bound on how far the others are from the best, or -1 if the worst is not huge."""
    allowed = abs(float(best) / 2 - float(worst) / 2) / (HUGE * (rows + 2) / 2)
    rest, furthest = 0.0, 0
    for first in range(0, len(values), BLOCK):  # most problems are cleared by their first block
        block = values[first : first + BLOCK]
        for k in range(len(block)):
            other = (block[k] != worst) & (block[k] - block[k] == 0)
            furthest = max(furthest, ordered(abs(float(block[k]) - float(best))) if other else 0)
        rest = unordered(furthest, rest)
        if rest > allowed:
            return -1.0
    rest = (rest + abs(best) * 2.0**-51) if rest else max(abs(float(best)) * 2.0**-40, 1.0)
    return rest if rest <= allowed else -1.0


_rest = machine_kernel(spread_of_the_rest)


@machine_kernel
def _swap(values: Array, true: Any, modest: Any, copy: Array) -> None:
    for k in range(len(values)):
        copy[k] = modest if values[k] == true else values[k]
