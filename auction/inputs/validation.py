"""Turn what a caller passes into arrays of known types, or say what is wrong with it."""

import math
import numbers
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from ..exact import Array, magnitude
from . import foreign
from .threads import both

NARROW = 2**62  # below this magnitude, negations and differences of integers fit int64


class RepeatedLinkError(InputError):
    """A pair of AP and station stands twice."""


def numeric(values: Any, dimensions: int) -> tuple[Array, Array | None]:
    """Benefits as integers or float64, without rounding, and a mask of absent entries if there is one."""
    try:
        values, absent = (values, None) if type(values) is np.ndarray else foreign.unwrap(values)
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InputError("the benefits must be numbers, in rows of equal length") from error
    if array.ndim != dimensions:
        wanted = "a matrix with APs in rows" if dimensions == 2 else "one number for each link"
        raise InputError(f"the benefits must be {wanted}, not an array of shape {array.shape}")
    if array.dtype.kind == "f" and isinstance(values, list | tuple) and (np.abs(array) >= 2.0**53).any():
        array = np.array(values, dtype=object)  # NumPy may have rounded large integers
    if array.dtype == object:
        array, absent = _unbox(array, absent)
    if array.dtype.kind not in "biufO":
        kind = "text" if array.dtype.kind in "UST" else array.dtype
        raise InputError(f"the benefits must be real numbers, not {kind}")
    if array.dtype.kind == "f" and array.dtype != np.float64:
        wide, array = array, array.astype(np.float64)
        if wide.itemsize > 8 and not np.array_equal(wide, array, equal_nan=True):
            raise InputError("the benefits have more digits than float64 holds: convert them yourself")
    return array, absent


def _unbox(array: Array, absent: Array | None) -> tuple[Array, Array | None]:
    """Python objects as integers if all finite ones are, else as floats."""
    items = [item.item() if isinstance(item, np.generic) else item for item in array.flat]
    missing = np.array([foreign.is_missing(item) for item in items], bool).reshape(array.shape)
    if missing.any():
        items = [0 if gone else item for item, gone in zip(items, missing.flat, strict=True)]
        absent = missing if absent is None else absent | missing
    for item in items:
        if not isinstance(item, int | float):
            kind = "text" if isinstance(item, str | bytes) else type(item).__name__
            raise InputError(f"the benefits must be integers or floats, not {kind} such as {item!r:.40}")
    if any(isinstance(item, float) and math.isfinite(item) for item in items):
        for item in items:
            meant = isinstance(item, int) and abs(item) != sys.maxsize  # that one only means "forbidden"
            if meant and (abs(item) >= 2**1023 or float(item) != item):
                raise InputError(f"the integer {item} stands among floats, and no float equals it")
        return np.array(items, dtype=np.float64).reshape(array.shape), absent
    return np.array(items, dtype=object).reshape(array.shape), absent


def gains(benefits: Array, maximize: bool, narrow: int = NARROW) -> tuple[Array, Any, Any]:
    """A copy to be maximised, as int64, Python ints or float64, with its least and greatest entry.

    The two are NaN or infinite if an entry is. Integers within ``narrow`` become int64.
    """
    kind = benefits.dtype.kind
    if benefits.size == 0:
        return np.zeros(benefits.shape, np.float64 if kind == "f" else np.int64), 0, 0

    def bounds() -> tuple[Any, Any]:
        number = float if kind == "f" else int
        return number(benefits.min()), number(benefits.max())

    def copy(dtype: Any = np.float64 if kind == "f" else np.int64) -> Array:
        typed = benefits.astype(dtype, order="C", copy=maximize)
        return typed if maximize else np.negative(typed)

    if kind == "O":
        gain, (low, high) = benefits, bounds()
    else:  # a list of links leaves the second core to its indices
        gain, (low, high) = both(copy, bounds, benefits.size * (benefits.ndim == 2))
    fits = kind == "f" or max(high, -low - 1 if maximize else -low) < narrow
    if kind == "O" or not fits:
        gain = copy(np.int64 if fits else object)
    return (gain, low, high) if maximize else (gain, -high, -low)


def narrowest(integers: Array) -> Array:
    """Python ints as int64 where they fit."""
    fits = integers.dtype == object and magnitude(integers) < 2**63
    return integers.astype(np.int64) if fits else integers


def indices(values: Any, what: str) -> Array:
    """AP or station numbers as int64."""
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InputError(f"the {what} numbers must be a flat list") from error
    if array.ndim != 1:
        raise InputError(f"the {what} numbers must be a flat list, not an array of shape {array.shape}")
    if array.dtype.kind == "f":
        broken = array[~((abs(array) < 2**53) & (array == np.floor(array)))]
    else:
        broken = array[:0] if array.dtype.kind in "iu" else array
    if len(broken):
        raise InputError(f"the {what} numbers must be integers or whole numbers, not {broken[0]!s:.40}")
    return np.ascontiguousarray(array, dtype=np.int64)


def selection(values: Any, count: int, what: str) -> tuple[Array, Array]:
    """Distinct APs or stations (all for None), and the place of each of ``count`` among them, or -1."""
    chosen = np.arange(count) if values is None else indices(values, what)
    if ((chosen < 0) | (chosen >= count)).any() or len(np.unique(chosen)) < len(chosen):
        raise InputError(f"the {what}s to keep must be distinct numbers from 0 to {count - 1}")
    place = np.full(count, -1)
    place[chosen] = np.arange(len(chosen))
    return chosen, place


def dimensions(shape: Any) -> tuple[int, int]:
    """The numbers of APs and stations."""
    sizes = tuple(shape) if isinstance(shape, Iterable) else ()
    if len(sizes) != 2 or not all(isinstance(size, numbers.Integral) and int(size) >= 0 for size in sizes):
        raise InputError(f"shape must be two counts, (APs, stations), not {shape!r}")
    if 0 in sizes:
        raise InputError(f"the problem is empty: it has {sizes[0]} APs and {sizes[1]} stations")
    return int(sizes[0]), int(sizes[1])


def names(values: Iterable[Any] | None, count: int, what: str) -> tuple[str, ...] | None:
    """One distinct name for each AP or station, or None."""
    if values is None:
        return None
    given = tuple(map(str, values))
    if len(given) != count:
        raise InputError(f"there are {count} {what}s but {len(given)} {what} names")
    if len(set(given)) < count:
        raise InputError(f"two {what}s are named {Counter(given).most_common(1)[0][0]!r}")
    return given
