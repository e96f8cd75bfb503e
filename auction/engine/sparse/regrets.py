"""Give each AP a station of its own at the least total regret, on one grid."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...exact import Array, as_integers
from ...problem import Problem
from .. import favourites as passes
from ..dense.core import WIDTH
from ..dense.matrix import Source, Table
from ..dense.traits import common_value, settle_matrix
from ..scaling.grid import Grid
from ..scaling.warm_start import Start, adopt, earlier_state, match_rows
from .feasibility import too_few_stations
from .graph import MAX_COST, HallError, Links, Market, State, TooWideError, Work
from .schedule import settle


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
        pricing = grid.pricing(store.gain, self.start.previous if self.start else passes.COLD)
        costs: Links | Table
        if dense and store.gain.ndim == 2 and not store.gain.dtype.hasobject:
            source = Source(store.gain, aps, self.best, pricing, np.zeros(len(aps), bool))
            costs = Table((len(aps), n), self._dearest(pricing), self.work, source)
        else:
            links = self._links(wanted)
            rows = links[0] if len(aps) == m else row_of[links[0]].view(np.uint32)
            costs = rows, links[1], self._price(links, pricing, grid)
            self.work.links_scanned += store.links
            if dense:
                costs = _as_table(costs, (len(aps), n), self.work)
            elif self.partial:
                costs = _with_idling(costs, len(aps), n)
        try:
            state = self._settle(costs, aps, row_of, grid)
        except HallError as stuck:
            raise too_few_stations(self.problem, aps[stuck.rows], stuck.columns) from None

        duals, stations = np.zeros(m, state.row_dual.dtype), state.row_mate.astype(np.int64)
        duals[aps] = state.row_dual
        if store.gain.dtype == np.int64 and not (self.partial or grid.wide) and grid.weight != 2:
            # A matched link costs its two duals, give or take a handover. That spares a pass over the links.
            regrets = state.row_dual + state.column_dual.take(stations)
            gains = self.best.gain.take(stations) - ((regrets + 1) // grid.weight if self.start else regrets)
        elif store.gain.ndim == 1:
            gains = np.zeros(len(aps), store.gain.dtype)
            passes.gains_of_links(rows, *links[1:], state.row_mate, gains)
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

    def _dearest(self, pricing: passes.Pricing) -> int:
        span = self.problem._store.high - self.problem._store.low
        return int(min(span * pricing.unit, pricing.cap)) * pricing.weight + pricing.bonus

    def _level(self, grid: Grid) -> Array | None:
        """If one gain fills much of the matrix, its cost in each column."""
        gain = self.problem._store.gain
        common = common_value(gain)
        if common is None or common == -np.inf:
            return None
        ends = np.arange(self.problem.shape[1], dtype=np.uint32)
        links = ends, ends, np.minimum(self.best.gain, common)
        return self._price(links, grid.pricing(gain, passes.COLD), grid) * grid.weight

    def _settle(self, costs: Links | Table, aps: Array, row_of: Array, grid: Grid) -> State:
        columns, start = self.problem.shape[1] + len(aps) * self.partial, self.start
        state = State.empty(len(aps), columns, np.dtype(object if grid.wide else np.int64))

        def earlier(start: Start) -> tuple[Array, Array, Array]:
            return start.duals_on(grid.scale, MAX_COST // 2)[aps], start.previous, row_of

        if isinstance(costs, Table) or not start:
            match_rows(row_of.take(self.best.ap), state.column_dual, state.row_mate, state.column_mate)
        if isinstance(costs, Table):
            restart = None if start is None else lambda: earlier_state(costs.whole(), *earlier(start))
            settle_matrix(costs, state, self._level(grid), restart)
        else:
            market = Market(costs, state, self.work)
            if start:
                adopt(market, *earlier(start))
            settle(market)
        return state


def _steps(gains: Array, bits: int) -> Array:
    """Gains times ``2**bits``, as Python ints."""
    integers, denominator = as_integers(gains)
    return integers.astype(object) * ((1 << bits) // denominator)


def _as_table(costs: Links, shape: tuple[int, int], work: Work) -> Table:
    table = Table(shape, int(costs[2].max(initial=0)), work)
    matrix = table.whole()
    matrix.fill(passes.NO_LINK)
    matrix[costs[:2]] = costs[2]
    return table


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
