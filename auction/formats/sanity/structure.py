"""Doubts about what a table is: a link list in the place of a matrix, or a row that holds no links."""

from typing import Any

import numpy as np

from ..options import Options
from ..spelling import ABSENT
from ..tables import drop
from ..tables.link_list import could_be_links
from .sample import SAMPLE, floats


def judge(content: Any, options: Options) -> list[str]:
    """At most one doubt about what the table, or its first or last row, is."""
    if content.ap is None:
        return _really_links(content, options) or _row_of_sizes(content, options)
    return _link_of_sizes(content, options) or _link_of_totals(content, options) or _no_name(content, options)


def _really_links(content: Any, options: Options) -> list[str]:
    """A matrix whose first three columns, or whose three rows, are AP, station and value."""
    values, origin = content.as_stored, content.origin
    rows, columns = values.shape
    if options.format or options.rows:
        return []
    if rows == 3 and columns > 5 and not (origin.has_header or origin.has_index):
        what, grid, advice = "the three rows", values[:, :SAMPLE], ""
    elif columns >= 3 and rows > (3 if columns == 3 else 2 * columns):
        picked = ",".join(str(k + 1) for k in origin.columns[:3])
        what, grid = f"columns {picked}", values[:SAMPLE, :3].T
        advice = (
            ""
            if origin.columns == [0, 1, 2] or (options.columns and columns == 3)
            else f" --columns {picked}"
        )
    else:
        return []
    if not could_be_links(floats(grid)):
        return []
    return [f"{what} look like AP, station and value; if this is a link list, pass --format links{advice}"]


def _row_of_sizes(content: Any, options: Options) -> list[str]:
    """A first row that holds only the numbers of the other rows and of the columns."""
    values, origin = content.as_stored, content.origin
    if origin.has_header or origin.has_index or options.header is not None or len(values) < 3:
        return []
    first = floats(values[0])
    is_sizes = sorted(first[first == first][:3]) == sorted([len(values) - 1, values.shape[1]])
    return _doubt(content, 0, "sizes", options) if is_sizes else []


def _link_of_sizes(content: Any, options: Options) -> list[str]:
    """A first link that holds the numbers of APs, stations and links, as in Matrix Market."""
    count = len(content.ap) - 1
    if content.origin.has_header or options.header is not None or count < 3 or content.values[0] != count:
        return []
    for names, ends in (content.ap_names, content.ap), (content.station_names, content.station):
        size = int(ends.max()) + 1
        if (names[ends[0]] if names else str(ends[0])) not in (str(size), str(size - 1)):
            return []
    return _doubt(content, 0, "sizes", options)


def _link_of_totals(content: Any, options: Options) -> list[str]:
    """A last or first link that is the sum of the others, between an AP and a station with no other link."""
    for link in (-1, 0) if len(content.ap) > max(3, 1.5 * max(content.shape)) else ():
        if all(np.count_nonzero(ends == ends[link]) == 1 for ends in (content.ap, content.station)):
            values = floats(content.values)
            if values[link] and np.isclose(np.nansum(values), 2 * values[link], rtol=1e-3, atol=0):
                return _doubt(content, link, "sum", options)
    return []


def _doubt(content: Any, row: int, what: str, options: Options) -> list[str]:
    line = content.lines[row]
    advice = drop.flag([f"row:{line}"], options)
    return [f"line {line} seems to hold the {what} of the other rows; if so, pass {advice}"]


def _no_name(content: Any, options: Options) -> list[str]:
    """A missing value, such as NaN, among numbered APs or stations."""
    for side, names in ("ap", content.ap_names or []), ("station", content.station_names or []):
        if len(names) > 2 and sum(name.replace(".", "").isdecimal() for name in names[:3]) > 1:
            for name in (name for name in names if name.lower() in ABSENT):
                advice = drop.flag([f"{side}:{name}"], options)
                return [
                    f"the name {name!r} is not a number, as the others are; to leave it out, pass {advice}"
                ]
    return []
