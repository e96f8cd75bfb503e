"""Stored answers: ours with their certificates, and bare assignments from anywhere."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..inputs.foreign import ap_indices, match_names, order_by_name
from ..problem import Problem
from ..solution import Solution
from . import side_tables
from .codecs import stored
from .options import Options
from .source import Source, naming
from .spelling import ABSENT, to_number, unprotect
from .tables import headings
from .tables.cells import Cells
from .writer import DELIMITERS, endings, save


class StoredAnswer(NamedTuple):
    """A `Solution` or an assignment, the JSON object that held it, and the names that were passed over."""

    answer: Any
    document: dict[str, Any]
    unknown: list[str]


def write_solution(
    problem: Problem, solution: Solution, path: str | os.PathLike[str], more: dict[str, Any] | None = None
) -> None:
    """A table of station, AP and benefit for .csv and .tsv; else JSON, with the certificate and ``more``."""
    if delimiter := DELIMITERS.get(endings(path)[0]):
        from .codecs import delimited

        save(path, delimited.answer(problem, np.asarray(solution.assignment), delimiter))
    else:
        save(path, stored.pieces(stored.solution_fields(problem, solution) | (more or {})))


def read_answer(path: str | os.PathLike[str], problem: Problem) -> Any:
    """A `Solution` or an assignment, from JSON, .npy, a table of station and AP, or a list of APs."""
    return load_answer(path, problem).answer


def load_answer(path: str | os.PathLike[str], problem: Problem, *, earlier: bool = False) -> StoredAnswer:
    """`read_answer`, with what else the file says. Where both sides have names, they are matched by name.

    An ``earlier`` answer is for another state of the network, so it may name APs and stations that the
    problem lacks. Such a station is passed over, and such an AP is none.
    """
    from .codecs import binary, json_arrays

    unknown: list[str] | None = [] if earlier else None
    with naming(path):
        source = Source.open(path)
        if source.data.startswith(b"\x93NUMPY"):
            array = binary.load_array(source.data, source.footprint)
            return StoredAnswer(
                np.where(array != array, -1, array) if array.dtype.kind == "f" else array, {}, []
            )
        if not source.is_workbook:
            source.make_text(None)
        if not re.match(rb"\s*+[\[{]", source.data):
            return StoredAnswer(_of_table(source, problem, unknown), {}, unknown or [])
        document = json_arrays.parse(source.data)
        answer, document = stored.answer_of(document), document if isinstance(document, dict) else {}
        return StoredAnswer(_by_name(answer, document, problem, unknown), document, unknown or [])


def _by_name(answer: Any, document: dict[str, Any], problem: Problem, unknown: list[str] | None) -> Any:
    """An answer from JSON in the problem's order. The document's current association is reordered too."""
    own_aps, own_stations = side_tables.names_of(problem)
    aps = _names_in(document, "ap_names", own_aps, bool(problem.ap_names))
    stations = _names_in(document, "station_names", own_stations, bool(problem.station_names))
    if not isinstance(answer, Solution):
        return _numbered(answer, aps)
    answer = replace(answer, assignment=_numbered(answer.assignment, aps))
    if aps is own_aps and stations is own_stations:
        return answer
    new_ap, old_ap = match_names(aps, own_aps, "AP", unknown), match_names(own_aps, aps, "AP", [])
    match_names(stations, own_stations, "station", unknown)
    old_station = match_names(own_stations, stations, "station", [])

    def reordered(assignment: Any) -> Array:
        given = stored.plain(assignment)
        if not (isinstance(given, list) and all(ap in range(-1, len(aps)) for ap in given)):
            raise InputError(f"its assignment must list APs from 0 to {len(aps) - 1}, or -1 for none")
        if len(given) != len(stations):
            raise InputError("it needs one AP for each of its station_names")
        return np.append(new_ap, -1)[np.array([*given, -1], np.int64)[old_station]]

    if unknown is not None:
        return reordered(answer.assignment)
    order_by_name(stations, own_stations, "its station_names")  # none may be missing
    if isinstance(handover := document.get("handover"), dict) and "current" in handover:
        handover["current"] = reordered(handover["current"])
    proof = answer.certificate
    if proof and (proof.profits.shape, proof.prices.shape) == ((len(aps),), (len(stations),)):
        profits = proof.profits[order_by_name(aps, own_aps, "its ap_names")]
        proof = replace(proof, profits=profits, prices=proof.prices[old_station])
    return replace(
        answer,
        assignment=reordered(answer.assignment),
        certificate=proof,
        stats=answer.stats and replace(answer.stats, forward_profits=None),  # they were in the old order
        idle_aps=_among(old_ap, answer.idle_aps),
        unreachable_stations=_among(old_station, answer.unreachable_stations),
    )


def _numbered(assignment: Any, aps: Sequence[str]) -> Any:
    """An assignment with indices in place of any names of APs."""
    if isinstance(assignment, list) and any(isinstance(ap, str) for ap in assignment):
        return ap_indices([None if ap == -1 else ap for ap in assignment], aps)
    return assignment


def _names_in(document: dict[str, Any], field: str, own: Sequence[str], named: bool) -> Sequence[str]:
    """The document's names; but the problem's ``own`` if they are the same, or only one side has any."""
    short = document.get(field.replace("_names", "s"))  # as other programs call them: aps, stations
    texts = isinstance(short, list) and all(isinstance(name, str) for name in short)
    names = stored.plain(document.get(field, short if texts else None)) or []
    if not (isinstance(names, list) and all(type(name) in (str, int) for name in names)):
        raise InputError(f"its {field} must be a list of texts")
    names = list(map(str, names))
    return names if names and names != list(own) and (named or set(names) == set(own)) else own


def _among(old: Array, chosen: tuple[Any, ...]) -> tuple[int, ...]:
    """The new indices of some APs or stations, given the old index of each."""
    return tuple(np.flatnonzero(np.isin(old, [k for k in chosen if type(k) is int])).tolist())


def _of_table(source: Source, problem: Problem, unknown: list[str] | None) -> Array:
    """An assignment from a table of station and AP, or from one row or column of APs."""
    count = 0 if source.is_workbook else source.data.removesuffix(b"\n").count(b"\n") + 1
    cells, (aps, stations) = side_tables.rows_of(source), side_tables.names_of(problem)
    if not cells.rows:
        raise InputError("the answer is empty")
    if found := _pairs(cells, problem):
        body, ap, station = found
        rows = side_tables.indices_in(body, station, stations, "station", unknown)
        side_tables.require_distinct(body, station, rows)
        assignment = np.full(len(stations), -1)
        assignment[rows[rows >= 0]] = _aps_in(body.take(np.flatnonzero(rows >= 0)), ap, aps, unknown)
        return assignment
    if len(cells) == 1:
        cells = Cells([[cell] for cell in cells.rows[0]], cells.lines * len(cells.rows[0]))
    elif len(cells) < len(stations) == count:  # a blank line is a station without an AP
        filled, lines = dict(zip(cells.lines, cells.rows, strict=True)), list(range(1, count + 1))
        cells = Cells([filled.get(line, [""]) for line in lines], lines)
    elif all(Options().is_word(row[0]) and row[0] not in aps for row in cells.rows[: -len(stations)]):
        cells = cells.take(range(len(cells))[-len(stations) :])  # without a title or a heading
    if max(map(len, cells.rows)) > 1:
        raise InputError("an answer is one row or column of APs, or a table with the header station,ap")
    given = {cell for cell in cells.column(0) if not _is_nobody(cell)}
    numbers = {cell: _whole(cell) for cell in given}
    if given <= set(aps) or None in numbers.values():
        return _aps_in(cells, 0, aps, unknown)
    return np.array([numbers.get(cell, -1) for cell in cells.column(0)])  # the checker judges their range


def _pairs(cells: Cells, problem: Problem) -> tuple[Cells, int, int] | None:
    """The rows of a table and its columns of AP and station: by their headings, else by the names in them."""
    aps, stations = map(set, side_tables.names_of(problem))

    def headed(row: list[str]) -> list[int]:
        found = [headings.matching(side, row)[:1] for side in (headings.LINK_AP, headings.LINK_STATION)]
        return found[0] + found[1] if all(found) else []

    if table := side_tables.below_header(cells, headed, aps | stations):
        return table[1], *headed(table[0])  # type: ignore[return-value]
    if len(cells) < 2 or not (problem.ap_names or problem.station_names):
        return None
    scores = {
        (a, s): sum(max(a, s) < len(row) and row[a] in aps and row[s] in stations for row in cells.rows[:200])
        for a, s in permutations(range(8), 2)
    }
    best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
    if scores[best] == scores[second]:
        return None
    cells.rows = [row + [""] * (max(best) + 1 - len(row)) for row in cells.rows]
    first = next(k for k, row in enumerate(cells.rows) if row[best[0]] in aps or row[best[1]] in stations)
    return side_tables.without_remarks(cells.take(range(first, len(cells))), aps | stations), *best


def _aps_in(cells: Cells, column: int, names: Any, unknown: list[str] | None) -> Array:
    known = set(names)
    served = [
        k for k, cell in enumerate(cells.column(column)) if unprotect(cell) in known or not _is_nobody(cell)
    ]
    aps = np.full(len(cells), -1)
    aps[served] = side_tables.indices_in(cells.take(served), column, names, "AP", unknown)
    return aps


def _whole(cell: str) -> int | None:
    number = None if "," in cell else to_number(cell)
    return int(number) if number is not None and abs(number) < 2**53 and number % 1 == 0 else None


def _is_nobody(cell: str) -> bool:
    return cell.lower() in ABSENT or (cell[:1] in "-−" and _whole(cell) == -1)
