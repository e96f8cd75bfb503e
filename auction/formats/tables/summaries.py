"""Rows of a matrix that are the sum, the mean or another summary of the other rows. NaN is no link."""

import math
from collections.abc import Iterator

import numpy as np

from ...exact import Array

CHANCE = 3e-5  # for each statistic of each candidate, of which there are about a hundred
LIKELIER = {"sum": 100, "mean": 10}  # than the others, at the edge of a table
MANY = 20_000  # among more rows than this, only the first and the last are tried
EXACT = ("maximum", "minimum", "count")


def summaries(grid: Array) -> dict[int, str]:
    """The rows that summarise the others, each with the name of its statistic."""
    best: dict[int, str] = {}
    for group in _candidates(grid):
        others = Others(np.delete(grid, group, axis=0))
        edge = group[0] in (0, len(grid) - 1) or len(group) > 1
        if others.statistic(grid[group[0]], CHANCE, edge):
            found = {k: name for k in group if (name := others.statistic(grid[k], 100 * CHANCE, edge))}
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
        ordered, each, count = np.sort(rows, axis=0), np.arange(rows.shape[1]), self.count
        total = np.nansum(rows, axis=0)
        squares = np.nansum((rows - total / count) ** 2, axis=0)
        self.targets = {
            "sum": total,
            "mean": total / count,
            "maximum": ordered[count - 1, each],
            "minimum": ordered[0],
            "median": (ordered[(count - 1) // 2, each] + ordered[count // 2, each]) / 2,
            "spread": ordered[count - 1, each] - ordered[0],
            "standard deviation": np.sqrt(squares / (count - 1)),
            "standard deviation ": np.sqrt(squares / count),
            "variance": squares / (count - 1),
            "variance ": squares / count,
            "mean ": total / len(rows),  # with 0 for no link
            "count": count,
        }

    def statistic(self, row: Array, chance: float, edge: bool = True) -> str | None:
        """The statistic that a row holds, if it would match by luck less often than ``chance``."""
        given = (row == row) & (self.count > 0)
        if not given.any():
            return None
        unit, misses = _unit(row[given]), abs(np.array(list(self.targets.values()), float) - row)
        rough = misses <= unit + 1e-5 * abs(row)
        rough[0] |= misses[0] <= unit * np.sqrt(self.count) / 2  # a sum of values that were rounded since
        needed = np.count_nonzero(given) - (np.count_nonzero(given) + 1) // 4  # such as the corner of two
        names, found = list(self.targets), {}
        for k in np.flatnonzero(np.count_nonzero(rough & given, axis=1) >= needed):
            name = names[k].strip()
            hits = given & (misses[k] <= unit / 2 if name in EXACT else rough[k])
            if np.count_nonzero(hits) >= needed:
                luck = self._luck(row, hits, max(unit / 2, misses[k][hits].max()), name)
                luck *= math.comb(min(np.count_nonzero(given), 200), np.count_nonzero(given & ~hits))
                luck *= 1 if (hits == given).all() else 10
                found[luck / (LIKELIER.get(name, 1) if edge else 0.1)] = found.get(luck, name)
        if not found or min(found) >= chance:
            return None
        linear = not edge and rough[1][given].all() and rough[4][given].all()  # as the middle of i + j
        return None if linear else found[min(found)]

    def _luck(self, row: Array, hits: Array, width: float, name: str) -> float:
        """The chance that values like the others come as near as these hits."""
        hits = hits & (self.count > 1)
        values, rows = row[hits], self.rows[:: len(self.rows) // 200 + 1]
        pool, width = np.sort(rows[rows == rows]), width * 1.001
        if not len(values) or not len(pool):
            return 1
        own = name in ("maximum", "minimum", "median")  # the statistic is itself one of the values
        anywhere = (
            np.searchsorted(pool, values + width, "right") - np.searchsorted(pool, values - width) - own
        )
        here = np.count_nonzero(abs(rows[:, hits] - values) <= width, axis=0) - own
        span = max(pool[-1], values.max()) - min(pool[0], values.min()) + 2 * width
        shares = np.maximum(
            anywhere / len(pool), here / (np.count_nonzero(rows[:, hits] > -np.inf, axis=0) + 1)
        )
        return max(1e-200, float(np.maximum(shares, 2 * width / span).prod()))


def _unit(values: Array) -> float:
    """The last digit to which all values seem rounded."""
    top = abs(values).max()
    for power in range(min(3, int(math.log10(top)) - 1) if top >= 10 else 0, -7, -1):
        steps = values / 10.0**power
        if (abs(steps - steps.round()) < 1e-6).all() and (top == 0 or top >= 10.0**power):
            return float(10.0**power)
    return float(top * 1e-7)
