"""Rows that hold the sum, the mean or another summary of the other rows. NaN is no link."""

import math
import warnings
from collections.abc import Callable

import numpy as np

from ...exact import Array
from ..tables.cells import key

CHANCE = 1e-4  # numbers alone mark a summary if they would agree less often than this by chance
MANY = 20_000  # among more rows than this, only the first and the last are tried
STATISTICS: dict[str, Callable[..., Array]] = {
    "sum": np.nansum,
    "mean": np.nanmean,
    "maximum": np.nanmax,
    "minimum": np.nanmin,
    "median": np.nanmedian,
}
LABELS = {  # such a name is suspect even if its numbers are stale
    *("total", "totals", "grandtotal", "subtotal", "all", "sum", "mean", "average", "avg"),
    *("maximum", "minimum", "median", "std", "stdev", "stddev", "variance", "supply", "demand"),
}
SHORT_LABELS = {
    "max": "maximum",
    "best": "maximum",
    "min": "minimum",
}  # also names, so the numbers must agree


def summaries(grid: Array, names: list[str] | None) -> dict[int, str]:
    """The rows at either end that summarise the others, each with the name of its statistic, or ""."""
    count, edge = len(grid), 1 if len(grid) > MANY else 4
    labels = {k: key(names[k]) for k in (0, *range(count)[-edge:])} if names and count > 1 else {}
    named = [k for k, label in labels.items() if label in LABELS or label in SHORT_LABELS]
    found: dict[int, str] = {}
    for block in [0], *(list(range(count - size, count)) for size in range(1, min(edge + 1, count - 1))):
        others = np.delete(grid, block + named, axis=0)
        if any(_chance(grid[k], others, name) < CHANCE for k in block for name in ("sum", "mean")):
            statistics = {k: _statistic(grid[k], others) for k in block}
            found |= statistics if all(statistics.values()) else {}
    for k in set(named) - set(found):
        others = np.delete(grid, [*named, *found], axis=0)
        if labels[k] in LABELS:
            found[k] = _statistic(grid[k], others)
        elif np.nanstd(grid[k]) > 0 and _hits(grid[k], others, SHORT_LABELS[labels[k]]) is not None:
            found[k] = SHORT_LABELS[labels[k]]
    return found


def _statistic(row: Array, others: Array) -> str:
    return next((name for name in STATISTICS if _hits(row, others, name) is not None), "")


def _hits(row: Array, others: Array, name: str) -> tuple[Array, Array] | None:
    """The columns in which a row holds a statistic, and by how much it is off; None if they are too few.

    The row may have been rounded or cut off, and a quarter of it may be stale.
    """
    linked = np.count_nonzero(others == others, axis=0)
    given = (row == row) & (linked > 0)
    if not given.any() or 3 * given.sum() <= 2 * np.count_nonzero(linked > 1):
        return None
    with warnings.catch_warnings(action="ignore"):  # about columns without a link
        errors = abs(STATISTICS[name](others, axis=0) - row)
    unit = _last_digit(row[given])
    allowed = unit * {"sum": 0.5 + np.sqrt(linked) / 4, "mean": 0.99}.get(name, 0.5) + 1e-5 * abs(row)
    hits = np.flatnonzero(given & (errors <= allowed))
    enough = given.sum() - len(hits) <= (given.sum() + 1) // 4
    return (hits, np.maximum(errors[hits], unit / 2)) if enough else None


def _chance(row: Array, others: Array, name: str) -> float:
    """How often a row like the others would hold this statistic as well.

    Equal values count once, so a dummy row, a floor or a row of ties is no evidence.
    """
    if (found := _hits(row, others, name)) is None:
        return 1
    hits, width = found[0], found[1].max()
    wrong = np.count_nonzero(row == row) - len(hits)
    chance = float(math.comb(len(hits) + wrong, wrong)) * (10 if wrong else 1)
    for column in hits[np.unique(row[hits], return_index=True)[1]]:
        values = others[:, column][~np.isnan(others[:, column])]
        if np.count_nonzero(values) > 1:
            span = np.ptp(np.append(values, row[column])) + 2 * width
            chance *= max(2 * width / span, np.mean(abs(values - row[column]) <= width))
    return chance


def _last_digit(values: Array) -> float:
    """The power of ten to which all values seem rounded."""
    top = abs(values).max()
    for power in range(min(3, int(math.log10(top)) - 1) if top >= 10 else 0, -7, -1):
        steps = values / 10.0**power
        if (abs(steps - steps.round()) < 1e-6).all() and (top == 0 or top >= 10.0**power):
            return float(10.0**power)
    return float(top * 1e-7)
