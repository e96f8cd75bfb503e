"""Rows and columns that are not made of links: summaries, coordinates, identifiers and numeric names.

A line is a row or a column of a matrix, or an AP or a station of a link list. The tests take a grid of
floats with one row for each line, and NaN for no link. A constant line, such as a dummy, is never doubted.
"""

import math
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from ..tables import drop, headings
from ..tables.cells import key
from ..tables.link_list import are_counts
from .sample import grid_of
from .signals import SENTINELS, as_dbm
from .summaries import LABELS, summaries


def judge(content: Any, options: Options) -> list[str]:
    """One doubt for all odd lines, so that one flag settles it."""
    is_matrix, origin = content.ap is None, content.origin
    causes, items, advice = [], [], []
    odd_columns: list[int] = []
    for side in (0, 1) if content.transposed else (1, 0):  # the file's columns first
        names, is_row = (content.ap_names, content.station_names)[side], side == content.transposed
        grid = grid_of(content, side)
        grid[:, [k for k in odd_columns if k < grid.shape[1]]] = np.nan
        found = _foreign(grid, is_row, side, options) if is_matrix else {}
        unnamed = not (origin.has_header if is_row else origin.has_index or origin.columns[0])
        may_be_names = is_matrix and unnamed and (options.header if is_row else options.index) is None
        if may_be_names and _starts_with_names(grid):
            found[0] = "looks like names"
        if may_be_names and 0 in found:
            advice.append(f"if it holds names, pass {'--header' if is_row else '--index'}")
        elif is_matrix and unnamed and not may_be_names:  # a flag says that the first line holds values
            found.pop(0, None)
        grid[list(found)] = np.nan
        for k, statistic in summaries(grid, names).items():
            found[k] = f"is the {statistic} of the others" if statistic else "is named like a summary"
            if is_matrix and statistic and names and key(names[k]) in LABELS:
                flag = drop.flag([_called(content, side, k)[1]], options)
                raise InputError(
                    f"{names[k]!r:.40} looks like a summary, not an AP or station: "
                    f"pass {flag} to leave it out, or --as-is"
                )
        for k in sorted(found):
            called, item = _called(content, side, k)
            causes.append(f"{called} {found[k]}")
            items += [] if found[k] == "looks like names" else [item]
        odd_columns = odd_columns if is_row else list(found)
    if items:
        flags = drop.flag(items, options)
        if is_matrix and len(causes) == len(odd_columns) and not options.columns:
            picked = headings.listed(np.delete(origin.columns, odd_columns).tolist(), None)
            flags += f" or --columns {picked}" if 0 < len(picked) < 40 else ""
        advice.append(f"to leave {'it' if len(items) == 1 else 'them'} out, pass {flags}")
    more = f", among {len(causes)} such" if len(causes) > 4 else ""
    return ["; ".join([", and ".join(causes[:4]) + more, *advice])] if causes else []


def _called(content: Any, side: int, k: int) -> tuple[str, str]:
    """A line in the user's words, and as an item of ``--drop``."""
    names = (content.ap_names, content.station_names)[side]
    name = f"{names[k]!r:.40}" if names and names[k] else ""
    if content.ap is not None:
        kind = ("AP", "station")[side]
        return f"{kind} {name or k}", f"{kind.lower()}:{drop.as_pattern(names[k]) if names else k}"
    is_row = side == content.transposed
    kind, number = ("row", content.lines[k]) if is_row else ("column", content.origin.columns[k] + 1)
    return f"{kind} {number}{name and f' ({name})'}", f"{kind}:{number}"


def _foreign(grid: Array, is_row: bool, side: int, options: Options) -> dict[int, str]:
    """The lines that hold something else about each station, such as its position or a time."""
    odd = [] if is_row and side else _not_signals(grid, options)
    if is_row:
        return dict.fromkeys(odd, "is on another scale than the rest")
    found = dict.fromkeys(_running(grid), "runs like an identifier or a clock")
    return found | dict.fromkeys(
        odd or ([] if options.signal else _huge(grid)), "is on another scale than the rest"
    )


def _not_signals(grid: Array, options: Options) -> list[int]:
    """Among lines of signals in dB, those in which most values cannot be one."""
    level = np.where(np.isin(grid, SENTINELS), np.nan, as_dbm(grid, options))
    count = np.count_nonzero(level == level, axis=1)
    possible = np.count_nonzero((level < (-1 if options.signal else -20)) & (level > -250), axis=1)
    signals = (possible == count) & (count > 0)
    if not (signals.any() if options.signal else count[signals].sum() >= 10 and signals.mean() > 0.5):
        return []
    varied = np.fmax.reduce(level, axis=1) > np.fmin.reduce(level, axis=1)
    impossible = np.count_nonzero((level > -1) | (level < -250), axis=1)
    zeros_and_ones = np.isin(grid, (0, 1)).all(axis=1) & (np.ptp(grid, axis=1) > 0)  # such as a floor
    return np.flatnonzero((varied & (2 * impossible >= count)) | zeros_and_ones).tolist()


def _huge(grid: Array) -> list[int]:
    """The few lines whose values all differ, and are a hundred times those of the others."""
    low, high = np.min(abs(grid), axis=1), np.fmax.reduce(abs(grid), axis=1, initial=0)
    huge = low > 100 * np.sort(high)[(len(high) - 1) // 2]
    huge[huge] = np.diff(np.sort(grid[huge], axis=1), axis=1).all(axis=1)
    apart = grid.shape[1] > 2 and low[huge].min(initial=np.inf) > 100 * high[~huge].max(initial=0) > 0
    return np.flatnonzero(huge).tolist() if apart else []


def _running(grid: Array) -> list[int]:
    """Those of the first two lines that rise in even or nearly even steps, if no other line is sorted."""
    length = grid.shape[1]
    if len(grid) < 2 or length < 3:
        return []
    steps, choices = np.diff(grid, axis=1), max(2, len(np.unique(grid[grid == grid])))
    least, most = steps.min(axis=1), steps.max(axis=1)
    even = (least == most) & (least != 0)
    unlikely = float(choices) ** np.where((most == 1) & (grid[:, 0] <= 1), -length, 2 - length) < 2e-4
    rising = (least > 0) & (grid[:, 0] >= 0) & ((even & unlikely) | ((most <= 2 * least) & (length > 6)))
    found = np.flatnonzero(rising[:2]).tolist()
    regular = (least > 0) | (most < 0) if length > 5 else even  # as in a table of i times j
    return found if len(found) < len(grid) and not np.delete(regular, found).any() else []


def _starts_with_names(grid: Array) -> bool:
    """Whether the first line holds distinct whole numbers that are unlike all other values."""
    first, rest = grid[0], grid[1:][grid[1:] == grid[1:]]
    if not (grid.size > 4 and len(rest) and are_counts(first) and 1 < len(set(first)) == len(first)):
        return False
    if len(first) > 2 and len(rest) > 5 and np.mean(rest == np.floor(rest)) < 0.2:
        return True
    gap = max(first.min() - rest.max(), rest.min() - first.max())
    if gap <= 0 or np.ptp(rest) == 0 < len(first) - 3:
        return False
    # Odds against: that just these values lie apart from the others, so far, and perhaps in rising order.
    odds = math.comb(len(first) + min(len(rest), 1000), len(first)) * (10 if rest.max() < 0 else 1)
    odds *= math.factorial(len(first)) if len(first) > 2 and (np.diff(first) > 0).all() else 1
    return odds > 1000 / float(min(1 + gap / max(np.ptp(rest), 1), 30) ** 2)
