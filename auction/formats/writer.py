"""Write a problem: in formats that can be read back, and as models for outside solvers."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from ..atomic import atomic_write
from ..inputs.parameters import require_choice
from ..problem import as_problem, require_no_loads
from . import catalogue
from .source import PACKERS
from .spelling import protect

WRITTEN = {each.name: each for each in catalogue.FORMATS if each.write}
FORMATS = tuple(WRITTEN)
DELIMITERS = {"csv": ",", "tsv": "\t"}


def write(problem: Any, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a problem, in the format that the file's ending names unless one is given.

    ``json`` and ``npz`` keep everything. ``csv``, ``tsv``, ``mtx`` and ``asn`` can be read back too, but
    do not say whether to minimise. ``lp`` and ``mps`` hold the integer program, and ``min`` problem (3).
    A format that cannot hold loads refuses a problem that has them. A further ``.gz``, ``.bz2`` or ``.xz``
    compresses. If writing fails, an earlier file stays whole.
    """
    problem, name = as_problem(problem), format or endings(path)[0]
    require_choice("the format (or the file's ending)", name, FORMATS)
    chosen = WRITTEN[name]
    if not chosen.holds_loads:
        able = [each.name for each in WRITTEN.values() if each.holds_loads]
        require_no_loads(problem, f"the format {name}", f"use one of {', '.join(able)}")
    save(path, catalogue.function(chosen.write)(problem))


def endings(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The ending that names a file's format, and the further one that names its compression."""
    *rest, last = os.path.basename(path).lower().split(".")
    return (rest[-1], last) if rest and last in PACKERS else (last, None)


@contextmanager
def output(path: str | os.PathLike[str]) -> Iterator[tuple[io.TextIOWrapper, str]]:
    """A text file that is written atomically and compressed as its name says, and its format's ending."""
    ending, packer = endings(path)
    with atomic_write(path, binary=True) as raw:
        stream: Any = PACKERS[packer][1](raw, "wb") if packer else raw
        file = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
        try:
            yield file, ending
        finally:
            file.detach()
            if packer:
                stream.close()


def save(path: str | os.PathLike[str], pieces: Iterable[str | memoryview]) -> None:
    """Write text and bytes to an `output` file."""
    with output(path) as (file, _):
        for piece in pieces:
            file.buffer.write(piece.encode() if isinstance(piece, str) else bytes(piece))


def write_rows(
    file: IO[str], header: Sequence[str], rows: Iterable[Sequence[Any]], kind: str = "csv"
) -> None:
    """A short table as CSV or TSV, whose text no spreadsheet takes for a formula."""
    writer = csv.writer(file, delimiter=DELIMITERS[kind])
    writer.writerow(header)
    writer.writerows([protect(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def name_of(names: tuple[str, ...] | None, index: int) -> str | int:
    """The name of an AP or station, or its index if it has none."""
    return names[index] if names else index
