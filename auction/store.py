"""How a problem holds its links."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .exact import Array

Links = tuple[Array, Array, Array]  # AP, station and value of each

RUN = 1 << 15  # links at a time: few enough to stay in the processor's cache
NO_ENDS = np.empty(0, np.uint32)


class Store(NamedTuple):
    """Benefits as the solver reads them: negated to minimise, as a matrix or link by link."""

    gain: Array  # in a matrix, -inf is no link; the difference of two int64 may overflow
    low: Any
    high: Any
    links: int
    ap: Array = NO_ENDS
    station: Array = NO_ENDS
    favourites: tuple[Array, Array] | None = None  # each station's best AP and gain, if copying found them

    def listed(self) -> Links:
        """AP, station and gain of every link."""
        if self.gain.ndim == 1:
            return self.ap, self.station, self.gain
        return _cells(self.gain, 0)

    def runs(self) -> Iterator[Links]:
        """The same, a few links at a time."""
        if self.gain.ndim == 1:
            for first in range(0, self.links, RUN):
                run = slice(first, first + RUN)
                yield self.ap[run], self.station[run], self.gain[run]
        else:
            rows = max(1, RUN // self.gain.shape[1])
            for first in range(0, len(self.gain), rows):
                yield _cells(self.gain[first : first + rows], first)


def joined(runs: Iterable[Links]) -> Iterator[Links]:
    """The same links, with short runs of one type put together: each run has a fixed cost."""
    waiting: list[Links] = []
    count = 0
    for run in runs:
        if waiting and (count >= RUN or run[2].dtype != waiting[0][2].dtype):
            yield tuple(map(np.concatenate, zip(*waiting, strict=True)))  # type: ignore[misc]
            waiting, count = [], 0
        waiting += [run] if len(run[0]) else []
        count += len(run[0])
    if waiting:
        yield tuple(map(np.concatenate, zip(*waiting, strict=True)))  # type: ignore[misc]


def _cells(rows: Array, first: int) -> Links:
    linked = rows != -math.inf
    ap, station = np.nonzero(linked)
    return ap + first, station, rows[linked]
