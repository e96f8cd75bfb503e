"""The objective of an answer, and whether a rounded one is near enough to the optimum."""

import math
from typing import Any

import numpy as np

from ...exact import Array, to_float, total
from ...objective import FLOAT_GAP, HUGE
from ...runtime.compiled import inline, kernel, machine_kernel

SHARE = float(FLOAT_GAP) / 2


@inline
def quick_total(terms: Array) -> Any:
    """The sum, or 0 if it may have overflowed. Floats take Neumaier's compensation."""
    if isinstance(terms[0], float):
        rounded = lost = 0.0
        for term in terms:
            new = rounded + term
            part = new - rounded
            lost += (rounded - (new - part)) + (term - part)
            rounded = new
        return float(rounded + lost) if math.isfinite(rounded + lost) else 0.0
    whole = size = 0
    for k in range(len(terms)):
        whole, size = whole + int(terms[k]), size | abs(int(terms[k]))
    return whole if 0 <= size <= 2**62 // len(terms) else 0


_quick_total = kernel(quick_total)


def exact_total(terms: Array) -> int | float:
    """The sum: exact for integers, and to the last digit for floats."""
    return _quick_total(terms) or (to_float(total(terms)) if terms.dtype.kind == "f" else int(total(terms)))


@machine_kernel
def is_surely_allowed(gap: float, terms: Array) -> bool:
    """A quick test, from the terms that `objective.allowance` counts in full: fractions that are not huge."""
    size = 0.0
    for term in terms:
        size += abs(term) if abs(term) <= HUGE and term != np.floor(term) else 0.0
        if gap <= size * SHARE:
            return True
    return False
