"""From a problem to a certified solution, in the cheapest arithmetic that is good enough."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial as bind

import numpy as np

from auction.engine import passes
from auction.engine.contest import Contest, loads
from auction.engine.feasibility import NOBODY, require_feasible
from auction.engine.grid import Grid, certificate, exact_grid, rounded_grid
from auction.engine.market import TooWideError, Work
from auction.engine.warm import Start
from auction.exact import Array, as_integers, to_float, total
from auction.problem import Problem
from auction.solution import FLOAT_GAP, Certificate, Solution, Stats, deferred


def solve(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Solution:
    """See `auction.solve`."""
    (m, n), store = problem.shape, problem._store
    if not partial and (m > n or store.count < n):
        require_feasible(problem)
    warm = Start.of(start, m, n) if start else None
    best = passes.favourites(problem, store.gain, warm.previous if warm else NOBODY)
    load = loads(best.ap, m)
    if load[m]:
        if not partial:
            require_feasible(problem)
        best.gain[best.ap < 0] = 0
    contest = Contest(problem, store.gain, best, load, warm, partial, Work(links_scanned=store.count))
    if load[:m].all():
        return _solution(contest, _Result(best.ap, best.gain, np.zeros(m, np.int64), Grid(0, True, m, False)))
    return _solution(contest, _Ladder(contest, epsilon).climb())


@dataclass
class _Result:
    assignment: Array
    chosen: Array  # each station's gain
    duals: Array
    grid: Grid

    @property
    def gap(self) -> Fraction:
        return Fraction() if self.grid.exact else len(self.chosen) * self.grid.epsilon / self.grid.scale


@dataclass
class _Ladder:
    """Tries an exact grid, then ever finer rounded ones for floats, then Python's integers."""

    contest: Contest
    epsilon: Fraction | None

    def climb(self) -> _Result:
        problem, warm = self.contest.problem, self.contest.start is not None
        store, m = problem._store, problem.shape[0]
        if (grid := exact_grid(problem, warm)) and (result := self._attempt(grid)) and self._is_good(result):
            return result
        if store.gain.dtype.kind == "f":
            grid = rounded_grid(store.high - store.low, m, warm)
            while result := self._attempt(grid):
                if self._is_good(result):
                    return result
                # No link of the optimum has more regret than this whole answer, so cut the others.
                regret = total(self.contest.best.gain) - total(result.chosen)
                coarse, grid = grid, rounded_grid(to_float(regret, upward=True), m, warm)
                if grid.bits <= coarse.bits:
                    break
        return self._widen(m, warm)

    def _attempt(self, grid: Grid) -> _Result | None:
        with suppress(TooWideError):
            return self._result(*self.contest.solve(grid), grid)
        if not self.contest.partial:  # prices also run away where there is no answer
            require_feasible(self.contest.problem)
        return None

    def _widen(self, m: int, warm: bool) -> _Result:
        contest = self.contest
        ap, station, gain = contest.links
        (integers, denominator), n = as_integers(np.append(gain, contest.best.gain)), len(contest.best.ap)
        integers = integers.astype(object)
        wide = replace(contest, gain=integers[:-n], best=passes.Favourites(contest.best.ap, integers[-n:]))
        wide.links = ap, station, wide.gain
        grid = Grid(denominator.bit_length() - 1, True, m, warm, wide=True)
        return self._result(*wide.solve(grid), grid)

    def _result(self, assignment: Array, duals: Array, grid: Grid) -> _Result:
        store, chosen = self.contest.problem._store, self.contest.best.gain.copy()
        if store.gain.ndim == 2:
            stations = np.flatnonzero(assignment >= 0)
            chosen[stations] = store.gain[assignment[stations], stations]
        else:
            passes.gains_of_links(store.ap, store.station, store.gain, assignment, chosen)
        return _Result(assignment, chosen, duals, grid)

    def _is_good(self, result: _Result) -> bool:
        """Whether no chosen regret was cut, and the gap is as small as promised."""
        grid, floats = result.grid, result.chosen.dtype.kind == "f"
        with np.errstate(over="ignore"):
            regret = (self.contest.best.gain - result.chosen).max()
        if float(regret) * 2.0**grid.bits >= grid.cap(True) if floats else regret >= grid.cap(False):
            return False
        if self.epsilon is not None and grid.epsilon > self.epsilon * grid.scale and not grid.exact:
            return False
        if grid.exact:
            return True
        size = min(passes.float_sum(result.chosen)[1], 1e308)
        return result.gap <= Fraction(size) * FLOAT_GAP / 2


def _solution(contest: Contest, result: _Result) -> Solution:
    problem, chosen, grid = contest.problem, result.chosen, result.grid
    store, (m, n) = problem._store, problem.shape
    prove = bind(certificate, result.duals, result.assignment, chosen, grid.scale, grid.epsilon)
    objective: int | float
    gap: int | float
    if chosen.dtype.kind == "f":
        objective, gap = passes.float_sum(chosen)[0], to_float(result.gap, upward=True)
        objective = objective if math.isfinite(objective) else to_float(total(chosen))
        proof = deferred(prove, result.duals, grid.scale)
    else:
        small = max(store.high, -store.low) * n < 2**62
        objective, gap = int(chosen.sum()) if small else int(total(chosen)), 0
        if small and grid.scale == 1 and result.duals.dtype != object:  # the usual case, without copies
            if result.duals.any():
                chosen += np.append(result.duals, 0)[result.assignment]
            proof = Certificate(-result.duals, chosen, 0, 1)
        else:
            proof = prove()
    result.assignment.flags.writeable = False  # a deferred certificate reads it later
    stats = Stats(**vars(contest.work))
    solution = Solution(result.assignment, objective if problem.maximize else 0 - objective, gap, proof, stats)
    if not contest.partial:
        return solution
    idle, unreachable = np.flatnonzero(loads(result.assignment, m)[:m] == 0), np.flatnonzero(result.assignment < 0)
    return replace(solution, partial=True, idle_aps=tuple(idle.tolist()), unreachable_stations=tuple(unreachable.tolist()))
