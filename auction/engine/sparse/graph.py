"""The state of a rectangular assignment, seen from either side.

Every row (AP) needs a column (station) of its own, at the least total cost. The duals u of the rows
and v of the columns keep ``cost - u - v >= 0`` on every link, and 0 on every matched one. With more
columns than rows, v <= 0 too, and the matching is optimal once every row is matched and every free
column has v = 0. In the paper's terms π = -u and p = best benefit - v.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import kernel, lowest_bit, machine_kernel, prefetch

Links = tuple[Array, Array, Array]

LIMIT = 2**60  # on int64 duals and distances; with costs up to half of it, no sum overflows
MAX_COST = LIMIT // 2
SLICE = 5_000_000  # links that a kernel scans before it returns, so that Ctrl-C is seen
ANY_DUAL = np.empty(0, np.int64)


class TooWideError(Exception):
    """A dual passed the limit of this arithmetic."""


class HallError(Exception):
    """These rows reach only these columns, which are fewer."""

    def __init__(self, rows: Array, columns: Array) -> None:
        super().__init__()
        self.rows, self.columns = rows, columns


class Side(NamedTuple):
    """The rows or the columns. Node x has the links ``start[x]`` up to ``start[x + 1]``."""

    start: Array
    partner: Array
    cost: Array
    dual: Array
    mate: Array  # -1 while free


@dataclass
class Work:
    """Running counts for `Stats`."""

    forward_bids: int = 0
    reverse_bids: int = 0
    links_scanned: int = 0


class State(NamedTuple):
    """Duals and matching, which the markets on different links of one problem share."""

    row_dual: Array
    row_mate: Array
    column_dual: Array
    column_mate: Array

    @classmethod
    def empty(cls, m: int, n: int, dtype: np.dtype) -> "State":
        """Zero duals, and nothing matched."""
        return cls(np.zeros(m, dtype), np.full(m, -1, np.int32), np.zeros(n, dtype), np.full(n, -1, np.int32))


class Market:
    """Links, as ``(row, column, cost)``, with a state and a count of work."""

    def __init__(self, links: Links, state: State, work: Work) -> None:
        self.links, self.state, self.work = links, state, work
        self.square = len(state.row_mate) == len(state.column_mate)
        self.rows = self._side(state.row_dual, state.row_mate, transposed=False)
        # Bids raise a price by at most a few costs each, and there are far fewer than 2**64 of them.
        self.limit = (self.rows.cost.max(initial=0) + 1) << 80 if self.rows.cost.dtype == object else LIMIT

    @cached_property
    def columns(self) -> Side:
        """The columns with their links, which only reverse steps need."""
        return self._side(self.state.column_dual, self.state.column_mate, transposed=True)

    @property
    def bare_columns(self) -> Side:
        """The columns, for steps that do not follow their links."""
        return self.rows._replace(dual=self.state.column_dual, mate=self.state.column_mate)

    def free_rows(self) -> Array:
        """The rows that still need a column."""
        return _free(self.state.row_mate)

    def unsold_columns(self) -> Array:
        """The free columns that must yet be matched, or have their dual raised to 0."""
        mate, dual = self.state.column_mate, self.state.column_dual
        if self.square:
            return _free(mate)
        return np.flatnonzero((mate < 0) & (dual < 0)) if dual.dtype.hasobject else _free(mate, dual)

    def _side(self, dual: Array, mate: Array, transposed: bool) -> Side:
        row, column, cost = self.links
        node, partner = (column, row) if transposed else (row, column)
        start = np.zeros(len(mate) + 2, np.uint32)
        if not _count(node, start):
            grouped = np.empty_like(partner), np.empty_like(cost)
            _group(node, partner, cost, start, *grouped)
            return Side(start[:-1], *grouped, dual, mate)
        return Side(start[1:], partner, cost, dual, mate)


def _free(mate: Array, dual: Array = ANY_DUAL) -> Array:
    """The free nodes; with duals, only those whose dual is below 0."""
    found = np.empty(len(mate), np.int64)
    return found[: _list_free(mate, dual, found)]


@machine_kernel
def _list_free(mate: Array, dual: Array, found: Array) -> int:
    count = 0
    for start in range(0, len(mate), 64):
        mates, duals, free = mate[start : start + 64], dual[start:], np.int64(0)
        for k in range(len(mates)):  # one bit a node, so that the loop vectorises
            free |= np.int64((mates[k] < 0) & (len(dual) == 0 or duals[k] < 0)) << k
        while free:
            found[count] = start + lowest_bit(free)
            count, free = count + 1, free & (free - 1)
    return count


@kernel
def _count(node: Array, start: Array) -> bool:
    """Write where node x begins to ``start[x + 1]``. Return whether the links are grouped already."""
    counts, descents, last = start[2:], 0, 0
    for x in node:
        counts[x] += 1
        descents += x < last
        last = x
    for x in range(1, len(start)):
        start[x] += start[x - 1]
    return descents == 0


@kernel
def _group(node: Array, partner: Array, cost: Array, start: Array, partners: Array, costs: Array) -> None:
    """A counting sort, which moves each beginning to ``start[x]``."""
    cursor = start[1:]
    for k in range(len(node)):
        soon = cursor[node[min(k + 16, len(node) - 1)]]
        prefetch(partners, soon)
        prefetch(costs, soon)
        place = cursor[node[k]]
        cursor[node[k]] = place + 1
        partners[place], costs[place] = partner[k], cost[k]
