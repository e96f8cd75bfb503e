"""Rows and columns that hold no links: summaries, coordinates, identifiers and numeric names.

Each test takes a grid of floats, with NaN for no link, and judges its rows. Columns are judged in the
transposed grid, and a link list as its matrix. A constant row, such as a dummy, is never doubted.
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
from .signals import PLACEHOLDERS, as_dbm
from .summaries import LABELS, summaries

LIKE_NAMES, OTHER_SCALE = "looks like names", "is on another scale than the rest"


def judge(content: Any, options: Options) -> list[str]:
    """One doubt for all odd rows and columns, so that one flag settles it."""
    causes, items, advice = [], [], []
    odd_columns: list[int] = []
    for side in (0, 1) if content.transposed else (1, 0):  # the file's columns first
        grid, is_row = grid_of(content, side), side == content.transposed
        grid[:, [k for k in odd_columns if k < grid.shape[1]]] = np.nan
        found = _other_quantities(grid, is_row, side, options) if content.ap is None else {}
        named = content.origin.has_header if is_row else content.origin.has_index or content.origin.columns[0]
        if content.ap is None and not named:
            if (options.header if is_row else options.index) is not None:
                found.pop(0, None)  # the flag says that the first holds values
            elif (like_names := _starts_with_names(grid)) or 0 in found:
                found |= {0: LIKE_NAMES} if like_names else {}
                advice.append(f"if it holds names, pass {'--header' if is_row else '--index'}")
        grid[list(found)] = np.nan
        found |= _summaries(content, side, grid, options)
        causes += [f"{_called(content, side, k)[0]} {found[k]}" for k in sorted(found)]
        items += [_called(content, side, k)[1] for k in sorted(found) if found[k] != LIKE_NAMES]
        odd_columns = odd_columns if is_row else list(found)
    if items:
        flags = drop.flag(items, options)
        if content.ap is None and len(causes) == len(odd_columns) and not options.columns:
            picked = headings.listed(np.delete(content.origin.columns, odd_columns).tolist(), None)
            flags += f" or --columns {picked}" if 0 < len(picked) < 40 else ""
        advice.append(f"to leave {'it' if len(items) == 1 else 'them'} out, pass {flags}")
    more = f", among {len(causes)} such" if len(causes) > 4 else ""
    return ["; ".join([", and ".join(causes[:4]) + more, *advice])] if causes else []


def _summaries(content: Any, side: int, grid: Array, options: Options) -> dict[int, str]:
    """Why each summary is taken for one. In a matrix, it is an error if name and numbers agree."""
    names = (content.ap_names, content.station_names)[side]
    found = summaries(grid, names)
    for k, statistic in found.items():
        if content.ap is None and statistic and names and key(names[k]) in LABELS:
            advice = f"pass {drop.flag([_called(content, side, k)[1]], options)} to leave it out, or --as-is"
            raise InputError(f"{names[k]!r:.40} looks like a summary, not an AP or station: {advice}")
    return {
        k: f"is the {name} of the others" if name else "is named like a summary" for k, name in found.items()
    }


def _called(content: Any, side: int, k: int) -> tuple[str, str]:
    """A row or column in the user's words, and as an item of ``--drop``."""
    names = (content.ap_names, content.station_names)[side]
    name = f"{names[k]!r:.40}" if names and names[k] else ""
    if content.ap is not None:
        kind = ("AP", "station")[side]
        return f"{kind} {name or k}", f"{kind.lower()}:{drop.as_pattern(names[k]) if names else k}"
    is_row = side == content.transposed
    kind, number = ("row", content.lines[k]) if is_row else ("column", content.origin.columns[k] + 1)
    return f"{kind} {number}{name and f' ({name})'}", f"{kind}:{number}"


def _other_quantities(grid: Array, is_row: bool, side: int, options: Options) -> dict[int, str]:
    """The rows that hold something else than links, such as each station's position or a time."""
    odd = [] if is_row and side else _not_signals(grid, options)
    if is_row:  # files give such quantities in columns, so the weaker signs do not count here
        return dict.fromkeys(odd, OTHER_SCALE)
    counters = dict.fromkeys(_counters(grid), "runs like an identifier or a clock")
    return counters | dict.fromkeys(odd or ([] if options.signal else _huge(grid)), OTHER_SCALE)


def _not_signals(grid: Array, options: Options) -> list[int]:
    """Among rows of signals in dB, those in which most values cannot be one."""
    level = np.where(np.isin(grid, PLACEHOLDERS), np.nan, as_dbm(grid, options))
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
    """The few rows whose values all differ, and are a hundred times those of the others."""
    low, high = np.min(abs(grid), axis=1), np.fmax.reduce(abs(grid), axis=1, initial=0)
    huge = low > 100 * np.sort(high)[(len(high) - 1) // 2]
    huge[huge] = np.diff(np.sort(grid[huge], axis=1), axis=1).all(axis=1)
    apart = grid.shape[1] > 2 and low[huge].min(initial=np.inf) > 100 * high[~huge].max(initial=0) > 0
    return np.flatnonzero(huge).tolist() if apart else []


def _counters(grid: Array) -> list[int]:
    """Those of the first two rows that rise in even or nearly even steps, if no other row is sorted."""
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
    """Whether the first row holds distinct whole numbers that are unlike all other values."""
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
