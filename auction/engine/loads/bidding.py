"""The forward and reverse auctions. Every step leaves each station within ε of its cheapest choice."""

from ...exact import Array
from ...runtime.compiled import choose, inline, machine_kernel, prefetch
from ..adjacency import Adjacency, span_of
from ..heap import Heap, pop, replace_top, sift_up
from ..work import DONE, FORWARD, NO_PATH, OVER_BUDGET, REVERSE, SCANNED, count_links, signed
from .state import INFINITY, MAX_TOLL, AssignmentState, LoadLimits, StationBids, has_deficit, place_cost

AHEAD = 16  # how many links or stations ahead memory is fetched
DEFICIT = 3  # a further outcome: no AP has an excess, but some have a deficit


@inline
def _cheapest(links: Adjacency, state: AssignmentState, j: int, own: int) -> tuple[int, int, int]:
    """Station j's cheapest link but that to its own AP, what it comes to with the toll, and the next.

    Of equals it takes the emptier AP, or else all would crowd the first.
    """
    found, first, second, load = 0, INFINITY, INFINITY, state.load
    for link in range(*span_of(links, j)):
        i = links.partner[link]
        value = choose(i == own, INFINITY + 1, links.cost[link] + state.toll[i])
        if value == first:
            found = choose(load[i] < load[links.partner[found]], link, found)
        found = choose(value < first, link, found)
        second = min(second, max(first, value))
        first = min(first, value)
    return found, first, second


@machine_kernel
def reassign(links: Adjacency, state: AssignmentState, bids: StationBids, epsilon: int) -> None:
    """Move each station that is not within ε of its cheapest choice, and renew all bids."""
    (toll, load, ap, paid, work), (base, heap, fresh) = state, bids
    load[:] = 0
    for j in range(len(ap)):
        for ahead in range(AHEAD, AHEAD + 3):
            prefetch(toll, links.partner[min(signed(links.start[j]) + ahead, len(links.partner) - 1)])
        i = signed(ap[j])
        link, first, second = _cheapest(links, state, j, i)
        if i < 0 or paid[j] + toll[i] > first + epsilon:
            first = second if i < 0 else min(second, paid[j] + toll[i])
            i = signed(links.partner[link])
            ap[j], paid[j] = i, links.cost[link]
        fresh[j] = first - paid[j]
        load[i] += 1
    count_links(work, len(links.cost))
    load[:] = 0
    for j in range(len(ap)):  # a pass of its own, so that the heaps can be fetched from memory in good time
        later, soon = ap[min(j + AHEAD, len(ap) - 1)], ap[min(j + AHEAD // 2, len(ap) - 1)]
        prefetch(base, later)
        prefetch(load, later)
        for place in base[soon], base[soon] + load[soon]:
            prefetch(heap.key, place)
            prefetch(heap.item, place)
        sift_up(heap, base[ap[j]], load[ap[j]], fresh[j], j, None)
        load[ap[j]] += 1


@machine_kernel
def bid_forward(
    links: Adjacency,
    limits: LoadLimits,
    state: AssignmentState,
    bids: StationBids,
    queue: Array,
    epsilon: int,
    until: int,
) -> int:
    """Each AP with an excess raises its toll to ε above its lowest bid, and that station bids anew."""
    toll, load, ap, paid, work = state
    heap, m = bids.heap, len(toll)
    head = count = 0
    for i in range(m):
        queue[count] = i
        count += int(toll[i] < place_cost(limits, i, load[i]))
    while count:
        if work[SCANNED] >= until:
            return OVER_BUDGET
        i = signed(queue[head])
        base = bids.base[i]
        head, count = (head + 1 if head + 1 < m else 0), count - 1
        while toll[i] < place_cost(limits, i, load[i]):
            last = place_cost(limits, i, load[i])
            toll[i] = max(toll[i], min(heap.key[base] + epsilon, last))
            if toll[i] > MAX_TOLL:
                return NO_PATH
            if toll[i] == last:
                break
            j = signed(heap.item[base])
            for soon in range(base + 1, base + min(3, load[i])):
                begin, end = span_of(links, heap.item[soon])
                for line in range(begin, min(end, begin + 64), 8):
                    prefetch(links.cost, line)
                    prefetch(links.partner, line)
            link, first, second = _cheapest(links, state, j, i)
            count_links(work, signed(links.start[j + 1] - links.start[j]))
            if first - paid[j] > toll[i]:
                replace_top(heap, base, load[i], first - paid[j], j, None)
                continue
            pop(heap, base, load[i], None)
            load[i] -= 1
            k, cost = signed(links.partner[link]), links.cost[link]
            sift_up(heap, bids.base[k], load[k], min(second, paid[j] + toll[i]) - cost, j, None)
            ap[j], paid[j] = k, cost
            load[k] += 1
            work[FORWARD] += 1
            if place_cost(limits, k, load[k] - 1) <= toll[k] < place_cost(limits, k, load[k]):
                queue[(head + count) % m] = k
                count += 1
        highest = min(heap.key[base] + epsilon if load[i] else INFINITY, place_cost(limits, i, load[i] + 1))
        if toll[i] < highest < MAX_TOLL // 2:
            toll[i] = highest
    return DEFICIT if has_deficit(limits, state) else DONE


@inline
def _best_offers(
    links: Adjacency, limits: LoadLimits, state: AssignmentState, offers: Heap, i: int, epsilon: int
) -> int:
    """List, from the highest, the tolls that win AP i as many stations as it could want, and one more."""
    toll, load, ap, paid, work = state
    first, stop = span_of(links, i)
    size, wanted, floor = 0, 1, place_cost(limits, i, load[i])
    while wanted <= stop - first and toll[i] > place_cost(limits, i, load[i] + wanted):
        wanted += 1
    for link in range(first, stop):
        j = links.partner[link]
        winning = choose(ap[j] == i, floor, paid[j] + toll[ap[j]] - links.cost[link] - epsilon)
        if winning > floor:
            if size < wanted:
                sift_up(offers, 0, size, winning, link, None)
                size += 1
            else:
                replace_top(offers, 0, size, winning, link, None)
            floor = offers.key[0] if size == wanted else floor
    for left in range(size, 1, -1):
        lowest, item = offers.key[0], offers.item[0]
        pop(offers, 0, left, None)
        offers.key[left - 1], offers.item[left - 1] = lowest, item
    count_links(work, stop - first + 1)
    return size


@machine_kernel
def bid_in_reverse(
    links: Adjacency,
    limits: LoadLimits,
    state: AssignmentState,
    offers: Heap,
    queue: Array,
    epsilon: int,
    until: int,
) -> int:
    """Each AP with a deficit lowers its toll to ε below what wins the next station. The links are by AP.

    No AP gets an excess by this, but the stations' bids are void afterwards.
    """
    toll, load, ap, paid, work = state
    m = len(toll)
    head = count = 0
    for i in range(m):
        queue[count] = i
        count += int(toll[i] > place_cost(limits, i, load[i] + 1))
    while count:
        if work[SCANNED] >= until:
            return OVER_BUDGET
        i = signed(queue[head])
        head, count = (head + 1 if head + 1 < m else 0), count - 1
        size = _best_offers(links, limits, state, offers, i, epsilon)
        rank = 0
        while rank < size and min(toll[i], offers.key[rank]) > place_cost(limits, i, load[i] + 1):
            toll[i], link = min(toll[i], offers.key[rank]), offers.item[rank]
            rank += 1
            j = links.partner[link]
            k = signed(ap[j])
            ap[j], paid[j] = i, links.cost[link]
            load[i] += 1
            load[k] -= 1
            work[REVERSE] += 1
            if place_cost(limits, k, load[k] + 1) < toll[k] <= place_cost(limits, k, load[k] + 2):
                queue[(head + count) % m] = k
                count += 1
        lowest = max(offers.key[rank] if rank < size else -INFINITY, place_cost(limits, i, load[i]))
        toll[i] = min(toll[i], lowest if lowest > -MAX_TOLL // 2 else place_cost(limits, i, load[i] + 1))
        if toll[i] < -MAX_TOLL:
            return NO_PATH
    return DONE
