"""Forward and reverse bids: one kernel, run from the rows or from the columns."""

from ...exact import Array
from ...runtime.compiled import choose, inline, machine_kernel, prefetch
from ..work import FORWARD, REVERSE, count_links, signed
from .graph import INFINITY, LIMIT, Vertices, list_free

AHEAD = 6  # places in the queue at which a bidder's links are fetched from memory
TIED_BIDS = 4  # bids that displace without raising a price, for each bidder
SEARCH_BIDS = 1000  # about what one search for a path costs


@inline
def _best_two(near: Vertices, duals: Array, x: int) -> tuple[int, int, int]:
    """The partner with the least ``cost - dual``, that value, and the second least."""
    best = second = INFINITY
    choice = -1
    for k in range(near.start[x], near.start[x + 1]):
        y = near.partner[k]
        value = near.cost[k] - duals[y]
        choice = choose(value < best, int(y), choice)
        best, second = min(best, value), min(second, max(best, value))
    return choice, best, second


@inline
def _among_ties(near: Vertices, far: Vertices, x: int, best: int, turn: int) -> int:
    """One of the best partners: a free one if possible, else one that varies with the turn."""
    choice = top = -1
    for k in range(near.start[x], near.start[x + 1]):
        y = int(near.partner[k])
        # A cheap hash: always taking the first tie would displace the same few rows for ever.
        rank = choose(far.mate[y] < 0, 256, (int(k) + 1) * (2 * turn + 1) * 157 >> 3 & 255)
        better = (near.cost[k] - far.dual[y] == best) & (rank > top)
        choice, top = choose(better, y, choice), choose(better, rank, top)
    return choice


@machine_kernel
def bid(
    near: Vertices, far: Vertices, reverse: bool, epsilon: int, most: int, queue: Array, work: Array
) -> None:
    """Let the free rows, or in reverse the unsold columns, bid in turn until none is left or ``most`` have.

    A bidder that can raise no price leaves the queue after a while, for a path to place.
    """
    capped = reverse and len(near.mate) != len(far.mate)  # a column may also stay free, with the dual 0
    size = waiting = list_free(near.mate, near.dual, capped, queue)
    head, tail, bids, tied_bids = 0, 0, 0, TIED_BIDS * waiting
    while waiting and bids < most:
        x = queue[head]
        if waiting > AHEAD:
            soon = int(near.start[queue[head + AHEAD - size * (head + AHEAD >= size)]])
            prefetch(near.cost, soon)
            prefetch(near.cost, soon + 8)
            prefetch(near.partner, soon)
        head, waiting, bids = (head + 1) * (head + 1 < size), waiting - 1, bids + 1
        count_links(work, int(near.start[x + 1]) - int(near.start[x]))
        y, best, second = _best_two(near, far.dual, x)
        if capped and best >= -epsilon:  # no row wants this column, even at the lowest price
            near.dual[x] = 0
            continue
        offer = (best if second > 2 * LIMIT else second) + epsilon
        offer = min(offer, 0) if capped else offer
        if y < 0 or abs(offer) > LIMIT or far.dual[y] - (offer - best) < -LIMIT:
            continue
        if offer == best and far.mate[y] >= 0:
            y = _among_ties(near, far, x, best, bids & 1023)
            if far.mate[y] >= 0:
                if tied_bids == 0:
                    continue
                tied_bids -= 1
        outbid = far.mate[y]
        near.dual[x], near.mate[x] = offer, y
        far.dual[y] -= offer - best
        far.mate[y] = x
        if outbid >= 0:
            near.mate[outbid] = -1
            queue[tail] = outbid
            tail, waiting = (tail + 1) * (tail + 1 < size), waiting + 1
    work[REVERSE if reverse else FORWARD] += bids


@machine_kernel
def bid_in_turns(rows: Vertices, columns: Vertices, turns: int, queue: Array, work: Array) -> int:
    """Bid with ε = 0 from either side, while that beats searching. Return how many are left free."""
    most, wide = len(rows.mate) // 2 + 1, len(rows.mate) != len(columns.mate)
    left = INFINITY
    for _ in range(turns):
        for side in range(2):
            near, far = (columns, rows) if side else (rows, columns)
            bid(near, far, side == 1, signed(0), most, queue, work)
        before, left = left, list_free(rows.mate, rows.dual, False, queue)
        left += list_free(columns.mate, columns.dual, wide, queue)
        if left == 0 or before - left < most / SEARCH_BIDS:
            break
    return left


@machine_kernel
def tighten(rows: Vertices, columns: Vertices, work: Array) -> bool:
    """Set each row's dual from the columns', and free it unless it holds its best. Return if duals fit."""
    count_links(work, len(rows.cost))
    for i in range(len(rows.mate)):
        best, held = 3 * LIMIT, INFINITY
        for k in range(rows.start[i], rows.start[i + 1]):
            j = rows.partner[k]
            value = rows.cost[k] - columns.dual[j]
            best = min(best, value)
            held = choose(j == rows.mate[i], value, held)
        if held > best and rows.mate[i] >= 0:
            columns.mate[rows.mate[i]] = -1
            rows.mate[i] = -1
        rows.dual[i] = best if rows.start[i] < rows.start[i + 1] else 0
        if abs(rows.dual[i]) > LIMIT:
            return False
    return True
