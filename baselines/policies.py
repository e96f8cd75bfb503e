"""Association policies. Each station chooses alone, so an AP can be left idle, which breaks (2b).

All return the AP of each station, or -1. The first three take one entry for each link, and ``most``, a cap
for all APs or for each: stations then arrive in order, and choose among the APs that have room.
"""

from typing import Any

import numpy as np

from ..auction.exact import Array
from ..auction.problem import as_problem
from .moves import Association

__all__ = ["best_response", "conc", "greedy", "random", "rssi"]


def rssi(ap: Array, station: Array, signal: Array, shape: tuple[int, int], *, most: Any = None) -> Array:
    """The AP with the strongest signal; of equals, the one with the lowest index."""
    order = np.lexsort((-ap, signal, station))
    assignment = np.full(shape[1], -1)
    if most is None:
        strongest = order[np.diff(station[order], append=-1) != 0]
        assignment[station[strongest]] = ap[strongest]
        return assignment
    order = order[::-1][np.argsort(station[order[::-1]], kind="stable")]  # each station's best link first
    room = _room(most, shape)
    for i, j in zip(ap[order].tolist(), station[order].tolist(), strict=True):
        if room[i] > 0 and assignment[j] < 0:
            assignment[j] = i
            room[i] -= 1
    return assignment


def random(
    ap: Array, station: Array, shape: tuple[int, int], rng: "np.random.Generator", *, most: Any = None
) -> Array:
    """Any AP in range, each as likely as the next."""
    return rssi(ap, station, rng.random(len(ap)), shape, most=most)


def conc(
    ap: Array, station: Array, distance: Array, demand: Array, shape: tuple[int, int], *, most: Any = None
) -> Array:
    """Stations join one by one, each at the AP with the least d²/mean(d²) + load/mean(load).

    This is our reading of the paper's Conc. The load is the demand already at an AP. Both means are
    over the APs in the station's range, and a term whose mean is 0 counts as 0.
    """
    options: list[list[tuple[int, float]]] = [[] for _ in range(shape[1])]
    for i, j, squared in sorted(zip(ap.tolist(), station.tolist(), (distance**2).tolist(), strict=True)):
        options[j].append((i, squared))
    load, room, assignment = [0.0] * shape[0], _room(most, shape), np.full(shape[1], -1)
    for j, links in enumerate(options):
        # sums stand in for the means: the common factor changes no choice
        far, busy = sum(squared for _, squared in links) or 1, sum(load[i] for i, _ in links) or 1
        if offers := [(squared / far + load[i] / busy, i) for i, squared in links if room[i] > 0]:
            assignment[j] = chosen = min(offers)[1]
            load[chosen] += demand[j]
            room[chosen] -= 1
    return assignment


def greedy(problem: Any) -> Array:
    """Stations arrive in order, and each takes the AP with room that adds most to the objective.

    That counts ``load_cost``, ``most`` and ``unserved``, but not ``least``. Of equals, the emptier AP wins.

    >>> from mmwave_auction.auction import proportional_fair
    >>> greedy(proportional_fair([[10, 10], [9, 0]])).tolist()
    [0, 0]
    """
    return np.array(Association(as_problem(problem)).arrive().ap_of)


def best_response(problem: Any) -> Array:
    """From `greedy`, stations move in turn to the AP that adds most, until none can add more.

    At a full AP, a station may take the place of the one that is worth least, which is then unserved.

    >>> from mmwave_auction.auction import proportional_fair
    >>> best_response(proportional_fair([[10, 10], [9, 0]])).tolist()
    [1, 0]
    """
    return np.array(Association(as_problem(problem)).arrive().settle().ap_of)


def _room(most: Any, shape: tuple[int, int]) -> list[int]:
    return np.full(shape[0], shape[1] if most is None else most).tolist()
