"""Write CSV and TSV whose text no spreadsheet takes for a formula."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...exact import Array
from ...objective import chosen_benefits
from ...problem import Problem
from .. import arrow
from ..arrow import compute
from ..spelling import protect

UNUSUAL = r'^[^0-9A-Za-z]|[",\t\r\n]'  # every name that needs protection or quotes, and some more


def links(problem: Problem, delimiter: str = ",") -> Iterator[str | memoryview]:
    """The links. Rows without a benefit declare the APs and stations that have none."""
    (m, n), (ap, station, benefit) = problem.shape, problem.links
    absent = {(i, 0) for i in np.flatnonzero(np.bincount(ap, minlength=m) == 0).tolist()}
    absent |= {(0, j) for j in np.flatnonzero(np.bincount(station, minlength=n) == 0).tolist()}
    if absent:
        ap, station = np.concatenate([np.stack([ap, station]), np.array(sorted(absent)).T], axis=1)
        benefit = np.ma.concatenate([benefit, np.ma.array(np.zeros(len(absent), benefit.dtype), mask=True)])
    aps, stations = _named(ap, problem.ap_names, delimiter), _named(station, problem.station_names, delimiter)
    return _table({"ap": aps, "station": stations, "benefit": benefit}, delimiter)


def links_with_tabs(problem: Problem) -> Iterator[str | memoryview]:
    """`links`, with tabs between the cells."""
    return links(problem, "\t")


def answer(problem: Problem, assignment: Array, delimiter: str) -> Iterator[str | memoryview]:
    """A row for each station. One that is not served has no AP, and a benefit only if the problem says so."""
    unserved = assignment < 0
    columns = {
        "station": _named(np.arange(len(assignment)), problem.station_names, delimiter),
        "ap": _named(np.ma.array(assignment, mask=unserved), problem.ap_names, delimiter),
        "benefit": np.ma.array(
            chosen_benefits(problem, assignment), mask=unserved & (problem.unserved is None)
        ),
    }
    return _table(columns, delimiter)


def _table(columns: dict[str, Any], delimiter: str) -> Iterator[str | memoryview]:
    first, second, third = columns.values()
    yield f"{delimiter.join(columns)}\r\n"
    yield from arrow.lines(first, delimiter, second, delimiter, third, "\r\n")


def _named(indices: Array, names: Sequence[str] | None, delimiter: str) -> Any:
    """The cells for these APs or stations: their names if they have any, and "" for a masked one."""
    if names is None:
        return indices
    cells = [*names, ""]
    texts = arrow.strings(cells)
    if unusual := compute.indices_nonzero(compute.match_substring_regex(texts, UNUSUAL)).to_pylist():
        for place in unusual:
            cells[place] = _cell(cells[place], delimiter)
        texts = arrow.strings(cells)
    return texts.take(arrow.from_numpy(np.ma.filled(indices.astype(np.int64), len(names))))


def _cell(name: str, delimiter: str) -> str:
    """A name as a cell. One that starts with # is quoted too, or its line would be a comment."""
    text = protect(name)
    return '"{}"'.format(text.replace('"', '""')) if re.search(f'^#|["\r\n{delimiter}]', text) else text
