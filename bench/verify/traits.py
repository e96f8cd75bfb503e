"""What is special about a problem, and the widest domain that leaves some problems out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, NamedTuple

from ..execution.calls import LAYOUTS, TYPES
from ..execution.domain import Domain, forbidden, has_exact_sums, numbers_of
from .case import Case
from .matching import MatrixCase


class Narrowing(NamedTuple):
    """The field of `Domain` and its value that leave a trait out, and the share of problems that stay."""

    field: str
    value: bool
    share: float


NUMBERS = ("integers", "floats", "sums that round", "negative numbers", "forbidden values")
ARRAYS = ("int64", *TYPES, "C order", *LAYOUTS, "reused")
NARROWINGS = {
    "floats": Narrowing("integers_only", True, 0.5),
    "sums that round": Narrowing("exact_sums", True, 0.75),
    **dict.fromkeys(TYPES[1:], Narrowing("plain_types", True, 0.9)),
    **dict.fromkeys(LAYOUTS, Narrowing("plain_layout", True, 0.9)),
    "reused": Narrowing("fresh_arrays", True, 0.95),
    "negative numbers": Narrowing("non_negative", True, 0.6),
    "not square": Narrowing("square_only", True, 0.5),
    "missing links": Narrowing("dense_only", True, 0.4),
    "infeasible": Narrowing("feasible_only", True, 0.8),
    "minimising": Narrowing("minimize", False, 0.7),
    "loads": Narrowing("loads", False, 0.3),
}
MAX_APS = {1000: 0.88, 500: 0.85, 200: 0.8, 100: 0.7, 40: 0.4, 20: 0.25, 10: 0.1}  # and the share that stays
ORDINARY = 100  # the largest magnitude that is nothing special
MARGIN = 2  # faults get rare near the magnitude where they start, so a domain stays this far below


@dataclass(frozen=True)
class Traits:
    """The keys of `NARROWINGS` that a call has, its largest absolute number, and its largest shape.

    ``plain`` has the other names that describe it, for which there is no flag of their own.
    """

    names: frozenset[str]
    magnitude: float
    shape: tuple[int, int]
    plain: frozenset[str] = frozenset()

    @classmethod
    def of(cls, case: Case) -> "Traits":
        """The traits of a case."""
        problem, call, matrix = case.problem, case.call, isinstance(case, MatrixCase)
        (m, n), numbers, huge = problem.shape, numbers_of(problem), forbidden(problem)
        floats = numbers.dtype.kind == "f" and len(numbers) > 0
        has = {
            "integers": not floats,
            "floats": floats,
            "sums that round": floats and not has_exact_sums(numbers[~huge], n),
            "negative numbers": numbers.min(initial=0) < 0,
            "forbidden values": huge.any() and not huge.all(),
            "not square": m != n,
            "missing links": len(problem.links[0]) < m * n,
            "infeasible": case.best is None,
            "minimising": not (problem.maximize or matrix),
            "loads": problem.has_loads,
            call.type_name: matrix,
            call.layout or "C order": matrix,
            "reused": bool(call.reuse),
        }
        names, shape = (
            frozenset(filter(has.get, has)),
            max(each.problem.shape for each in (call, *call.earlier)),
        )
        return cls(
            names.intersection(NARROWINGS),
            float(abs(numbers).max(initial=0)),
            shape,
            names.difference(NARROWINGS),
        )

    def is_like(self, other: "Traits") -> bool:
        """Whether the two are special in the same ways."""
        return self.narrowings == other.narrowings and (self.magnitude > ORDINARY) == (
            other.magnitude > ORDINARY
        )

    def is_within(self, other: "Traits") -> bool:
        """Whether the other is special in all the ways of this one."""
        return self.names <= other.names and self.magnitude <= max(other.magnitude, ORDINARY)

    def narrowest(self, domain: Domain) -> Domain:
        """The part of a domain that has no further trait."""
        absent = set(NARROWINGS.values()) - self.narrowings
        if "forbidden values" in self.plain:  # a sum with one of them rounds
            absent.discard(NARROWINGS["sums that round"])
        return replace(domain, **_fields(absent))

    @property
    def narrowings(self) -> set[Narrowing]:
        """Any one of these leaves the call out."""
        return {NARROWINGS[name] for name in self.names}


def _fields(narrowings: Iterable[Narrowing]) -> dict[str, Any]:
    return {each.field: each.value for each in narrowings}


def widest(domain: Domain, failing: Iterable[Traits]) -> Domain | None:
    """The part of a domain that keeps the largest share of it, and none of these problems."""
    least: dict[tuple[frozenset[Narrowing], int], float] = {}  # the smallest magnitude of each kind
    for each in failing:
        kind = frozenset(each.narrowings), max(each.shape[0], -(-each.shape[1] // 2))
        least[kind] = min(each.magnitude, least.get(kind, math.inf))
    present = sorted({narrowing for narrowings, _ in least for narrowing in narrowings})
    choices = (chosen for count in range(len(present) + 1) for chosen in combinations(present, count))
    bounds = [10.0**power for power in range(1, 16) if 10.0**power < (domain.max_magnitude or 1e15)]
    sizes = [size for size in MAX_APS if size < (domain.max_aps or math.inf)]
    found, best = None, 0.0
    for chosen, size in product(choices, [None, *sizes]):
        left = [low for (ways, aps), low in least.items() if ways.isdisjoint(chosen) and aps <= (size or aps)]
        bound = max((each for each in bounds if each * MARGIN <= min(left, default=0)), default=None)
        if left and bound is None:
            continue
        share = math.prod(each.share for each in chosen) * (MAX_APS[size] if size else 1)
        share *= math.log10(bound) / 16 if bound else 1
        if share > best:
            limits: dict[str, Any] = {
                "max_magnitude": bound or domain.max_magnitude,
                "max_aps": size or domain.max_aps,
            }
            found, best = replace(domain, **_fields(chosen) | limits), share
    return found
