"""The integers that the auction works in, and the way back to the caller's numbers."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...exact import Array, as_integers, times
from ...problem import Problem
from ...runtime.compiled import inline
from ...solution import Certificate
from ..favourites import Pricing, digits_used
from ..sparse.graph import MAX_COST

EXACT_BITS = 53
LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Grid:
    """A regret r costs ``floor(r * 2**bits) * weight``, and a handover a little more.

    On an exact grid nothing is rounded. A warm start then weighs regrets by m + 1 and a handover by 1,
    so that handovers only break ties: no improving chain has more than m of them. On a rounded grid
    each cost is off by less than 1, and a handover costs 4, which outweighs that noise. No cost is
    negative, so where staying is nearly the best, a move to any other link with a regret costs at least 1.
    """

    bits: int
    exact: bool
    aps: int
    warm: bool
    wide: bool = False

    @property
    def weight(self) -> int:
        """Costs a grid step."""
        return weight_of(self.exact, self.aps, self.warm)

    @property
    def bonus(self) -> int:
        """The cost of a handover."""
        return bonus_of(self.exact, self.warm)

    @property
    def epsilon(self) -> int:
        """The most by which rounding and handovers can break (5), in costs."""
        return epsilon_of(self.exact, self.warm)

    @cached_property
    def scale(self) -> Fraction:
        """Costs a unit of benefit."""
        return Fraction(self.weight << max(self.bits, 0), 1 << max(-self.bits, 0))

    def cap(self, floats: bool) -> int:
        """Larger regrets are cut to this many steps. That is harmless as long as none is chosen."""
        if not floats:
            return MAX_COST // self.weight - 1
        cap = 2 << min(EXACT_BITS if self.exact else precision(self.aps), 58 - self.weight.bit_length())
        return int(min(cap, LARGEST * 2.0**self.bits))  # a regret that overflows is at least that

    def pricing(self, gain: Array, previous: Array) -> Pricing:
        """The arguments of the kernels that make costs from these gains."""
        if gain.dtype.kind == "f" and not self.wide:
            return Pricing(2.0**self.bits, float(self.cap(True)), self.weight, self.bonus, previous)
        return Pricing(1, math.inf if self.wide else self.cap(False), self.weight, self.bonus, previous)


PLAIN = Grid(0, True, 0, False)  # for duals that are all 0


@inline
def weight_of(exact: bool, aps: int, warm: bool) -> int:
    """See `Grid`."""
    return aps + 1 if warm and exact else 1


@inline
def bonus_of(exact: bool, warm: bool) -> int:
    """See `Grid`."""
    return (1 if exact else 4) if warm else 0


@inline
def epsilon_of(exact: bool, warm: bool) -> int:
    """See `Grid`."""
    return bonus_of(exact, warm) + (0 if exact else 3 if warm else 2)


@inline
def precision(aps: int) -> int:
    """The bits of a rounded cost: as many as leave room for a chain through all APs."""
    return min(51, 57 - math.frexp(float(aps))[1])


@inline
def bits_to_fit(span: float, bits: int) -> int:
    """The finest grid on which the span has so many bits."""
    return min(bits - math.frexp(min(span, LARGEST))[1], 1022) if span else 1022


def exact_grid(problem: Problem, warm: bool) -> Grid | None:
    """The coarsest grid on which all benefits lie, if float64 can count its steps."""
    store, m = problem._store, problem.shape[0]
    span = store.high - store.low
    if store.gain.dtype.kind != "f" or span == 0:
        return Grid(0, True, m, warm)
    bits = bits_to_fit(span, EXACT_BITS)
    used = digits_used(store.gain.ravel(), store.high, 2.0**bits) if span < math.inf else -1
    if used < 0:
        return None
    return Grid(bits - (used & -used).bit_length() + 1, True, m, warm)


def rounded_grid(span: float, aps: int, warm: bool) -> Grid:
    """The finest grid for regrets up to ``span``."""
    return Grid(bits_to_fit(span, precision(aps)), False, aps, warm)


def certificate(duals: Array, assignment: Array, chosen: Array, scale: Fraction, epsilon: int) -> Certificate:
    """Profits from the APs' duals, and prices by (6), on a scale that makes all of them whole."""
    gains, denominator = as_integers(chosen)
    common = math.lcm(scale.numerator, denominator)
    factor = int(common / scale)
    profits = times(duals, -factor)
    prices = times(gains, common // denominator) - np.append(profits, profits[:1] * 0)[assignment]
    return Certificate(profits, prices, epsilon * factor, common)
