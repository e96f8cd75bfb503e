"""The objective of an answer, and whether a rounded one is near enough to the optimum."""

import math
from typing import Any

import numpy as np

from ...exact import Array, to_float, total
from ...objective import FLOAT_GAP, HUGE
from ...problem import Problem
from ...runtime.compiled import inline, kernel, machine_kernel
from ...store import Store

SHARE = float(FLOAT_GAP) / 2


@inline
def quick_total(terms: Array) -> Any:
    """The sum, or None if it may have overflowed. Floats take Neumaier's compensation."""
    if isinstance(terms[0], float):
        rounded = lost = 0.0
        for term in terms:
            new = rounded + term
            part = new - rounded
            lost += (rounded - (new - part)) + (term - part)
            rounded = new
        return float(rounded + lost) if math.isfinite(rounded + lost) else None
    whole = size = 0
    for k in range(len(terms)):
        whole, size = whole + int(terms[k]), size | abs(int(terms[k]))
    return whole if 0 <= size <= 2**62 // len(terms) else None


_quick_total = kernel(quick_total)


def exact_total(terms: Array) -> int | float:
    """The sum: exact for integers, and to the last digit for floats."""
    if (quick := _quick_total(terms)) is not None:
        return quick
    return to_float(total(terms)) if terms.dtype.kind == "f" else int(total(terms))


def is_allowed(gap: float, terms: Array, problem: Problem | Array) -> bool:
    """Whether a float answer's gap is surely within `objective.allowance`, which takes longer to work out."""
    largest = _largest_needed(gap, terms)
    if largest <= HUGE or largest == math.inf:
        return largest <= HUGE
    store = problem._store if isinstance(problem, Problem) else Store(problem, 0, 0, 0)
    return _is_typical(
        store.gain, store.station, largest / HUGE * 2, np.full((2, problem.shape[1]), -math.inf)
    )


@machine_kernel
def _largest_needed(gap: float, terms: Array) -> float:
    """A size such that the fractional terms up to it allow the gap: at most HUGE if possible, or infinite."""
    modest = every = largest = 0.0
    for term in terms:
        size = abs(term) if term != np.floor(term) else 0.0
        modest += size if size <= HUGE else 0.0
        if gap <= modest * SHARE:
            return 0.0
        every, largest = every + size, max(largest, size)
    return largest if gap <= every * SHARE else math.inf


@kernel
def _is_typical(gain: Array, station: Array, size: float, room: Array) -> bool:
    """Whether the `typical_difference` of a matrix, or of links, is at least this size."""
    best, second = room[0], room[1]
    if gain.ndim == 2:
        for row in gain:
            for j in range(len(row)):
                _rank(float(row[j]), j, best, second)
    else:
        for k in range(len(gain)):
            _rank(float(gain[k]), station[k], best, second)
    leads = bests = 0  # by how many those of this size outnumber the smaller
    for j in range(len(best)):
        lead, top = best[j] - second[j], abs(best[j])
        leads += int(size <= lead < math.inf) - int(0 < lead < size)
        bests += int(size <= top < math.inf) - int(0 < top < size)
    return leads > 0 and bests > 0


@inline
def _rank(gain: float, j: int, best: Array, second: Array) -> None:
    top, runner_up = best[j], second[j]
    lower = top if gain > top else gain
    best[j], second[j] = (
        gain if gain > top else top,
        lower if (lower > runner_up) & (gain != top) else runner_up,
    )
