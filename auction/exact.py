"""Exact arithmetic on arrays: every float is a fraction whose denominator is a power of two."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def fraction(value: Any) -> Fraction:
    """The exact value of a Python or NumPy number."""
    return Fraction(value.item() if isinstance(value, np.generic) else value)


def magnitude(integers: Array) -> int:
    """The largest absolute value, as a Python int."""
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))


def as_integers(values: Array) -> tuple[Array, int]:
    """Finite numbers as integers over their least common denominator."""
    if values.dtype.kind in "iu":
        return values, 1
    if values.dtype.kind != "f":
        exact = [value if type(value) is int else fraction(value) for value in values]
        denominator = math.lcm(*{value.denominator for value in exact})
        return np.array([int(value * denominator) for value in exact], dtype=object), denominator
    mantissa, exponent = np.frexp(values.astype(np.float64))
    digits = np.ldexp(mantissa, 53).astype(np.int64)
    zeros = np.frexp(np.maximum(digits & -digits, 1))[1] - 1
    power = np.where(digits == 0, 0, exponent - 53 + zeros)
    bits = -int(power.min(initial=0))
    dtype = np.int64 if exponent.max(initial=0) + bits < 63 else object
    return (digits >> zeros).astype(dtype) << (power + bits).astype(dtype), 1 << bits


def total(values: Array) -> Fraction:
    """The exact sum."""
    integers, denominator = as_integers(values)
    return Fraction(sum(integers.tolist()), denominator)


def times(integers: Array, factor: int) -> Array:
    """An exact product: int64 while four such arrays can be added, else Python ints."""
    fits = max(magnitude(integers), 1) * abs(factor) < 2**61 and integers.dtype != object
    return integers.astype(np.int64 if fits else object) * factor


def to_float(value: Fraction, *, upward: bool = False) -> float:
    """The nearest float, or with ``upward`` the nearest that is not less. Infinite past the range."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    return math.nextafter(nearest, math.inf) if upward and nearest < value else nearest
