"""Dense problems: solve on each row's best few links, then let one pass over (5) call others back."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...exact import Array
from ..bidding import tighten
from ..compiled import inline, machine_kernel
from ..market import MAX_COST, HallError, Market, State, TooWideError
from ..settle import settle
from .table import Table

WIDTH = 24  # links that a row adds to the core at a time, if there are over twice as many candidates
ROUNDS = 6


def settle_core(table: Table, state: State) -> bool:
    """Make the matching optimal from any column duals, unless the best links by those duals mislead."""
    (m, n), costs, work = table.shape, table.whole(), table.work
    room = m * (2 * WIDTH + 1) * (ROUNDS + 1)
    rows, columns, kept = core = (
        np.empty(room, np.uint32),
        np.empty(room, np.uint32),
        np.empty(room, np.int64),
    )
    found, count = np.empty(n + 1, np.uint32), 0
    for _ in range(ROUNDS + 1):
        known, count = count, _select(costs, state, count == 0, *core, count, found)
        work.links_scanned += m * n
        if count == known:
            return count > 0
        if known and count - known > m * WIDTH // 4:
            return False
        market = Market((rows[:count], columns[:count], kept[:count]), state, work)
        try:
            tighten(market)
            settle(market)
        except (HallError, TooWideError):
            return False
    return False


@inline
def _least(costs: Array, duals: Array) -> int:
    least = 2**63 - 1
    for j in range(len(costs)):
        least = min(least, costs[j] - duals[j])
    return least


@inline
def _below(costs: Array, duals: Array, bar: int, turn: int, found: Array) -> int:
    """List the links with values below the bar, from column ``turn`` round to the one before."""
    size = 0
    for first, last in (turn, len(costs)), (0, turn):
        for start in range(first, last, 64):
            block, block_duals, passed = costs[start : min(start + 64, last)], duals[start:], np.int64(0)
            for k in range(len(block)):  # one bit a link, so that the loop vectorises
                passed |= np.int64(block[k] - block_duals[k] < bar) << k
            while passed:
                found[size] = start + trailing_zeros(passed)  # type: ignore[call-arg]
                size, passed = size + 1, passed & (passed - 1)
    return size


@inline
def _keep_best(costs: Array, duals: Array, found: Array, size: int) -> None:
    """Move the best links to the front of the list, by insertion. The earlier one wins a tie."""
    for k in range(1, size):
        j, spot = found[k], min(k, WIDTH)
        while spot > 0 and costs[found[spot - 1]] - duals[found[spot - 1]] > costs[j] - duals[j]:
            found[spot] = found[spot - 1]
            spot -= 1
        found[spot] = j


@machine_kernel
def _select(
    costs: Array,
    state: State,
    fresh: bool,
    rows: Array,
    columns: Array,
    kept: Array,
    count: int,
    found: Array,
) -> int:
    """Append each row's best links: of all in a fresh core, else of those that break (5)."""
    m, n = len(costs), len(state.column_dual)
    duals = state.column_dual
    for i in range(m):
        row, bar = costs[i][:n], state.row_dual[i]
        if fresh:  # about 22 links are no worse than the worst of the eight parts' best
            bar = -(2**63)
            for part in range(8):
                first, last = part * n // 8, (part + 1) * n // 8
                bar = max(bar, _least(row[first:last], duals[first:last]) + 1)
        elif _least(row, duals) >= bar:
            continue
        size = _below(row, duals, bar, i * n // m, found)  # rows start apart, to spread out on ties
        if size > 2 * WIDTH:
            _keep_best(row, duals, found, size)
            size = WIDTH
        held = fresh and state.row_mate[i] >= 0
        for spot in range(size):
            held &= found[spot] != state.row_mate[i]
        if held:
            found[size] = state.row_mate[i]
        for j in found[: size + held]:
            if row[j] <= MAX_COST:
                rows[count], columns[count], kept[count] = i, j, row[j]
                count += 1
    return count
