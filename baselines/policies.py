"""Association policies. Each station chooses alone, so an AP can be left idle, which breaks (2b).

All take one entry for each link, and return the AP of each station (-1 without a link).
"""

import numpy as np

from ..auction.exact import Array

__all__ = ["conc", "random", "rssi"]


def rssi(ap: Array, station: Array, signal: Array, shape: tuple[int, int]) -> Array:
    """The AP with the strongest signal; of equals, the one with the lowest index."""
    order = np.lexsort((-ap, signal, station))
    strongest = order[np.diff(station[order], append=-1) != 0]
    assignment = np.full(shape[1], -1)
    assignment[station[strongest]] = ap[strongest]
    return assignment


def random(ap: Array, station: Array, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    """Any AP in range, each as likely as the next."""
    return rssi(ap, station, rng.random(len(ap)), shape)


def conc(ap: Array, station: Array, distance: Array, demand: Array, shape: tuple[int, int]) -> Array:
    """Stations join one by one, each at the AP with the least d²/mean(d²) + load/mean(load).

    This is our reading of the paper's Conc. The load is the demand already at an AP. Both means are
    over the APs in the station's range, and a term whose mean is 0 counts as 0.
    """
    options: list[list[tuple[int, float]]] = [[] for _ in range(shape[1])]
    for i, j, squared in sorted(zip(ap.tolist(), station.tolist(), (distance**2).tolist(), strict=True)):
        options[j].append((i, squared))
    load, assignment = [0.0] * shape[0], np.full(shape[1], -1)
    for j, links in enumerate(options):
        if links:  # sums stand in for the means: the common factor changes no choice
            far, busy = sum(squared for _, squared in links) or 1, sum(load[i] for i, _ in links) or 1
            assignment[j] = chosen = min((squared / far + load[i] / busy, i) for i, squared in links)[1]
            load[chosen] += demand[j]
    return assignment
