"""When to search and when to bid, until every toll fits its load.

Searches are exact and always end, and they are quick while tolls are nearly right. Where they turn out long,
as when every AP is full, auctions with a shrinking ε bring the tolls near, and searches try again.
"""

from collections.abc import Callable

import numpy as np

from ...exact import Array
from ...runtime.compiled import machine_kernel, prefetch
from ..adjacency import Adjacency, span_of
from ..heap import Heap
from ..work import DONE, NO_PATH, SCANNED, UNLIMITED, DualOverflowError
from . import paths
from .bidding import DEFICIT, bid_forward, bid_in_reverse, reassign
from .state import MAX_TOLL, AssignmentState, LoadLimits, StationBids

# Budgets, in passes over the links:
FIRST_SEARCH_BUDGET = 0.25  # of the searches before any auction
SEARCH_BUDGET = 1  # of those after one
FIRST_PHASE_BUDGET = 20  # of the first auction, before its ε counts as too small
REVERSE_FACTOR = 6  # an AP reads its own links so much faster than those of its stations
LEAST_PASS = 5000  # links that a pass counts for beside its own, since each call has a cost

FIRST_EPSILON = 4  # a typical margin over the first ε
SHRINK = 8  # from one ε to the next
MAX_MOVES_PER_AP = 1.5  # searches try again once an auction has moved no more stations


class LoadAuction:
    """One run on integer costs, from any tolls. The links are by station."""

    def __init__(self, links: Adjacency, limits: LoadLimits, base: Array, tolls: Array, work: Array) -> None:
        m, n, size = len(tolls), len(links.start) - 1, len(links.cost)
        ap, stations = np.empty(n, np.int32), np.empty((2, n), np.int64)
        ap.fill(-1)
        self.links, self.limits, self.room = links, limits, paths.workspace(m)
        self.state = AssignmentState(tolls, np.empty(m, np.int64), ap, stations[0], work)
        self.bids = StationBids(base, Heap(np.empty(size, np.int64), np.empty(size, np.uint32)), stations[1])
        self._by_ap: Adjacency | None = None

    def optimise(self, unit: int, exact: bool, if_stuck: Callable[[], None]) -> int:
        """Return the ε that is reached: 0, or unless ``exact`` also 1. Costs are multiples of ``unit``.

        ``if_stuck`` is called once if the tolls run away. It may raise, or move them.
        """
        if self._search(FIRST_SEARCH_BUDGET):
            return 0
        epsilon = max(1, _typical_margin(self.links, self.bids.fresh) // unit // FIRST_EPSILON) * unit
        done = self._auction(epsilon, FIRST_PHASE_BUDGET)
        if not done:
            if_stuck()
        while not done:
            epsilon = min(epsilon * SHRINK, MAX_TOLL // 4)
            done = self._auction(epsilon, FIRST_PHASE_BUDGET)
        while epsilon > 1:  # multiples of the unit keep ties exact, which searches gain by
            step = unit if epsilon > unit else 1
            epsilon = max(1, epsilon // step // SHRINK) * step
            if self._moves(epsilon) <= MAX_MOVES_PER_AP * len(self.state.toll) and self._try_searching():
                return 0
        return int(not (exact and self._search(None)))

    def _search(self, passes: float | None) -> bool:
        """Make the assignment exact, if searches can in so many passes."""
        limits, state = self.limits, self.state
        reassign(self.links, state, self.bids, 0)
        outcome = paths.augment_from_excess(
            self.links, limits, state, self.bids, self.room, self._until(passes)
        )
        if outcome == DEFICIT:
            until = self._until(passes and passes * REVERSE_FACTOR)
            outcome = paths.augment_to_deficit(self._links_by_ap(), limits, state, self.room, until)
        return _is_done(outcome)

    def _try_searching(self) -> bool:
        """Search for a while, and put everything back unless that is enough."""
        saved = [array.copy() for array in self.state[:4]]
        if self._search(SEARCH_BUDGET):
            return True
        for array, earlier in zip(self.state, saved, strict=False):
            array[:] = earlier
        return False

    def _auction(self, epsilon: int, passes: float | None) -> bool:
        """Make every toll fit with this ε, if bids can in so many passes."""
        limits, state, bids, queue = self.limits, self.state, self.bids, self.room[0]
        reassign(self.links, state, bids, epsilon)
        outcome = bid_forward(self.links, limits, state, bids, queue, epsilon, self._until(passes))
        if outcome == DEFICIT:
            outcome = bid_in_reverse(
                self._links_by_ap(), limits, state, bids.heap, queue, epsilon, self._until(passes)
            )
        return _is_done(outcome)

    def _moves(self, epsilon: int) -> int:
        """Run an auction to its end, and count the stations that it moved."""
        before = self.state.ap.copy()
        self._auction(epsilon, None)
        return int(np.count_nonzero(before != self.state.ap))

    def _until(self, passes: float | None) -> int:
        if passes is None:
            return UNLIMITED
        return int(self.state.work[SCANNED]) + int(passes * (len(self.links.cost) + LEAST_PASS))

    def _links_by_ap(self) -> Adjacency:
        if self._by_ap is None:
            start = np.empty(len(self.bids.base) + 1, np.uint32)
            self._by_ap = Adjacency(start, np.empty_like(self.links.partner), np.empty_like(self.links.cost))
            _transpose(self.links, self.bids.base, self._by_ap)
        return self._by_ap


def _is_done(outcome: int) -> bool:
    if outcome == NO_PATH:
        raise DualOverflowError
    return outcome == DONE


@machine_kernel
def _transpose(links: Adjacency, base: Array, by_ap: Adjacency) -> None:
    """Group the links by AP, with AP i's from ``base[i]``."""
    cursor, last = by_ap.start[1:], len(links.cost) - 1
    by_ap.start[0], station = 0, 0
    for i in range(len(base)):
        cursor[i] = base[i]
    for link in range(len(links.cost)):
        station += int(link == np.int64(links.start[station + 1]))  # every station has a link
        soon = cursor[links.partner[min(link + 16, last)]]
        prefetch(by_ap.partner, soon)
        prefetch(by_ap.cost, soon)
        place = cursor[links.partner[link]]
        cursor[links.partner[link]] = place + 1
        by_ap.partner[place], by_ap.cost[place] = station, links.cost[link]


@machine_kernel
def _typical_margin(links: Adjacency, margins: Array) -> int:
    """The median of what some stations lose by taking their second choice, where that is anything."""
    count = 0
    for j in range(0, len(margins), len(margins) // 64 + 1):
        first = second = MAX_TOLL
        for link in range(*span_of(links, j)):
            first, second = min(first, links.cost[link]), min(second, max(first, links.cost[link]))
        if first < second < MAX_TOLL:
            spot, count = count, count + 1
            while spot and margins[spot - 1] > second - first:
                margins[spot], spot = margins[spot - 1], spot - 1
            margins[spot] = second - first
    return margins[count // 2] if count else 0
