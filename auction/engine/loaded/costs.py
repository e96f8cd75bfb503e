"""A problem with loads as one list of links, and the integers that the kernels work in."""

import math
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...exact import Array, alike, as_integers, magnitude, negated, times
from ...loads import NO_CAP
from ...problem import Problem
from . import flow
from .settle import CUT
from .state import NEVER, Links, Places

FLOAT_CUT = 2**52  # up to here, rounding a float regret costs at most half a step


class Grid(NamedTuple):
    """A number x costs ``floor(x * 2**bits) * weight``, at most ``cut``, and a handover ``bonus`` more.

    Cutting is harmless as long as nothing that was cut is chosen.
    """

    bits: int
    cut: int | None  # None in Python's integers
    weight: int = 1
    bonus: int = 0


@dataclass(frozen=True, eq=False)
class Model:
    """Gains and load costs in one type, times ``scale``. The AP of the unserved, if any, is the last."""

    stations: int
    ap: Array
    station: Array
    gain: Array
    least: Array
    most: Array
    row: Array  # of each AP in the table
    table: Array  # of load costs
    wanting: Array  # the APs that a partial answer leaves at or below their minimum
    scale: Fraction = Fraction(1)

    @classmethod
    def of(cls, problem: Problem, partial: bool) -> "Model":
        """With ``partial``, the limits are changed so that they hold for just the fullest assignments."""
        (m, n), loads = problem.shape, problem._loads
        (ap, station, gain), (least, most) = _links(problem), loads.limits(m)
        table = np.zeros((1, 1), np.int64) if loads.load_cost is None else np.atleast_2d(loads.load_cost)
        table = (
            table[:, : n + 1] if table.shape[1] < 100 else table[:, : np.bincount(ap, minlength=1).max() + 1]
        )
        row = np.arange(m) if len(table) > 1 else np.zeros(m, np.int64)
        left_out = flow.too_many_stations(problem, most).lack if partial and loads.unserved is None else 0
        wanting, theirs, _ = flow.too_few_stations(problem, least) if partial else flow.Bottleneck()
        most[wanting], least[wanting] = least[wanting], 0
        if left_out or loads.unserved is not None:
            benefits = loads.unserved_benefits(n)
            gain = np.concatenate(alike(gain, benefits if problem.maximize else negated(benefits)))
            ap, station = (
                np.append(ap, np.full(n, m, np.uint32)),
                np.append(station, np.arange(n, dtype=np.uint32)),
            )
            least, most = np.append(least, left_out), np.append(most, left_out or NO_CAP)
            row, table = np.append(row, len(table)), np.vstack([table, np.zeros_like(table[0])])
        if len(theirs):
            kept = np.isin(ap, wanting) | ~np.isin(station, theirs)
            ap, station, gain = ap[kept], station[kept], gain[kept]
        gain, table = alike(gain, table)
        model = cls(n, ap, station, gain, least, most, row, table, wanting)
        return model.in_integers() if gain.dtype == object else model

    @property
    def floats(self) -> bool:
        """Whether a grid rounds these numbers."""
        return self.gain.dtype.kind == "f"

    def in_integers(self) -> "Model":
        """The same in integers, however long."""
        integers, denominator = as_integers(np.append(self.gain, self.table))
        gain, table = np.split(times(integers, 1), [len(self.gain)])
        return replace(self, gain=gain, table=table.reshape(self.table.shape), scale=self.scale * denominator)

    def on_exact_grid(self) -> "Model | None":
        """The same in int64, if these floats are whole multiples, below 2⁵³, of one power of two."""
        for numbers in np.append(self.gain[:32], self.table[0, :32]), self.gain, self.table:
            if _steps(numbers, _bits_to_fit(float(abs(numbers).max()), 53)) is None:
                return None
        bits = _bits_to_fit(max(float(abs(self.gain).max()), float(abs(self.table).max())), 53)
        gain, table = _steps(self.gain, bits), _steps(self.table, bits)
        if gain is None or table is None:
            return None
        used = int(np.bitwise_or.reduce(gain) | np.bitwise_or.reduce(table, axis=None)) or 1
        spare = (used & -used).bit_length() - 1
        return replace(self, gain=gain >> spare, table=table >> spare, scale=Fraction(2) ** (bits - spare))

    @cached_property
    def best(self) -> Array:
        """The greatest gain of each station."""
        best = np.full(self.stations, self.gain.min(), self.gain.dtype)
        np.maximum.at(best, self.station, self.gain)
        return best

    def exact_grid(self, warm: bool, wide: bool = False) -> Grid:
        """For integers. A chain of moves meets each AP once, so all its handovers weigh less than a step."""
        return Grid(0, None if wide else CUT, *((len(self.least) + 1, 1) if warm else ()))

    def rounded_grid(self, span: float, warm: bool) -> Grid:
        """For floats up to ``span``, with room for a chain through all APs. A handover outweighs rounding."""
        return Grid(_bits_to_fit(span, min(48, 56 - len(self.least).bit_length())), FLOAT_CUT, 1, 8 * warm)

    def priced(self, grid: Grid, previous: Array | None) -> tuple[Links, Places]:
        """Regrets and load costs on a grid."""
        with np.errstate(over="ignore"):
            regret = self.best.take(self.station).astype(self.gain.dtype if grid.cut else object, copy=False)
            regret -= self.gain
            if regret.dtype == np.int64 and regret.min(initial=0) < 0:  # it overflowed
                regret[regret < 0] = CUT
            cost, table = _on_grid(regret, grid), _on_grid(self.table.copy(), grid)
        if previous is not None:
            cost += (self.ap != previous.take(self.station)) * np.array(grid.bonus, cost.dtype)
        never = NEVER
        if grid.cut is None:  # past any toll: a search adds one chain to it, and there are few searches
            never = (magnitude(cost) + magnitude(table) + 1) << 160
        else:
            np.minimum(cost, grid.cut, out=cost)
        width = table.shape[1]
        places = Places(self.least, self.most, self.row * width, table.ravel(), width, never)
        return Links.grouped(self.station, self.ap, cost, self.stations), places


def _links(problem: Problem) -> tuple[Array, Array, Array]:
    """A matrix is listed by station, which saves sorting it."""
    store, (m, n) = problem._store, problem.shape
    if store.gain.ndim == 1:
        return store.listed()
    ap, station = np.tile(np.arange(m, dtype=np.uint32), n), np.arange(n, dtype=np.uint32).repeat(m)
    gain = store.gain.T.ravel()
    linked = slice(None) if store.links == m * n else gain != -math.inf
    return ap[linked], station[linked], gain[linked]


def _bits_to_fit(span: float, precision: int) -> int:
    return min(precision - math.frexp(min(span, sys.float_info.max))[1], 1022)


def _steps(numbers: Array, bits: int) -> Array | None:
    steps = np.floor(numbers * 2.0**bits)
    return steps.astype(np.int64) if (steps * 2.0**-bits == numbers).all() else None


def _on_grid(numbers: Array, grid: Grid) -> Array:
    """This overwrites the numbers."""
    if grid.cut is None:
        return numbers.astype(object) * grid.weight
    if numbers.dtype.kind == "f":
        numbers *= 2.0**grid.bits
        return np.floor(numbers.clip(-grid.cut, grid.cut, out=numbers), out=numbers).astype(np.int64)
    most = grid.cut // grid.weight + 1
    steps = numbers.clip(-most, most, out=numbers).astype(np.int64, copy=False)
    return (
        steps
        if grid.weight == 1 and magnitude(steps) < most
        else (steps * grid.weight).clip(-grid.cut, grid.cut)
    )
