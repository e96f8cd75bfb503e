"""Tell the format of a file from its content, and make a problem of it."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..problem import Problem
from . import binary, link_list, matrix, source, standard, stored, survey, workbook
from .cells import HEAD, Cells, find_delimiter
from .content import Content
from .options import Options

DELIMITED = {
    ",": "comma-separated",
    ";": "semicolon-separated",
    "\t": "tab-separated",
    " ": "space-separated",
}
SIGNS = {  # how each format begins
    "matrix-market": r"(?i)\s*%%matrixmarket",
    "json": r"\s*(\{|\[\s*[\[\]{\d-])",
    "dimacs": r"(?:[ \t]*(?:c.*)?\n)*+\s*(?:p[ \t]+(?:asn|min|max)\s|n[ \t]+\d+\s+[na][ \t]+\d)",
    "orlib": r"\s*\d+[ \t]*\n\s*\S",
}


@dataclass(frozen=True)
class Reading:
    """A problem, how its file was read, and the signal strengths behind it if there were any."""

    problem: Problem
    how: str
    warnings: tuple[str, ...]
    signals: Problem | None = None


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem from a file in any known format, or from standard input for ``"-"``.

    The keywords are the command line's flags: ``maximize``, ``format``, ``rows``, ``columns``,
    ``header``, ``index``, ``no_link``, ``delimiter``, ``decimal``, ``encoding``, ``sheet``, ``signal``,
    ``bandwidth``, ``noise`` and ``demand``. A guess that could be wrong is a `UserWarning`.
    """
    reading = load(path, Options(**options))
    for warning in reading.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=2)
    return reading.problem


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before any error about it."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{'standard input' if path == '-' else path}: {error}") from None


def load(path: str | os.PathLike[str], options: Options) -> Reading:
    """`read`, with an account of what was done."""
    with naming(path):
        content = _content(source.read_bytes(path), os.fspath(path), options)
        if options.demand and content.demand is None:
            raise InputError(f"--demand needs a table, and this is {content.how[0]}")
        if options.columns and not any(
            "column" in part and "APs in columns" not in part for part in content.how
        ):
            raise InputError(f"--columns needs a table or an array, and this is {content.how[0]}")
        survey.mask_no_link(content, options)
        problem, signals = _problem(content, options).with_loads(**content.loads), None
        if options.signal or content.demand is not None:
            signals, problem = problem, survey.weighted_rates(problem, content.demand, options)
    content.how += [f"{options.no_link} is no link"] * (options.no_link is not None)
    content.how += ["dBm as rates in Mbit/s"] * bool(options.signal)
    return Reading(problem, "; ".join(content.how), tuple(content.warnings), signals)


def _content(data: bytes, name: str, options: Options) -> Content:
    if data.startswith(b"\x93NUMPY"):
        return binary.read_npy(data, options)
    if data.startswith(b"PK\x03\x04"):
        members = source.members(data)
        if any(member.endswith(".npy") for member in members):
            return binary.read_npz(data, options)
        if not any(member.startswith("xl/") for member in members):
            raise InputError("this zip archive is neither an .xlsx workbook nor an .npz file")
        cells, sheet = workbook.read(data, options.sheet)
        return _table(cells, None, options, f"sheet {sheet!r},")
    notes: list[str] = []
    content = _text(source.decode(data, options.encoding, notes), name, options)
    content.warnings += notes
    return content


def _text(text: str, name: str, options: Options) -> Content:
    kind = options.format or next((kind for kind, sign in SIGNS.items() if re.match(sign, text)), "table")
    if kind == "orlib" and re.search(r"(?i)\.[ct]sv(\.gz)?$", name):
        kind = "table"
    if kind == "json":
        return stored.problem_content(stored.loads(text))
    if kind.startswith("orlib"):
        return standard.read_orlib(text, options)
    if kind in ("matrix-market", "dimacs"):
        return (standard.read_dimacs if kind == "dimacs" else standard.read_matrix_market)(text, options)
    declared = re.match(r'(?i)"?sep=(.)"?\n', text)  # Excel's way to name the delimiter
    text = text[declared.end() - 1 :] if declared else text
    delimiter = find_delimiter(text, options.delimiter or (declared[1] if declared else None))
    return _table(Cells.split(text, delimiter, HEAD), text, options, DELIMITED.get(delimiter, "delimited"))


def _table(head: Cells, text: str | None, options: Options, how: str) -> Content:
    if not any(map(any, head.rows)):
        raise InputError("the problem is empty: the file has no values")
    if link_list.is_link_list(head.take(range(min(len(head), HEAD))), options):
        return link_list.read(head, text, options, how)
    return matrix.read(head if text is None else Cells.split(text, head.delimiter), options, how)


def _problem(content: Content, options: Options) -> Problem:
    maximize = content.maximize if options.maximize is None else options.maximize
    names = {"ap_names": content.ap_names, "station_names": content.station_names}
    if content.ap is None or content.station is None:
        return Problem.from_dense(content.values, maximize, **names)
    try:
        return Problem.from_links(
            content.ap, content.station, content.values, content.shape, maximize, **names
        )
    except InputError as error:
        if not (content.lines and str(error).endswith("is repeated")):
            raise
        pairs = content.ap.astype(np.int64) * content.shape[1] + content.station
        order = np.argsort(pairs, kind="stable")
        place = np.argmax(np.diff(pairs[order]) == 0)
        first, again = (content.lines(int(link)) for link in order[place : place + 2])
        raise InputError(f"line {again}, column 1: {error} from line {first}") from None
