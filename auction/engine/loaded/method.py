"""From a problem with loads to a certified solution, in the cheapest arithmetic that is good enough."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial as bind
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array, as_integers, fraction, magnitude, times, to_float, total
from ...objective import chosen_links, has_floats, number, station_counts, terms, with_unserved
from ...problem import Problem
from ...solution import FLOAT_GAP, Certificate, Compact, Solution, Stats, deferred
from ..market import TooWideError
from . import flow
from .costs import Grid, Model
from .settle import Auction
from .state import Places


class Result(NamedTuple):
    """An assignment, each station's gain in it, and its proof."""

    assignment: Array
    gains: Array
    proof: Compact
    gap: Fraction


def solve(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Solution:
    """See `auction.solve`."""
    (m, n), least = problem.shape, problem._loads.limits(problem.shape[0])[0]
    run = Run(problem, start, feasible=partial)
    if problem.unserved is None and not partial and problem._store.links < n:
        run.require_feasible()
    model = Model.of(problem, partial)
    if not model.least.sum() <= n <= model.most.sum():
        run.require_feasible()
    assignment, gains, short, gap = run.on_the_best_grid(model, epsilon)
    assignment.flags.writeable = False  # a deferred certificate reads it later
    if len(model.wanting):
        proof = _with_minimums_first(problem, model.wanting, assignment, gains, short)
    else:
        proof = deferred(bind(_written_out, short, assignment, gains), short)
    objective = number(problem, total(terms(problem, assignment, gains)))
    stats = Stats(links_scanned=run.work[0], reverse_bids=run.work[1], forward_bids=run.work[2])
    parts = assignment, objective, to_float(gap, upward=True) if has_floats(problem) else 0, proof, stats
    if not partial:
        return Solution(*parts)
    idle = np.flatnonzero((station_counts(problem, assignment) == 0) & (least > 0))
    alone = flow.unlinked_stations(problem)
    return Solution(
        *parts, partial=True, idle_aps=tuple(idle.tolist()), unreachable_stations=tuple(alone.tolist())
    )


@dataclass
class Run:
    """The attempts at one problem, and their work."""

    problem: Problem
    start: Solution | None
    feasible: bool
    work: list[int] = field(default_factory=lambda: [0, 0, 0])

    def require_feasible(self) -> None:
        """Tolls run away where there is no answer, so this is asked whenever they climb for long."""
        if not self.feasible:
            flow.require_feasible(self.problem)
        self.feasible = True

    def on_the_best_grid(self, model: Model, epsilon: Fraction | None) -> Result:
        """Try an exact grid, then ever finer rounded ones for floats, then Python's integers."""
        warm = self.start is not None
        exact = model.on_exact_grid() if model.floats else model
        if exact and (result := self._attempt(exact, exact.exact_grid(warm))):
            return result
        grid = None
        if model.floats:
            span = max(float(model.gain.max()) - float(model.gain.min()), float(abs(model.table).max()))
            grid = model.rounded_grid(span, warm)
        while grid and (result := self._attempt(model, grid)):
            summands = abs(terms(self.problem, result.assignment, result.gains))
            with np.errstate(over="ignore"):
                size, worst = min(summands.sum(), 1e308), (model.best - result.gains).max()
            if 2 * result.gap <= Fraction(size) * FLOAT_GAP and result.proof.epsilon <= (epsilon or math.inf):
                return result
            finer = model.rounded_grid(max(worst, summands[model.stations :].max(initial=5e-324)), warm)
            grid = finer if finer.bits > grid.bits else None
        model = model.in_integers() if model.floats else model
        result = self._attempt(model, model.exact_grid(warm, wide=True))
        assert result, "Python's integers hold every toll"
        return result

    def _attempt(self, model: Model, grid: Grid) -> Result | None:
        problem, (m, n) = self.problem, self.problem.shape
        scale = model.scale * grid.weight * Fraction(2) ** grid.bits
        links, places = model.priced(grid, None if self.start is None else _previous(self.start, m, n))
        if (links.start[1:] == links.start[:-1]).any():
            self.require_feasible()
        tolls = _earlier_tolls(self.start, places, scale, m)
        auction = Auction(
            links, places, _level_tolls(places, n) if tolls is None else tolls, self.require_feasible
        )
        try:
            epsilon = auction.settle(exact=not model.floats)
        except TooWideError:
            return None
        finally:
            self.work = [
                before + more for before, more in zip(self.work, auction.seating.work.tolist(), strict=True)
            ]
        tolls, load, ap, paid, _ = auction.seating
        if grid.cut and max(paid.max(), min(magnitude(tolls), magnitude(places.cost))) >= grid.cut:
            return None
        assignment = np.where(ap == m, np.int64(-1), ap)
        gains = with_unserved(problem, assignment, chosen_links(problem, assignment)[1])
        epsilon, scale = epsilon + grid.bonus * auction.fineness, scale * auction.fineness
        if not model.floats:
            return Result(
                assignment, gains, Compact(tolls[:m], epsilon, scale, *tolls[m:].tolist()), Fraction()
            )
        # Rounding moves a regret by under 1.5 steps and a load cost by under 1, and then a toll as a float.
        slack = (epsilon + 3 + (magnitude(tolls) >> 51)) / scale
        with np.errstate(over="ignore"):
            profits = tolls * 2.0**-grid.bits
        width = model.table.shape[1]
        last, following = (model.table[model.row, np.clip(k, 0, width - 1)] for k in (load - 1, load))
        profits = profits.clip(
            np.where(load > model.least, last, -math.inf), np.where(load < model.most, following, math.inf)
        )
        if not np.isfinite(profits).all():
            return None
        return Result(assignment, gains, Compact(profits[:m], slack, 1, *profits[m:].tolist()), n * slack)


def _level_tolls(places: Places, stations: int) -> Array:
    """A cold start: as nearly one toll for all as their costs allow, which an even load would fit."""
    first, last = places.cost[places.row], places.cost[places.row + places.width - 1]
    even = np.sort(places.cost[places.row + min(max(1, stations // len(first)), places.width) - 1])
    return np.minimum(np.maximum(first, even[len(even) // 2 :][:1]), last)


def _previous(start: Solution, m: int, n: int) -> Array:
    """Each station's earlier AP, by index, with m for none."""
    previous = np.full(n, m, np.uint32)
    try:
        earlier = np.asarray(start.assignment).astype(np.int64, casting="same_kind")[:n]
        previous[: len(earlier)] = np.where((earlier >= 0) & (earlier < m), earlier, m)
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"start is not a well-formed solution: {error}") from None
    return previous


def _earlier_tolls(start: Solution | None, places: Places, scale: Fraction, m: int) -> Array | None:
    """The earlier profits as tolls, if they are in range. Any tolls are a valid start."""
    if start is None or start.certificate is None:
        return None
    tolls = np.zeros(len(places.least))
    try:
        proof: Any = vars(start.certificate).get("_compact") or start.certificate
        profits = np.asarray(proof.profits, float)[:m]
        with np.errstate(all="ignore"):
            tolls[: len(profits)] = np.floor(profits * float(scale / fraction(proof.scale)))
    except OverflowError:
        return None
    except (TypeError, ValueError, IndexError, ArithmeticError) as error:
        raise InputError(f"start is not a well-formed solution: {error}") from None
    return tolls.astype(np.int64).astype(places.cost.dtype) if (abs(tolls) < 2**54).all() else None


def _written_out(short: Compact, assignment: Array, gains: Array) -> Certificate:
    """Prices by (6), on a scale that makes everything whole."""
    scale, epsilon, last = fraction(short.scale), fraction(short.epsilon), fraction(short.unserved_profit)
    (profits, under), (own, denominator) = as_integers(short.profits), as_integers(gains)
    common = math.lcm(
        (under * scale).numerator, denominator, (epsilon / scale).denominator, (last / scale).denominator
    )
    profits = times(profits, int(common / (under * scale)))
    charged = np.append(profits, times(np.array([int(last * common / scale)], object), 1))[assignment]
    return Certificate(
        profits, times(own, common // denominator) - charged, int(epsilon * common / scale), common
    )


def _with_minimums_first(
    problem: Problem, wanting: Array, assignment: Array, gains: Array, short: Compact
) -> Certificate:
    """Lower the profits of the APs that lack stations, until no station that they reach would leave them."""
    proof, store = _written_out(short, assignment, gains), problem._store
    given = [
        store.low,
        store.high,
        *(np.ravel(x) for x in (problem.load_cost, problem.unserved) if x is not None),
    ]
    largest = max(fraction(np.max(np.abs(numbers))) for numbers in given)
    drop = 2 * (math.ceil(largest * proof.scale) + magnitude(proof.profits) + magnitude(proof.prices))
    profits, prices = proof.profits.astype(object), proof.prices.astype(object)
    profits[wanting] -= drop
    prices[np.isin(assignment, wanting)] += drop
    return Certificate(profits, prices, proof.epsilon, proof.scale)
