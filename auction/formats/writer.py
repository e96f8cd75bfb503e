"""Write a problem: in formats that can be read back, and as models for outside solvers."""

import csv
import gzip
import io
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from ..atomic import atomic_write
from ..errors import InputError
from ..parameters import require_choice
from ..problem import Problem, as_problem
from . import models, stored
from .tables.cells import protect

MODELS = {
    "mtx": models.matrix_market,
    "asn": models.dimacs_assignment,
    "lp": models.lp,
    "mps": models.mps,
    "min": models.dimacs_flow,
}
FORMATS = ("json", "csv", "tsv", "npz", *MODELS)


def write(problem: Any, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write a problem, in the format that the file's ending names unless one is given.

    ``json`` and ``npz`` keep everything. ``csv``, ``tsv``, ``mtx`` and ``asn`` can be read back too, but
    do not say whether to minimise. ``lp`` and ``mps`` hold problem (2), and ``min`` problem (3).
    A further ``.gz`` compresses. If writing fails, an earlier file stays whole.
    """
    problem = as_problem(problem)
    with output(path) as (file, suffix):
        kind = format or suffix
        require_choice("the format (or the file's ending)", kind, FORMATS)
        if kind == "json":
            json.dump(stored.problem_document(problem), file, allow_nan=False)
        elif kind == "npz":
            file.buffer.write(_npz(problem))
        elif kind in MODELS:
            file.writelines(f"{line}\n" for line in MODELS[kind](problem))
        else:
            write_rows(file, ("ap", "station", "benefit"), _link_rows(problem), kind)


@contextmanager
def output(path: str | os.PathLike[str]) -> Iterator[tuple[io.TextIOWrapper, str]]:
    """A text file that is written atomically, gzipped if it ends in .gz, and its ending before that."""
    name = os.path.basename(path).lower()
    with atomic_write(path, binary=True) as raw:
        stream: Any = gzip.GzipFile("", "wb", fileobj=raw, mtime=0) if name.endswith(".gz") else raw
        file = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
        try:
            yield file, name.removesuffix(".gz").rpartition(".")[2]
        finally:
            file.detach()
            if stream is not raw:
                stream.close()


def write_rows(
    file: IO[str], header: Sequence[str], rows: Iterable[Sequence[Any]], kind: str = "csv"
) -> None:
    """Write a table whose text no spreadsheet takes for a formula."""
    writer = csv.writer(file, delimiter="\t" if kind == "tsv" else ",")
    writer.writerow(header)
    writer.writerows([protect(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)


def name_of(names: tuple[str, ...] | None, index: int) -> str | int:
    """The name of an AP or station, or its index if it has none."""
    return names[index] if names else index


def _link_rows(problem: Problem) -> Iterator[Sequence[Any]]:
    """The links. Rows without a benefit declare the APs and stations that have none."""
    (m, n), (ap, station, benefit) = problem.shape, problem.links
    absent = {(i, 0) for i in np.setdiff1d(np.arange(m), ap).tolist()}
    absent |= {(0, j) for j in np.setdiff1d(np.arange(n), station).tolist()}
    links = [
        *zip(ap.tolist(), station.tolist(), benefit.tolist(), strict=True),
        *((i, j, "") for i, j in sorted(absent)),
    ]
    return ((name_of(problem.ap_names, i), name_of(problem.station_names, j), value) for i, j, value in links)


def _npz(problem: Problem) -> bytes:
    if problem.links[2].dtype == object:
        raise InputError("npz cannot hold integers past 64 bits: use json")
    fields: dict[str, Any] = {"shape": problem.shape, "maximize": problem.maximize, "version": 1}
    fields |= {name: value for name in ("ap_names", "station_names") if (value := getattr(problem, name))}
    buffer = io.BytesIO()
    np.savez(buffer, ap=problem.links[0], station=problem.links[1], benefit=problem.links[2], **fields)
    return buffer.getvalue()
