"""From an engine's profits to a `Solution`. Its certificate is worked out when it is first read."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ...exact import Array, times
from ...solution import Compact, LazyCertificate, Solution, Stats
from . import big_m
from .digits import leading
from .grid import Grid


def solution_of(
    assignment: Array, gains: Array, total: Any, gap: float, prove: Callable[[], Compact], stats: Stats
) -> Solution:
    """``gains`` are the stations' own, and ``total`` is the objective."""
    assignment.setflags(False)  # type: ignore[call-arg]  # read-only: the certificate reads it later
    gap = gap if type(total) is float else 0
    return Solution(assignment, total, gap, LazyCertificate(prove, assignment, gains), stats)


def level_profits(aps: int) -> Compact:
    """The proof for stations that all have their best."""
    return Compact(np.zeros(aps, np.int64), 0, 1)


def prover(profits: Array, epsilon: int, exponent: int, grid: Any, gains: Array) -> Callable[[], Compact]:
    """What makes the proof from profits and an ε in steps of ``2**exponent``, and their grid's fields."""
    return partial(_proof, profits, epsilon, exponent, grid, gains)


def _proof(profits: Array, epsilon: int, exponent: int, fields: Any, gains: Array) -> Compact:
    grid = Grid(*fields)
    if epsilon == 0 and not (profits & (1 << grid.lift) - 1).any():  # the lift was not needed
        profits, exponent = profits >> grid.lift, exponent + grid.lift
    proof = Compact(profits, epsilon, Fraction(2) ** -exponent)
    if grid.floor == grid.low or not (gains == grid.low).any():  # a big-M that is not chosen may be any worse
        return proof
    step, floor = Fraction(2) ** grid.exponent, leading(grid.floor, grid.exponent)
    more = floor * step - Fraction(grid.low)
    proof = holding(proof, more.denominator)
    height = int((grid.origin - floor) * step * proof.scale)
    return proof._replace(profits=big_m.restored(proof.profits, height, int(more * proof.scale)))


def holding(proof: Compact, denominator: int) -> Compact:
    """The same on a scale that holds the multiples of ``1 / denominator``."""
    factor = (Fraction(proof.scale) / denominator).denominator
    return Compact(times(proof.profits, factor), proof.epsilon * factor, proof.scale * factor)
