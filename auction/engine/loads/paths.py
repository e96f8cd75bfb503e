"""Dijkstra's search over the APs, for the cheapest chain of moves that ends an excess or a deficit.

Each station must be exactly at its cheapest choice, and stays so. A chain ends at an AP whose toll has
reached the cost of the place that it gains or loses, so no AP gets an excess or a deficit on the way.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from ..adjacency import Adjacency, span_of
from ..heap import Heap, pop, replace_top, sift_up
from ..work import DONE, FORWARD, NO_PATH, OVER_BUDGET, REVERSE, SCANNED, count_links, signed
from .bidding import DEFICIT
from .state import INFINITY, MAX_TOLL, AssignmentState, LoadLimits, StationBids, has_deficit, place_cost

LABELS = 9  # rows of a workspace


class ChainLabels(NamedTuple):
    """What a search knows of each AP."""

    distance: Array
    link: Array  # by which it was reached
    parent: Array
    station: Array  # that would move along that link
    unseen: Array  # how many of its stations are still in its heap
    reached: Array
    place: Array  # in the queue, or -1
    queue: Heap


def workspace(aps: int) -> Array:
    """Room for the labels."""
    return np.empty((LABELS, aps), np.int64)


@inline
def _labels(room: Array) -> ChainLabels:
    """Between searches, every distance is infinite."""
    room[0][:] = INFINITY
    return ChainLabels(room[0], room[1], room[2], room[3], room[4], room[5], room[6], Heap(room[7], room[8]))


@inline
def _enqueue(labels: ChainLabels, size: int, key: int, i: int) -> int:
    """Add an AP to the queue, or lower its key. Return the queue's size."""
    new = labels.place[i] < 0
    sift_up(labels.queue, 0, size if new else labels.place[i], key, i, labels.place)
    return size + int(new)


@inline
def _next_bid(state: AssignmentState, bids: StationBids, labels: ChainLabels, i: int) -> int:
    """No unseen station of AP i leads to a shorter distance than this."""
    if labels.unseen[i] == 0:
        return INFINITY
    return labels.distance[i] + max(0, bids.heap.key[bids.base[i]] - state.toll[i])


@inline
def _search_from(
    links: Adjacency,
    limits: LoadLimits,
    state: AssignmentState,
    bids: StationBids,
    labels: ChainLabels,
    source: int,
) -> tuple[int, int, int]:
    """The length of the best chain from an AP with an excess, its end, and the number of APs reached.

    An AP's stations are looked at one by one, lowest bid first, and only while they could matter. Each is set
    aside just past the end of its heap, with its bid renewed.
    """
    toll, load, _, paid, work = state
    distance, queue, heap, unseen = labels.distance, labels.queue, bids.heap, labels.unseen
    best, end = min(INFINITY >> 1, place_cost(limits, source, load[source]) - toll[source]), source
    distance[source], labels.reached[0], unseen[source], labels.place[source] = 0, source, load[source], -1
    reached, size = 1, _enqueue(labels, 0, _next_bid(state, bids, labels, source), source)
    while queue.key[0] < best:
        i = queue.item[0]
        base, j = bids.base[i], signed(heap.item[bids.base[i]])
        offset, other, (first, stop) = distance[i] - paid[j] - toll[i], INFINITY, span_of(links, j)
        for link in range(first, stop):
            k = signed(links.partner[link])
            value = links.cost[link] + toll[k]
            other = min(other, value if k != i else INFINITY)
            length = value + offset
            if length < min(best, distance[k]):
                if distance[k] == INFINITY:
                    labels.reached[reached], unseen[k], labels.place[k] = k, load[k], -1
                    reached += 1
                distance[k], labels.link[k], labels.parent[k], labels.station[k] = length, link, i, j
                whole = length + max(0, place_cost(limits, k, load[k] + 1) - toll[k])
                if whole < best:
                    best, end = whole, k
                soonest = _next_bid(state, bids, labels, k)
                if soonest < best:
                    size = _enqueue(labels, size, soonest, k)
        count_links(work, stop - first)
        pop(heap, base, unseen[i], None)
        unseen[i] -= 1
        heap.key[base + unseen[i]], heap.item[base + unseen[i]] = other - paid[j], j
        replace_top(queue, 0, size, _next_bid(state, bids, labels, i), i, labels.place)  # none got ahead of i
    return best, end, reached


@machine_kernel
def augment_from_excess(
    links: Adjacency, limits: LoadLimits, state: AssignmentState, bids: StationBids, room: Array, until: int
) -> int:
    """Raise tolls and move stations until no AP has an excess."""
    (toll, load, ap, paid, work), heap, labels = state, bids.heap, _labels(room)
    for source in range(len(toll)):
        while toll[source] < place_cost(limits, source, load[source]):
            if work[SCANNED] >= until:
                return OVER_BUDGET
            best, end, reached = _search_from(links, limits, state, bids, labels, source)
            k = end
            while k != source:
                ap[labels.station[k]], paid[labels.station[k]] = k, links.cost[labels.link[k]]
                k = labels.parent[k]
                work[FORWARD] += 1
            for i in labels.reached[:reached]:
                toll[i] += max(0, best - labels.distance[i])
                if toll[i] > MAX_TOLL:
                    return NO_PATH
                base, size, labels.distance[i] = bids.base[i], labels.unseen[i], INFINITY
                for place in range(base + size, base + load[i]):
                    if ap[heap.item[place]] == i:
                        sift_up(heap, base, size, heap.key[place], signed(heap.item[place]), None)
                        size += 1
                load[i] = size
            while end != source:
                sift_up(heap, bids.base[end], load[end], toll[end], labels.station[end], None)
                load[end] += 1
                end = labels.parent[end]
    return DEFICIT if has_deficit(limits, state) else DONE


@inline
def _search_to(
    links: Adjacency, limits: LoadLimits, state: AssignmentState, labels: ChainLabels, target: int
) -> tuple[int, int, int]:
    """The same for a chain that brings a station to an AP with a deficit. The links are by AP."""
    toll, load, ap, paid, work = state
    distance, queue = labels.distance, labels.queue
    best, end = min(INFINITY >> 1, toll[target] - place_cost(limits, target, load[target] + 1)), target
    distance[target], labels.reached[0], labels.place[target] = 0, target, -1
    reached, size = 1, _enqueue(labels, 0, 0, target)
    while size and queue.key[0] < best:
        i = queue.item[0]
        pop(queue, 0, size, labels.place)
        size, offset, (first, stop) = size - 1, distance[i] + toll[i], span_of(links, i)
        for link in range(first, stop):
            j = links.partner[link]
            k = signed(ap[j])
            length = offset + links.cost[link] - paid[j] - toll[k]
            if length < min(best, distance[k]):
                if distance[k] == INFINITY:
                    labels.reached[reached], labels.place[k] = k, -1
                    reached += 1
                distance[k], labels.link[k], labels.parent[k] = length, link, i
                whole = length + max(0, toll[k] - place_cost(limits, k, load[k]))
                if whole < best:
                    best, end = whole, k
                size = _enqueue(labels, size, length, k)
        count_links(work, stop - first)
    return best, end, reached


@machine_kernel
def augment_to_deficit(
    links: Adjacency, limits: LoadLimits, state: AssignmentState, room: Array, until: int
) -> int:
    """Lower tolls and move stations until no AP has a deficit. The stations' bids are void afterwards."""
    (toll, load, ap, paid, work), labels = state, _labels(room)
    for target in range(len(toll)):
        while toll[target] > place_cost(limits, target, load[target] + 1):
            if work[SCANNED] >= until:
                return OVER_BUDGET
            best, end, reached = _search_to(links, limits, state, labels, target)
            for i in labels.reached[:reached]:
                toll[i] -= max(0, best - labels.distance[i])
                if toll[i] < -MAX_TOLL:
                    return NO_PATH
                labels.distance[i] = INFINITY
            load[end] -= 1
            load[target] += 1
            while end != target:
                link, end = labels.link[end], labels.parent[end]
                ap[links.partner[link]], paid[links.partner[link]] = end, links.cost[link]
                work[REVERSE] += 1
    return DONE
