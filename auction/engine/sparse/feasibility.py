"""Whether (2) has any answer, and the witness when it has none."""

import numpy as np

from ...errors import InfeasibleError
from ...exact import Array
from ...problem import Problem, infeasible
from ..work import new_work
from .graph import BipartiteGraph, HallViolatorError, Matching
from .schedule import optimise

NOBODY = np.empty(0, np.int64)


def require_feasible(problem: Problem) -> None:
    """Raise `InfeasibleError` unless every station has a link and all APs can be matched."""
    (m, n), (ap, station, _) = problem.shape, problem.links
    if len(unreachable := unlinked(station, n)):
        raise infeasible(problem, NOBODY, unreachable)
    if m > n:
        raise too_few_stations(problem, np.arange(m), np.arange(n))
    links = ap.astype(np.uint32), station.astype(np.uint32), np.zeros(len(ap), np.int64)
    try:
        optimise(BipartiteGraph(links, Matching.empty(m, n), new_work()), tight=True)
    except HallViolatorError as stuck:
        raise too_few_stations(problem, stuck.rows, stuck.columns) from None


def too_few_stations(problem: Problem, aps: Array, stations: Array) -> InfeasibleError:
    """The error for this witness or, if there are any, for the APs without a link, which say more."""
    if len(alone := unlinked(problem.links[0], problem.shape[0])):
        return infeasible(problem, alone, NOBODY)
    return infeasible(problem, np.sort(aps), np.sort(stations))


def unlinked(ends: Array, count: int) -> Array:
    """Of ``count`` APs or stations, those that are the end of no link."""
    alone = np.ones(count, bool)
    alone[ends] = False
    return np.flatnonzero(alone)
