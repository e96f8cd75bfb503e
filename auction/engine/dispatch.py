"""From a problem to a certified solution. This is where the path is chosen."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..exact import Array, as_integers, to_float, total
from ..inputs.copying import PLAIN_TYPES
from ..inputs.limits import MAX_NODES
from ..inputs.validation import NARROW
from ..problem import Problem
from ..solution import FLOAT_GAP, Solution
from ..store import NO_ENDS, Store
from . import favourites as passes
from .dense import regrets as small
from .scaling import big_m as filler
from .scaling.certificate import Answer, solution_of, stats_of, total_gain
from .scaling.grid import PLAIN, Grid, exact_grid, rounded_grid
from .scaling.warm_start import Start, previous_aps
from .sparse.feasibility import require_feasible
from .sparse.graph import TooWideError, Work
from .sparse.regrets import Contest, Result, loads

WIDE = 8  # stations an AP, from which a matrix seldom leaves an AP idle


def solve_small(problem: Problem | Array, start: Solution | None) -> Solution | None:
    """The first try: a small problem (2) cannot afford the steps of `solve`. None leaves it to those.

    An array, which must be of a type and layout that kernels take, is solved where it lies, without a
    `Problem` and its copy. So is a large one with no idle AP.
    """
    if isinstance(problem, Problem):
        (m, n), maximize = problem.shape, problem.maximize
        gain, _, _, links, ap, station, _ = problem._store
        if not (links and problem._loads.plain and gain.dtype in PLAIN_TYPES and small.is_small(m, n)):
            return None
    elif problem.ndim == 2:
        (m, n), gain, ap, station, maximize = problem.shape, problem, NO_ENDS, NO_ENDS, True
        if not (0 < m * n <= MAX_NODES and (n >= WIDE * m or small.is_small(m, n))):
            return None
    else:
        return None
    answer = small.solve(gain, ap, station, m, n, previous_aps(start, m, n))
    return answer and solution_of(answer, maximize)


def solve(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Solution:
    """See `auction.solve`."""
    solution = solution_of(_answer(problem, epsilon, start, partial), problem.maximize)
    if not partial:
        return solution
    idle = np.flatnonzero(loads(solution.assignment.copy(), problem.shape[0])[:-1] == 0)
    unreachable = np.flatnonzero(solution.assignment < 0)
    return replace(
        solution,
        partial=True,
        idle_aps=tuple(idle.tolist()),
        unreachable_stations=tuple(unreachable.tolist()),
    )


def _answer(problem: Problem, epsilon: Fraction | None, start: Solution | None, partial: bool) -> Answer:
    """Take the cheapest path that is good enough."""
    (m, n), store = problem.shape, problem._store
    if not partial and (m > n or store.links < n):
        require_feasible(problem)
    best = passes.favourites(problem, previous_aps(start, m, n))
    load = loads(best.ap, m)
    if load[m]:
        if not partial:
            require_feasible(problem)
        best.gain[best.ap < 0] = 0
    # Where every AP is some station's favourite, nothing can be better.
    if load[:m].all():
        gain = total_gain(best.gain)
        return *best, np.zeros(m, np.int64), PLAIN, gain, type(gain)(), stats_of(0, 0, store.links)
    # A huge filler would cost floats their precision, and integers their speed.
    if found := _filler_in(store, m):
        return _with_filler(problem, found, epsilon, start, partial)
    if store.gain.dtype == np.int64 and max(store.high, -store.low) >= NARROW:  # regrets could overflow
        problem = _with_gain(problem, store.gain.astype(object), store.low)
        best = best._replace(gain=best.gain.astype(object))
    warm = Start.of(start, m, n) if start else None
    contest = Contest(problem, best, load, warm, partial, Work(links_scanned=store.links))
    result = _on_the_best_grid(contest, epsilon)
    best.ap[result.stations], best.gain[result.stations] = result.aps, result.gains
    gap = to_float(_gap(result.grid, n), upward=True) if best.gain.dtype.kind == "f" else 0
    return *best, result.duals, result.grid, total_gain(best.gain), gap, stats_of(**vars(contest.work))


def _filler_in(store: Store, m: int) -> filler.Filler | None:
    if store.gain.dtype.hasobject or store.high == store.low:
        return None
    return filler.find(store.gain, store.high, store.low, m)


def _with_gain(problem: Problem, gain: Array, low: float) -> Problem:
    return replace(problem, _store=problem._store._replace(gain=gain, low=low, favourites=None))


def _with_filler(
    problem: Problem, found: filler.Filler, epsilon: Fraction | None, start: Solution | None, partial: bool
) -> Answer:
    """Solve with the modest filler, and put the true one back."""
    modest = _with_gain(problem, found.swapped(problem._store.gain), found.modest)
    (m, n), store, answer = problem.shape, modest._store, None
    if small.is_small(m, n) and epsilon is None:
        answer = small.solve(store.gain, store.ap, store.station, m, n, previous_aps(start, m, n))
    assignment, chosen, duals, grid, gain, gap, stats = answer or _answer(modest, epsilon, start, partial)
    if (taken := (chosen == found.modest) & (assignment >= 0)).any():  # else the proof holds as it is
        chosen[taken] = found.true
        duals, gain = found.spread(duals, grid.scale), total_gain(chosen)
    return assignment, chosen, duals, grid, gain, gap, stats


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
