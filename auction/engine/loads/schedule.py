"""Make every toll fit its load, from any tolls.

Searches are exact and always end, and they are quick while tolls are nearly right. Where they turn out
long, as when every AP is full, auctions with a shrinking ε bring the tolls near, and searches try again.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...exact import Array, magnitude
from ..sparse.graph import SLICE, TooWideError
from . import bidding as bids
from . import paths as searches
from .passes import transpose
from .state import DONE, NEVER, SCANNED, STUCK, Bids, Heap, Links, Places, Seating

CUT = NEVER >> 5  # no cost is above this
GLANCE = 0.25  # passes over the links that searches may cost at first, before auctions take over
SEARCH = 1  # the same once auctions have brought the tolls near
INWARD = 6  # an AP reads its own links so much faster than those of its stations
PHASE = 20  # passes over the links that an auction may cost before its ε counts as too small
FIRST = 4  # from a typical margin to the first ε
SHRINK = 8  # from one ε to the next
CALM = 1.5  # searches try again once an auction has moved fewer stations than this for each AP


class Auction:
    """One run on integer costs. It may multiply them, and the tolls, by ``fineness``."""

    def __init__(
        self,
        links: Links,
        places: Places,
        degree: Array,
        tolls: Array,
        work: Array,
        require_feasible: Callable[[], None],
    ) -> None:
        m, n, dtype = len(tolls), len(links.start) - 1, tolls.dtype
        self.links, self.places, self.require_feasible, self.fineness = links, places, require_feasible, 1
        self.seating = Seating(
            tolls, np.zeros(m, np.int64), np.full(n, -1, np.int32), np.zeros(n, dtype), work
        )
        heap = Heap(np.empty(len(links.cost), dtype), np.empty(len(links.cost), np.uint32))
        self.bids = Bids(np.cumsum(degree) - degree, heap, np.empty(n, dtype))
        self.waiting = np.empty(m, np.int64)
        self.tree = searches.Tree.empty(places, 4 * m + 16)

    @cached_property
    def links_by_ap(self) -> Links:
        """The links as deserted APs need them."""
        start = np.append(0, self.bids.base).astype(np.uint32)
        by_ap = Links(start, np.empty_like(self.links.partner), np.empty_like(self.links.cost))
        transpose(self.links, by_ap)
        return by_ap

    def settle(self, exact: bool) -> int:
        """Reach the optimum, and return the ε that proves it: 0 or 1. Unless ``exact``, 1 is good enough."""
        wide = self.places.never > NEVER  # long integers would need too many steps of ε
        if self._search(math.inf if wide else GLANCE):
            return 0
        epsilon = self._typical_margin()
        while not self._auction(epsilon, PHASE):
            self.require_feasible()
            epsilon = min(epsilon * SHRINK, CUT)
        if self._shrink(epsilon):
            return 0
        if not exact:
            return 1
        if self._refine():
            return 0 if self._shrink(self.fineness) else 1
        self._search(math.inf)
        return 0

    def _shrink(self, epsilon: int) -> bool:
        """Go from this ε down to 1, unless searches reach the optimum on the way. Return whether they did."""
        while epsilon > 1:
            epsilon, before = max(1, epsilon // SHRINK), self.seating.ap.copy()
            self._auction(epsilon, math.inf)
            moved = np.count_nonzero(before != self.seating.ap)
            if moved <= CALM * len(self.waiting) and self._try_searching():
                return True
        return False

    def _search(self, passes: float) -> bool:
        """Make the seating exact, if searches can in so many passes."""
        places, seating = self.places, self.seating
        bids.seat(self.links, places, seating, self.bids, 0)

        def relieve(until: int) -> int:
            return searches.relieve(self.links, places, seating, self.bids, self.tree, until)

        def supply(until: int) -> int:
            return searches.supply(self.links_by_ap, places, seating, self.tree, until)

        return self._run(relieve, passes) and (self._none_deserted() or self._run(supply, passes * INWARD))

    def _try_searching(self) -> bool:
        """Search for a while, and put everything back unless that is enough."""
        saved = [array.copy() for array in self.seating[:4]]
        if self._search(SEARCH):
            return True
        for array, earlier in zip(self.seating, saved, strict=False):
            array[:] = earlier
        return False

    def _auction(self, epsilon: int, passes: float) -> bool:
        """Make every toll fit with this ε, if bids can in so many passes."""
        places, seating, waiting = self.places, self.seating, self.waiting
        bids.seat(self.links, places, seating, self.bids, epsilon)

        def evict(until: int) -> int:
            return bids.evict(self.links, places, seating, self.bids, waiting, epsilon, until)

        def attract(until: int) -> int:
            return bids.attract(self.links_by_ap, places, seating, self.bids.heap, waiting, epsilon, until)

        return self._run(evict, passes) and (self._none_deserted() or self._run(attract, passes))

    def _run(self, step: Callable[[int], int], passes: float) -> bool:
        """Call a kernel in slices, so that Ctrl-C is seen. Return whether it was done in time."""
        until = int(self.seating.work[SCANNED]) + passes * (len(self.links.cost) + 5000)
        while (scanned := int(self.seating.work[SCANNED])) < until:
            status = step(math.ceil(min(until, scanned + SLICE)))
            if status == DONE:
                return True
            if status == STUCK:
                self.require_feasible()
                raise TooWideError
            if status == searches.SHORT_OF_ROOM:
                self.tree = searches.Tree.empty(self.places, 4 * len(self.tree.queue.key))
        return False

    def _none_deserted(self) -> bool:
        (least, most, row, cost, width, _), (toll, load, *_) = self.places, self.seating
        following = cost[row + np.minimum(load, width - 1)]
        return not ((load < least) | ((load < most) & (toll > following))).any()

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
        return max(1, (margins[len(margins) // 2] if margins else 0) // FIRST)
