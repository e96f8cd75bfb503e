"""Single passes over the links of a problem with loads."""

from typing import Any

from ...exact import Array
from ...runtime.compiled import choose, kernel, prefetch
from .state import Links, signed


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
def transpose(links: Links, out: Links) -> None:
    """Group links by their other end. Beforehand, ``out.start[x + 1]`` is where node x is to begin."""
    cursor, last, node = out.start[1:], len(links.cost) - 1, 0
    for link in range(len(links.cost)):
        node += int(link == signed(links.start[node + 1]))  # every node has a link
        soon = cursor[links.partner[min(link + 16, last)]]
        prefetch(out.partner, soon)
        prefetch(out.cost, soon)
        place = cursor[links.partner[link]]
        cursor[links.partner[link]] = place + 1
        out.partner[place], out.cost[place] = node, links.cost[link]
