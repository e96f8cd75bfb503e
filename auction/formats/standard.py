"""The field's text formats: OR-Library, Matrix Market and DIMACS."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..limits import require_size
from .content import Content
from .options import Options
from .tables.cells import Cells, parse


def _words(text: str, comment: str) -> Cells:
    cells = Cells.split(text.replace('"', "'"))
    return cells.take(k for k, row in enumerate(cells.rows) if not row[0].startswith(comment))


def _counts(cells: Cells, first: int, count: int, what: str) -> list[int]:
    """The whole numbers that end the first row."""
    if not cells.rows:
        raise InputError(f"there is no line with {what}")
    row = cells.rows[0]
    for column in range(first, max(len(row), first + count)):
        if not column < min(len(row), first + count) or not (
            row[column].isdecimal() and len(row[column]) < 100
        ):
            raise cells.error(0, column, f"expected {what}")
    return [int(word) for word in row[first:]]


def _stream(body: Cells) -> Array:
    """All numbers, wherever the lines wrap."""

    def fail(text: str, message: str) -> InputError:
        row = next(k for k, words in enumerate(body.rows) if text in words)
        return body.error(row, body.rows[row].index(text), f"{text!r:.40} {message}")

    return parse([word for row in body.rows for word in row], None, " ", fail).data  # type: ignore[return-value]


def _entries(body: Cells, shape: tuple[int, int], how: str, pattern: bool = False) -> Content:
    """Rows of ``row column value``, counted from 1."""
    body.require_width(3 - pattern)
    row, column = body.indices(0, shape[0], "row"), body.indices(1, shape[1], "column")
    values = np.ones(len(row), np.int64) if pattern else body.numbers([2])[:, 0]
    return Content([how], shape, values, row, column, lines=body.line)


def read_orlib(text: str, options: Options) -> Content:
    """n, then either n² costs by rows, or one ``row column cost`` a line."""
    cells = _words(text, "#")
    (n,), body = _counts(cells, 0, 1, "the size n"), cells.take(range(1, len(cells)))
    require_size(n, n, 0)
    count = sum(map(len, body.rows))
    triples = sum(len(row) == 3 for row in body.rows) * 2 > len(body)
    if options.format == "orlib-sparse" or (options.format is None and triples and count != n * n):
        return _entries(body, (n, n), "OR-Library link list").orient(options, "aps")
    if count != n * n:
        raise cells.error(
            -1,
            len(cells.rows[-1]) - 1,
            (
                f"an OR-Library matrix of size {n} has {n * n:,} values, not {count:,}; "
                "for a plain table, pass --format matrix"
            ),
        )
    links: Any = None
    with suppress(InputError):
        links = _entries(body, (n, n), "") if options.format is None and triples else None
    if (
        links
        and len({tuple(row[:2]) for row in body.rows}) == len(body)
        and all(len(set(map(int, ends))) == n for ends in (links.ap, links.station))
    ):
        raise InputError(
            "this can be an OR-Library matrix or link list: pass --format orlib-dense or orlib-sparse"
        )
    return Content(["OR-Library matrix"], (n, n), _stream(body).reshape(n, n)).orient(options, "aps")


def read_matrix_market(text: str, options: Options) -> Content:
    """Coordinate or array form; real, integer or pattern; general, symmetric or skew-symmetric."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    allowed = [
        "%%matrixmarket",
        "matrix",
        "coordinate array",
        "real integer pattern double",
        "general symmetric skew-symmetric",
    ]
    for column, words in enumerate(allowed):
        if column >= len(banner) or banner[column] not in words.split():
            raise InputError(f"line 1, column {column + 1}: expected {words.replace(' ', ' or ')}")
    cells, listed, symmetry = _words(text, "%"), banner[2] == "coordinate", banner[4]
    m, n, *declared = _counts(cells, 0, 2 + listed, "the numbers of rows, columns" + " and entries" * listed)
    body, skew = cells.take(range(1, len(cells))), symmetry == "skew-symmetric"
    if symmetry != "general" and m != n:
        raise cells.error(0, 1, f"a {symmetry} matrix must be square")
    count = declared[0] if listed else m * n if symmetry == "general" else n * (n + 1) // 2 - n * skew
    require_size(m, n, count)
    if count != (found := len(body) if listed else sum(map(len, body.rows))):
        raise cells.error(0, 1 + listed, f"{count:,} entries are declared, but there are {found:,}")
    if listed:
        content = _entries(body, (m, n), "Matrix Market", pattern=banner[3] == "pattern")
    else:
        column_of, row_of = (
            np.divmod(np.arange(count), m or 1) if symmetry == "general" else np.triu_indices(n, skew)
        )
        content = Content(["Matrix Market"], (m, n), _stream(body), row_of, column_of)
    if symmetry != "general":
        _mirror(content, -1 if skew else 1, np.arange(n if skew and not listed else 0))
    return content.orient(options)


def _mirror(content: Any, sign: int, zeros: Array) -> None:
    """Add the other triangle, and zeros on the diagonal."""
    rows, columns, values, line = content.ap, content.station, np.asarray(content.values), content.lines
    off = np.flatnonzero(rows != columns)
    content.ap, content.station = np.r_[rows, columns[off], zeros], np.r_[columns, rows[off], zeros]
    values = values.astype(object) if sign < 0 and values.dtype.kind == "i" else values
    content.values = np.concatenate([values, sign * values[off], zeros * 0])
    content.lines = line and (lambda link: line(link if link < len(rows) else off[link - len(rows)]))


def read_dimacs(text: str, options: Options) -> Content:
    """``p asn NODES ARCS``, an ``n`` line for each AP, and ``a AP STATION BENEFIT`` lines."""
    cells = _words(text, "c")
    if not cells.rows or cells.rows[0][0] != "p":
        where = f"line {cells.lines[0]}, column 1: " if cells.rows else ""
        raise InputError(f"{where}the problem line 'p asn NODES ARCS' is missing")
    if cells.rows[0][1:2] != ["asn"]:
        raise cells.error(0, 1, "only assignment problems ('p asn') can be read")
    count, declared = _counts(cells, 2, 2, "the numbers of nodes and arcs")
    require_size(count // 2, count - count // 2, declared)
    for k, row in enumerate(cells.rows):
        if k and row[0] not in ("n", "a"):
            raise cells.error(k, 0, f"expected n, a or c, not {row[0]!r:.40}")
    nodes, arcs = (cells.take(k for k, row in enumerate(cells.rows) if row[0] == kind) for kind in "na")
    nodes.require_width(2)
    arcs.require_width(4)
    if len(arcs) != declared:
        raise cells.error(0, 3, f"the arc count is {declared:,}, but there are {len(arcs):,} arcs")
    aps, tails, heads = (
        np.unique(nodes.indices(1, count, "node")),
        *(arcs.indices(k, count, "node") for k in (1, 2)),
    )
    for column, wrong, why in (
        (1, ~np.isin(tails, aps), "has no"),
        (2, np.isin(heads, aps), "must be a station, but has an"),
    ):
        for arc in np.flatnonzero(wrong).tolist():
            raise arcs.error(arc, column, f"node {arcs.rows[arc][column]} {why} 'n' line")
    links = np.searchsorted(aps, tails), heads - np.searchsorted(aps, heads)
    content = Content(
        ["DIMACS assignment", "'n' lines are the APs"],
        (len(aps), count - len(aps)),
        arcs.numbers([3])[:, 0],
        *links,
        lines=arcs.line,
    )
    if count <= 2 * declared + 10**5:  # otherwise most nodes have no arc, and names would only take memory
        content.ap_names = list(map(str, aps + 1))
        content.station_names = list(map(str, np.setdiff1d(np.arange(count), aps) + 1))
    return content
