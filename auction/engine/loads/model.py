"""A problem with loads as one list of links, and the integers that the kernels work in."""

import math
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...exact import Array, alike, as_integers, magnitude, negated
from ...loads import NO_CAP
from ...problem import Problem
from ..favourites import gains_of_links
from . import feasibility as flow
from . import passes
from .schedule import CUT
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


class Survey(NamedTuple):
    """Each station's greatest gain, and the number of each AP's links."""

    best: Array
    degree: Array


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
    dropped: Array  # the gains of links that it rules out. An exact grid holds them too, as the checker will.
    scale: Fraction = Fraction(1)

    @classmethod
    def of(cls, problem: Problem, partial: bool) -> "Model":
        """With ``partial``, the limits are changed so that they hold for just the fullest assignments."""
        (m, n), loads = problem.shape, problem._loads
        (ap, station, gain), (least, most) = _links(problem), loads.limits(m)
        table = np.zeros((1, 1), np.int64) if loads.load_cost is None else np.atleast_2d(loads.load_cost)
        row = np.arange(m) if len(table) > 1 else np.zeros(m, np.int64)
        left_out = flow.too_many_stations(problem, most).lack if partial and loads.unserved is None else 0
        wanting, theirs, _ = flow.too_few_stations(problem, least) if partial else flow.Bottleneck()
        most[wanting], least[wanting] = least[wanting], 0
        if left_out or loads.unserved is not None:
            benefits = loads.unserved_benefits(n)
            gain = np.concatenate(alike(gain, benefits if problem.maximize else negated(benefits)))
            ap = np.append(ap, np.full(n, m, np.uint32))
            station = np.append(station, np.arange(n, dtype=np.uint32))
            least, most = np.append(least, left_out), np.append(most, left_out or NO_CAP)
            row, table = np.append(row, len(table)), np.vstack([table, np.zeros_like(table[0])])
        gain, table = alike(gain, table)
        dropped = gain[:0]
        if len(theirs):
            kept = np.isin(ap, wanting) | ~np.isin(station, theirs)
            ap, station, gain, dropped = ap[kept], station[kept], gain[kept], gain[~kept]
        return cls(n, ap, station, gain, least, most, row, table, wanting, dropped)

    @property
    def floats(self) -> bool:
        """Whether a grid rounds these numbers."""
        return self.gain.dtype.kind == "f"

    @cached_property
    def survey(self) -> Survey:
        """What one pass over the links tells."""
        worst = -(2**63) if self.gain.dtype == np.int64 else -math.inf
        found = Survey(np.full(self.stations, worst, self.gain.dtype), np.zeros(len(self.least), np.int64))
        passes.survey(self.ap, self.station, self.gain, *found)
        return found

    @cached_property
    def reachable(self) -> Array:
        """The table, without the places that no AP has the links to come near."""
        return self.table[:, : self.survey.degree.max() + 1]

    def span(self) -> float:
        """No float regret or load cost is larger."""
        return max(float(self.survey.best.max()) - float(self.gain.min()), float(abs(self.reachable).max()))

    def in_integers(self, dtype: type | None = None) -> "Model":
        """The same in integers, however long."""
        integers, denominator = as_integers(self._numbers())
        return self._holding(np.asarray(integers, dtype), Fraction(denominator))

    def in_machine_integers(self) -> "Model | None":
        """The same in integers, unless these are floats that lie on no grid of 2⁵³ steps."""
        if not self.floats:
            return self.in_integers() if self.gain.dtype == object else self
        for count in 32, None:  # a few are enough to rule out most
            numbers = self._numbers(count)
            bits = _bits_to_fit(float(abs(numbers).max()), 53)
            steps = np.floor(numbers * 2.0**bits)
            if (steps * 2.0**-bits != numbers).any():
                return None
        integers = steps.astype(np.int64)
        used = int(np.bitwise_or.reduce(integers)) or 1
        spare = (used & -used).bit_length() - 1
        return self._holding(integers >> spare, Fraction(2) ** (bits - spare))

    def _numbers(self, count: int | None = None) -> Array:
        return np.concatenate([self.gain[:count], self.table.ravel()[:count], self.dropped[:count]])

    def _holding(self, numbers: Array, scale: Fraction) -> "Model":
        gain, table, dropped = np.split(numbers, np.cumsum([len(self.gain), self.table.size]))
        return replace(self, gain=gain, table=table.reshape(self.table.shape), dropped=dropped, scale=scale)

    def exact_grid(self, warm: bool) -> Grid:
        """For integers. A chain of moves meets each AP once, so all its handovers weigh less than a step."""
        return Grid(0, CUT, len(self.least) + 1, 1) if warm else Grid(0, CUT)

    def rounded_grid(self, span: float, warm: bool, finest: bool = False) -> Grid:
        """For floats up to ``span``. Unless ``finest``, it has room for tolls that add up along all APs."""
        precision = 51 if finest else min(48, 56 - len(self.least).bit_length())
        return Grid(_bits_to_fit(span, precision), FLOAT_CUT, 1, 8 * warm)  # a handover outweighs rounding

    def priced(self, grid: Grid, previous: Array | None) -> tuple[Links, Places]:
        """Regrets and load costs on a grid."""
        table, never = self.reachable, NEVER
        if grid.cut is None:  # a search adds one chain to a toll, and there are far fewer than 2**100
            never = ((magnitude(self.gain) + magnitude(table) + 1) * grid.weight) << 128
        cut = grid.cut or never
        unit, most = (2.0**grid.bits, float(cut)) if self.floats else (1, -(-cut // grid.weight))
        cost = np.empty(len(self.gain), np.int64 if grid.cut else object)
        passes.price(self.station, self.gain, self.survey.best, unit, most, cost)
        if previous is not None:
            passes.weigh(self.ap, self.station, previous, grid.weight, grid.bonus, cut, cost)
        with np.errstate(over="ignore"):
            steps = (table * unit).clip(-most, most)
        steps = (np.floor(steps) if self.floats else steps).astype(cost.dtype) * grid.weight
        width = table.shape[1]
        places = Places(self.least, self.most, self.row * width, steps.clip(-cut, cut).ravel(), width, never)
        return Links.grouped(self.station, self.ap, cost, self.stations), places

    def fitted(self, tolls: Array, load: Array, grid: Grid) -> Array:
        """The tolls of a rounded grid as floats that fit the loads exactly."""
        last, following = (self.table[self.row, k.clip(0, self.table.shape[1] - 1)] for k in (load - 1, load))
        low = np.where(load > self.least, last, -math.inf)
        with np.errstate(over="ignore"):
            return (tolls * 2.0**-grid.bits).clip(low, np.where(load < self.most, following, math.inf))

    def gains_at(self, aps: Array) -> Array:
        """Each station's gain at its AP."""
        gains = np.zeros(self.stations, self.gain.dtype)
        gains_of_links(self.station, self.ap, self.gain, aps, gains)  # here the stations are the rows
        return gains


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
