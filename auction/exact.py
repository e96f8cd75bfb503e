"""Exact arithmetic on arrays: every float is a fraction whose denominator is a power of two."""

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

LEAST_FLOAT = 5e-324


def flushes_subnormals() -> bool:
    """Whether the processor takes floats below 2⁻¹⁰²² for 0, as a library built with -ffast-math makes it."""
    return LEAST_FLOAT + LEAST_FLOAT == 0


def has_subnormals(values: Array) -> bool:
    """Whether any is a float below 2⁻¹⁰²², other than 0."""
    if values.dtype != np.float64:
        return False
    magnitudes = values.view(np.int64) & 2**63 - 1
    return bool(((magnitudes > 0) & (magnitudes < 2**52)).any())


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
        if set(map(type, values)) == {int}:
            return values, 1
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
    if values.dtype == np.int64 and magnitude(values) * len(values) < 2**63:
        return Fraction(int(values.sum()))
    if values.dtype == np.float64 and not flushes_subnormals() and abs(values).max(initial=0) < 2.0**960:
        return _float_total(values)
    integers, denominator = as_integers(values)
    return Fraction(sum(integers.tolist()), denominator)


def _float_total(values: Array) -> Fraction:
    """Split off leading digits that are so few that their float sum is exact, until none are left."""
    result, rest, leading = Fraction(), values.copy(), np.empty_like(values)
    while largest := max(rest.max(initial=0), -rest.min(initial=0)):
        above = math.ldexp(2, math.frexp(largest)[1] + len(rest).bit_length())
        np.add(rest, above, out=leading)
        leading -= above
        rest -= leading
        result += Fraction(float(leading.sum()))
    return result


def times(integers: Array, factor: int) -> Array:
    """An exact product: int64 while four such arrays can be added, else Python ints."""
    wide = integers.dtype == object and len(integers) > 1  # finding out would cost as much as the product
    fits = not wide and max(magnitude(integers), 1) * abs(factor) < 2**61
    typed = integers.astype(np.int64 if fits else object)
    return typed if factor == 1 else typed * factor


def negated(values: Array) -> Array:
    """0 less each value, so that no float becomes −0."""
    return 0 - values


def is_float(values: Array) -> bool:
    """Whether float64 is sure to hold these numbers, and all between them, exactly."""
    return values.dtype.kind == "f" or (values.dtype.kind == "i" and magnitude(values) <= 2**53)


def alike(*arrays: Array) -> list[Array]:
    """The same numbers in one type: their own, float64 or, where that would round, Python's."""
    if len({array.dtype for array in arrays}) == 1:
        return list(arrays)
    return [array.astype(np.float64 if all(map(_equals_floats, arrays)) else object) for array in arrays]


def _equals_floats(values: Array) -> bool:
    """Whether float64 holds these very numbers, as it does 10**18."""
    if is_float(values):
        return True
    distinct = set(
        values[abs(values) > 2**53].tolist() if values.dtype.hasobject else np.unique(values).tolist()
    )
    return all(abs(value) < 2**1023 and float(value) == value for value in distinct)


def to_float(value: Fraction, *, upward: bool = False) -> float:
    """The nearest float, or with ``upward`` the nearest that is not less. Infinite past the range."""
    try:
        nearest = float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    if upward and flushes_subnormals() and 0 < value < sys.float_info.min:
        return sys.float_info.min
    return math.nextafter(nearest, math.inf) if upward and nearest < value else nearest
