"""Rows and columns that are not made of links, and the flags that leave them out."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from ..tables import drop, headings
from ..tables.cells import key
from . import shapes
from .summaries import Others, summaries
from .view import grid_of

SUMMARIES = ("total", "grandtotal", "all", "sum", "mean", "average")  # suspect even if the numbers are stale
EDGE = 1000  # so many lines at each end are compared in scale


class Sign(NamedTuple):
    """What is odd about a line. A summary cannot be a line of names."""

    text: str
    summary: bool = False


def judge(content: Any, options: Options) -> list[str]:
    """One doubt for all odd rows and columns, or APs and stations of a link list, so one flag settles it."""
    rows = int(content.transposed)
    sides = [Side(content, side, options) for side in (1 - rows, rows)]
    grids = [grid_of(content, side.side) for side in sides]
    found = sides[0].judge(grids[0])
    seen = [k for k in found if k < grids[1].shape[1]]
    across = sides[1].judge(np.delete(grids[1], seen, axis=1))
    if across and not found:  # a foreign row may have hidden a foreign column
        found = sides[0].judge(np.delete(grids[0], [k for k in across if k < grids[0].shape[1]], axis=1))
    odd = [
        (side, k, signs[k]) for side, signs in zip(sides, (found, across), strict=True) for k in sorted(signs)
    ]
    if not odd:
        return []
    causes = ", and ".join(f"{side.called(k)} {sign.text}" for side, k, sign in odd[:4])
    causes += f", among {len(odd)} such" if len(odd) > 4 else ""
    advice = [
        f"if the first {side.kind} holds names, pass --{'header' if side.kind == 'row' else 'index'}"
        for side, k, sign in odd
        if k == 0 and side.first_may_be_names and not sign.summary
    ]
    flags = drop.flag([side.item(k) for side, k, _ in odd], options)
    if content.ap is None and not across:
        picked = headings.listed(np.delete(content.source.columns, list(found)).tolist(), None)
        flags += f" or --columns {picked}" if len(picked) < 40 else ""
    return ["; ".join([causes, *advice, f"to leave {'it' if len(odd) == 1 else 'them'} out, pass {flags}"])]


@dataclass
class Side:
    """The APs (0) or the stations (1) of a table."""

    content: Any
    side: int
    options: Options

    def __post_init__(self) -> None:
        content, source = self.content, self.content.source
        self.names = content.station_names if self.side else content.ap_names
        self.kind = "row" if self.side == content.transposed else "column"
        if content.ap is not None:
            self.kind = "station" if self.side else "AP"
        said, has = (
            (self.options.header, source.has_header)
            if self.kind == "row"
            else (self.options.index, source.has_index or source.columns[0] > 0)
        )
        self.first_is_values = content.ap is None and said is False and not has
        self.first_may_be_names = content.ap is None and said is None and not has

    def judge(self, grid: Array) -> dict[int, Sign]:
        """The odd lines, each with what it is. Each test sees only the lines that the earlier ones passed."""
        if not grid.size:
            return {}
        found = self._named_summary(grid) | self._summaries(grid)
        for test in self._names, self._scale, self._running:
            left = np.delete(np.arange(len(grid)), list(found))
            left = left if len(left) <= 2 * EDGE else np.r_[left[:EDGE], left[-EDGE:]]
            if len(left) > 1 and (test != self._names or left[0] == 0):
                found |= {int(left[k]): what for k, what in test(grid[left]).items()}
        if found:  # a summary of the links may have been hidden by the others
            left = np.delete(np.arange(len(grid)), list(found))
            found |= {int(left[k]): what for k, what in self._summaries(grid[left]).items()}
        if self.first_is_values and 0 in found and not found[0].summary:
            del found[0]
        return found

    def _named_summary(self, grid: Array) -> dict[int, Sign]:
        last = len(grid) - 1
        if not (last and self.names and key(self.names[last]) in SUMMARIES):
            return {}
        if self.content.ap is None and Others(grid[:last]).statistic(grid[last], np.inf):
            raise InputError(
                f"{self.names[last]!r:.40} looks like a summary, not an AP or station: "
                f"pass {drop.flag([self.item(last)], self.options)} to leave it out, or --as-is"
            )
        return {last: Sign("is named like a summary", True)}

    def _summaries(self, grid: Array) -> dict[int, Sign]:
        linked = np.flatnonzero((grid == grid).any(axis=1))
        found = summaries(grid if len(linked) == len(grid) else grid[linked])
        return {int(linked[k]): Sign(f"is the {name} of the others", True) for k, name in found.items()}

    def _names(self, grid: Array) -> dict[int, Sign]:
        return (
            {0: Sign("looks like names")}
            if self.first_may_be_names and shapes.starts_with_names(grid)
            else {}
        )

    def _scale(self, grid: Array) -> dict[int, Sign]:
        if self.options.signal == "watts":
            grid = np.where(grid > 0, 10 * np.log10(grid), np.nan)
        return dict.fromkeys(shapes.off_scale(grid), Sign("is on another scale than the rest"))

    def _running(self, grid: Array) -> dict[int, Sign]:
        found = shapes.running(grid) if self.content.ap is None else []
        return dict.fromkeys(found, Sign("runs like an identifier or a clock"))

    def _number(self, k: int) -> int:
        source = self.content.source
        return int(source.lines[k] if self.kind == "row" else source.columns[k] + 1)

    def called(self, k: int) -> str:
        """A line in the user's words."""
        name = f"{self.names[k]!r:.40}" if self.names else ""
        if self.content.ap is not None:
            return f"{self.kind} {name or k}"
        return f"{self.kind} {self._number(k)}" + (f" ({name})" if self.names and self.names[k] else "")

    def item(self, k: int) -> str:
        """A line as an item of ``--drop``."""
        if self.content.ap is None:
            return f"{self.kind}:{self._number(k)}"
        return f"{self.kind.lower()}:{drop.as_pattern(self.names[k]) if self.names else k}"
