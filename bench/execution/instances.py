"""The instances that compare and gate run: families, drawn inside a solver's domain, and users' problems."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.inputs.parameters import require_choice
from ...baselines.arrays import Arrays
from .. import families
from .domain import Domain
from .journal import digest

FLOATS = " (floats)"
STEPS = 10**6  # floats become whole numbers of this size for a solver that takes no others


@dataclass(frozen=True)
class Instance:
    """A way to make a problem's arrays, and the ``identity`` under which its results are stored.

    Instances of one ``family`` and different sizes share a curve.
    """

    family: str
    make: Callable[[], Arrays]
    identity: Any
    seed: int | None = None

    @classmethod
    def generated(cls, family: str, size: float, seed: int, floats: bool, domain: Domain) -> "Instance":
        """An instance of a family, with a size and numbers that the domain allows."""
        size = min(size, largest_size(family, domain) if domain.max_aps else size)
        make = partial(_draw, family, size, seed, floats, domain)
        return cls(family + FLOATS if floats else family, make, families.shape(family, size), seed)

    @classmethod
    def given(cls, name: str, problem: Problem) -> "Instance":
        """An instance that exists already."""
        arrays = Arrays.of(problem)
        parts = [
            str(a.tolist()) if a.dtype == object else a.tobytes()
            for a in (arrays.benefit, arrays.ap, arrays.station)
        ]
        loads = [np.asarray(getattr(arrays.loads, field.name)).tolist() for field in fields(arrays.loads)]
        about = arrays.shape, arrays.maximize, str(arrays.benefit.dtype), loads
        return cls(name, partial(replace, arrays), digest(about, *parts))


@dataclass(frozen=True)
class Selection:
    """The instances that the user asked for. Each command has its own default for what is left empty."""

    files: Sequence[Instance]
    families: Sequence[str]
    sizes: Sequence[float]
    seed: int
    floats: bool


def family_names(words: Sequence[str]) -> list[str]:
    """The families that these words name, one by one, by group, or ``all``."""
    groups = {"all": tuple(families.FAMILIES)} | {group: families.names(group) for group in families.GROUPS}
    for word in words:
        require_choice("the family", word, [*groups, *families.FAMILIES])
    return list(dict.fromkeys(name for word in words for name in groups.get(word, [word])))


def excluding_flag(family: str, domain: Domain) -> str | None:
    """The flag that rules out every instance of a family, if one does."""
    kind = families.FAMILIES[family]
    if domain.square_only and kind.aps != kind.stations:
        return "--square-only"
    if domain.dense_only and not kind.dense:
        return "--dense-only"
    return None if largest_size(family, domain) else "--max-aps"


def largest_size(family: str, domain: Domain) -> float:
    """The size of the largest instance within ``max_aps``, 0 if there is none, or else 1."""
    if domain.max_aps is None:
        return 1
    kind = families.FAMILIES[family]
    aps = min(domain.max_aps, 2 * domain.max_aps * kind.aps // kind.stations)
    return size_for(family, aps) if aps >= 2 else 0


def size_for(family: str, aps: int) -> float:
    """The size at which a family has so many APs."""
    kind = families.FAMILIES[family]
    return (aps / kind.aps) ** (2 if kind.dense else 1)


def _draw(family: str, size: float, seed: int, floats: bool, domain: Domain) -> Arrays:
    return fit_to_domain(families.instance(family, size, seed, floats=floats), domain)


def fit_to_domain(arrays: Arrays, domain: Domain) -> Arrays:
    """The same links, with their numbers turned, shifted, scaled and rounded only as the domain demands."""
    benefit, maximize = arrays.benefit, arrays.maximize or not domain.minimize
    if maximize != arrays.maximize:
        benefit = benefit.max() - benefit
    if domain.non_negative and benefit.min() < 0:
        benefit = benefit - benefit.min()
    whole, largest = benefit.dtype.kind != "f", abs(benefit).max()
    rounded = domain.integers_only and not whole
    wanted = min(STEPS if rounded else largest, domain.max_magnitude or np.inf)
    if largest and (rounded or wanted < largest):
        benefit = benefit / largest * wanted
        benefit = benefit.astype(np.int64) if whole or rounded else benefit
    return replace(arrays, benefit=benefit, maximize=maximize)
