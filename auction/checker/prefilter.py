"""Clear, in machine arithmetic, the links that cannot break (5).

By (6) the price of station j is a_xj − π_x, where x is its AP. A link has no excess if a_ij − π_i is at
most that. Rounding keeps order, so a difference that is less as a float is less exactly. Where the two
floats are equal, their rounding errors decide, and those are floats too (Knuth's two-sum). A profit
that is no float is rounded against the link. All other links go to exact arithmetic. So do all floats in a
process that flushes subnormals, where a rounding error can be lost.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..exact import Array, flushes_subnormals, is_float, magnitude
from ..store import RUN, Links, Store, joined

SAFE = 2.0**960  # a profit up to this can be taken from any float without overflow


def doubtful_links(
    store: Store, assignment: Array, gains: Array, profits: Array, scale: int
) -> Iterator[Links]:
    """Runs of links, among which is every link with a_ij − π_i above its station's price.

    ``gains`` are the stations' own. ``profits`` are integers over ``scale``, the last for AP −1.
    """
    size = max(abs(store.high), *map(abs, gains[[gains.argmin(), gains.argmax()]].tolist()), 1)
    if store.gain.dtype == gains.dtype == np.int64 and size * scale + magnitude(profits) < 2**60:
        profits, floor = profits.astype(np.int64), -(2**62) // scale  # a gain below that has no excess

        def scaled(gain: Array) -> Array:
            gain = gain if store.low >= floor else np.maximum(gain, floor)
            return gain if scale == 1 else gain * scale

        return _above(store, scaled, profits, gains * scale - profits[assignment], np.greater)
    floats = all(map(is_float, (gains, np.array([store.low, store.high], store.gain.dtype))))
    if not floats or magnitude(profits) > scale * int(SAFE) or flushes_subnormals():
        return store.runs()
    low, high = _rounded(profits, scale)
    gains, paid = gains.astype(np.float64, copy=False), high.take(assignment, mode="wrap")
    prices = gains - paid

    def undecided(ap: Array, station: Array, gain: Array) -> Links:
        others = np.flatnonzero(assignment.take(station) != ap)
        ap, station, gain = ap.take(others), station.take(others), gain.take(others)
        profit = low.take(ap)
        larger = _error(gain, profit) > _error(gains.take(station), paid.take(station))
        keep = larger | (gain - profit > prices.take(station))
        return ap[keep], station[keep], gain[keep]

    return (undecided(*links) for links in joined(_above(store, np.asarray, low, prices, np.greater_equal)))


def _above(
    store: Store, scaled: Callable[[Array], Array], profits: Array, prices: Array, compare: np.ufunc
) -> Iterator[Links]:
    """Runs of the links on which the scaled gain less the profit compares with the price."""
    charged = profits.any()
    if store.gain.ndim == 1:
        for ap, station, gain in store.runs():
            values = scaled(gain) - profits.take(ap, mode="wrap") if charged else scaled(gain)
            found = np.flatnonzero(compare(values, prices.take(station, mode="wrap")))
            yield ap.take(found), station.take(found), gain.take(found)
        return
    m, n = store.gain.shape
    rows = max(1, 4 * RUN // n)
    for first in range(0, m, rows):
        block = store.gain[first : first + rows]
        values = scaled(block) - profits[first : first + len(block), None] if charged else scaled(block)
        found = np.flatnonzero(compare(values, prices))
        row = found // n
        yield row + first, found - row * n, block.take(found)


def _rounded(profits: Array, scale: int) -> tuple[Array, Array]:
    """The floats next to each profit from below and from above, which are equal if it is a float."""
    if scale.bit_count() == 1 and max(scale, magnitude(profits)) < SAFE:
        exact, nearest = profits, profits.astype(np.float64)
        rounded = nearest.astype(profits.dtype)  # Python compares an int with a float exactly
        nearest /= float(scale)
    else:
        exact = np.array([Fraction(profit, scale) for profit in profits.tolist()])
        nearest = exact.astype(np.float64)
        rounded = nearest.astype(object)
    low = np.where(exact < rounded, np.nextafter(nearest, -math.inf), nearest)
    return low, np.where(exact > rounded, np.nextafter(nearest, math.inf), nearest)


def _error(a: Array, b: Array) -> Array:
    """The exact a − b less the rounded one."""
    difference = a - b
    part = difference - a
    return (a - (difference - part)) - (b + part)
