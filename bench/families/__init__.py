"""The nine families of benchmark instances. Every instance is feasible, and follows from its seed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...auction import radio
from ...auction.exact import Array
from ...auction.limits import require_size
from ...auction.parameters import require_choice
from ...baselines.arrays import Arrays

Rng = np.random.Generator


def _radio(m: int, n: int, rng: Rng, cover: bool = False, layout: str = "grid") -> Arrays:
    """The paper's model, with benefits rounded to kbit/s."""
    network = radio.network(m, n, layout=layout, seed=rng, cover=cover)
    return Arrays((m, n), np.rint(network.benefit * 1000).astype(np.int64), network.ap, network.station)


def sparse(m: int, n: int, rng: Rng, below: int = 10**6, degree: int = 8) -> Arrays:
    """Up to ``degree`` random links a station, among them a hidden matching of all APs."""
    aps = rng.integers(m, size=(n, degree))
    aps[rng.permutation(n)[:m], 0] = np.arange(m)
    aps.sort(axis=1)
    distinct = np.diff(aps, axis=1, prepend=-1) > 0
    station = np.arange(n).repeat(distinct.sum(axis=1))
    return Arrays((m, n), rng.integers(below, size=len(station)), aps[distinct], station)


def _skewed(m: int, n: int, rng: Rng) -> Arrays:
    links = sparse(m, n, rng)
    return replace(links, benefit=links.benefit + rng.integers(10**7, size=m)[links.ap])


def _dense(m: int, n: int, rng: Rng) -> Arrays:
    return Arrays((m, n), rng.integers(10**6, size=(m, n)))


def _product(m: int, n: int, rng: Rng) -> Arrays:
    return Arrays((m, n), np.outer(np.arange(1, m + 1), np.arange(1, n + 1)))


@dataclass(frozen=True)
class Family:
    """A generator and its full size."""

    make: Callable[[int, int, Rng], Arrays]
    aps: int
    stations: int
    dense: bool = False


FAMILIES = {
    "radio": Family(_radio, 10_000, 150_000),
    "crowded": Family(lambda m, n, rng: _radio(m, n, rng, cover=True), 20_000, 30_000),
    "sparse": Family(sparse, 10_000, 100_000),
    "sparse-square": Family(sparse, 20_000, 20_000),
    "skewed": Family(_skewed, 10_000, 30_000),
    "ties": Family(lambda m, n, rng: sparse(m, n, rng, below=4), 20_000, 22_000),
    "dense-wide": Family(_dense, 300, 3_000, dense=True),
    "product": Family(_product, 500, 1_000, dense=True),
    "dense-square": Family(_dense, 1_000, 1_000, dense=True),
}


def shape(family: str, size: float) -> tuple[int, int]:
    """APs and stations of an instance with about ``size`` times the links of the full one."""
    require_choice("the family", family, FAMILIES)
    kind = FAMILIES[family]
    factor = math.sqrt(size) if kind.dense else size
    m = max(2, round(kind.aps * factor))
    n = round(m * kind.stations / kind.aps)
    require_size(m, n, m * n if kind.dense else 8 * n)
    return m, n


def instance(family: str, size: float = 1, seed: int = 0, *, floats: bool = False) -> Arrays:
    """One instance. With ``floats`` its benefits are multiplied by π/3, so that they use all 53 bits."""
    m, n = shape(family, size)
    arrays = FAMILIES[family].make(m, n, np.random.default_rng(seed))
    return replace(arrays, benefit=arrays.benefit * (math.pi / 3)) if floats else arrays


def papers_network(seed: int) -> Arrays:
    """Section IV: 10 APs on a line and 150 stations."""
    return _radio(10, 150, np.random.default_rng(seed), layout="line")


def changed(arrays: Arrays, share: float, seed: int) -> Arrays:
    """The same links, of which a share has a new benefit, drawn from the others."""
    rng, benefit = np.random.default_rng(seed), arrays.benefit.copy()
    links = rng.choice(benefit.size, round(share * benefit.size), replace=False)
    benefit.flat[links] = rng.choice(arrays.benefit.ravel(), len(links))
    return replace(arrays, benefit=benefit)


def is_contended(arrays: Arrays) -> bool:
    """Whether an AP is left idle when each station takes the first of its best links."""
    links = arrays.as_links()
    if len(links.ap) == 0:
        return True
    best: Array = np.flatnonzero(links.regrets() == 0)[::-1]
    return not np.isin(np.arange(arrays.shape[0]), links.assignment(best)).all()
