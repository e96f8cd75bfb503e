"""Single passes over all links."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..exact import Array
from ..problem import Problem
from .compiled import choose, inline, kernel

NO_LINK = 2**62  # the cost of an absent link in a matrix


class Favourites(NamedTuple):
    """Each station's best AP (-1 without a link), and the gain there."""

    ap: Array
    gain: Array


class Pricing(NamedTuple):
    """How a regret becomes a cost: times ``unit``, at most ``cap``, rounded down, times ``weight``.

    Staying at the ``previous`` AP (empty in a cold solve) is cheaper by ``bonus``.
    """

    unit: Any
    cap: Any
    weight: int
    bonus: int
    previous: Array


def favourites(problem: Problem, previous: Array) -> Favourites:
    """Each station's best AP. A tie goes to its previous AP, else to the first link."""
    store, n = problem._store, problem.shape[1]
    gain = store.gain
    worst = -(2**63) if gain.dtype == np.int64 else -math.inf
    best = Favourites(np.full(n, -1, np.int64), np.full(n, worst, gain.dtype))
    if gain.ndim == 2:
        _best_in_matrix(gain, previous, *best)
    else:
        _best_of_links(store.ap, store.station, gain, previous, *best)
    return best


@kernel
def _best_of_links(
    ap: Array, station: Array, gain: Array, previous: Array, best_ap: Array, best: Array
) -> None:
    for k in range(len(gain)):
        i, j, value = np.int64(ap[k]), station[k], gain[k]
        held, top = best_ap[j], best[j]
        better = value > top
        if len(previous):
            better |= (value == top) & (i == previous[j])
        best_ap[j], best[j] = choose(better, i, held), choose(better, value, top)


@kernel
def _best_in_matrix(gain: Array, previous: Array, best_ap: Array, best: Array) -> None:
    for i in range(len(gain)):
        row = gain[i]
        for j in range(len(row)):
            value, top, held = row[j], best[j], best_ap[j]
            best_ap[j] = i if value > top else held
            best[j] = value if value > top else top
    for j in range(len(previous)):
        if previous[j] >= 0 and best_ap[j] >= 0 and gain[previous[j], j] == best[j]:
            best_ap[j] = previous[j]


@inline
def _cost(regret: Any, i: int, j: int, best_ap: Array, pricing: Pricing) -> int:
    cost = int(min(regret * pricing.unit, pricing.cap))
    if len(pricing.previous):
        home = pricing.previous[j]
        cost = max(0, cost * pricing.weight + pricing.bonus * (int(best_ap[j] == home) - int(i == home)))
    return cost


@kernel
def links_of(ap: Array, wanted: Array, found: Array) -> int:
    """List the links of the wanted APs, and return their number."""
    count = 0
    for k in range(len(ap)):
        if wanted[ap[k]]:
            found[count] = k
            count += 1
    return count


@kernel
def price_links(
    ap: Array, station: Array, gain: Array, best: Favourites, pricing: Pricing, costs: Array
) -> None:
    """Write the cost of each link."""
    for k in range(len(gain)):
        j = station[k]
        costs[k] = _cost(best.gain[j] - gain[k], ap[k], j, best.ap, pricing)


@kernel
def price_matrix(gain: Array, best: Favourites, pricing: Pricing, aps: Array, costs: Array) -> None:
    """Write the costs of these APs' rows."""
    for row in range(len(aps)):
        i = aps[row]
        gains, out = gain[i], costs[row]
        for j in range(len(gains)):
            cost = _cost(best.gain[j] - gains[j], i, j, best.ap, pricing)
            out[j] = cost if gains[j] > -math.inf else NO_LINK


@kernel
def gains_of_links(row: Array, station: Array, gain: Array, owned: Array, gains: Array) -> None:
    """Write the gain of each row's link to the station that it owns."""
    for k in range(len(gain)):
        i = row[k]
        gains[i] = choose(owned[i] == station[k], gain[k], gains[i])


@kernel
def served(assignment: Array, load: Array) -> None:
    """Count the stations of each AP. The last entry counts those without one."""
    for i in assignment:
        load[i] += 1


@kernel
def float_sum(values: Array) -> tuple[float, float]:
    """The sum, with the rounding of each step carried along, and the summed magnitude."""
    rounded = lost = size = 0.0
    for value in values:
        new = rounded + value
        part = new - rounded
        lost += (rounded - (new - part)) + (value - part)
        rounded = new
        size += abs(value)
    return rounded + lost, size


@kernel
def digits_used(gain: Array, high: float, unit: float) -> int:
    """The bits set in any ``(high - gain) * unit``, or -1 if some gain is no multiple of ``1 / unit``."""
    bits, step = 0, 1 / unit
    for start in range(0, len(gain), 4096):
        block, misses = gain[start : start + 4096], 0
        for k in range(len(block)):
            value = block[k] if block[k] > -math.inf else high
            misses += np.floor(value * unit) * step != value
            bits |= int((high - value) * unit)
        if misses:
            return -1
    return bits
