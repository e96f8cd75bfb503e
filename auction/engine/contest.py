"""Give each AP a station of its own at the least total regret, on one grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auction.engine import passes
from auction.engine.bidding import tighten
from auction.engine.core import WIDTH, settle_matrix
from auction.engine.feasibility import too_few_stations
from auction.engine.grid import Grid
from auction.engine.market import MAX_COST, HallError, Market, State, TooWideError, Work
from auction.engine.settle import settle
from auction.engine.warm import Start, adopt, match
from auction.exact import Array
from auction.problem import Problem

Links = tuple[Array, Array, Array]


def loads(assignment: Array, m: int) -> Array:
    """The number of stations at each AP and, last, of those without one."""
    load = np.zeros(m + 1, np.int32)
    passes.served(assignment, load)
    return load


@dataclass
class Contest:
    """A problem in which the stations' favourites leave some APs idle."""

    problem: Problem
    gain: Array  # the stored gains, or the same as Python ints
    best: passes.Favourites
    load: Array
    start: Start | None
    partial: bool
    work: Work

    def solve(self, grid: Grid) -> tuple[Array, Array]:
        """The assignment, and the APs' duals in costs."""
        m = self.problem.shape[0]
        poor = self.load[:m] <= 2
        if np.count_nonzero(poor) * 4 < m:  # the others can probably spare what these take
            assignment, duals = self._among(np.flatnonzero(poor), grid)
            if (loads(assignment, m)[:m] > 0)[~poor].all():
                return assignment, duals
        return self._among(np.arange(m), grid)

    def _among(self, aps: Array, grid: Grid) -> tuple[Array, Array]:
        """Solve with (2b) for these APs only."""
        m, n = self.problem.shape
        row_of = np.full(m + 1, -1, np.int32)
        row_of[aps] = np.arange(len(aps))
        links = self._costs(aps, row_of, grid)
        dtype = np.dtype(object if grid.wide else np.int64)
        state = State.empty(len(aps), n + len(aps) * self.partial, dtype)
        if self.start:
            duals = self.start.duals_on(grid.scale, MAX_COST // 2)[aps]
            adopt(links, duals, row_of[self.start.previous], state)
        else:
            match(row_of[self.best.ap], state.column_dual, state.row_mate, state.column_mate)
        try:
            if isinstance(links, tuple):
                market = Market(links, state, self.work)
                if self.start:
                    tighten(market)
                settle(market)
            else:
                settle_matrix(links, state, self.work)
        except HallError as stuck:
            raise too_few_stations(self.problem, aps[stuck.args[0]], stuck.args[1]) from None
        assignment, duals = self.best.ap.copy(), np.zeros(m, dtype)
        duals[aps] = state.row_dual
        if self.partial:
            idle = state.row_mate >= n
            duals[aps[idle]] += state.column_dual[state.row_mate[idle]]  # exactly the penalty
            assignment[state.row_mate[~idle]] = aps[~idle]
        else:
            assignment[state.row_mate] = aps
        return assignment, duals

    @cached_property
    def links(self) -> Links:
        """The gains link by link."""
        if self.gain.ndim == 1:
            return self.problem._store.ap, self.problem._store.station, self.gain
        ap, station = np.nonzero(self.gain != -np.inf)
        return ap.astype(np.uint32), station.astype(np.uint32), self.gain[ap, station]

    def _costs(self, aps: Array, row_of: Array, grid: Grid) -> Links | Array:
        """The costs of these APs' links: a matrix if that pays, else a list."""
        (m, n), count = self.problem.shape, self.problem._store.count
        pricing = grid.pricing(self.gain, self.start.previous if self.start else np.empty(0, np.int64))
        dense = n > 2 * WIDTH and count * 3 > m * n and not (grid.wide or self.partial)
        if dense and self.gain.ndim == 2:
            matrix = np.empty((len(aps), n), np.int64)
            passes.price_matrix(self.gain, self.best, pricing, aps, matrix)
            self.work.links_scanned += matrix.size
            return matrix
        room = count + len(aps) * self.partial
        rows, columns = np.empty((2, room), np.uint32)
        costs = np.empty(room, object if grid.wide else np.int64)
        size = passes.price_links(*self.links, self.best, pricing, row_of, rows, columns, costs)
        self.work.links_scanned += count
        if self.partial:  # an AP may take a column of its own instead, at more than any chain can cost
            penalty = len(aps) * int(costs[:size].max(initial=0)) + 1
            if penalty > MAX_COST and not grid.wide:
                raise TooWideError
            own = slice(size, size + len(aps))
            rows[own], columns[own], costs[own] = np.arange(len(aps)), n + np.arange(len(aps)), penalty
            size = own.stop
        if dense:
            matrix = np.full((len(aps), n), passes.NO_LINK)
            matrix[rows[:size], columns[:size]] = costs[:size]
            return matrix
        return rows[:size], columns[:size], costs[:size]
