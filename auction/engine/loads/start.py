"""The tolls that a solve begins with. Any are valid, and good ones save work."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array, fraction
from ...solution import Solution, short_form
from .state import Places


class Earlier(NamedTuple):
    """Each station's earlier AP (m for none), and the earlier profits in units of ``1 / scale``."""

    previous: Array
    profits: Array | None = None
    scale: Fraction = Fraction(1)

    @classmethod
    def of(cls, solution: Solution, m: int, n: int) -> "Earlier":
        """Fit a solution to m APs and n stations, by index."""
        previous = np.full(n, m, np.uint32)
        try:
            aps = np.asarray(solution.assignment).astype(np.int64, casting="same_kind", copy=False)[:n]
            previous[: len(aps)] = np.minimum(aps.view(np.uint64), m)
            if solution.certificate is None:
                return cls(previous)
            proof: Any = short_form(solution.certificate) or solution.certificate
            profits, scale = np.asarray(proof.profits, float)[:m], fraction(proof.scale)
            if profits.ndim != 1 or scale <= 0:
                raise ValueError("its certificate needs a list of profits and a positive scale")
            return cls(previous, profits, scale)
        except OverflowError:
            return cls(previous)
        except (TypeError, ValueError, IndexError) as error:
            raise InputError(f"start is not a well-formed solution: {error}") from None


def first_tolls(earlier: Earlier | None, places: Places, scale: Fraction, stations: int) -> Array:
    """The earlier profits on this scale, if they are in range, and else level tolls."""
    if earlier and earlier.profits is not None and scale / earlier.scale < 2**1023:
        tolls = np.zeros(len(places.least))
        with np.errstate(all="ignore"):
            tolls[: len(earlier.profits)] = np.floor(earlier.profits * float(scale / earlier.scale))
        if (abs(tolls) < 2**54).all():
            return tolls.astype(np.int64).astype(places.cost.dtype)
    return _level_tolls(places, stations)


def _level_tolls(places: Places, stations: int) -> Array:
    """As nearly one toll for all as their costs allow, and one that an even load would fit."""
    first, last = places.cost[places.row], places.cost[places.row + places.width - 1]
    even = np.sort(places.cost[places.row + min(max(1, stations // len(first)), places.width) - 1])
    return np.minimum(np.maximum(first, even[len(even) // 2 :][:1]), last)
