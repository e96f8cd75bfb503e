"""The auction. Every step leaves each station within ε of its cheapest choice."""

from typing import Any

from ...exact import Array
from ...runtime.compiled import choose, inline, kernel, prefetch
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
    replace_top,
    signed,
)

AHEAD = 16  # how many links or stations ahead memory is fetched


@inline
def _cheapest(links: Links, seating: Seating, j: int, own: int, never: Any) -> tuple[int, Any, Any]:
    """Station j's cheapest link but that to its own AP, what it comes to with the toll, and the next.

    Of equals it takes the emptier AP, or else all would crowd the first.
    """
    found, first, second, load = signed(0), never, never, seating.load
    for link in range(signed(links.start[j]), signed(links.start[j + 1])):
        i = links.partner[link]
        value = choose(i == own, never + 1, links.cost[link] + seating.toll[i])
        if value == first:
            found = choose(load[i] < load[links.partner[found]], link, found)
        found = choose(value < first, link, found)
        second = min(second, max(first, value))
        first = min(first, value)
    return found, first, second


@kernel
def seat(links: Links, places: Places, seating: Seating, bids: Bids, epsilon: Any) -> None:
    """Move each station that is not within ε of its cheapest choice, and renew all bids."""
    toll, load, ap, paid, work = seating
    load[:] = 0
    for j in range(len(ap)):
        for ahead in range(AHEAD, AHEAD + 3):
            prefetch(toll, links.partner[min(signed(links.start[j]) + ahead, len(links.partner) - 1)])
        i = signed(ap[j])
        link, first, second = _cheapest(links, seating, j, i, places.never)
        if i < 0 or paid[j] + toll[i] > first + epsilon:
            first = second if i < 0 else min(second, paid[j] + toll[i])
            i = signed(links.partner[link])
            ap[j], paid[j] = i, links.cost[link]
        bids.fresh[j] = first - paid[j]
        load[i] += 1
    work[SCANNED] += len(links.cost)
    _fill_heaps(seating, bids)


@inline
def _fill_heaps(seating: Seating, bids: Bids) -> None:
    """A pass of its own, so that the heaps can be fetched from memory in good time."""
    (_, load, ap, _, _), (base, heap, fresh) = seating, bids
    load[:] = 0
    for j in range(len(ap)):
        later, soon = ap[min(j + AHEAD, len(ap) - 1)], ap[min(j + AHEAD // 2, len(ap) - 1)]
        prefetch(base, later)
        prefetch(load, later)
        for place in base[soon], base[soon] + load[soon]:
            prefetch(heap.key, place)
            prefetch(heap.item, place)
        push(heap, base[ap[j]], load[ap[j]], fresh[j], j)
        load[ap[j]] += 1


@kernel
def evict(
    links: Links, places: Places, seating: Seating, bids: Bids, waiting: Array, epsilon: Any, until: int
) -> int:
    """Each crowded AP raises its toll to ε above its lowest bid, and that station bids anew."""
    toll, load, ap, paid, work = seating
    heap, never, m = bids.heap, places.never, len(toll)
    head = count = 0
    for i in range(m):
        waiting[count] = i
        count += int(toll[i] < place_cost(places, i, load[i]))
    while count and work[SCANNED] < until:
        i = signed(waiting[head])
        base = bids.base[i]
        head, count = (head + 1 if head + 1 < m else 0), count - 1
        while toll[i] < place_cost(places, i, load[i]):
            last = place_cost(places, i, load[i])
            toll[i] = max(toll[i], min(heap.key[base] + epsilon, last))
            if toll[i] > never >> 3:
                return STUCK
            if toll[i] == last:
                break
            j = heap.item[base]
            for soon in range(base + 1, base + min(3, load[i])):
                prefetch(links.cost, links.start[heap.item[soon]])
                prefetch(links.partner, links.start[heap.item[soon]])
            link, first, second = _cheapest(links, seating, j, i, never)
            work[SCANNED] += signed(links.start[j + 1] - links.start[j])
            if first - paid[j] > toll[i]:
                replace_top(heap, base, load[i], first - paid[j], j)
                continue
            pop(heap, base, load[i])
            load[i] -= 1
            k, cost = signed(links.partner[link]), links.cost[link]
            push(heap, bids.base[k], load[k], min(second, paid[j] + toll[i]) - cost, j)
            ap[j], paid[j] = k, cost
            load[k] += 1
            work[EVICTED] += 1
            if place_cost(places, k, load[k] - 1) <= toll[k] < place_cost(places, k, load[k]):
                waiting[(head + count) % m] = k
                count += 1
        highest = min(heap.key[base] + epsilon if load[i] else never, place_cost(places, i, load[i] + 1))
        if toll[i] < highest < never >> 4:
            toll[i] = highest
    return PAUSED if count else DONE


@inline
def _best_offers(links: Links, places: Places, seating: Seating, offers: Heap, i: int, epsilon: Any) -> int:
    """List, from the highest, the tolls that win AP i as many stations as it could want, and one more."""
    toll, load, ap, paid, work = seating
    first, stop = signed(links.start[i]), signed(links.start[i + 1])
    size, wanted, floor = 0, 1, place_cost(places, i, load[i])
    while wanted <= stop - first and toll[i] > place_cost(places, i, load[i] + wanted):
        wanted += 1
    for link in range(first, stop):
        j = links.partner[link]
        winning = choose(ap[j] == i, floor, paid[j] + toll[ap[j]] - links.cost[link] - epsilon)
        if winning > floor:
            if size < wanted:
                push(offers, 0, size, winning, link)
                size += 1
            else:
                replace_top(offers, 0, size, winning, link)
            floor = offers.key[0] if size == wanted else floor
    for left in range(size, 1, -1):
        lowest, item = offers.key[0], offers.item[0]
        pop(offers, 0, left)
        offers.key[left - 1], offers.item[left - 1] = lowest, item
    work[SCANNED] += stop - first + 1
    return size


@kernel
def attract(
    links: Links, places: Places, seating: Seating, offers: Heap, waiting: Array, epsilon: Any, until: int
) -> int:
    """Each deserted AP lowers its toll to ε below what wins the next station. The links are by AP.

    No AP becomes crowded by this, but the stations' bids are void afterwards.
    """
    toll, load, ap, paid, work = seating
    never, m = places.never, len(toll)
    head = count = 0
    for i in range(m):
        waiting[count] = i
        count += int(toll[i] > place_cost(places, i, load[i] + 1))
    while count and work[SCANNED] < until:
        i = signed(waiting[head])
        head, count = (head + 1 if head + 1 < m else 0), count - 1
        size = _best_offers(links, places, seating, offers, i, epsilon)
        rank = 0
        while rank < size and min(toll[i], offers.key[rank]) > place_cost(places, i, load[i] + 1):
            toll[i], link = min(toll[i], offers.key[rank]), offers.item[rank]
            rank += 1
            j = links.partner[link]
            k = signed(ap[j])
            ap[j], paid[j] = i, links.cost[link]
            load[i] += 1
            load[k] -= 1
            work[ATTRACTED] += 1
            if place_cost(places, k, load[k] + 1) < toll[k] <= place_cost(places, k, load[k] + 2):
                waiting[(head + count) % m] = k
                count += 1
        lowest = max(offers.key[rank] if rank < size else -never, place_cost(places, i, load[i]))
        toll[i] = min(toll[i], lowest if lowest > -never >> 4 else place_cost(places, i, load[i] + 1))
        if toll[i] < -never >> 3:
            return STUCK
    return PAUSED if count else DONE
