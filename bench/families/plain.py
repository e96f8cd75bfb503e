"""Networks and random instances of problem (2)."""

from dataclasses import replace

import numpy as np

from ...auction import radio
from ...baselines.arrays import Arrays

Rng = np.random.Generator


def paper(m: int, n: int, rng: Rng, cover: bool = False, layout: str = "grid") -> Arrays:
    """The paper's model, with benefits rounded to kbit/s."""
    network = radio.network(m, n, layout=layout, seed=rng, cover=cover)
    return Arrays((m, n), np.rint(network.benefit * 1000).astype(np.int64), network.ap, network.station)


def sparse(m: int, n: int, rng: Rng, below: int = 10**6, degree: int = 8, load: int = 1) -> Arrays:
    """Up to ``degree`` random links a station, among them a hidden ``load`` stations for each AP."""
    aps = rng.integers(m, size=(n, degree))
    aps[rng.permutation(n)[: m * load], 0] = np.arange(m).repeat(load)
    aps.sort(axis=1)
    distinct = np.diff(aps, axis=1, prepend=-1) > 0
    station = np.arange(n).repeat(distinct.sum(axis=1))
    return Arrays((m, n), rng.integers(below, size=len(station)), aps[distinct], station)


def skewed(m: int, n: int, rng: Rng) -> Arrays:
    links = sparse(m, n, rng)
    return replace(links, benefit=links.benefit + rng.integers(10**7, size=m)[links.ap])


def dense(m: int, n: int, rng: Rng) -> Arrays:
    return Arrays((m, n), rng.integers(10**6, size=(m, n)))


def product(m: int, n: int, rng: Rng) -> Arrays:
    return Arrays((m, n), np.outer(np.arange(1, m + 1), np.arange(1, n + 1)))
