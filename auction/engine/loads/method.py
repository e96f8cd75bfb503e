"""From a problem with loads to a certified solution, in the cheapest arithmetic that is good enough."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...exact import Array, magnitude, to_float, total
from ...objective import has_floats, number, station_counts, terms
from ...problem import Problem
from ...solution import FLOAT_GAP, Compact, Solution, Stats
from ..sparse.graph import TooWideError
from . import feasibility as flow
from .model import Grid, Model
from .proof import certificate
from .schedule import Auction
from .start import Earlier, first_tolls


class Result(NamedTuple):
    """An assignment, each station's gain in it, the terms of its objective, and its proof."""

    assignment: Array
    gains: Array
    terms: Array
    proof: Compact
    gap: Fraction


def solve(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Solution:
    """See `auction.solve`."""
    m, n = problem.shape
    if problem.unserved is None and not partial and problem._store.links < n:
        flow.require_feasible(problem)
    model = Model.of(problem, partial)
    run = Run(problem, model, Earlier.of(start, m, n) if start else None, feasible=partial)
    if not model.least.sum() <= n <= np.minimum(model.most, model.survey.degree).sum():
        run.require_feasible()
    assignment, gains, summands, short, gap = run.on_the_best_grid(epsilon)
    assignment.flags.writeable = False  # a deferred certificate reads it later
    scanned, reverse, forward = run.work.tolist()
    solution = Solution(
        assignment,
        number(problem, total(summands)),
        to_float(gap, upward=True) if has_floats(problem) else 0,
        certificate(problem, short, assignment, gains, model.wanting),
        Stats(forward_bids=forward, reverse_bids=reverse, links_scanned=scanned),
    )
    if not partial:
        return solution
    idle = np.flatnonzero(station_counts(problem, assignment) == 0).tolist()
    alone = flow.unlinked_stations(problem).tolist()
    return replace(solution, partial=True, idle_aps=tuple(idle), unreachable_stations=tuple(alone))


@dataclass
class Run:
    """The attempts at one problem, and their work."""

    problem: Problem
    model: Model
    earlier: Earlier | None
    feasible: bool
    work: Array = field(default_factory=lambda: np.zeros(3, np.int64))

    def require_feasible(self) -> None:
        """Tolls run away where there is no answer, so this is asked whenever they climb for long."""
        if not self.feasible:
            flow.require_feasible(self.problem)
        self.feasible = True

    def on_the_best_grid(self, epsilon: Fraction | None) -> Result:
        """Try an exact grid, then ever finer rounded ones for floats, then Python's integers."""
        model, warm = self.model, self.earlier is not None
        exact = model.in_machine_integers()
        if exact and (result := self._attempt(exact, exact.exact_grid(warm))):
            return result
        grid = model.rounded_grid(model.span(), warm) if model.floats else None
        while grid and (result := self._attempt(model, grid)):
            sizes = abs(result.terms)
            with np.errstate(over="ignore"):
                size, regret = Fraction(min(sizes.sum(), 1e308)), (model.survey.best - result.gains).max()
            if 2 * result.gap <= size * FLOAT_GAP and result.proof.epsilon <= (epsilon or math.inf):
                return result
            # What is far above all that this answer pays is cut, and the rest is resolved more finely.
            worst, bits = max(regret, sizes[model.stations :].max(initial=5e-324)), grid.bits
            finer = (model.rounded_grid(worst, warm, finest) for finest in (False, True))
            grid = next((each for each in finer if each.bits > bits), None)
        wide = model.in_integers(object)
        result = self._attempt(wide, wide.exact_grid(warm)._replace(cut=None))
        assert result, "Python's integers hold every toll"
        return result

    def _attempt(self, model: Model, grid: Grid) -> Result | None:
        """None if a toll left the range of this grid, or something was chosen whose cost was cut."""
        (m, n), scale = self.problem.shape, model.scale * grid.weight * Fraction(2) ** grid.bits
        links, places = model.priced(grid, self.earlier.previous if self.earlier else None)
        if (links.start[1:] == links.start[:-1]).any():
            self.require_feasible()
        tolls = first_tolls(self.earlier, places, scale, n)
        auction = Auction(links, places, model.survey.degree, tolls, self.work, self.require_feasible)
        try:
            epsilon = auction.settle(exact=not model.floats)
        except TooWideError:
            return None
        tolls, load, ap, paid, _ = auction.seating
        if grid.cut and max(paid.max(), min(magnitude(tolls), magnitude(places.cost))) >= grid.cut:
            return None
        epsilon, scale = epsilon + grid.bonus * auction.fineness, scale * auction.fineness
        assignment, gains = np.where(ap == m, np.int64(-1), ap), self.model.gains_at(ap)
        summands = terms(self.problem, assignment, gains)
        if not model.floats:
            proof = Compact(tolls[:m], epsilon, scale, *tolls[m:].tolist())
            return Result(assignment, gains, summands, proof, Fraction())
        # Rounding moves a regret by under 1.5 steps, a load cost by under 1, and a toll to a float.
        profits, slack = model.fitted(tolls, load, grid), (epsilon + 3 + (magnitude(tolls) >> 51)) / scale
        if (gains == model.survey.best).all() and (
            (level := model.fitted(tolls * 0, load, grid)) == level[0]
        ).all():
            profits, slack = (
                level,
                Fraction(),
            )  # each station has its best, and one toll fits all: that is exact
        proof = Compact(profits[:m], slack, 1, *profits[m:].tolist())
        return Result(assignment, gains, summands, proof, n * slack) if np.isfinite(profits).all() else None
