"""Problem (2) as a rectangular assignment: each AP owns one station, at the least total regret.

A link's regret is how much worse it is than its station's best. Every station that no AP owns takes its best.
"""

from collections.abc import Callable

import numpy as np

from ...exact import Array
from ...problem import Problem
from ...runtime.compiled import choose, machine_kernel
from ...solution import Compact, Solution
from ...store import Links
from ..favourites import Favourites, gains_of_pairs
from ..scaling.certificate import prover
from ..scaling.grid import Grid, grid_of, link_costs, without_big_m
from ..scaling.rounds import Proof
from ..scaling.warm_start import COLD, earlier_profits
from ..work import SCANNED, DualOverflowError
from .feasibility import require_feasible, too_few_stations
from .graph import MAX_COST, BipartiteGraph, HallViolatorError, Matching
from .schedule import optimise


class RegretAssignment:
    """A `Model` in which the ``wanted`` APs are the rows, and the stations the columns.

    For a partial answer each row has one more column, its own, for staying idle. Beside the links, each
    column that may stay free has an arc for that. ``on_matrix`` solves a later round as a matrix if it can.
    """

    def __init__(
        self,
        problem: Problem,
        wanted: Array | None,
        best: Favourites,
        start: tuple[Solution, Array] | None,
        partial: bool,
        work: Array,
        on_matrix: Callable[[Links, int, Matching], bool],
    ) -> None:
        (m, n), (ap, station, gain) = problem.shape, problem._store.listed()
        self.problem, self.best, self.start, self.partial, self.work = problem, best, start, partial, work
        self.warm, self.on_matrix = start is not None, on_matrix
        self.row_aps = np.arange(m) if wanted is None else np.flatnonzero(wanted)
        self.aps, self.columns = m, n + len(self.row_aps) * partial
        self.row_of = np.full(m + 1, -1, np.int32)
        self.row_of[self.row_aps] = np.arange(len(self.row_aps))
        ap, station = ap.astype(np.uint32, copy=False), station.astype(np.uint32, copy=False)
        if wanted is not None:
            kept = np.empty(len(ap), bool)
            _mark_links(ap, wanted, kept)
            found = np.flatnonzero(kept)
            ap, station, gain = ap[found], station[found], gain[found]
        self.links = ap, station, gain
        self.rows = ap if wanted is None else self.row_of[ap].view(np.uint32)

    def require_feasible(self) -> None:
        """See `Model`."""
        if not self.partial:
            require_feasible(self.problem)

    def first_round(self, bits: tuple[int, int], warm: bool) -> tuple[Grid, int]:
        """See `Model`."""
        store, (_, station, gain), rows = self.problem._store, self.links, len(self.row_aps)
        grid = grid_of(
            store.gain.ravel(), store.low, store.high, gain[:0], 0 * store.high, self.aps, bits, warm
        )
        previous = self.start[1] if self.start else COLD
        self.costs = self.rows, station, link_costs(self.links, self.best, previous, grid)
        self.work[SCANNED] += store.links
        if self.partial:
            self.costs = _with_idling(self.costs, rows, self.problem.shape[1])
        matching, tight = Matching.empty(rows, self.columns), True
        if self.start:
            tight = self._adopt(*self.start, grid.exponent - grid.lift, matching)
        else:
            _match_rows(self.row_of.take(self.best.ap), matching)
        self._solve(matching, tight, 0)
        return grid, 0

    def arcs(self, grid: Grid) -> tuple[Array, Array]:
        """See `Model`. A free column stays with its favourite, and idling has no digits beyond the first."""
        (row, column, cost), (row_dual, _, column_dual, _) = self.costs, self.matching
        reduced, gain = cost - row_dual[row] - column_dual[column], without_big_m(self.links[2], grid)
        if self.columns == len(row_dual):
            return reduced, gain
        idling = np.zeros(len(reduced) - len(gain), gain.dtype)
        return np.append(reduced, -column_dual), np.concatenate(
            [gain, idling, without_big_m(self.best.gain, grid), idling]
        )

    def next_round(self, costs: Array, cap: int, handover: bool) -> None:
        """See `Model`. Taking a column saves the cost of leaving it free."""
        (row, column, _), (ap, station, _) = self.costs, self.links
        costs, staying_free = costs[: len(row)], costs[len(row) :]
        matching = self.matching
        matching.column_dual[:] = np.minimum(-staying_free, 0) if len(staying_free) else 0
        if len(staying_free):
            costs -= staying_free[column]
        if handover and self.start:
            home = self.start[1][station]
            costs[: len(ap)] += (self.best.ap[station] == home).astype(np.int64) - (ap == home)
        least = int(costs.min())
        self.costs = row, column, costs - least
        if self.on_matrix(self.costs, 4 * cap, matching):
            self._read(matching, least)
        else:
            self._solve(matching, False, least)

    def terms(self) -> Array:
        """See `Model`."""
        return self.gains

    def final_assignment(self) -> Array:
        """Each station's AP. It is written over the favourites to save memory, so no round can follow."""
        self.best.ap[self.pairs[1]] = self.pairs[0]
        return self.best.ap

    def prover(self, proof: Proof) -> Callable[[], Compact]:
        """What makes the certificate of the last answer."""
        return prover(proof.profits, proof.epsilon, proof.exponent, proof.grid, self.gains)

    def leaves_others_a_station(self, load: Array) -> bool:
        """Whether each AP that is no row keeps one of the stations that have it as their best."""
        owned = self.matching.row_mate
        taken = np.bincount(self.best.ap[owned[owned < len(self.best.ap)]], minlength=self.aps)
        return bool(((load[:-1] > taken) | (self.row_of[:-1] >= 0)).all())

    def _solve(self, matching: Matching, tight: bool, offset: int) -> None:
        try:
            optimise(BipartiteGraph(self.costs, matching, self.work), tight=tight)
        except HallViolatorError as stuck:
            raise too_few_stations(self.problem, self.row_aps[stuck.rows], stuck.columns) from None
        self._read(matching, offset)

    def _read(self, matching: Matching, offset: int) -> None:
        """Take the answer from a matching on costs that were all lowered by the offset."""
        (_, station, gain), aps, stations = self.links, self.row_aps, matching.row_mate
        self.matching, self.profits = matching, np.zeros(self.aps, np.int64)
        self.profits[aps] = -offset - matching.row_dual
        owned = np.zeros(len(aps) + 1, gain.dtype)
        gains_of_pairs(gain, self.rows, station, stations, owned)
        owned = owned[:-1]
        if self.partial:
            served = stations < self.problem.shape[1]
            aps, stations, owned = aps[served], stations[served], owned[served]
        self.pairs, self.gains = (aps, stations), self.best.gain.copy()
        self.gains[stations] = owned

    def _adopt(self, start: Solution, previous: Array, exponent: int, matching: Matching) -> bool:
        """Price the columns from the earlier profits, and give each row its dearest previous column.

        Return whether that is tight. In a square problem a free row is costly, so there all such are kept.
        """
        profits = earlier_profits(start, self.aps, exponent)
        if profits is not None:
            matching.row_dual[:] = np.minimum(profits.max() - profits[self.row_aps], MAX_COST // 2)
        homes, tight = np.full((2, self.columns), -1, np.int32)
        homes[: len(previous)] = self.row_of.take(
            np.minimum(previous.view(np.uint64), self.aps).view(np.int64)
        )
        _price_columns(*self.costs, matching, homes, tight)
        square = self.columns == len(self.row_aps)
        _match_rows(homes if square else tight, matching)
        return not square


def _with_idling(costs: Links, m: int, n: int) -> Links:
    """Let each row take a column of its own instead, at more than any chain of moves can cost."""
    (rows, columns, values), own = costs, np.arange(m, dtype=np.uint32)
    penalty = (m + 1) * (int(values.max(initial=0)) + 4)
    if penalty > MAX_COST:
        raise DualOverflowError
    return np.append(rows, own), np.append(columns, own + n), np.append(values, np.full(m, penalty))


@machine_kernel
def _mark_links(ap: Array, wanted: Array, kept: Array) -> None:
    """``kept[:] = wanted[ap]``, for which NumPy would first widen every index."""
    for k in range(len(ap)):
        kept[k] = wanted[ap[k]]


@machine_kernel
def _price_columns(
    row: Array, column: Array, cost: Array, matching: Matching, homes: Array, wish: Array
) -> None:
    """Set the columns' duals from the rows'. Write each column's home row if that link is tight, else -1."""
    for k in range(len(cost)):
        i, j = row[k], column[k]
        value, dual = cost[k] - matching.row_dual[i], matching.column_dual[j]
        home = homes[j] == i
        matching.column_dual[j] = min(dual, value)
        wish[j] = choose(value - int(home) < dual, choose(home, int(i), -1), wish[j])


@machine_kernel
def _match_rows(wish: Array, matching: Matching) -> None:
    """Match each row with the dearest column that wishes for it."""
    _, row_mate, column_dual, column_mate = matching
    for j in range(len(wish)):
        i = wish[j]
        if i >= 0:
            held = row_mate[i]
            row_mate[i] = choose((held < 0) | (column_dual[j] < column_dual[held]), j, held)
    for i in range(len(row_mate)):
        if row_mate[i] >= 0:
            column_mate[row_mate[i]] = i
