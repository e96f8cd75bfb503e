"""Single passes over the links of a problem with loads."""

from typing import Any

from ...exact import Array
from ..compiled import choose, kernel


@kernel
def survey(ap: Array, station: Array, gain: Array, best: Array, degree: Array) -> None:
    """Raise each station's ``best`` to its greatest gain, and count the links of each AP."""
    for k in range(len(gain)):
        best[station[k]] = max(best[station[k]], gain[k])
        degree[ap[k]] += 1


@kernel
def price(station: Array, gain: Array, best: Array, unit: Any, most: Any, cost: Array) -> None:
    """Write each link's regret times ``unit``, rounded down and at most ``most``."""
    for k in range(len(gain)):
        regret = best[station[k]] - gain[k]
        cost[k] = int(choose(regret < 0, most, min(regret * unit, most)))  # below 0, int64 has overflowed


@kernel
def weigh(ap: Array, station: Array, previous: Array, weight: int, bonus: int, cut: Any, cost: Array) -> None:
    """Multiply each cost by ``weight``, and add ``bonus`` where the link is a handover."""
    for k in range(len(cost)):
        cost[k] = min(cost[k] * weight + bonus * int(ap[k] != previous[station[k]]), cut)


@kernel
def pick(ap: Array, station: Array, gain: Array, assignment: Array, gains: Array) -> None:
    """Write each station's gain at its AP."""
    for k in range(len(gain)):
        j = station[k]
        gains[j] = choose(ap[k] == assignment[j], gain[k], gains[j])
