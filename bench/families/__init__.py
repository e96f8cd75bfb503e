"""The families of benchmark instances. Every instance is feasible, and follows from its seed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from ...auction.inputs.limits import require_size
from ...auction.inputs.parameters import require_choice
from ...baselines.arrays import Arrays
from . import loaded, matrices, plain
from .plain import Rng, sparse

Group = Literal["uncontended", "contended", "matrices", "loads"]
GROUPS = get_args(Group)


@dataclass(frozen=True)
class Family:
    """A generator, its full size, and the group with which it is reported."""

    make: Callable[[int, int, Rng], Arrays]
    aps: int
    stations: int
    group: Group
    dense: bool = False


FAMILIES = {
    "radio": Family(plain.paper, 10_000, 150_000, "uncontended"),
    "crowded": Family(partial(plain.paper, cover=True), 20_000, 30_000, "contended"),
    "sparse": Family(sparse, 10_000, 100_000, "uncontended"),
    "sparse-square": Family(sparse, 20_000, 20_000, "contended"),
    "skewed": Family(plain.skewed, 10_000, 30_000, "contended"),
    "ties": Family(partial(sparse, below=4), 20_000, 22_000, "contended"),
    "dense-wide": Family(plain.dense, 300, 3_000, "uncontended", dense=True),
    "product": Family(plain.product, 500, 1_000, "contended", dense=True),
    "dense-square": Family(plain.dense, 1_000, 1_000, "contended", dense=True),
    "gated": Family(matrices.gated, 1_000, 1_000, "matrices", dense=True),
    "two-ones": Family(matrices.two_ones, 1_000, 1_000, "matrices", dense=True),
    "boxes": Family(matrices.boxes, 1_000, 1_000, "matrices", dense=True),
    "line": Family(partial(matrices.distances, dimensions=1), 1_000, 1_000, "matrices", dense=True),
    "triangular": Family(matrices.triangular, 1_000, 1_000, "matrices", dense=True),
    "digits": Family(matrices.digits, 1_000, 1_000, "matrices", dense=True),
    "plane": Family(partial(matrices.distances, dimensions=2), 1_000, 1_000, "matrices", dense=True),
    "neighbours": Family(matrices.neighbours, 1_000, 1_000, "matrices"),
    "capped": Family(partial(loaded.capped, most=16), 2_500, 37_500, "loads"),
    "capped-hot": Family(partial(loaded.capped, most=24, hot=True), 2_500, 37_500, "loads"),
    "fair": Family(loaded.fair, 2_500, 37_500, "loads"),
    "fair-hot": Family(partial(loaded.fair, hot=True), 2_500, 37_500, "loads"),
    "exactly-full": Family(loaded.exactly_full, 2_500, 37_500, "loads"),
    "few-aps": Family(loaded.few_aps, 50, 20_000, "loads", dense=True),
}


def names(*groups: Group) -> tuple[str, ...]:
    """The families of these groups."""
    return tuple(name for name, family in FAMILIES.items() if family.group in groups)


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
    """One instance. With ``floats``, integer benefits are multiplied by π/3, so that they use all 53 bits."""
    m, n = shape(family, size)
    arrays = FAMILIES[family].make(m, n, np.random.default_rng(seed))
    if floats and arrays.benefit.dtype.kind != "f":
        return replace(arrays, benefit=arrays.benefit * (math.pi / 3))
    return arrays


def papers_network(seed: int) -> Arrays:
    """Section IV: 10 APs on a line and 150 stations."""
    return plain.paper(10, 150, np.random.default_rng(seed), layout="line")


def changed(arrays: Arrays, share: float, seed: int) -> Arrays:
    """The same links, of which a share has a new benefit, drawn from the others."""
    rng, benefit = np.random.default_rng(seed), arrays.benefit.copy()
    links = rng.choice(benefit.size, round(share * benefit.size), replace=False)
    benefit.flat[links] = rng.choice(arrays.benefit.ravel(), len(links))
    return replace(arrays, benefit=benefit)


def is_contended(arrays: Arrays) -> bool:
    """Whether load has a cost, or a limit is broken when each station takes the first of its best links."""
    links, m = arrays.as_links(), arrays.shape[0]
    if len(links.ap) == 0 or (arrays.loads.load_cost is not None and arrays.loads.load_cost.any()):
        return True
    favourites = links.assignment(np.flatnonzero(links.regrets() == 0)[::-1])
    load, (least, most) = np.bincount(favourites[favourites >= 0], minlength=m), arrays.loads.limits(m)
    return bool(((load < least) | (load > most)).any())
