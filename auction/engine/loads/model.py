"""A problem with loads as a min-cost flow: one list of links, and the cost of each place at an AP."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial as bind
from typing import Any

import numpy as np

from ...exact import Array, alike, as_integers, fraction, magnitude, negated, times
from ...inputs.kernels import gain_of
from ...inputs.validation import narrowest
from ...loads import NO_CAP
from ...problem import Problem
from ...runtime.compiled import kernel, machine_kernel
from ...solution import Compact, Solution
from ...store import Links
from ..adjacency import Adjacency, grouped
from ..favourites import among_links, gains_of_pairs
from ..scaling.certificate import holding, prover
from ..scaling.digits import leading
from ..scaling.grid import Grid, grid_of, link_costs, without_big_m
from ..scaling.rounds import Proof
from ..scaling.warm_start import COLD, earlier_profits
from ..work import new_work
from . import feasibility
from .schedule import LoadAuction
from .state import MAX_TOLL, AssignmentState, LoadLimits


class LoadModel:
    """A `Model` whose profits are the tolls. If stations may stay unserved, their AP is the last.

    For a partial answer, the limits are changed so that they hold for just the fullest assignments.
    """

    limits: LoadLimits  # these two are of the last round
    state: AssignmentState

    def __init__(self, problem: Problem, start: tuple[Solution, Array] | None, partial: bool) -> None:
        (m, n), store, loads = problem.shape, problem._store, problem._loads
        self.problem, self.start, self.warm, self.feasible = problem, start, start is not None, partial
        (ap, station, gain), (least, most) = _by_station(problem), loads.limits(m)
        low, high = store.low, store.high
        table = np.zeros(1, gain.dtype) if loads.load_cost is None else narrowest(loads.load_cost)
        table = table.reshape(-1, table.shape[-1])
        left_out = 0
        if partial and loads.unserved is None:
            left_out = feasibility.too_many_stations(problem, most).lack
        self.short, theirs, _ = feasibility.too_few_stations(problem, least) if partial else feasibility.NONE
        if partial:  # the APs that stay at or below their minimum take all the stations that they reach
            most[self.short], least[self.short] = least[self.short], 0
        if left_out or loads.unserved is not None:
            benefits = np.broadcast_to(
                narrowest(loads.unserved_benefits(getattr(loads.unserved, "size", 1))), n
            )
            gain = np.concatenate(alike(gain, benefits if problem.maximize else negated(benefits)))
            ap = np.append(ap, np.full(n, m, np.uint32))
            station = np.append(station, np.arange(n, dtype=np.uint32))
            least, most = np.append(least, left_out), np.append(most, left_out or NO_CAP)
            table = np.vstack([table, np.zeros_like(table[0])])
        self.denominator = 1
        if gain.dtype != table.dtype or len(gain) > store.links:
            gain, table, self.denominator = _in_one_type(gain, table)
            low, high = gain[[gain.argmin(), gain.argmax()]].tolist()
        self.numbers = gain, low, high, table.flatten()  # all of them, as the checker's step counts them
        if len(theirs):
            kept = np.isin(ap, self.short) | ~np.isin(station, theirs)
            ap, station, gain = ap[kept], station[kept], gain[kept]
        self.links, self.least, self.most, self.aps = (ap, station, gain), least, most, len(least)
        self.previous = _with_unserved(start[1], m) if start else COLD
        self.best = np.empty(n, np.int64), np.empty(n, gain.dtype)
        self.base, self.row = np.empty(self.aps + 1, np.int64), np.empty(self.aps, np.int64)
        self.work = new_work()
        lost = among_links(gain, ap, station, low, self.previous, *self.best, self.base)[1]
        places, fits = _count_places(ap, least, most, n, m, len(table) - self.aps + m, self.base, self.row)
        if lost or not fits:
            self.require_feasible()
        self.table = table[:, :places]  # without the places that no AP has the links to come near

    def require_feasible(self) -> None:
        """See `Model`."""
        if not self.feasible:
            feasibility.require_feasible(self.problem)
        self.feasible = True

    def first_round(self, bits: tuple[int, int], warm: bool) -> tuple[Grid, int]:
        """See `Model`."""
        (ap, station, _), width, self.load_costs = self.links, self.table.shape[1], self.table.flatten()
        grid = grid_of(*self.numbers, _largest(self.load_costs), self.aps, bits, warm)
        costs = link_costs(self.links, self.best, self.previous, grid)
        limits = LoadLimits(
            self.least, self.most, self.row * width, np.empty(self.table.size, np.int64), width
        )
        tolls = np.empty(self.aps, np.int64)
        _price_places(self.load_costs, grid.exponent, grid.lift, len(self.best[0]), limits, tolls)
        if self.start:
            earlier = earlier_profits(self.start[0], self.problem.shape[0], grid.exponent - grid.lift)
            if earlier is not None and magnitude(earlier) < MAX_TOLL // 4:
                tolls[: len(earlier)], tolls[len(earlier) :] = earlier, 0
        unit = grid.handover if grid.exact and grid.handover else 1 << grid.lift
        self.costs = costs
        return grid, self._solve(grouped(station, ap, costs, len(self.best[0])), limits, tolls, unit, False)

    def arcs(self, grid: Grid) -> tuple[Array, Array]:
        """See `Model`. The places follow the links, and from now on each AP has a row of them for itself."""
        (ap, station, gain), (toll, _, held, paid, _), limits = self.links, self.state, self.limits
        widths = np.minimum(np.diff(self.base) + 1, limits.width)
        row, owner = np.cumsum(widths) - widths, np.arange(self.aps).repeat(widths)
        places = limits.row[owner] + np.arange(len(owner)) - row[owner]
        most = np.minimum(self.most, np.diff(self.base) + 1)  # so that no place past a row is asked for
        self.limits = LoadLimits(self.least, most, row, limits.cost[places], limits.width)
        self.load_costs = self.load_costs[places]
        reduced = self.costs + toll[ap] - (paid + toll[held])[station], self.limits.cost - toll[owner]
        return np.concatenate(reduced), np.concatenate([without_big_m(gain, grid), negated(self.load_costs)])

    def next_round(self, costs: Array, cap: int, handover: bool) -> None:
        """See `Model`."""
        (ap, station, _), tolls = self.links, np.zeros(self.aps, np.int64)
        self.costs, limits = costs[: len(ap)], self.limits._replace(cost=costs[len(ap) :])
        if handover:
            self.costs += ap != self.previous[station]
        self._solve(grouped(station, ap, self.costs, len(self.best[0])), limits, tolls, 1, True)

    def terms(self) -> Array:
        """See `Model`."""
        return self._terms

    def _solve(self, links: Adjacency, limits: LoadLimits, tolls: Array, unit: int, exact: bool) -> int:
        auction = LoadAuction(links, limits, self.base[:-1], tolls, self.work)
        self.limits, self.state, self.profits, (m, n) = limits, auction.state, tolls, self.problem.shape
        epsilon = auction.optimise(unit, exact, self._price_out)
        del auction  # and its heaps, before the answer takes memory
        self.assignment = np.empty(n, np.int64)
        ap, station, gain = self.links
        terms = np.empty(n * (1 + (self.problem.load_cost is not None)) + 1, gain.dtype)
        gains_of_pairs(gain, station, ap, self.state.ap, terms)
        _read_answer(self.load_costs, limits, self.state, m, self.assignment, terms)
        self._terms, self.gains = terms[:-1], terms[:n]
        return epsilon

    def _price_out(self) -> None:
        """Raise the tolls of a bottleneck at once, until its surplus would rather stay unserved."""
        self.require_feasible()
        if self.problem.unserved is None:
            return
        (ap, station, _), (toll, _, held, paid, _), m = self.links, self.state, self.aps - 1
        aps, stations, surplus = feasibility.too_many_stations(self.problem, self.most[:m])
        if surplus:
            out, loss = np.flatnonzero(ap == m), np.full(len(held), MAX_TOLL // 2)
            loss[station[out]] = self.costs[out] + toll[m] - (paid + toll[held])[station[out]]
            toll[aps] += np.clip(np.sort(loss[stations])[surplus - 1], 0, MAX_TOLL // 2)

    def prover(self, proof: Proof) -> Callable[[], Compact]:
        """What makes the certificate of the last answer. It keeps none of the large arrays."""
        prove = prover(proof.profits, proof.epsilon, proof.exponent, proof.grid, self.gains)
        places = self.table, self.row, self.state.load, self.least, self.most
        m, low, high = self.problem.shape[0], proof.grid.low, self.numbers[2]
        return bind(_fitted, prove, proof.gap > 0, places, self.short, m, low, high)


def _fitted(
    prove: Callable[[], Compact],
    rounded: bool,
    places: tuple[Array, ...],
    short: Array,
    m: int,
    low: Any,
    high: Any,
) -> Compact:
    """The proof for the problem itself, from that of its model."""
    proof, (table, row, load, least, most) = prove(), places
    if rounded:  # (7) knows no ε, so each toll must fit the true load costs
        costs, denominator = as_integers(table[row, np.clip([load - 1, load], 0, table.shape[1] - 1)].ravel())
        proof = holding(proof, denominator)
        last, following = times(costs, int(proof.scale / Fraction(denominator))).reshape(2, -1)
        tolls = np.where(load > least, np.maximum(proof.profits, last), proof.profits)
        proof = proof._replace(profits=np.where(load < most, np.minimum(tolls, following), tolls))
    profits = proof.profits
    if len(short):  # their profits drop until no station that they reach would leave them, which makes λ′
        numbers = low, high, *table.ravel().tolist()
        profits = profits.astype(object)
        profits[short] -= 4 * (math.ceil(fraction(max(map(abs, numbers))) * proof.scale) + magnitude(profits))
    return Compact(profits[:m], proof.epsilon, proof.scale, *profits[m:].tolist())


def _in_one_type(gain: Array, table: Array) -> tuple[Array, Array, int]:
    """Floats beside an integer that no float equals become integers too. Also return their denominator."""
    gain, table = alike(gain, table)
    if not gain.dtype.hasobject:
        return gain, table, 1
    integers, denominator = as_integers(np.append(gain, table))
    return integers[: len(gain)], integers[len(gain) :].reshape(table.shape), denominator


def _by_station(problem: Problem) -> Links:
    """The links. A matrix is listed by station, which saves sorting it."""
    store = problem._store
    if store.gain.ndim == 1:
        return store.listed()
    (ap, station), gain = np.empty((2, store.links), np.uint32), np.empty(store.links, store.gain.dtype)
    _list_columns(store.gain, store.low, ap, station, gain)
    return ap, station, gain


def _with_unserved(previous: Array, m: int) -> Array:
    """Earlier APs, with that of the unserved for any number that is no AP."""
    previous = np.minimum(previous.view(np.uint64), m).view(np.int64)
    previous.flags.writeable = False
    return previous


@kernel
def _list_columns(matrix: Array, low: Any, ap: Array, station: Array, gain: Array) -> None:
    k = 0
    for j in range(matrix.shape[1]):
        for i in range(len(matrix)):
            if matrix[i, j] >= low:
                ap[k], station[k], gain[k], k = i, j, matrix[i, j], k + 1


@machine_kernel
def _count_places(
    ap: Array, least: Array, most: Array, stations: int, real_aps: int, rows: int, base: Array, row: Array
) -> tuple[int, bool]:
    """Write where each AP's links begin if grouped, and which of so many rows of load costs is its own.

    Return one more than the most links of an AP, and whether the limits can fit the number of stations.
    """
    base[:] = 0
    for i in ap:
        base[i + 1] += 1
    places = needed = room = 0
    for i in range(len(least)):
        degree = base[i + 1]
        places, room = max(places, degree + 1), room + min(most[i], degree)
        needed += least[i] if least[i] <= degree else stations + 1
        base[i + 1], row[i] = base[i] + degree, min(i, rows - 1) if i < real_aps else rows
    return places, needed <= stations <= room


@kernel
def _largest(values: Array) -> Any:
    """The greatest magnitude, which for int64 may be 1 short."""
    largest = values[0] - values[0]
    for value in values:
        largest = max(largest, value, gain_of(value, False))
    return largest


@kernel
def _price_places(
    load_costs: Array, exponent: int, lift: int, stations: int, limits: LoadLimits, tolls: Array
) -> None:
    """Write the costs of the places, and tolls that fit an even load and are as equal as they can be."""
    cost, row, width = limits.cost, limits.row, limits.width
    for k in range(len(load_costs)):
        cost[k] = leading(load_costs[k], exponent) << lift
    even, level = min(max(1, stations // len(row)), width) - 1, 0.0
    for i in range(len(row)):
        level += cost[row[i] + even] / len(row)
    for i in range(len(row)):
        tolls[i] = min(max(cost[row[i]], int(level) >> lift << lift), cost[row[i] + width - 1])


@kernel
def _read_answer(
    load_costs: Array,
    limits: LoadLimits,
    state: AssignmentState,
    unserved: int,
    assignment: Array,
    terms: Array,
) -> None:
    """Write each station's AP and, if ``terms`` has room after the gains, each place's negated cost."""
    terms[len(assignment) :] = 0
    for j in range(len(assignment)):
        assignment[j] = state.ap[j] if state.ap[j] != unserved else -1
    k = len(assignment)
    for i in range(len(state.load) if k < len(terms) - 1 else 0):
        for place in range(state.load[i]):
            terms[k], k = 0 - load_costs[limits.row[i] + min(place, limits.width - 1)], k + 1
