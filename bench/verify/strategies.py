"""Hypothesis strategies over the problems of ``auction verify``."""

import math

import numpy as np
from hypothesis import strategies

from ...auction import Problem
from ...auction.exact import Array
from ...auction.inputs.parameters import require_choice
from ..execution.domain import Domain
from .draw import Draw, Shape
from .instances import ROUNDING, SHAPES, make
from .loads import with_some_loads

__all__ = ["KINDS", "problems"]

NUMBERS = ("small", "tied", "zeros", "negative", "near-ties", "huge", "wide", "float", "tiny")
KINDS = SHAPES + NUMBERS
MOST_DRAWS = 200  # for one array, as Hypothesis limits the size of an example; more cells repeat them


class HypothesisDraw(Draw):
    """Each link and each benefit is a choice of its own, which Hypothesis can shrink or steer.

    Arrays are drawn for the largest size and then cut to the APs and stations that take part. So any of
    those can be dropped while all other choices keep their meaning.
    """

    def __init__(self, draw: strategies.DrawFn, max_aps: int, max_stations: int) -> None:
        self._draw, self._grid = draw, (min(max_aps, max_stations), max_stations)
        aps, stations = (self._some(count) for count in self._grid)
        self._kept = aps[: len(stations)], stations
        self.size = len(self._kept[0]), len(stations)

    def _some(self, count: int) -> Array:
        """At least one of so many places, and mostly more than half."""
        kept = np.flatnonzero(self.array(0, 15, count) > self.choice([0, 0, 0, 5]))
        return kept if len(kept) else np.zeros(1, int)

    def number(self, low: int, high: int) -> int:
        return self._draw(strategies.integers(low, high))

    def array(self, low: int, high: int, shape: Shape) -> Array:
        if isinstance(shape, int):
            cell = strategies.integers(low, high)
            drawn = np.array([self._draw(cell) for _ in range(min(shape, MOST_DRAWS))], np.int64)
            if shape <= MOST_DRAWS:
                return drawn
            repeated = np.random.default_rng(0).integers(MOST_DRAWS, size=shape - len(drawn))
            return np.append(drawn, drawn[repeated])
        grid = [whole if size > 1 else 1 for whole, size in zip(self._grid, shape, strict=True)]
        places = [kept[:size] if size > 1 else [0] for kept, size in zip(self._kept, shape, strict=True)]
        return self.array(low, high, math.prod(grid)).reshape(grid)[np.ix_(*places)]


def problems(
    kind: str | None = None, *, max_aps: int = 4, max_stations: int = 6, domain: Domain | None = None
) -> strategies.SearchStrategy[Problem]:
    """Problems of one of the `KINDS`, or of all. Some are infeasible. Their links and benefits shrink.

    All sums are exact in float64 unless the domain has a tolerance. ``Domain(loads=True)`` adds loads.
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)
    within = domain or Domain()
    kinds = NUMBERS[:-2] if within.integers_only else NUMBERS + (ROUNDING if within.tolerance else ())

    @strategies.composite
    def drawn(hypothesis: strategies.DrawFn) -> Problem:
        draw = HypothesisDraw(hypothesis, max_aps, max_stations)
        numbers = kind if kind in kinds else draw.choice(("small", *kinds))
        problem = make(draw, draw.size, within, kind if kind in SHAPES else None, numbers)
        return with_some_loads(draw, problem, within) if within.loads else problem

    return drawn()
