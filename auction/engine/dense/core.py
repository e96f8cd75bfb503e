"""Dense problems: solve on each row's best few links, then let one pass over (5) call others back."""

import numpy as np

from ...exact import Array, magnitude
from ...runtime.compiled import inline, lowest_bit, machine_kernel
from ...runtime.simd import LANES, bits, broadcast, least, lesser, load
from ..sparse.graph import MAX_COST, BipartiteGraph, HallViolatorError, Matching
from ..sparse.schedule import optimise
from ..work import SCANNED, DualOverflowError
from .matrix import NO_LINK, CostMatrix, all_costs

WIDTH = 24  # links that a row adds to the core at a time, if there are over twice as many candidates
ROUNDS = 6


def solve_on_core(matrix: CostMatrix) -> bool:
    """Make the matching optimal from any column duals, unless the best links by those duals mislead."""
    (m, n), costs = matrix.values.shape, all_costs(matrix)
    room = m * (2 * WIDTH + 1) * (ROUNDS + 1)
    core = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room, np.int64)
    row_dual, row_mate, column_dual, column_mate = matrix.matching
    matching = Matching(row_dual, row_mate.astype(np.int32), column_dual, column_mate.astype(np.int32))
    found, duals, count = np.empty(2 * n, np.uint32), matrix.labels[0], 0
    for _ in range(ROUNDS + 1):
        duals[:n], duals[n:] = column_dual, -NO_LINK
        known, count = count, _select(costs, duals, matching, count == 0, *core, count, found)
        matrix.work[SCANNED] += m * n
        if count == known:
            row_mate[:], column_mate[:] = matching.row_mate, matching.column_mate
            return count > 0 and magnitude(row_dual) + magnitude(column_dual) <= 2 * MAX_COST
        if known and count - known > m * WIDTH // 4:
            return False
        try:
            links = core[0][:count], core[1][:count], core[2][:count]
            optimise(BipartiteGraph(links, matching, matrix.work), tight=False)
        except (HallViolatorError, DualOverflowError):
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
    matching: Matching,
    fresh: bool,
    rows: Array,
    columns: Array,
    kept: Array,
    count: int,
    found: Array,
) -> int:
    """Append each row's best links: of all in a fresh core, else of those that break (5)."""
    m, n = len(costs), len(matching.column_dual)
    for i in range(m):
        row, bar = costs[i], matching.row_dual[i]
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
        held = fresh and matching.row_mate[i] >= 0
        for spot in range(size):
            held &= found[spot] != matching.row_mate[i]
        if held:
            found[size] = matching.row_mate[i]
        for j in found[: size + held]:
            if row[j] <= MAX_COST:
                rows[count], columns[count], kept[count] = i, j, row[j]
                count += 1
    return count
