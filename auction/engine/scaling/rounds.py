"""Solve in int64 whatever the numbers are, by taking their digits in rounds.

The first round takes as many leading digits as fit, and mostly that is all. Otherwise this is cost scaling:
what the digits leave of a chain of moves is a few steps for each AP, so an arc with a larger reduced cost is
in no optimum. Its cost is cut to a bound, which makes room for the next digits of the others. The duals of
all rounds add up to those of the problem. A round skips to the highest digit that matters, so a penalty of
1e300 is decided first, and costs the rest no precision.
"""

import math
from fractions import Fraction
from typing import NamedTuple, Protocol

from ...errors import LimitError
from ...exact import Array, times
from ...problem import Problem
from ...runtime.compiled import inline, kernel
from ..work import DualOverflowError
from .digits import FINEST, LEAST_NORMAL, above_remainder, next_digits
from .grid import BITS, ROUNDING, Grid, bit_length
from .totals import is_allowed

NO_REMAINDER = -(2**20)  # as an exponent


class Model(Protocol):
    """A problem as a min-cost flow, which an engine solves on integer costs. Each arc has one gain."""

    problem: Problem
    aps: int
    warm: bool
    profits: Array  # of the last round alone

    def first_round(self, bits: tuple[int, int], warm: bool) -> tuple[Grid, int]:
        """Solve on `grid_of` these arguments. Return the grid, and the ε that was reached: 0 or 1."""

    def arcs(self, grid: Grid) -> tuple[Array, Array]:
        """The reduced cost and the gain of each arc, `without_big_m`."""

    def next_round(self, costs: Array, cap: int, handover: bool) -> None:
        """Solve exactly on these costs of the `arcs`. With ``handover``, each one costs 1 more."""

    def terms(self) -> Array:
        """What the objective of the last answer adds up."""

    def require_feasible(self) -> None:
        """Raise `InfeasibleError` if there is no answer."""


class Proof(NamedTuple):
    """Profits and the ε of (5) in steps of ``2**exponent``, and the gap that follows."""

    profits: Array
    epsilon: int
    exponent: int
    gap: float
    grid: Grid


def solve_in_rounds(model: Model, epsilon: Fraction | None) -> Proof:
    """Solve exactly, or for floats to within their allowance. ``epsilon`` bounds that of the certificate."""
    chain = BITS - model.aps.bit_length()
    for bits in (BITS, chain), (chain, chain), (chain - 8, chain - 8):  # the first two are optimistic
        try:
            return _rounds(model, epsilon, bits)
        except DualOverflowError:
            model.require_feasible()
    raise LimitError("the prices of this problem do not fit 64 bits")


def rounded_gap(exponent: int, epsilon: int, stations: int) -> tuple[int, float]:
    """From the ε of rounded costs: that of the true gains, in steps, and the gap that it proves."""
    slack = epsilon + ROUNDING
    return slack, math.ldexp(stations * slack, exponent) if LEAST_NORMAL < exponent < 960 else math.inf


def _rounds(model: Model, bound: Fraction | None, bits: tuple[int, int]) -> Proof:
    grid, epsilon = model.first_round(bits, model.warm)
    closed = grid.handover > 0 if model.warm else epsilon == 0 or (grid.lift > 0 and bound is None)
    if grid.exact and closed:  # by Proposition 1
        return Proof(model.profits, epsilon + grid.handover, grid.exponent - grid.lift, 0.0, grid)
    if isinstance(grid.low, float) and not grid.exact:
        slack, gap = rounded_gap(grid.exponent, epsilon + grid.handover, model.problem.shape[1])
        fine = bound is None or slack * Fraction(2) ** grid.exponent <= bound
        if fine and is_allowed(gap, model.terms(), model.problem):
            return Proof(model.profits, slack, grid.exponent, gap, grid)
        if model.warm:  # handovers must wait for the last round
            grid, epsilon = model.first_round(bits, False)
    return _refine(model, grid, epsilon, bits[1])


def _refine(model: Model, grid: Grid, epsilon: int, bits: int) -> Proof:
    """Take further digits until none that matters is left, and last the handovers."""
    exponent, profits = grid.exponent - grid.lift, model.profits
    last = min(exponent, grid.exponent if grid.exact else FINEST if isinstance(grid.low, float) else 0)
    last -= model.aps.bit_length() * model.warm
    while True:
        costs, gains = model.arcs(grid)
        top = exponent if epsilon else highest_remainder(gains, costs, exponent, margin(model.aps))
        if top == NO_REMAINDER and not model.warm:
            return Proof(profits, 0, exponent, 0.0, grid)
        finer, cap = next_step(max(top, last), last, model.aps, bits)
        refine(gains, costs, exponent, finer, cap)
        model.next_round(costs, cap, model.warm and finer == last)
        profits, exponent, epsilon = times(profits, 1 << exponent - finer) + model.profits, finer, 0
        if finer == last:
            return Proof(profits, int(model.warm), exponent, 0.0, grid)


@inline
def margin(aps: int) -> int:
    """The reduced cost, in steps, from which an arc is in no optimum.

    A chain has about two arcs for each AP, each with a remainder, and one ε and one handover.
    """
    return 16 << bit_length(aps)


def next_step(top: int, last: int, aps: int, bits: int) -> tuple[int, int]:
    """For remainders below ``2**top``: the next exponent, and the cost to which larger ones are cut."""
    progress = bits - margin(aps).bit_length() + 1
    if progress < 1:
        raise LimitError(f"these numbers have too many digits for {aps:,} APs: round them")
    finer = max(top - progress, last)
    return finer, margin(aps) // 2 << top - finer


@kernel
def highest_remainder(gains: Array, reduced: Array, exponent: int, margin: int) -> int:
    """The exponent of a step above the remainders of all arcs within the margin, or NO_REMAINDER."""
    top = NO_REMAINDER
    for k in range(len(gains)):
        if abs(reduced[k]) < margin:
            top = above_remainder(gains[k], exponent, top)
    return top


@kernel
def refine(gains: Array, costs: Array, exponent: int, finer: int, cap: int) -> None:
    """Turn reduced costs into the next round's. Cutting one is harmless, as that arc is never chosen."""
    shift = min(exponent - finer, 62)
    far = max(1, 2 * cap >> shift)
    for k in range(len(costs)):
        if abs(costs[k]) >= far:
            costs[k] = cap if costs[k] > 0 else -cap
        else:
            cost = (int(costs[k]) << shift) - next_digits(gains[k], exponent, finer)
            costs[k] = min(max(cost, -cap), cap)
