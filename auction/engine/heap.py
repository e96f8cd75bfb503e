"""Binary min-heaps. Several can share two arrays: each is known by its ``base`` and its ``size``.

Where keys must be lowered later, as in Dijkstra's method, ``place`` records where each item is.
"""

from typing import NamedTuple

from ..exact import Array
from ..runtime.compiled import inline


class Heap(NamedTuple):
    """The keys and the items."""

    key: Array
    item: Array


@inline
def _put(heap: Heap, spot: int, key: int, item: int, place: Array | None) -> None:
    heap.key[spot], heap.item[spot] = key, item
    if place is not None:
        place[item] = spot


@inline
def sift_up(heap: Heap, base: int, spot: int, key: int, item: int, place: Array | None) -> None:
    """Lower the key at this spot. At the spot just past the heap's end, that adds an item."""
    while spot > 0:
        parent = (spot - 1) >> 1
        if heap.key[base + parent] <= key:
            break
        _put(heap, base + spot, heap.key[base + parent], heap.item[base + parent], place)
        spot = parent
    _put(heap, base + spot, key, item, place)


@inline
def replace_top(heap: Heap, base: int, size: int, key: int, item: int, place: Array | None) -> None:
    """Put an item in the place of the least."""
    spot = 0
    while 2 * spot + 1 < size:
        child = 2 * spot + 1
        child += int(heap.key[base + min(child + 1, size - 1)] < heap.key[base + child])
        if heap.key[base + child] >= key:
            break
        _put(heap, base + spot, heap.key[base + child], heap.item[base + child], place)
        spot = child
    _put(heap, base + spot, key, item, place)


@inline
def pop(heap: Heap, base: int, size: int, place: Array | None) -> None:
    """Remove the least of ``size`` items."""
    replace_top(heap, base, size - 1, heap.key[base + size - 1], heap.item[base + size - 1], place)
