"""The costs of a matrix, in rows of whole vectors that are written when they are first needed."""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel
from ...runtime.simd import LANES
from ..favourites import COLD, NO_LINK, Favourites, Pricing, price_row
from ..sparse.graph import Work

EXTRA = 2  # rows after the last: one of zeros, and one for a row that is read only once


class Source(NamedTuple):
    """Where costs come from: these APs' rows of a matrix of gains."""

    gain: Array
    aps: Array
    best: Favourites
    pricing: Pricing
    written: Array


@inline
def padded(size: int) -> int:
    """So many entries, rounded up to whole vectors."""
    return (size + LANES - 1) // LANES * LANES


def vectors(count: int, size: int) -> Array:
    """Room for rows of whole vectors, each at the start of a cache line."""
    room = np.empty(count * padded(size) + LANES, np.int64)
    skip = -room.__array_interface__["data"][0] // 8 % LANES
    return room[skip : skip - LANES].reshape(count, -1)


class Table:
    """Costs up to ``dearest``, or NO_LINK, with a count of work. Without a source, the caller writes them."""

    def __init__(
        self, shape: tuple[int, int], dearest: int, work: Work, source: Source | None = None
    ) -> None:
        self.shape, self.dearest, self.work = shape, dearest, work
        self.room = vectors(shape[0] + EXTRA, shape[1])
        self.room[shape[0]] = 0
        if source is None:  # of the types that integers have, so that nothing more is compiled
            none, written = np.empty(0, np.int64), np.ones(shape[0], bool)
            source = Source(
                none.reshape(0, 0), none, Favourites(none, none), Pricing(1, 0, 1, 0, COLD), written
            )
            self.room[: shape[0], shape[1] :] = NO_LINK
        self.source = source

    def rows(self, rows: Array) -> Array:
        """A copy of some rows."""
        self._write(rows)
        return self.room[rows, : self.shape[1]]

    def whole(self) -> Array:
        """All rows, with their padding."""
        self._write(np.arange(self.shape[0]))
        return self.room[: self.shape[0]]

    def _write(self, rows: Array) -> None:
        if len(rows := rows[~self.source.written[rows]]):
            _write_rows(self.source, self.room, rows)
            self.work.links_scanned += len(rows) * self.shape[1]


@inline
def fetch(source: Source | None, costs: Array, row: int, keep: bool) -> int:
    """Where a row's costs are. Unless they are to be kept, they may be gone after the next such call."""
    if source is None:
        return row
    if source.written[row]:
        return row
    place, source.written[row] = row if keep else len(costs) - 1, keep
    price_row(source.gain[source.aps[row]], source.best, source.pricing, source.aps[row], costs[place])
    return place


@machine_kernel
def _write_rows(source: Source, costs: Array, rows: Array) -> None:
    for row in rows:
        fetch(source, costs, row, True)
