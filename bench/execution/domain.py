"""The problems that a solver claims to solve."""

import math
from dataclasses import dataclass, fields

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, alike, magnitude
from ...auction.inputs.parameters import require_number

EXACT = 2**50  # the default bound on n times the largest magnitude: sums and differences are exact in float64


@dataclass(frozen=True, kw_only=True)
class Domain:
    """The problems that a solver claims to solve. By default, n times a benefit is at most 2**50.

    Attributes:
        integers_only: No floats.
        max_magnitude: The largest absolute benefit. A value past 2**50 asks for integers that large.
            Without one, a float that stands for a forbidden link may be of any size.
        square_only: As many stations as APs.
        max_aps: The most APs. There are then at most twice as many stations.
        tolerance: How far an answer may fall short, relative to the summed magnitude of the benefits
            that it or the optimum chose.
        minimize: Also try problems with ``maximize=False``.
        dense_only: Every AP is linked to every station.
        feasible_only: Every problem has an answer.
        non_negative: No benefit or cost of a link is below 0.
        loads: The solver honours `Problem.with_loads`, so try such problems too.
        exact_sums: No numbers whose sums round in floating point.
        plain_types: A matrix is int64 or float64.
        plain_layout: A matrix is a writable array in C order.
        fresh_arrays: No array is passed twice.
    """

    integers_only: bool = False
    max_magnitude: float | None = None
    square_only: bool = False
    max_aps: int | None = None
    tolerance: float = 0.0
    minimize: bool = False
    dense_only: bool = False
    feasible_only: bool = False
    non_negative: bool = False
    loads: bool = False
    exact_sums: bool = False
    plain_types: bool = False
    plain_layout: bool = False
    fresh_arrays: bool = False

    def __post_init__(self) -> None:
        require_number("tolerance", self.tolerance, 0, 1)
        require_number("max_magnitude", 1 if self.max_magnitude is None else self.max_magnitude, 1, 1e100)
        require_number("max_aps", 1 if self.max_aps is None else self.max_aps, 1, whole=True)

    def flags(self) -> list[str]:
        """The words that declare this domain on the command line."""
        words = []
        for field in fields(self):
            if value := getattr(self, field.name):
                words.append("--" + field.name.replace("_", "-"))
                if value is not True:
                    words.append(f"{value:g}" if float(f"{value:g}") == value else str(value))
        return words

    def largest(self, stations: int, floats: bool = False) -> int:
        """The largest magnitude to try; for floats, in steps of their grid."""
        if self.max_magnitude is None or (floats or self.max_magnitude <= EXACT):
            return min(EXACT // stations, int(self.max_magnitude or EXACT))
        return int(self.max_magnitude)

    def excludes(self, problem: Problem) -> str | None:
        """The flag that rules a problem out, if one does. Feasibility and loads are not looked at."""
        (m, n), store = problem.shape, problem._store
        low, high = (store.low, store.high) if problem.maximize else (-store.high, -store.low)
        broken = {
            "--integers-only": self.integers_only and store.gain.dtype.kind == "f" and _fractions(problem),
            "--max-magnitude": max(high, -low) > (self.max_magnitude or math.inf),
            "--square-only": self.square_only and m != n,
            "--max-aps": self.max_aps is not None and (m > self.max_aps or n > 2 * self.max_aps),
            "--dense-only": self.dense_only and store.links < m * n,
            "--non-negative": self.non_negative and low < 0,
        }
        return next((flag for flag, is_broken in broken.items() if is_broken), None)

    def holds(self, problem: Problem) -> bool:
        """Whether a problem made from one of the domain is still within it."""
        n, benefit = problem.shape[1], numbers_of(problem)
        if self.excludes(problem) or (self.non_negative and benefit.min(initial=0) < 0):
            return False
        if benefit.dtype.kind != "f":
            return magnitude(benefit) <= self.largest(n)
        if self.integers_only or (self.exact_sums and not has_exact_sums(benefit, n)):
            return False
        return bool(abs(benefit[~forbidden(problem)]).max(initial=0) <= self.largest(n))


def has_exact_sums(numbers: Array, count: int, bound: int = EXACT) -> bool:
    """Whether the numbers lie on a binary grid on which so many of them add up to at most ``bound`` steps."""
    largest = float(abs(numbers).max(initial=0))
    steps = np.ldexp(numbers.astype(float), bound.bit_length() - math.frexp(largest)[1])
    if (steps != np.floor(steps)).any() or ((steps == 0) != (numbers == 0)).any():
        return False
    bits = int(np.bitwise_or.reduce(abs(steps).astype(np.int64), initial=0))
    return not bits or int(abs(steps).max()) // (bits & -bits) * count <= bound


def forbidden(problem: Problem) -> Array:
    """Which of `numbers_of` stand for "no link": the worst, if it is past 10⁶ and 1,000 times any other."""
    costs = numbers_of(problem) * (-1 if problem.maximize else 1)
    worst = costs.max(initial=0)
    return (costs == worst) & bool(worst > 10**6 and worst / 1000 > abs(costs[costs != worst]).max(initial=0))


def numbers_of(problem: Problem) -> Array:
    """All benefits, load costs and benefits of the unserved, in one array and in that order."""
    loads = [np.ravel(part) for part in (problem.load_cost, problem.unserved) if part is not None]
    return np.concatenate(alike(problem.links[2], *loads)) if loads else problem.links[2]


def _fractions(problem: Problem) -> bool:
    benefit = problem.links[2]
    return bool((benefit != np.floor(benefit)).any())
