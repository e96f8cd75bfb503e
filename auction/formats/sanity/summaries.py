"""Rows of a matrix that are the sum, the mean or another summary of the other rows. NaN is no link."""

import math
from collections.abc import Iterator

import numpy as np

from ...exact import Array

CHANCE = 3e-5  # for each statistic of each candidate, of which there are about a hundred
LIKELIER = {"sum": 100, "mean": 10, "maximum": 10, "minimum": 3}  # than the others, at the edge of a table
MANY = 20_000  # among more rows than this, only the first and the last are tried, and no median
ROUNDED = ("maximum", "minimum", "median", "count")  # the others may also have been cut off


def summaries(grid: Array) -> dict[int, str]:
    """The rows that summarise the others, each with the name of its statistic."""
    best: dict[int, str] = {}
    for group in _candidates(grid):
        others = Others(np.delete(grid, group, axis=0))
        edge = group[0] in (0, len(grid) - 1) or len(group) > 1
        if inner := others.statistic(grid[group[0]], CHANCE, edge):
            found = {k: name for k in group if (name := others.statistic(grid[k], 100 * CHANCE, edge))}
            if 2 * len(found) > len(group) or inner in ("sum", "mean"):
                best = max(best, found, key=len)
    return best


def _candidates(grid: Array) -> Iterator[list[int]]:
    """Blocks of rows at either end, each from the inside out, and the likeliest single rows between."""
    rows = len(grid)
    for size in range(1, min(rows - 1, 2 if rows > MANY else 9)):
        yield list(range(rows - size, rows))
        if size <= 3:
            yield list(range(size))[::-1]
    if 3 < rows <= MANY:
        filled, counts = np.nan_to_num(grid), np.maximum(1, np.count_nonzero(grid == grid, axis=0))
        targets = (
            filled.sum(axis=0) / 2,
            filled.sum(axis=0) / counts,
            np.fmax.reduce(grid),
            np.fmin.reduce(grid),
        )
        nearest = {int(np.nansum(abs(filled - target), axis=1).argmin()) for target in targets}
        yield from ([k] for k in nearest - {0, rows - 1})


class Others:
    """The statistics of each column of some rows."""

    def __init__(self, rows: Array) -> None:
        self.rows, self.count = rows, np.count_nonzero(rows == rows, axis=0)
        columns, count = np.ascontiguousarray(rows.T), self.count
        total, top, bottom = (
            np.nansum(columns, axis=1),
            np.fmax.reduce(columns, 1),
            np.fmin.reduce(columns, 1),
        )
        squares = np.nansum((columns - (total / count)[:, None]) ** 2, axis=1)
        median = np.full(len(columns), np.nan)
        if len(rows) <= MANY:
            ordered, each = np.sort(columns), np.arange(len(columns))
            median = (ordered[each, (count - 1) // 2] + ordered[each, count // 2]) / 2
        self.names, targets = zip(
            ("sum", total),
            ("mean", total / count),
            ("mean", total / len(rows)),  # with 0 for no link
            ("maximum", top),
            ("minimum", bottom),
            ("median", median),
            ("spread", top - bottom),
            *(("standard deviation", np.sqrt(squares / n)) for n in (count, count - 1)),
            *(("variance", squares / n) for n in (count, count - 1)),
            ("count", count),
            strict=True,
        )
        self.targets = np.array(targets, float)

    def statistic(self, row: Array, chance: float, edge: bool = True) -> str | None:
        """The statistic that a row holds in most columns, if luck would do so less often than ``chance``."""
        given = (row == row) & (self.count > 0)
        if 3 * np.count_nonzero(given) <= 2 * np.count_nonzero(self.count > 1) or not given.any():
            return None
        unit, misses = _unit(row[given]), abs(self.targets - row)
        allowed = np.array([[0.5 if name in ROUNDED else 1] for name in self.names]) * unit + 1e-5 * abs(row)
        allowed[0] += unit * np.sqrt(self.count) / 4  # a sum of values that were rounded since
        hits, size = given & (misses <= allowed), np.count_nonzero(given)
        wrong = size - np.count_nonzero(hits, axis=1)  # a few may be stale, or the corner of two summaries
        if not edge and wrong[self.names.index("mean")] == wrong[self.names.index("median")] == 0:
            return None  # the middle of a table such as i + j
        best, least = None, chance
        for k in np.flatnonzero(wrong <= (size + 1) // 4).tolist():
            name = self.names[k]
            luck = self._luck(k, hits[k] & (self.count > 1), max(unit / 2, misses[k][hits[k]].max()))
            luck *= math.comb(size, wrong[k]) * (10 if wrong[k] else 1)
            luck /= LIKELIER.get(name, 1) if edge else 0.1
            if luck < least:
                best, least = name, luck
        return best

    def _luck(self, k: int, hits: Array, width: float) -> float:
        """The chance that values like the others come as near to a statistic in these columns."""
        targets, rows = self.targets[k][hits], self.rows[:: len(self.rows) // 200 + 1]
        pool, width = np.sort(rows[rows == rows]), width * 1.001
        if not len(targets) or not len(pool):
            return 1
        own = self.names[k] in ("maximum", "minimum", "median")  # it is itself one of the values
        near = np.searchsorted(pool, targets + width, "right") - np.searchsorted(pool, targets - width)
        here = np.count_nonzero(abs(rows[:, hits] - targets) <= width, axis=0)
        linked = np.count_nonzero(~np.isnan(rows[:, hits]), axis=0)
        span = max(pool[-1], targets.max()) - min(pool[0], targets.min()) + 2 * width
        shares = np.maximum((near - own) / len(pool), (here - own) / (linked + 1))
        distinct = np.count_nonzero(np.diff(pool)) + 1
        ties = own * 3 * (1 / distinct - 1 / len(pool))  # few values, such as a radio's rates, often agree
        return max(1e-200, float(np.clip(shares, max(ties, 2 * width / span), 1).prod()))


def _unit(values: Array) -> float:
    """The last digit to which all values seem rounded."""
    top = abs(values).max()
    for power in range(min(3, int(math.log10(top)) - 1) if top >= 10 else 0, -7, -1):
        steps = values / 10.0**power
        if (abs(steps - steps.round()) < 1e-6).all() and (top == 0 or top >= 10.0**power):
            return float(10.0**power)
    return float(top * 1e-7)
