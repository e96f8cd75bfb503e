"""Whether (2) has any answer, and the witness when it has none."""

import math

import numpy as np

from ...errors import InfeasibleError
from ...exact import Array
from ...problem import Problem, infeasible
from .bidding import bid
from .graph import HallError, Market, State, Work
from .paths import augment

NOBODY = np.empty(0, np.int64)


def require_feasible(problem: Problem) -> None:
    """Raise `InfeasibleError` unless every station has a link and all APs can be matched."""
    (m, n), (ap, station, _) = problem.shape, problem.links
    if len(unreachable := unlinked(station, n)):
        raise infeasible(problem, NOBODY, unreachable)
    if m > n:
        raise too_few_stations(problem, np.arange(m), np.arange(n))
    links = ap.astype(np.uint32), station.astype(np.uint32), np.zeros(len(ap), np.int64)
    market = Market(links, State.empty(m, n, links[2].dtype), Work())
    try:
        bid(market, 0, m)
        augment(market, math.inf)
    except HallError as stuck:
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
