"""Dense problems: solve on each row's best few links, then let one pass over (5) call others back."""

import numpy as np

from auction.engine.bidding import tighten
from auction.engine.compiled import inline, kernel
from auction.engine.market import MAX_COST, HallError, Market, State, Work
from auction.engine.settle import scale_epsilon, settle
from auction.exact import Array

WIDTH = 16  # links that a row adds to the core at a time
ROUNDS = 6


def settle_matrix(costs: Array, state: State, work: Work) -> None:
    """Make the matching optimal, from any column duals."""
    if _settle_core(costs, state, work):
        return
    scale_epsilon(Market(costs, state, work))  # the best links by cost misled; those by price will not
    if _settle_core(costs, state, work):
        return
    rows, columns = np.nonzero(costs <= MAX_COST)
    market = Market((rows.astype(np.uint32), columns.astype(np.uint32), costs[rows, columns]), state, work)
    tighten(market)
    settle(market)


def _settle_core(costs: Array, state: State, work: Work) -> bool:
    m = len(costs)
    rows, columns = np.empty((2, m * (WIDTH + 1) * (ROUNDS + 1)), np.uint32)
    values, count = np.empty(WIDTH, np.int64), 0
    for _ in range(ROUNDS + 1):
        known, count = count, _select(costs, state, count == 0, rows, columns, count, values)
        work.links_scanned += costs.size
        if count == known:
            return count > 0
        if known and count - known > m * WIDTH // 4:
            return False
        links = rows[:count], columns[:count]
        market = Market((*links, costs[links]), state, work)
        tighten(market)
        try:
            settle(market)
        except HallError:
            return False
    return False


@inline
def _least(costs: Array, duals: Array) -> int:
    least = 2**63 - 1
    for j in range(len(costs)):
        least = min(least, costs[j] - duals[j])
    return least


@inline
def _keep_best(
    costs: Array, duals: Array, first: int, last: int, bar: int, size: int, values: Array, columns: Array
) -> tuple[int, int]:
    """Insert the links from ``first`` to ``last`` with values below the bar into a short sorted list."""
    for j in range(np.uint64(first), np.uint64(last)):
        value = costs[j] - duals[j]
        if value < bar and costs[j] <= MAX_COST:
            size = min(size + 1, len(values))
            spot = size - 1
            while spot > 0 and values[spot - 1] > value:
                values[spot], columns[spot] = values[spot - 1], columns[spot - 1]
                spot -= 1
            values[spot], columns[spot] = value, j
            bar = values[size - 1] if size == len(values) else bar
    return bar, size


@kernel
def _select(costs: Array, state: State, fresh: bool, rows: Array, columns: Array, count: int, values: Array) -> int:
    """Append each row's best links: of all in a fresh core, else of those that break (5)."""
    m, n = costs.shape
    duals = state.column_dual
    for i in range(m):
        row, bar = costs[i], state.row_dual[i]
        if fresh:  # the worst of the eight parts' best links lets about 22 links pass
            bar = -(2**63)
            for part in range(8):
                first, last = part * n // 8, (part + 1) * n // 8
                bar = max(bar, min(_least(row[first:last], duals[first:last]), 2**63 - 2) + 1)
        elif _least(row, duals) >= bar:
            continue
        turn, kept = i * n // m, columns[count:]  # rows start at different columns, to spread out on ties
        bar, size = _keep_best(row, duals, turn, n, bar, 0, values, kept)
        bar, size = _keep_best(row, duals, 0, turn, bar, size, values, kept)
        held = fresh and state.row_mate[i] >= 0
        for spot in range(size):
            held &= kept[spot] != state.row_mate[i]
        if held:
            kept[size] = state.row_mate[i]
            size += 1
        for _ in range(size):
            rows[count] = i
            count += 1
    return count
