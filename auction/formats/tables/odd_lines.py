"""Rows and columns that are not made of links, and the flags that leave them out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from . import drop, headings, shapes
from .cells import key
from .summaries import Others, summaries
from .view import grid_of

SUMMARIES = ("total", "grandtotal", "all", "sum", "mean", "average")  # suspect even if the numbers are stale
EDGE = 1000  # so many lines at each end are compared in scale
NAMES = "looks like names"


def judge(content: Any, options: Options) -> list[str]:
    """The doubts about single rows and columns of a matrix, or about APs and stations of a link list."""
    rows = int(content.transposed)
    sides = [Side(content, side, options) for side in (1 - rows, rows)]
    grids = [grid_of(content, side.side) for side in sides]
    found = sides[0].judge(grids[0])
    seen = [k for k in found if k < grids[1].shape[1]]
    across = sides[1].judge(np.delete(grids[1], seen, axis=1))
    if across and not found:  # a foreign row may have hidden a foreign column
        found = sides[0].judge(np.delete(grids[0], [k for k in across if k < grids[0].shape[1]], axis=1))
    return [side.doubt(odd) for side, odd in zip(sides, (found, across), strict=True) if odd]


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

    def judge(self, grid: Array) -> dict[int, str]:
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
        if self.first_is_values and not found.get(0, "").startswith("is the"):
            found.pop(0, None)
        return found

    def _named_summary(self, grid: Array) -> dict[int, str]:
        last = len(grid) - 1
        if not (last and self.names and key(self.names[last]) in SUMMARIES):
            return {}
        if self.content.ap is None and Others(grid[:last]).statistic(grid[last], np.inf):
            raise InputError(
                f"{self.names[last]!r:.40} looks like a summary, not an AP or station: "
                f"pass {self._flag([last])} to leave it out, or --as-is"
            )
        return {last: "is named like a summary"}

    def _summaries(self, grid: Array) -> dict[int, str]:
        linked = np.flatnonzero((grid == grid).any(axis=1))
        found = summaries(grid if len(linked) == len(grid) else grid[linked])
        return {int(linked[k]): f"is the {name} of the others" for k, name in found.items()}

    def _names(self, grid: Array) -> dict[int, str]:
        return {0: NAMES} if self.first_may_be_names and shapes.starts_with_names(grid) else {}

    def _scale(self, grid: Array) -> dict[int, str]:
        if self.options.signal == "watts":
            grid = np.where(grid > 0, 10 * np.log10(grid), np.nan)
        return dict.fromkeys(shapes.off_scale(grid), "is on another scale than the rest")

    def _running(self, grid: Array) -> dict[int, str]:
        found = shapes.running(grid) if self.content.ap is None else []
        return dict.fromkeys(found, "runs like an identifier or a clock")

    def doubt(self, found: dict[int, str]) -> str:
        """One doubt for all odd lines of this side, so that one flag settles it."""
        lines = sorted(found)
        causes = ", and ".join(f"{self._called(k)} {found[k]}" for k in lines[:4])
        causes += f", among {len(lines)} such" if len(lines) > 4 else ""
        advice = f"to leave {'it' if len(lines) == 1 else 'them'} out, pass {self._flag(lines)}"
        if self.kind == "column":
            kept = np.delete(self.content.source.columns, lines).tolist()
            picked = headings.listed(kept, None)
            advice += f" or --columns {picked}" if len(picked) < 40 else ""
        if lines[0] == 0 and self.first_may_be_names and not found[0].startswith("is the"):
            advice = (
                f"if the first holds names pass --{'header' if self.kind == 'row' else 'index'}; {advice}"
            )
        return f"{causes}; {advice}"

    def _number(self, k: int) -> int:
        source = self.content.source
        return int(source.lines[k] if self.kind == "row" else source.columns[k] + 1)

    def _called(self, k: int) -> str:
        name = f"{self.names[k]!r:.40}" if self.names else ""
        if self.content.ap is not None:
            return f"{self.kind} {name or k}"
        return f"{self.kind} {self._number(k)}" + (f" ({name})" if self.names and self.names[k] else "")

    def _flag(self, lines: list[int]) -> str:
        if self.content.ap is None:
            return drop.flag([f"{self.kind}:{self._number(k)}" for k in lines], self.options)
        names = (drop.as_pattern(self.names[k]) if self.names else k for k in lines)
        return drop.flag([f"{self.kind.lower()}:{name}" for name in names], self.options)
