"""Make every toll fit its load, from any tolls.

Searches are exact and always end, and they are quick while tolls are nearly right. Where they turn out
long, as when every AP is full, auctions with a shrinking ε bring the tolls near, and searches try again.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...exact import Array, magnitude
from ..market import SLICE, TooWideError
from . import bids, searches
from .state import DONE, NEVER, STUCK, Bids, Heap, Links, Places, Seating

CUT = NEVER >> 5  # no cost is above this
SEARCH = 2  # passes over the links that searches may cost before auctions take over
PHASE = 20  # passes over the links that an auction may cost before its ε counts as too small
SHRINK = 6  # from one ε to the next
FIRST = 2  # from a typical margin to the first ε
CALM = 0.5  # searches try again once fewer stations than this for each AP have moved


class Auction:
    """One run on integer costs. It may multiply them, and the tolls, by ``fineness``."""

    def __init__(
        self, links: Links, places: Places, tolls: Array, require_feasible: Callable[[], None]
    ) -> None:
        m, n, dtype = len(tolls), len(links.start) - 1, tolls.dtype
        self.links, self.places, self.require_feasible, self.fineness = links, places, require_feasible, 1
        self.seating = Seating(
            tolls, np.zeros(m, np.int64), np.full(n, -1, np.int32), np.zeros(n, dtype), np.zeros(3, np.int64)
        )
        self.degree = np.bincount(links.partner, minlength=m)
        heap = Heap(np.empty(len(links.cost), dtype), np.empty(len(links.cost), np.uint32))
        self.bids = Bids(np.cumsum(self.degree) - self.degree, heap)
        self.waiting = np.empty(m, np.int64)
        self.tree = searches.Tree.empty(places, 4 * m + 16)

    @cached_property
    def links_by_ap(self) -> Links:
        """The links as deserted APs need them."""
        start, ap, cost = self.links
        station = np.arange(len(start) - 1, dtype=np.uint32).repeat(np.diff(start))
        return Links.grouped(ap, station, cost, len(self.waiting))

    def settle(self, exact: bool) -> int:
        """Reach the optimum, and return the ε that proves it: 0 or 1. Unless ``exact``, 1 is good enough."""
        if self._search(SEARCH if self.places.never == NEVER else math.inf):  # long integers need many an ε
            return 0
        provable = not exact or self._refine()
        epsilon = self._typical_margin()
        while not self._auction(epsilon, PHASE):
            self.require_feasible()
            epsilon = min(epsilon * SHRINK, CUT)
        while epsilon > 1:
            epsilon, before = max(1, epsilon // SHRINK), self.seating.ap.copy()
            self._auction(epsilon, math.inf)
            if (
                np.count_nonzero(before != self.seating.ap) <= CALM * len(self.waiting)
                and self._try_searching()
            ):
                return 0
        if provable:
            return 1
        self._search(math.inf)
        return 0

    def _search(self, passes: float) -> bool:
        bids.seat(self.links, self.places, self.seating, self.bids, 0)
        until = self._deadline(passes)
        return self._run(
            lambda stop: searches.relieve(self.links, self.places, self.seating, self.bids, self.tree, stop),
            until,
        ) and (
            not self._any_deserted()
            or self._run(
                lambda stop: searches.supply(self.links_by_ap, self.places, self.seating, self.tree, stop),
                until,
            )
        )

    def _try_searching(self) -> bool:
        """Search for a while, and put everything back unless that is enough."""
        saved = [array.copy() for array in self.seating[:4]]
        if self._search(SEARCH):
            return True
        for array, earlier in zip(self.seating, saved, strict=False):
            array[:] = earlier
        return False

    def _auction(self, epsilon: int, passes: float) -> bool:
        places, seating, waiting = self.places, self.seating, self.waiting
        bids.seat(self.links, places, seating, self.bids, epsilon)
        until = self._deadline(passes)
        return self._run(
            lambda stop: bids.evict(self.links, places, seating, self.bids, waiting, epsilon, stop), until
        ) and (
            not self._any_deserted()
            or self._run(
                lambda stop: bids.attract(
                    self.links_by_ap, places, seating, self.bids.heap, waiting, epsilon, stop
                ),
                until,
            )
        )

    def _deadline(self, passes: float) -> float:
        return int(self.seating.work[0]) + passes * (len(self.links.cost) + 1000)

    def _run(self, step: Callable[[int], int], until: float) -> bool:
        """Call a kernel in slices, so that Ctrl-C is seen. Return whether it was done in time."""
        while (scanned := int(self.seating.work[0])) < until:
            status = step(math.ceil(min(until, scanned + SLICE)))
            if status == DONE:
                return True
            if status == STUCK:
                self.require_feasible()
                raise TooWideError
            if status == searches.SHORT_OF_ROOM:
                self.tree = searches.Tree.empty(self.places, 4 * len(self.tree.queue.key))
        return False

    def _any_deserted(self) -> bool:
        (least, most, row, cost, width, _), (toll, load, *_) = self.places, self.seating
        return bool(
            ((load < least) | ((load < most) & (toll > cost[row + np.minimum(load, width - 1)]))).any()
        )

    def _refine(self) -> bool:
        """Make the costs so fine that ε = 1 proves the optimum (Proposition 1), if they still fit."""
        factor = len(self.waiting) + 1
        arrays = self.links.cost, self.places.cost, self.seating.toll, self.seating.paid
        uncut = [abs(array) != CUT for array in arrays]
        if max(magnitude(a[kept]) for a, kept in zip(arrays, uncut, strict=True)) * factor > CUT >> 4:
            return False
        for array, kept in zip(arrays, uncut, strict=True):
            np.multiply(array, factor, out=array, where=kept)
        vars(self).pop("links_by_ap", None)
        self.fineness = factor
        return True

    def _typical_margin(self) -> int:
        """A first ε: about what a station loses by taking its second choice."""
        start, _, cost = self.links
        sample = np.arange(0, len(start) - 1, len(start) // 64 + 1).tolist()
        pairs = (np.sort(cost[start[j] : start[j + 1]])[:2].tolist() for j in sample)
        margins = sorted(pair[-1] - pair[0] for pair in pairs if pair[-1] > pair[0])
        return max(1, (margins[len(margins) // 2] if margins else self.fineness) // FIRST)
