"""Dense problems: solve on each row's best few links, then let one pass over (5) call others back."""

import numpy as np

from ...exact import Array, magnitude
from ...runtime.compiled import inline, lowest_bit, machine_kernel
from ...runtime.simd import LANES, bits, broadcast, least, lesser, load
from ..favourites import NO_LINK
from ..sparse.bidding import tighten
from ..sparse.graph import MAX_COST, HallError, Market, State, TooWideError
from ..sparse.schedule import settle
from .matrix import Table, vectors

WIDTH = 24  # links that a row adds to the core at a time, if there are over twice as many candidates
ROUNDS = 6


def settle_core(table: Table, state: State) -> bool:
    """Make the matching optimal from any column duals, unless the best links by those duals mislead."""
    (m, n), work = table.shape, table.work
    costs = table.whole()
    room = m * (2 * WIDTH + 1) * (ROUNDS + 1)
    rows, columns, kept = core = (
        np.empty(room, np.uint32),
        np.empty(room, np.uint32),
        np.empty(room, np.int64),
    )
    found, duals, count = np.empty(2 * n, np.uint32), vectors(1, n)[0], 0
    for _ in range(ROUNDS + 1):
        duals[:n], duals[n:] = state.column_dual, -NO_LINK
        known, count = count, _select(costs, duals, state, count == 0, *core, count, found)
        work.links_scanned += m * n
        if count == known:
            return count > 0 and magnitude(state.row_dual) + magnitude(state.column_dual) <= 2 * MAX_COST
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
def _least(costs: Array, duals: Array, first: int, last: int) -> int:
    """The least value of these links, or of a whole vector from the first if they are fewer."""
    end = max(first, last - LANES)
    lowest = load(costs, end) - load(duals, end)
    for j in range(first, end, LANES):
        lowest = lesser(lowest, load(costs, j) - load(duals, j))
    return least(lowest)


@inline
def _below(costs: Array, duals: Array, bar: int, turn: int, found: Array) -> int:
    """List the links with values below the bar, from column ``turn`` round to the one before."""
    size = early = 0
    for start in range(0, len(costs), 64):
        passed = 0
        for j in range(start, min(start + 64, len(costs)), LANES):
            passed |= bits(load(costs, j) - load(duals, j) < broadcast(bar)) << (j - start)
        while passed:
            found[size] = start + lowest_bit(passed)
            size, early, passed = size + 1, early + (found[size] < turn), passed & (passed - 1)
    for k in range(early):
        found[size + k] = found[k]
    for k in range(size):
        found[k] = found[early + k]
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
    duals: Array,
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
    for i in range(m):
        row, bar = costs[i], state.row_dual[i]
        if fresh:  # about 22 links are no worse than the worst of the eight parts' best
            bar = -(2**63)
            for part in range(8):
                first = min(part * n // 8, len(row) - LANES)
                bar = max(bar, _least(row, duals, first, (part + 1) * n // 8) + 1)
            bar = min(bar, NO_LINK)
        elif _least(row, duals, 0, len(row)) >= bar:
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
