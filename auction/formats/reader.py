"""Tell the format of a file from its content, and make a problem of it."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, LimitError
from ..problem import Problem
from . import binary, source, standard, stored, survey, tables
from .content import Content
from .options import Options

SIGNS = {  # how each format begins
    "matrix-market": r"(?i)\s*%%matrixmarket",
    "json": r"\s*(\{|\[\s*[\[\]{\d-])",
    "dimacs": r"(?:[ \t]*(?:c.*)?\n)*+\s*(?:p[ \t]+(?:asn|min|max)\s|n[ \t]+\d+\s+[na][ \t]+\d)",
    "orlib": r"\s*\d+[ \t]*\n\s*\S",
}


@dataclass(frozen=True)
class Reading:
    """A problem, how its file was read, and any signals and rates behind it: see `survey.Survey`."""

    problem: Problem
    how: str
    warnings: tuple[str, ...]
    signals: Problem | None = None
    rates: Problem | None = None


def read(path: str | os.PathLike[str], **options: Any) -> Problem:
    """Read a problem from a file in any known format, or from standard input for ``"-"``.

    The keywords are the command line's flags, and the fields of `Options`: ``no_link=100`` is
    ``--no-link 100``, and ``fair=True`` is ``--fair``. A guess that could be wrong is a `UserWarning`.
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
        survey.mask_no_link(content, options)
        tables.review(content, options)
        measured = _problem(content, options)
        problem, signals, rates = survey.interpret(measured, content, options)
    return Reading(problem, "; ".join(content.how), tuple(content.warnings), signals, rates)


def _content(data: bytes, name: str, options: Options) -> Content:
    if data.startswith(b"\x93NUMPY"):
        return binary.read_npy(data, options)
    if data.startswith(b"PK\x03\x04"):
        members = source.members(data)
        if any(member.endswith(".npy") for member in members):
            return binary.read_npz(data, options)
        if not any(member.startswith("xl/") for member in members):
            raise InputError("this zip archive is neither an .xlsx workbook nor an .npz file")
        return tables.read_workbook(data, options)
    notes: list[str] = []
    content = _text(source.decode(data, options.encoding, notes), name, options)
    content.warnings += notes
    return content


def _text(text: str, name: str, options: Options) -> Content:
    kind = options.format or next((kind for kind, sign in SIGNS.items() if re.match(sign, text)), "table")
    if kind == "orlib" and re.search(r"(?i)\.[ct]sv(\.gz)?$", name):
        kind = "table"
    if options.columns and kind not in ("table", "links", "matrix"):
        raise InputError(f"--columns needs a table or an array, and this is {kind}")
    if kind == "json":
        return stored.problem_content(stored.loads(text))
    if kind.startswith("orlib"):
        return standard.read_orlib(text, options)
    if kind in ("matrix-market", "dimacs"):
        return (standard.read_dimacs if kind == "dimacs" else standard.read_matrix_market)(text, options)
    return tables.read_text(text, options)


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
        raise tables.repeat_error(content, error) from None
