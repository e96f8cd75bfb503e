"""What the kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline
from ..sparse.graph import _count, _group

NEVER = 2**61  # stands for infinity in int64. Tolls stay within an eighth of it, so no sum overflows.
DONE, PAUSED, STUCK = range(3)  # how a kernel ends: stuck means infeasible, or past the range of tolls

SCANNED, EVICTED, ATTRACTED = range(3)  # the counts of work: links, and moves for crowded and deserted APs
signed: Any = np.int64  # Numba makes a float of a signed and an unsigned integer, so indices are cast


class Links(NamedTuple):
    """Links by station, or by AP. Node x has those from ``start[x]`` up to ``start[x + 1]``."""

    start: Array
    partner: Array
    cost: Array

    @classmethod
    def grouped(cls, node: Array, partner: Array, cost: Array, nodes: int) -> "Links":
        """Group links by one of their ends."""
        start = np.zeros(nodes + 2, np.uint32)
        if _count(node, start):
            return cls(start[1:], partner, cost)
        partners, costs = np.empty_like(partner), np.empty_like(cost)
        _group(node, partner, cost, start, partners, costs)
        return cls(start[:-1], partners, costs)


class Places(NamedTuple):
    """The limits of each AP, and its load costs: ``width`` of them from ``cost[row[i]]``."""

    least: Array
    most: Array
    row: Array
    cost: Array
    width: int
    never: Any


class Seating(NamedTuple):
    """Each AP's toll and load, each station's AP and cost there, and the work so far."""

    toll: Array
    load: Array
    ap: Array
    paid: Array
    work: Array


class Heap(NamedTuple):
    """Room for binary min-heaps. A heap is known by where it begins and by its size."""

    key: Array
    item: Array


class Bids(NamedTuple):
    """Each AP's stations, in a heap from ``base[i]``, by the highest toll at which each is sure to stay.

    That bid only grows while other tolls rise, so it is renewed only when it comes to the top.
    """

    base: Array
    heap: Heap
    fresh: Array  # room for a bid of each station


@inline
def place_cost(places: Places, i: int, k: int) -> Any:
    """c_i(k), which is infinite outside the limits."""
    if k <= places.least[i]:
        return -places.never
    if k > places.most[i]:
        return places.never
    return places.cost[places.row[i] + min(k, places.width) - 1]


@inline
def push(heap: Heap, base: int, size: int, key: Any, item: int) -> None:
    """Add to a heap that has ``size`` entries."""
    keys, items, place = heap.key, heap.item, size
    while place > 0:
        parent = (place - 1) >> 1
        if keys[base + parent] <= key:
            break
        keys[base + place], items[base + place] = keys[base + parent], items[base + parent]
        place = parent
    keys[base + place], items[base + place] = key, item


@inline
def replace_top(heap: Heap, base: int, size: int, key: Any, item: int) -> None:
    """Put an entry in the place of the least."""
    keys, items, place = heap.key, heap.item, 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(keys[base + min(child + 1, size - 1)] < keys[base + child])
        if keys[base + child] >= key:
            break
        keys[base + place], items[base + place] = keys[base + child], items[base + child]
        place = child
    keys[base + place], items[base + place] = key, item


@inline
def pop(heap: Heap, base: int, size: int) -> None:
    """Remove the least of ``size`` entries."""
    replace_top(heap, base, size - 1, heap.key[base + size - 1], heap.item[base + size - 1])
