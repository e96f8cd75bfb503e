"""What is special about a problem, and the widest domain that leaves some problems out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any, NamedTuple

from ..execution.domain import Domain, numbers_of
from .case import Case


class Narrowing(NamedTuple):
    """The field of `Domain` and its value that leave a trait out, and the share of problems that stay."""

    field: str
    value: bool
    share: float


NARROWINGS = {
    "floats": Narrowing("integers_only", True, 0.5),
    "negative numbers": Narrowing("non_negative", True, 0.6),
    "not square": Narrowing("square_only", True, 0.5),
    "missing links": Narrowing("dense_only", True, 0.4),
    "infeasible": Narrowing("feasible_only", True, 0.8),
    "minimising": Narrowing("minimize", False, 0.7),
    "loads": Narrowing("loads", False, 0.3),
}
MAX_APS = {200: 0.8, 100: 0.7, 40: 0.4, 20: 0.25, 10: 0.1}  # and the share that stays
ORDINARY = 100  # the largest magnitude that is nothing special
MARGIN = 2  # faults get rare near the magnitude where they start, so a domain stays this far below


@dataclass(frozen=True)
class Traits:
    """The keys of `NARROWINGS` that a problem has, its largest absolute number, and its shape."""

    names: frozenset[str]
    magnitude: float
    shape: tuple[int, int]

    @classmethod
    def of(cls, case: Case, matrix: bool) -> "Traits":
        """The traits of a case's problem."""
        problem, numbers = case.problem, numbers_of(case.problem)
        m, n = problem.shape
        has = {
            "floats": numbers.dtype.kind == "f" and len(numbers) > 0,
            "negative numbers": numbers.min(initial=0) < 0,
            "not square": m != n,
            "missing links": len(problem.links[0]) < m * n,
            "infeasible": case.best is None,
            "minimising": not (problem.maximize or matrix),
            "loads": problem.has_loads,
        }
        return cls(frozenset(name for name in has if has[name]), float(abs(numbers).max(initial=0)), (m, n))

    def is_like(self, other: "Traits") -> bool:
        """Whether the two are special in the same ways."""
        return self.names == other.names and (self.magnitude > ORDINARY) == (other.magnitude > ORDINARY)

    def is_within(self, other: "Traits") -> bool:
        """Whether the other is special in all the ways of this one."""
        return self.names <= other.names and self.magnitude <= max(other.magnitude, ORDINARY)

    def hull(self, domain: Domain) -> Domain:
        """The part of a domain that has no further trait."""
        return replace(domain, **_fields(NARROWINGS.keys() - self.names))


def _fields(names: Any) -> dict[str, Any]:
    return {NARROWINGS[name].field: NARROWINGS[name].value for name in names}


def widest(domain: Domain, failing: Sequence[Traits]) -> Domain | None:
    """The part of a domain that keeps the largest share of it, and none of these problems."""
    present = [name for name in NARROWINGS if any(name in each.names for each in failing)]
    choices = (names for count in range(len(present) + 1) for names in combinations(present, count))
    bounds = [10.0**power for power in range(1, 16) if 10.0**power < (domain.max_magnitude or 1e15)]
    sizes = [size for size in MAX_APS if size < (domain.max_aps or math.inf)]
    found, best = None, 0.0
    for names, size in product(choices, [None, *sizes]):
        left = [
            each.magnitude
            for each in failing
            if each.names.isdisjoint(names)
            and not (size and (each.shape[0] > size or each.shape[1] > 2 * size))
        ]
        bound = max((each for each in bounds if each * MARGIN <= min(left, default=0)), default=None)
        if left and bound is None:
            continue
        share = math.prod(NARROWINGS[name].share for name in names) * (MAX_APS[size] if size else 1)
        share *= math.log10(bound) / 16 if bound else 1
        if share > best:
            limits: dict[str, Any] = {
                "max_magnitude": bound or domain.max_magnitude,
                "max_aps": size or domain.max_aps,
            }
            found, best = replace(domain, **_fields(names) | limits), share
    return found
