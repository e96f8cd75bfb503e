"""Doubts about what a table is: a link list in the place of a matrix, and rows of sizes or totals."""

from typing import Any

import numpy as np

from ..options import Options
from ..tables import drop
from . import shapes
from .summaries import Others
from .view import SAMPLE, floats


def really_links(content: Any, options: Options) -> list[str]:
    """A matrix whose first three columns, or whose three rows, are AP, station and value."""
    values, source = content.values.T if content.transposed else content.values, content.source
    rows, columns = values.shape
    if options.format or options.rows:
        return []
    if rows == 3 and columns > 5 and not (source.has_header or source.has_index):
        what, grid, advice = "the three rows", values[:, :SAMPLE], ""
    elif columns >= 3 and rows > (3 if columns == 3 else 2 * columns):
        picked = ",".join(str(k + 1) for k in source.columns[:3])
        what, grid = f"columns {picked}", values[:SAMPLE, :3].T
        advice = "" if source.columns == [0, 1, 2] else f" --columns {picked}"
    else:
        return []
    if not shapes.could_be_links(floats(grid)):
        return []
    return [f"{what} look like AP, station and value; if this is a link list, pass --format links{advice}"]


def row_of_sizes(content: Any, options: Options) -> list[str]:
    """A first row that holds only the numbers of the other rows and of the columns."""
    values, source = content.values.T if content.transposed else content.values, content.source
    if source.has_header or source.has_index or options.header is not None or len(values) < 3:
        return []
    first = floats(values[0])
    if sorted(first[first == first][:3]) != sorted([len(values) - 1, values.shape[1]]):
        return []
    return [_not_links(source.lines[0], "sizes", options)]


def odd_link(content: Any, options: Options) -> list[str]:
    """A first or last row of a link list that holds its sizes, or a total of all other rows."""
    count, lines = len(content.ap), content.source.lines
    if count < 4:
        return []
    if _holds_sizes(content) and not content.source.has_header and options.header is None:
        return [_not_links(lines[0], "sizes", options)]
    for link in count - 1, 0:
        lone = sum(np.count_nonzero(ends == ends[link]) == 1 for ends in (content.ap, content.station))
        striking = lone == 2 and count > 1.5 * max(content.shape)  # other rows share their names
        if striking or (lone and 5 < count < SAMPLE):
            values = floats(content.values)
            others = Others(np.delete(values, link)[:, None])
            if what := others.statistic(values[[link]], 1 if striking else 1e-4):
                return [_not_links(lines[link], what, options)]
    return []


def _holds_sizes(content: Any) -> bool:
    sides = zip(
        (content.ap_names, content.station_names), (content.ap, content.station), content.shape, strict=True
    )
    return floats(content.values[:1])[0] == len(content.ap) - 1 and all(
        (names[ends[0]] if names else str(ends[0])) in (str(size), str(size - 1))
        for names, ends, size in sides
    )


def _not_links(line: int, what: str, options: Options) -> str:
    advice = drop.flag([f"row:{line}"], options)
    return f"line {line} seems to hold the {what} of the other rows; if so, pass {advice}"


def running_values(content: Any) -> list[str]:
    """Values of a link list that count, in a column that was only taken because no other was left."""
    first = floats(content.values[:1000])
    if content.source.value_headed or len(first) < 6 or not shapes.running(np.array([first, first * np.nan])):
        return []
    return [
        f"the values in column {content.source.columns[2] + 1} run like an identifier or a clock; "
        "name the column of the benefits with --columns AP,STATION,BENEFIT"
    ]
