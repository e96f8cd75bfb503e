"""The binary digits of a number, above and below a step of ``2**exponent``.

Digits are cut toward zero, so a small number has none until the step comes down to it. Floats are taken
apart with integer operations, which are exact, vectorise, and work where subnormals are flushed.
"""

from typing import Any

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline

FRACTION = 2**52 - 1  # the bits of a float below its exponent field
BIAS = 1075  # a float is its 53-bit significand times 2**(field - BIAS)
LEAST_NORMAL, FINEST = -1022, -1074  # exponents: of the least normal float, and of the step on which all lie


@inline
def _word(value: float) -> int:
    return int(np.float64(value).view(np.int64))


@inline
def _split(value: float, exponent: int) -> tuple[int, int]:
    """A normal float's magnitude as 63 bits, and how far to shift those to count steps."""
    word = _word(value)
    return (word & FRACTION) << 10 | 1 << 62, min(exponent + BIAS + 10 - (word >> 52 & 0x7FF), 63)


@inline
def leading(value: Any, exponent: int) -> int:
    """The whole steps in a value. They must fit int64, and for a float the step must be a normal one."""
    if isinstance(value, float):
        size, shift = _split(value, exponent)
        return -(size >> shift) if _word(value) < 0 else size >> shift
    whole = int(value)
    return whole if exponent == 0 else (whole + int(whole < 0) * ((1 << exponent) - 1)) >> exponent


@inline
def digits_used(values: Array, exponent: int) -> int:
    """The bits that are set in the `leading` digits of any finite float, or -1 if one has a remainder."""
    used, first = 0, 0
    while first < len(values):  # in growing blocks, since the first few mostly tell
        block, lost = values[first : 2 * first + 32], 0
        for k in range(len(block)):
            size, shift = _split(block[k], exponent)
            size, shift = size if _word(block[k]) & 2**63 - 1 else 0, max(shift, 0)
            used |= size >> shift
            lost |= size ^ (size >> shift << shift)
        if lost:
            return -1
        first += len(block)
    return used


@inline
def _remainder(value: Any, exponent: int) -> tuple[int, int, int]:
    """What `leading` leaves, as ``sign * size * 2**power``."""
    if isinstance(value, float):
        word = _word(value)
        field = word >> 52 & 0x7FF
        significand, power = word & FRACTION | int(field > 0) << 52, max(field, 1) - BIAS
        return 1 - 2 * int(word < 0), significand & (1 << min(max(exponent - power, 0), 53)) - 1, power
    return 1 - 2 * int(value < 0), abs(int(value)) & (1 << max(exponent, 0)) - 1, 0


@inline
def _shifted_down(size: int, shift: int, value: Any) -> int:
    """``size >> shift``. A float's shift can pass 63, which compiled code leaves undefined."""
    if isinstance(value, float):
        return size >> min(shift, 63)
    return size >> shift


@inline
def above_remainder(value: Any, exponent: int, bound: int) -> int:
    """The least exponent from ``bound`` whose step is above the value's remainder."""
    _, size, power = _remainder(value, exponent)
    if size:
        bound = max(bound, power)
        while _shifted_down(size, bound - power, value):
            bound += 1
    return bound


@inline
def next_digits(value: Any, exponent: int, finer: int) -> int:
    """The remainder in whole steps of ``2**finer``. They must fit int64."""
    sign, size, power = _remainder(value, exponent)
    if finer < power:
        return sign * (size << min(power - finer, 62))
    return sign * _shifted_down(size, finer - power, value)
