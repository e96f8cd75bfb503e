"""A rectangular assignment on links, seen from either side.

Every row (AP) needs a column (station) of its own, at the least total cost. The duals u of the rows and v of
the columns keep the reduced cost ``cost - u - v`` at 0 or above on every link, and at 0 on every matched one.
With more columns than rows, v <= 0 too, and the matching is optimal once every row is matched and every free
column has v = 0. In the paper's terms π = -u and p = best benefit - v.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, lowest_bit, machine_kernel
from ...store import Links
from ..adjacency import grouped

LIMIT = 2**60  # on duals and distances; with costs up to half of it, no sum overflows
MAX_COST = LIMIT // 2
INFINITY = 4 * LIMIT


class HallViolatorError(Exception):
    """These rows reach only these columns, which are fewer."""

    def __init__(self, rows: Array, columns: Array) -> None:
        super().__init__()
        self.rows, self.columns = rows, columns


class Vertices(NamedTuple):
    """The rows or the columns: their `Adjacency`, their duals, and their mates or -1."""

    start: Array
    partner: Array
    cost: Array
    dual: Array
    mate: Array


class Matching(NamedTuple):
    """The duals and the mates of both sides."""

    row_dual: Array
    row_mate: Array
    column_dual: Array
    column_mate: Array

    @classmethod
    def empty(cls, m: int, n: int) -> "Matching":
        """Zero duals, and nothing matched."""
        duals, mates = np.zeros(m + n, np.int64), np.empty(m + n, np.int32)
        mates.fill(-1)
        return cls(duals[:m], mates[:m], duals[m:], mates[m:])


class BipartiteGraph:
    """Links as ``(row, column, cost)``, with a matching and the counts of work."""

    def __init__(self, links: Links, matching: Matching, work: Array) -> None:
        self.links, self.matching, self.work = links, matching, work
        self.square = len(matching.row_mate) == len(matching.column_mate)
        self.rows = Vertices(*grouped(*links, len(matching.row_mate)), matching.row_dual, matching.row_mate)
        # The columns' own links are costly, and only reverse steps follow them: see `link_columns`.
        self.columns = Vertices(*self.rows[:3], matching.column_dual, matching.column_mate)
        self.queue = np.empty(len(matching.column_mate), np.int64)

    def link_columns(self) -> None:
        """Give the columns their links, if any of them is unsold."""
        if self.columns.start is self.rows.start and len(self.unsold_columns()):
            (row, column, cost), (*_, dual, mate) = self.links, self.columns
            self.columns = Vertices(*grouped(column, row, cost, len(mate)), dual, mate)

    def free_rows(self) -> Array:
        """The rows that still need a column."""
        return self.queue[: _list_free(self.rows.mate, self.rows.dual, False, self.queue)].copy()

    def unsold_columns(self) -> Array:
        """The free columns that must yet be matched, or have their dual raised to 0."""
        return self.queue[
            : _list_free(self.columns.mate, self.columns.dual, not self.square, self.queue)
        ].copy()


@inline
def list_free(mate: Array, dual: Array, only_dear: bool, found: Array) -> int:
    """List the free nodes, or only those with a dual below 0, and return their number."""
    count = 0
    for start in range(0, len(mate), 64):
        mates, duals, free = mate[start : start + 64], dual[start:], np.int64(0)
        for k in range(len(mates)):  # one bit a node, so that the loop vectorises
            free |= np.int64((mates[k] < 0) & (not only_dear or duals[k] < 0)) << k
        while free:
            found[count] = start + lowest_bit(free)
            count, free = count + 1, free & (free - 1)
    return count


_list_free = machine_kernel(list_free)
