"""Stored answers: ours with their certificates, and bare assignments from anywhere."""

import json
import os
import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..problem import Problem
from ..solution import Solution
from ..verdict import chosen_benefits
from . import binary, source, stored
from .reader import naming
from .spelling import ABSENT
from .tables import headings
from .tables.cells import Cells, find_delimiter, unprotect
from .writer import name_of, output, write_rows


def write_solution(problem: Problem, solution: Solution, path: str | os.PathLike[str]) -> None:
    """A table of station, AP and benefit for .csv and .tsv; else JSON, which keeps the certificate."""
    with output(path) as (file, suffix):
        if suffix not in ("csv", "tsv"):
            json.dump(stored.solution_document(problem, solution), file, allow_nan=False)
            return
        pairs = zip(
            solution.assignment.tolist(), chosen_benefits(problem, solution.assignment).tolist(), strict=True
        )
        rows = (
            [
                name_of(problem.station_names, j),
                *((name_of(problem.ap_names, i), benefit) if i >= 0 else ("", "")),
            ]
            for j, (i, benefit) in enumerate(pairs)
        )
        write_rows(file, ("station", "ap", "benefit"), rows, suffix)


def read_answer(path: str | os.PathLike[str], problem: Problem) -> Any:
    """A `Solution` or an assignment, from JSON, .npy, a table of station and AP, or a list of APs."""
    with naming(path):
        data = source.read_bytes(path)
        if data.startswith(b"\x93NUMPY"):
            return binary.load_array(data)
        text = source.decode(data, None, [])
        if re.match(r"\s*[\[{]", text):
            return stored.answer_of(stored.loads(text))
        text = re.sub(r'(?i)^"?sep=."?\n', "\n", text)
        cells = Cells.split(text, find_delimiter(text, None))
        cells = cells.take(k for k, row in enumerate(cells.rows) if any(row))
        for k, row in enumerate(cells.rows[:30]):
            ap, station = (
                headings.matching(headings.LINK_AP, row),
                headings.matching(headings.LINK_STATION, row),
            )
            if ap and station:
                return _pairs(cells.take(range(k + 1, len(cells))), ap[0], station[0], problem)
        if not cells.rows:
            raise InputError("the answer is empty")
        if len(cells) > 1 and max(map(len, cells.rows)) > 1:
            raise InputError("an answer is one row or column of APs, or a table with the header station,ap")
        aps = _places(problem.ap_names, problem.shape[0])
        words = [(k, column, cell) for k, row in enumerate(cells.rows) for column, cell in enumerate(row)]
        named = problem.ap_names and all(cell in aps for _, _, cell in words)
        if not named and all(re.fullmatch(r"-?\d{1,18}(\.0*(e\+00)?)?", cell) for _, _, cell in words):
            return [int(cell.partition(".")[0]) for _, _, cell in words]
        return [_find(cells, k, column, aps, "AP") for k, column, _ in words]


def _places(names: tuple[str, ...] | None, count: int) -> dict[str, int]:
    return {name: place for place, name in enumerate(names or map(str, range(count)))}


def _find(cells: Cells, row: int, column: int, places: dict[str, int], what: str) -> int:
    name = unprotect(cells.rows[row][column]) if column < len(cells.rows[row]) else ""
    if name not in places and not (what == "AP" and (name.lower() in ABSENT or name == "-1")):
        raise cells.error(row, column, f"the problem has no {what} {name!r:.40}")
    return places.get(name, -1)


def _pairs(body: Cells, ap: int, station: int, problem: Problem) -> Any:
    aps, stations = (
        _places(problem.ap_names, problem.shape[0]),
        _places(problem.station_names, problem.shape[1]),
    )
    assignment, listed = np.full(len(stations), -1), set()
    for row in range(len(body)):
        j = _find(body, row, station, stations, "station")
        if j in listed:
            raise body.error(row, station, "this station is listed twice")
        listed.add(j)
        assignment[j] = _find(body, row, ap, aps, "AP")
    return assignment
