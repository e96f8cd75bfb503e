"""Stored answers: ours with their certificates, and bare assignments from anywhere."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..problem import Problem
from ..solution import Solution
from . import delimited
from .codecs import binary, json_arrays, stored
from .reader import naming
from .source import Source
from .spelling import ABSENT, to_number
from .tables import headings
from .tables.cells import Cells, find_delimiter, unprotect
from .writer import endings, save


class StoredAnswer(NamedTuple):
    """A `Solution` or an assignment, the JSON object that held it, and the names that were passed over."""

    answer: Any
    document: dict[str, Any]
    unknown: list[str]


def write_solution(
    problem: Problem, solution: Solution, path: str | os.PathLike[str], more: dict[str, Any] | None = None
) -> None:
    """A table of station, AP and benefit for .csv and .tsv; else JSON, with the certificate and ``more``."""
    if delimiter := delimited.DELIMITERS.get(endings(path)[0]):
        save(path, delimited.answer(problem, np.asarray(solution.assignment), delimiter))
    else:
        save(path, stored.pieces(stored.solution_fields(problem, solution) | (more or {})))


def read_answer(path: str | os.PathLike[str], problem: Problem) -> Any:
    """A `Solution` or an assignment, from JSON, .npy, a table of station and AP, or a list of APs."""
    return load_answer(path, problem).answer


def load_answer(path: str | os.PathLike[str], problem: Problem, *, earlier: bool = False) -> StoredAnswer:
    """`read_answer`, with what else the file says.

    An ``earlier`` answer is for another state of the network, so its table may name APs and stations that
    the problem lacks. Such a station is passed over, and such an AP is none.
    """
    with naming(path):
        source = Source.open(path)
        if source.data.startswith(b"\x93NUMPY"):
            array = binary.load_array(source.data, source.footprint)
            return StoredAnswer(
                np.where(array != array, -1, array) if array.dtype.kind == "f" else array, {}, []
            )
        source.make_text(None)
        if re.match(rb"\s*+[\[{]", source.data):
            document = json_arrays.parse(source.data)
            return StoredAnswer(
                stored.answer_of(document), document if isinstance(document, dict) else {}, []
            )
        source.require_short_lines()
        table = _Table(problem, earlier)
        return StoredAnswer(table.read(source.take_text()), {}, list(table.unknown))


class _Table:
    """An answer as text."""

    def __init__(self, problem: Problem, earlier: bool) -> None:
        self.problem, self.earlier = problem, earlier
        self.unknown: dict[str, None] = {}

    def read(self, text: str) -> Array:
        text = re.sub(r'(?i)^"?sep=."?\n', "\n", text)
        cells = Cells.split(text, find_delimiter(text, None))
        cells = cells.take(k for k, row in enumerate(cells.rows) if any(row))
        for k, row in enumerate(cells.rows[:30]):
            ap, station = (headings.matching(side, row) for side in (headings.LINK_AP, headings.LINK_STATION))
            if ap and station:
                return self._pairs(cells.take(range(k + 1, len(cells))), ap[0], station[0])
        if not cells.rows:
            raise InputError("the answer is empty")
        if len(cells) > 1 and max(map(len, cells.rows)) > 1:
            raise InputError("an answer is one row or column of APs, or a table with the header station,ap")
        if len(cells.rows[0]) == 1 and len(cells) < self.problem.shape[1]:
            cells = self._with_blank_lines(cells, text)
        return self._list(cells)

    def _with_blank_lines(self, cells: Cells, text: str) -> Cells:
        """A column in which a blank line is a station without an AP, if that gives each station a line."""
        lines = list(range(1, text.removesuffix("\n").count("\n") + 2))
        if len(lines) != self.problem.shape[1]:
            return cells
        rows = dict(zip(cells.lines, cells.rows, strict=True))
        return Cells([rows.get(line, [""]) for line in lines], lines)

    def _list(self, cells: Cells) -> Array:
        """APs by name if all entries are names, and else by number. The checker judges their range."""
        places = _places(self.problem.ap_names, self.problem.shape[0])
        words = [(k, column, cell) for k, row in enumerate(cells.rows) for column, cell in enumerate(row)]
        given = {cell for _, _, cell in words if not _is_nobody(cell)}
        numbers = {cell: _whole(cell) for cell in given}
        if not (given <= places.keys() or None in numbers.values()):
            return np.array([numbers.get(cell, -1) for _, _, cell in words])
        return np.array([self._find(cells, k, column, places, "AP") for k, column, _ in words])

    def _pairs(self, body: Cells, ap: int, station: int) -> Array:
        aps = _places(self.problem.ap_names, self.problem.shape[0])
        stations = _places(self.problem.station_names, self.problem.shape[1])
        chosen: dict[int, int] = {}
        for row in range(len(body)):
            j = self._find(body, row, station, stations, "station")
            if j in chosen:
                raise body.error(row, station, "this station is listed twice")
            if j >= 0:
                chosen[j] = self._find(body, row, ap, aps, "AP")
        assignment = np.full(len(stations), -1)
        assignment[list(chosen)] = list(chosen.values())
        return assignment

    def _find(self, cells: Cells, row: int, column: int, places: dict[str, int], what: str) -> int:
        name = cells.rows[row][column] if column < len(cells.rows[row]) else ""
        if (place := places.get(unprotect(name))) is not None:
            return place
        if "." in name and (place := places.get(str(_whole(name)))) is not None:
            return place  # beside a blank, pandas writes 3 as 3.0
        if what == "AP" and _is_nobody(name):
            return -1
        if not self.earlier:
            raise cells.error(row, column, f"the problem has no {what} {unprotect(name)!r:.40}")
        self.unknown[unprotect(name)] = None
        return -1


def _places(names: Sequence[str] | None, count: int) -> dict[str, int]:
    return {name: place for place, name in enumerate(names or map(str, range(count)))}


def _whole(cell: str) -> int | None:
    number = None if "," in cell else to_number(cell)
    return int(number) if number is not None and abs(number) < 2**53 and number % 1 == 0 else None


def _is_nobody(cell: str) -> bool:
    return cell.lower() in ABSENT or (cell[:1] in "-−" and _whole(cell) == -1)
