"""Dijkstra's search over the APs, for the cheapest chain of moves that relieves one of them.

Each station must be exactly at its cheapest choice, and stays so. A chain ends at an AP whose toll has
reached the cost of the place that it gains or loses, so no AP becomes crowded or deserted on the way.
"""

from typing import Any, NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, kernel
from .state import (
    ATTRACTED,
    DONE,
    EVICTED,
    PAUSED,
    SCANNED,
    STUCK,
    Bids,
    Heap,
    Links,
    Places,
    Seating,
    place_cost,
    pop,
    push,
    signed,
)

SHORT_OF_ROOM = 3  # a further way for a search to end, with nothing changed


class Tree(NamedTuple):
    """Room for one search. Between searches, every distance is infinite."""

    distance: Array
    link: Array  # by which an AP was reached
    parent: Array
    station: Array  # that would move along that link
    unseen: Array  # how many of an AP's stations are still in its heap
    reached: Array
    queue: Heap

    @classmethod
    def empty(cls, places: Places, room: int) -> "Tree":
        """For these APs, with ``room`` entries in the queue."""
        m, dtype = len(places.least), places.cost.dtype
        queue = Heap(np.empty(room, dtype), np.empty(room, np.uint32))
        link, parent, station, unseen, reached = np.empty((5, m), np.int64)
        return cls(np.full(m, places.never, dtype), link, parent, station, unseen, reached, queue)


@inline
def _next_bid(seating: Seating, bids: Bids, tree: Tree, i: int, never: Any) -> Any:
    """No unseen station of AP i leads to a shorter distance than this."""
    if tree.unseen[i] == 0:
        return never
    return tree.distance[i] + max(0, bids.heap.key[bids.base[i]] - seating.toll[i])


@inline
def _search_outward(
    links: Links, places: Places, seating: Seating, bids: Bids, tree: Tree, source: int
) -> tuple[Any, int, int]:
    """The length of the best chain from a crowded AP, its end (-1 if out of room), and the APs reached.

    An AP's stations are looked at one by one, lowest bid first, and only while they could matter. Each
    is set aside just past the end of its heap, with its bid renewed.
    """
    toll, load, _, paid, work = seating
    distance, queue, heap, never = tree.distance, tree.queue, bids.heap, places.never
    best, end = min(never >> 1, place_cost(places, source, load[source]) - toll[source]), source
    distance[source], tree.reached[0], tree.unseen[source] = 0, source, load[source]
    push(queue, 0, 0, _next_bid(seating, bids, tree, source, never), source)
    reached = size = 1
    while size and queue.key[0] < best:
        now, i = queue.key[0], signed(queue.item[0])
        pop(queue, 0, size)
        size -= 1
        if _next_bid(seating, bids, tree, i, never) > now:
            continue
        base, j = bids.base[i], signed(heap.item[bids.base[i]])
        first, stop = signed(links.start[j]), signed(links.start[j + 1])
        if size + stop - first >= len(queue.key):
            return best, -1, reached
        offset, other = distance[i] - paid[j] - toll[i], never
        for link in range(first, stop):
            k = signed(links.partner[link])
            value = links.cost[link] + toll[k]
            other = min(other, value if k != i else never)
            length = value + offset
            if length < min(best, distance[k]):
                if distance[k] == never:
                    tree.reached[reached], tree.unseen[k] = k, load[k]
                    reached += 1
                distance[k], tree.link[k], tree.parent[k], tree.station[k] = length, link, i, j
                whole = length + max(0, place_cost(places, k, load[k] + 1) - toll[k])
                if whole < best:
                    best, end = whole, k
                soonest = _next_bid(seating, bids, tree, k, never)
                if soonest < best:
                    push(queue, 0, size, soonest, k)
                    size += 1
        work[SCANNED] += stop - first
        pop(heap, base, tree.unseen[i])
        tree.unseen[i] -= 1
        heap.key[base + tree.unseen[i]], heap.item[base + tree.unseen[i]] = other - paid[j], j
        soonest = _next_bid(seating, bids, tree, i, never)
        if soonest < best:
            push(queue, 0, size, soonest, i)
            size += 1
    return best, end, reached


@kernel
def relieve(links: Links, places: Places, seating: Seating, bids: Bids, tree: Tree, until: int) -> int:
    """Raise tolls and move stations until no AP is crowded."""
    toll, load, ap, paid, work = seating
    heap, never = bids.heap, places.never
    for source in range(len(toll)):
        while toll[source] < place_cost(places, source, load[source]):
            if work[SCANNED] >= until:
                return PAUSED
            best, end, reached = _search_outward(links, places, seating, bids, tree, source)
            if end < 0:
                best = 0
            k = end
            while end >= 0 and k != source:
                ap[tree.station[k]], paid[tree.station[k]] = k, links.cost[tree.link[k]]
                k = tree.parent[k]
                work[EVICTED] += 1
            stuck = False
            for i in tree.reached[:reached]:
                toll[i] += max(0, best - tree.distance[i])
                stuck |= toll[i] > never >> 3
                tree.distance[i] = never
                base, size = bids.base[i], tree.unseen[i]
                for place in range(base + size, base + load[i]):
                    if ap[heap.item[place]] == i:
                        push(heap, base, size, heap.key[place], heap.item[place])
                        size += 1
                load[i] = size
            if stuck or end < 0:
                return STUCK if stuck else SHORT_OF_ROOM
            while end != source:
                push(heap, bids.base[end], load[end], toll[end], tree.station[end])
                load[end] += 1
                end = tree.parent[end]
    return DONE


@inline
def _search_inward(
    links: Links, places: Places, seating: Seating, tree: Tree, source: int
) -> tuple[Any, int, int]:
    """The same for a chain that brings a station to a deserted AP. The links are by AP."""
    toll, load, ap, paid, work = seating
    distance, queue, never = tree.distance, tree.queue, places.never
    best, end = min(never >> 1, toll[source] - place_cost(places, source, load[source] + 1)), source
    distance[source], tree.reached[0] = 0, source
    push(queue, 0, 0, distance[source], source)
    reached = size = 1
    while size and queue.key[0] < best:
        now, i = queue.key[0], signed(queue.item[0])
        pop(queue, 0, size)
        size -= 1
        if now > distance[i]:
            continue
        first, stop = signed(links.start[i]), signed(links.start[i + 1])
        offset = now + toll[i]
        for link in range(first, stop):
            j = links.partner[link]
            k = signed(ap[j])
            length = offset + links.cost[link] - paid[j] - toll[k]
            if length < min(best, distance[k]):
                if size == len(queue.key):
                    return best, -1, reached
                if distance[k] == never:
                    tree.reached[reached] = k
                    reached += 1
                distance[k], tree.link[k], tree.parent[k] = length, link, i
                whole = length + max(0, toll[k] - place_cost(places, k, load[k]))
                if whole < best:
                    best, end = whole, k
                push(queue, 0, size, length, k)
                size += 1
        work[SCANNED] += stop - first
    return best, end, reached


@kernel
def supply(links: Links, places: Places, seating: Seating, tree: Tree, until: int) -> int:
    """Lower tolls and move stations until no AP is deserted. The stations' bids are void afterwards."""
    toll, load, ap, paid, work = seating
    for source in range(len(toll)):
        while toll[source] > place_cost(places, source, load[source] + 1):
            if work[SCANNED] >= until:
                return PAUSED
            best, end, reached = _search_inward(links, places, seating, tree, source)
            stuck = False
            for i in tree.reached[:reached]:
                toll[i] -= max(0, best - tree.distance[i]) if end >= 0 else 0
                stuck |= toll[i] < -places.never >> 3
                tree.distance[i] = places.never
            if stuck or end < 0:
                return STUCK if stuck else SHORT_OF_ROOM
            load[end] -= 1
            load[source] += 1
            while end != source:
                link, end = tree.link[end], tree.parent[end]
                ap[links.partner[link]], paid[links.partner[link]] = end, links.cost[link]
                work[ATTRACTED] += 1
    return DONE
