"""Give each AP a station of its own at the least total regret, on one grid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..exact import Array, as_integers
from ..problem import Problem
from . import passes
from .bidding import tighten
from .core import WIDTH, settle_matrix
from .feasibility import NOBODY, too_few_stations
from .grid import Grid
from .market import MAX_COST, HallError, Links, Market, State, TooWideError, Work
from .settle import settle
from .warm import Start, adopt, match


class Result(NamedTuple):
    """APs with the station that each owns and its gain, and all APs' duals in the costs of the grid.

    Every other station stays with its favourite.
    """

    aps: Array
    stations: Array
    gains: Array
    duals: Array
    grid: Grid


def loads(assignment: Array, m: int) -> Array:
    """The number of stations at each AP and, last, of those without one."""
    load = np.zeros(m + 1, np.int32)
    passes.served(assignment, load)
    return load


@dataclass
class Contest:
    """A problem, with the stations' favourites and the loads that they give."""

    problem: Problem
    best: passes.Favourites
    load: Array
    start: Start | None
    partial: bool
    work: Work

    def solve(self, grid: Grid) -> Result:
        """Try the APs with few stations alone first: the others can probably spare what those take."""
        m = self.problem.shape[0]
        poor = self.load[:m] <= 2
        if np.count_nonzero(poor) * 4 < m:
            result = self._among(poor, grid)
            if (self.load > loads(self.best.ap[result.stations], m))[:m][~poor].all():
                return result
        return self._among(np.ones(m, bool), grid)

    def _among(self, wanted: Array, grid: Grid) -> Result:
        """Solve with (2b) for the wanted APs only. They are the rows."""
        (m, n), store, aps = self.problem.shape, self.problem._store, np.flatnonzero(wanted)
        row_of = np.full(m + 1, -1, np.int32)
        row_of[aps] = np.arange(len(aps))
        dense = n > 2 * WIDTH and store.links * 3 > m * n and not (grid.wide or self.partial)
        pricing = grid.pricing(store.gain, self.start.previous if self.start else NOBODY)
        costs: Links | Array
        if dense and store.gain.ndim == 2:
            costs = np.empty((len(aps), n), np.int64)
            passes.price_matrix(store.gain, self.best, pricing, aps, costs)
            self.work.links_scanned += costs.size
        else:
            links = self._links(wanted)
            rows = links[0] if len(aps) == m else row_of[links[0]].view(np.uint32)
            costs = rows, links[1], self._price(links, pricing, grid)
            self.work.links_scanned += store.links
            if dense:
                costs = _as_matrix(costs, len(aps), n)
            elif self.partial:
                costs = _with_idling(costs, len(aps), n)
        try:
            state = self._settle(costs, aps, row_of, grid)
        except HallError as stuck:
            raise too_few_stations(self.problem, aps[stuck.args[0]], stuck.args[1]) from None

        duals, stations = np.zeros(m, state.row_dual.dtype), state.row_mate
        duals[aps] = state.row_dual
        if store.gain.ndim == 1:
            gains = np.zeros(len(aps), store.gain.dtype)
            passes.gains_of_links(rows, *links[1:], stations, gains)
        else:
            gains = store.gain[aps, stations % n]
        if self.partial:
            idle = stations >= n
            duals[aps[idle]] += state.column_dual[stations[idle]]  # which leaves exactly the penalty
            aps, stations, gains = aps[~idle], stations[~idle], gains[~idle]
        return Result(aps, stations, gains, duals, grid)

    def _links(self, wanted: Array) -> Links:
        """AP, station and gain of the wanted APs' links."""
        store = self.problem._store
        if store.gain.ndim == 2:
            ap, station = np.nonzero((store.gain != -np.inf) & wanted[:, None])
            return ap.astype(np.uint32), station.astype(np.uint32), store.gain[ap, station]
        if wanted.all():
            return store.ap, store.station, store.gain
        found = np.empty(store.links, np.uint32)
        found = found[: passes.links_of(store.ap, wanted, found)]
        return store.ap[found], store.station[found], store.gain[found]

    def _price(self, links: Links, pricing: passes.Pricing, grid: Grid) -> Array:
        (ap, station, gain), best = links, self.best
        if grid.wide:
            gain, top = (_steps(gains, grid.bits) for gains in (gain, best.gain))
            best = best._replace(gain=top)
        costs = np.empty(len(gain), object if grid.wide else np.int64)
        passes.price_links(ap, station, gain, best, pricing, costs)
        return costs

    def _settle(self, costs: Links | Array, aps: Array, row_of: Array, grid: Grid) -> State:
        columns = self.problem.shape[1] + len(aps) * self.partial
        state = State.empty(len(aps), columns, np.dtype(object if grid.wide else np.int64))
        if self.start:
            duals = self.start.duals_on(grid.scale, MAX_COST // 2)[aps]
            adopt(costs, duals, self.start.previous, row_of, state)
        else:
            match(self.best.ap, row_of, state.column_dual, state.row_mate, state.column_mate)
        if isinstance(costs, tuple):
            market = Market(costs, state, self.work)
            if self.start:
                tighten(market)
            settle(market)
        else:
            settle_matrix(costs, state, self.work)
        return state


def _steps(gains: Array, bits: int) -> Array:
    """Gains times ``2**bits``, as Python ints."""
    integers, denominator = as_integers(gains)
    return integers.astype(object) * ((1 << bits) // denominator)


def _as_matrix(costs: Links, m: int, n: int) -> Array:
    matrix = np.full((m, n), passes.NO_LINK)
    matrix[costs[:2]] = costs[2]
    return matrix


def _with_idling(costs: Links, m: int, n: int) -> Links:
    """Let each row take a column of its own instead, at more than any chain of moves can cost."""
    (rows, columns, values), own = costs, np.arange(m, dtype=np.uint32)
    penalty = m * int(values.max(initial=0)) + 1
    if penalty > MAX_COST and values.dtype != object:
        raise TooWideError
    return (
        np.append(rows, own),
        np.append(columns, own + n),
        np.append(values, np.full(m, penalty, values.dtype)),
    )
