"""Single passes over all links."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..exact import Array
from ..inputs.kernels import best_of_four
from ..problem import Problem
from ..runtime.compiled import choose, inline, kernel

NO_LINK = 3 * 2**59  # the cost of an absent link in a matrix: more than any path there can afford
COLD = np.empty(0, np.int64)  # in place of the stations' previous APs, and read-only as those are
COLD.flags.writeable = False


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
    if store.favourites is not None:  # they were found while the matrix was copied
        best = Favourites(store.favourites[0].copy(), store.favourites[1].copy())
        if len(previous):
            _stay(gain, previous, *best)
        return best
    worst = -(2**63) if gain.dtype == np.int64 else -math.inf
    best = Favourites(np.full(n, -1, np.int64), np.full(n, worst, gain.dtype))
    if store.links and store.low == worst:  # no link beats that
        best.ap[store.listed()[1]] = store.listed()[0]
    if gain.ndim == 2:
        _best_in_matrix(gain, previous, *best)
    else:
        _best_of_links(store.ap, store.station, gain, previous, *best)
    return best


@inline
def best_of_links(
    ap: Array, station: Array, gain: Array, previous: Array, best_ap: Array, best: Array
) -> None:
    """Update the favourites by these links."""
    for k in range(len(gain)):
        i, j, value = np.int64(ap[k]), station[k], gain[k]
        held, top = best_ap[j], best[j]
        best_ap[j], best[j] = choose(value > top, i, held), choose(value > top, value, top)
        if len(previous) and value == top and i == previous[j]:
            best_ap[j] = i


@inline
def best_in_matrix(gain: Array, previous: Array, best_ap: Array, best: Array) -> None:
    """Update the favourites by these rows."""
    for i in range(0, len(gain), 4):
        best_of_four(gain, i, best_ap, best)
    stay(gain, previous, best_ap, best)


@inline
def stay(gain: Array, previous: Array, best_ap: Array, best: Array) -> None:
    """Settle ties in a matrix for the previous AP."""
    for j in range(len(previous)):
        home = previous[j]
        if home != best_ap[j] and 0 <= home < len(gain) and best_ap[j] >= 0 and gain[home, j] == best[j]:
            best_ap[j] = home


_best_of_links = kernel(best_of_links)
_best_in_matrix = kernel(best_in_matrix)
_stay = kernel(stay)


@inline
def cost_of(regret: Any, i: int, j: int, best_ap: Array, pricing: Pricing) -> int:
    """The cost of the link from AP i to station j."""
    cost = int(min(regret * pricing.unit, pricing.cap))
    if len(pricing.previous):
        home = pricing.previous[j]
        least = int((regret > 0) & (i != home))  # or a regret that rounds to 0 would tie with staying
        cost = max(least, cost * pricing.weight + pricing.bonus * (int(best_ap[j] == home) - int(i == home)))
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
        costs[k] = cost_of(best.gain[j] - gain[k], ap[k], j, best.ap, pricing)


@inline
def price_row(gains: Array, best: Favourites, pricing: Pricing, ap: int, costs: Array) -> None:
    """Write the costs of an AP's row of a matrix, and NO_LINK after them."""
    for j in range(len(gains)):
        cost = cost_of(best.gain[j] - gains[j], ap, j, best.ap, pricing)
        costs[j] = cost if gains[j] > -math.inf else NO_LINK
    for j in range(len(gains), len(costs)):
        costs[j] = NO_LINK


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


@inline
def compensated_sum(values: Array) -> tuple[float, float]:
    """The sum, with the rounding of each step carried along, and the summed magnitude."""
    rounded = lost = size = 0.0
    for value in values:
        new = rounded + value
        part = new - rounded
        lost += (rounded - (new - part)) + (value - part)
        rounded = new
        size += abs(value)
    return rounded + lost, size


@inline
def digits_on(gain: Array, high: float, unit: float) -> int:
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


float_sum, digits_used = kernel(compensated_sum), kernel(digits_on)
