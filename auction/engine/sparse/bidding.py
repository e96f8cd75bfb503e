"""Forward and reverse bids: one kernel, run from the rows or from the columns."""

from ...exact import Array
from ...runtime.compiled import choose, inline, kernel, prefetch
from .graph import SLICE, Market, Side, TooWideError

AHEAD = 6  # places in the ring at which a bidder's links are fetched from memory
PATIENCE = 4  # bids that displace without raising a price, for each bidder


def bid(market: Market, epsilon: int, most: int, *, reverse: bool = False) -> None:
    """Let free rows, or unsold columns, bid in turn until none is left or ``most`` bids are made."""
    queue = market.unsold_columns() if reverse else market.free_rows()
    if len(queue) == 0:
        return
    near, far = (market.columns, market.rows) if reverse else (market.rows, market.bare_columns)
    capped = reverse and not market.square
    head, waiting = 0, len(queue)
    while waiting and most > 0:
        head, waiting, bids, scanned = _bid(
            near, far, queue, head, waiting, epsilon, capped, most, market.limit
        )
        most -= bids
        market.work.links_scanned += int(scanned)
        market.work.reverse_bids += bids * reverse
        market.work.forward_bids += bids * (not reverse)


def tighten(market: Market) -> None:
    """Set each row's dual from the columns', and free the rows that do not hold their best column."""
    market.work.links_scanned += len(market.rows.cost)
    if not _tighten(market.rows, market.bare_columns, market.limit):
        raise TooWideError


@inline
def _best_two(near: Side, duals: Array, x: int, infinity: int) -> tuple[int, int, int]:
    """The partner with the least ``cost - dual``, that value, and the second least."""
    best = second = infinity
    choice = -1
    for k in range(near.start[x], near.start[x + 1]):
        y = near.partner[k]
        value = near.cost[k] - duals[y]
        choice = choose(value < best, int(y), choice)
        best, second = min(best, value), min(second, max(best, value))
    return choice, best, second


@inline
def _among_ties(near: Side, far: Side, x: int, best: int, turn: int) -> int:
    """One of the best partners: a free one if possible, else one that varies with the turn."""
    choice = top = -1
    for k in range(near.start[x], near.start[x + 1]):
        y = int(near.partner[k])
        # A cheap hash: always taking the first tie would displace the same few rows for ever.
        rank = choose(far.mate[y] < 0, 256, (int(k) + 1) * (2 * turn + 1) * 157 >> 3 & 255)
        better = (near.cost[k] - far.dual[y] == best) & (rank > top)
        choice, top = choose(better, y, choice), choose(better, rank, top)
    return choice


@kernel
def _bid(
    near: Side,
    far: Side,
    queue: Array,
    head: int,
    waiting: int,
    epsilon: int,
    capped: bool,
    most: int,
    limit: int,
) -> tuple[int, int, int, int]:
    """Serve a ring of bidders. Those that raise no price leave it after a while, for a path to place."""
    bids, scanned, patience = 0, 0, PATIENCE * waiting
    tail = (head + waiting) % len(queue)
    while waiting and bids < most and scanned < SLICE:
        x = queue[head]
        if waiting > AHEAD:
            soon = int(near.start[queue[head + AHEAD - len(queue) * (head + AHEAD >= len(queue))]])
            prefetch(near.cost, soon)
            prefetch(near.cost, soon + 8)
            prefetch(near.partner, soon)
        head, waiting = (head + 1) * (head + 1 < len(queue)), waiting - 1
        bids, scanned = bids + 1, scanned + int(near.start[x + 1] - near.start[x])
        y, best, second = _best_two(near, far.dual, x, 4 * limit)
        if capped and best >= -epsilon:  # no row wants this column, even at the lowest price
            near.dual[x] = 0
            continue
        offer = (best if second > 2 * limit else second) + epsilon
        offer = min(offer, 0) if capped else offer
        if y < 0 or abs(offer) > limit or far.dual[y] - (offer - best) < -limit:
            continue
        if offer == best and far.mate[y] >= 0:
            y = _among_ties(near, far, x, best, bids & 1023)
            if far.mate[y] >= 0:
                if patience == 0:
                    continue
                patience -= 1
        outbid = far.mate[y]
        near.dual[x], near.mate[x] = offer, y
        far.dual[y] -= offer - best
        far.mate[y] = x
        if outbid >= 0:
            near.mate[outbid] = -1
            queue[tail] = outbid
            tail, waiting = (tail + 1) * (tail + 1 < len(queue)), waiting + 1
    return head, waiting, bids, scanned


@kernel
def _tighten(rows: Side, columns: Side, limit: int) -> bool:
    for i in range(len(rows.mate)):
        best, held = 3 * limit, 4 * limit
        for k in range(rows.start[i], rows.start[i + 1]):
            j = rows.partner[k]
            value = rows.cost[k] - columns.dual[j]
            best = min(best, value)
            held = choose(j == rows.mate[i], value, held)
        if held > best and rows.mate[i] >= 0:
            columns.mate[rows.mate[i]] = -1
            rows.mate[i] = -1
        rows.dual[i] = best if rows.start[i] < rows.start[i + 1] else 0
        if abs(rows.dual[i]) > limit:
            return False
    return True


def release(market: Market) -> None:
    """Undo the matching and keep the duals."""
    market.state.row_mate.fill(-1)
    market.state.column_mate.fill(-1)
