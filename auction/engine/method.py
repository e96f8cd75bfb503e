"""From a problem to a certified solution, in the cheapest arithmetic that is good enough."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial as bind

import numpy as np

from ..exact import as_integers, to_float, total
from ..problem import Problem
from ..solution import FLOAT_GAP, Certificate, Compact, Solution, Stats, deferred
from . import passes
from .contest import Contest, Result, loads
from .feasibility import NOBODY, require_feasible
from .grid import Grid, certificate, exact_grid, rounded_grid
from .market import TooWideError, Work
from .warm import Start


def solve(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Solution:
    """See `auction.solve`."""
    (m, n), store = problem.shape, problem._store
    if not partial and (m > n or store.links < n):
        require_feasible(problem)
    warm = Start.of(start, m, n) if start else None
    best = passes.favourites(problem, warm.previous if warm else NOBODY)
    load = loads(best.ap, m)
    if load[m]:
        if not partial:
            require_feasible(problem)
        best.gain[best.ap < 0] = 0
    contest = Contest(problem, best, load, warm, partial, Work(links_scanned=store.links))
    if load[:m].all():
        return _solution(
            contest, Result(NOBODY, NOBODY, NOBODY, np.zeros(m, np.int64), Grid(0, True, m, False))
        )
    return _solution(contest, _on_the_best_grid(contest, epsilon))


def _on_the_best_grid(contest: Contest, epsilon: Fraction | None) -> Result:
    """Try an exact grid, then ever finer rounded ones for floats, then Python's integers."""
    problem, warm = contest.problem, contest.start is not None
    store, m = problem._store, problem.shape[0]
    grid = exact_grid(problem, warm)
    if grid and (result := _attempt(contest, grid)) and _is_good(contest, result, None):
        return result
    grid = rounded_grid(store.high - store.low, m, warm) if store.gain.dtype.kind == "f" else None
    while grid and (result := _attempt(contest, grid)):
        if _is_good(contest, result, epsilon):
            return result
        # No link of the optimum has more regret than this whole answer, so the others can be cut.
        regret = total(contest.best.gain[result.stations]) - total(result.gains)
        finer = rounded_grid(to_float(regret, upward=True), m, warm)
        grid = finer if finer.bits > grid.bits else None
    denominator = as_integers(problem.links[2])[1]
    return contest.solve(Grid(denominator.bit_length() - 1, True, m, warm, wide=True))


def _attempt(contest: Contest, grid: Grid) -> Result | None:
    with suppress(TooWideError):
        return contest.solve(grid)
    if not contest.partial:  # prices also run away where there is no answer
        require_feasible(contest.problem)
    return None


def _gap(grid: Grid, stations: int) -> Fraction:
    return Fraction() if grid.exact else stations * grid.epsilon / grid.scale


def _is_good(contest: Contest, result: Result, epsilon: Fraction | None) -> bool:
    """Whether no chosen regret was cut, and ε and the gap are as small as promised."""
    grid, best, floats = result.grid, contest.best.gain, result.gains.dtype.kind == "f"
    with np.errstate(over="ignore"):
        regret = (best[result.stations] - result.gains).max(initial=0)
    if (float(regret) * 2.0**grid.bits if floats else regret) >= grid.cap(floats):
        return False
    if grid.exact:
        return True
    chosen = best.copy()
    chosen[result.stations] = result.gains
    size = Fraction(min(passes.float_sum(chosen)[1], 1e308))
    fine = epsilon is None or grid.epsilon <= epsilon * grid.scale
    return fine and 2 * _gap(grid, len(best)) <= size * FLOAT_GAP


def _solution(contest: Contest, result: Result) -> Solution:
    """The favourites become the assignment, in place."""
    problem, (assignment, chosen), grid = contest.problem, contest.best, result.grid
    store, (m, n) = problem._store, problem.shape
    assignment[result.stations], chosen[result.stations] = result.aps, result.gains
    prove = bind(certificate, result.duals, assignment, chosen, grid.scale, grid.epsilon)
    objective: int | float
    gap: int | float
    if chosen.dtype.kind == "f":
        objective, gap = passes.float_sum(chosen)[0], to_float(_gap(grid, n), upward=True)
        objective = objective if math.isfinite(objective) else to_float(total(chosen))
        proof = deferred(prove, Compact(-result.duals, grid.epsilon, grid.scale))
    else:
        small = max(store.high, -store.low) * n < 2**62
        objective, gap = int(chosen.sum()) if small else int(total(chosen)), 0
        if small and grid.scale == 1 and result.duals.dtype != object:  # the usual case, without copies
            chosen[result.stations] += result.duals[result.aps]  # an AP that shares has the dual 0
            proof = Certificate(-result.duals, chosen, 0, 1)
        else:
            proof = prove()
    assignment.flags.writeable = False  # a deferred certificate reads it later
    stats = Stats(**vars(contest.work))
    solution = Solution(assignment, objective if problem.maximize else 0 - objective, gap, proof, stats)
    if not contest.partial:
        return solution
    idle, unreachable = (
        np.flatnonzero(loads(assignment, m)[:m] == 0),
        np.flatnonzero(assignment < 0),
    )
    return replace(
        solution,
        partial=True,
        idle_aps=tuple(idle.tolist()),
        unreachable_stations=tuple(unreachable.tolist()),
    )
