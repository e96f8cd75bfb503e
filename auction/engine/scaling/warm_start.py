"""Read an earlier solution. Any profits are a valid start, and good ones save work."""

from fractions import Fraction

import numpy as np

from ...errors import InputError
from ...exact import Array, as_integers, fraction, times
from ...solution import Solution, compact

COLD = np.empty(0, np.int64)  # in place of the stations' previous APs, and read-only as those are
COLD.flags.writeable = False


def previous_aps(start: Solution, stations: int) -> Array:
    """Each station's earlier AP, by index, or a number that is no AP. What a solve gave serves as it is."""
    earlier = start.assignment
    if type(earlier) is np.ndarray and earlier.shape == (stations,) and earlier.dtype == COLD.dtype:
        flags = earlier.flags
        if flags.owndata and not flags.writeable:
            return earlier
    try:
        earlier = np.asarray(earlier).astype(np.int64, casting="same_kind")
        if earlier.ndim != 1:
            raise ValueError("its assignment is no list of APs")
    except (TypeError, ValueError) as error:
        raise _malformed(error) from None
    previous = _padded(earlier, stations, -1)
    previous.flags.writeable = False
    return previous


def earlier_profits(start: Solution, aps: int, exponent: int) -> Array | None:
    """The profits of its certificate in steps of ``2**exponent``, as integers of any size."""
    proof = start.certificate
    if proof is None:
        return None
    try:
        short = compact(proof) or proof
        (profits, denominator), scale = as_integers(np.asarray(short.profits)), fraction(short.scale)
        if scale <= 0 or profits.ndim != 1:
            raise ValueError("its certificate needs a list of profits and a positive scale")
    except (TypeError, ValueError, IndexError, ArithmeticError) as error:
        raise _malformed(error) from None
    ratio = Fraction(2) ** -exponent / (scale * denominator)
    profits = times(_padded(profits, aps, 0), ratio.numerator)
    return (profits.astype(object) if ratio.denominator >= 2**63 else profits) // ratio.denominator


def _padded(values: Array, count: int, value: int) -> Array:
    return np.append(values[:count], np.full(max(0, count - len(values)), value, values.dtype))


def _malformed(error: Exception) -> InputError:
    return InputError(f"start is not a well-formed solution: {error}")
