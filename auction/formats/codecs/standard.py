"""The field's text formats: OR-Library, Matrix Market and DIMACS."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array, magnitude
from ...inputs.limits import require_size
from ...problem import Problem
from .. import arrow
from ..content import Content
from ..options import Options
from ..source import Source
from .words import Block, Words

BANNER = (
    ["%%matrixmarket"],
    ["matrix"],
    ["coordinate", "array"],
    ["real", "integer", "unsigned-integer", "pattern", "double", "complex"],
    ["general", "symmetric", "skew-symmetric", "hermitian"],
)


def _entries(words: Words, shape: tuple[int, int], how: str, numbers: int = 1) -> Content:
    """Rows of ``row column``, counted from 1, and so many numbers."""

    def read(block: Block) -> tuple[Array, ...]:
        block.require_width(2 + numbers)
        row = block.indices(block.first, shape[0], "row")
        column = block.indices(block.first + 1, shape[1], "column")
        return row, column, _values(block, 2, numbers), block.lines

    row, column, values, lines = words.gather(read)
    return Content([how], shape, values, row, column, lines=lines)


def _values(block: Block, column: int, numbers: int) -> Array:
    """The value of each row: 1 for a pattern, and of a complex number the real part, if that is all."""
    if numbers == 2:
        words = block.first + column + 1
        block.require(
            block.numbers(words) == 0, words, "a benefit has no imaginary part: save the magnitudes"
        )
    return block.numbers(block.first + column) if numbers else np.ones(len(block.first), np.int64)


def read_orlib(source: Source, options: Options) -> Content:
    """n, then either n² costs by rows, or one ``row column cost`` a line."""
    words = Words(source.data, "#")
    (n,) = words.counts(0, 1, "the size n")
    source.footprint.require_shape(n, n)
    content = _orlib(words, n, options.format)
    if options.maximize is None and not (options.signal or options.fair):
        content.warnings.append(
            "OR-Library files hold costs, yet this one is maximised: pass --minimize, or --maximize"
        )
    return content.orient(options, "aps")


def _orlib(words: Words, n: int, form: str | None) -> Content:
    widths = words.block(words.spans[0]).widths[:1000]
    triples = form is None and np.count_nonzero(widths == 3) * 2 > len(widths)
    links = None
    if form == "orlib-sparse" or triples:
        try:
            links = _entries(words, (n, n), "OR-Library link list")
        except InputError:
            if form or words.gather(lambda block: [block.widths])[0].sum() != n * n:
                raise
    if links and (form or 3 * len(links.values) != n * n):
        return links
    if links and _is_link_list(n, links.ap, links.station):
        raise InputError(
            "this can be an OR-Library matrix or link list: pass --format orlib-dense or orlib-sparse"
        )
    values = words.stream()
    if len(values) != n * n:
        fault = f"an OR-Library matrix of size {n} has {n * n:,} values, not {len(values):,}"
        raise words.error(0, f"{fault}; for a plain table, pass --format matrix")
    return Content(["OR-Library matrix"], (n, n), values.reshape(n, n))


def _is_link_list(n: int, ap: Any, station: Any) -> bool:
    """Whether every AP and station has a link, and none is repeated."""
    pairs = ap.astype(np.int64) * n + station
    return len(np.unique(pairs)) == len(pairs) and len(np.unique(ap)) == len(np.unique(station)) == n


def read_market(source: Source, options: Options) -> Content:
    """Coordinate or array form, with any field and symmetry."""
    opening = re.sub(rb"(?is)\A\s*+(%.*?)?%[% ]*+(?=matrixmarket)", b"%%", source.data[:1000])
    banner = opening.partition(b"\n")[0].decode(errors="replace").lower().split()
    for column, allowed in enumerate(BANNER):
        if column >= len(banner) or banner[column] not in allowed:
            raise InputError(f"line 1, column {column + 1}: expected {' or '.join(allowed)}")
    words, (form, field, symmetry) = Words(source.data, "%"), banner[2:5]
    if form == "coordinate":
        m, n, count = words.counts(0, 3, "the numbers of rows, columns and entries")
    else:
        m, n = words.counts(0, 2, "the numbers of rows and columns")
        count = {"general": m * n, "skew-symmetric": n * (n - 1) // 2}.get(symmetry, n * (n + 1) // 2)
    if symmetry != "general" and m != n:
        raise words.error(1, f"a {symmetry} matrix must be square")
    require_size(m, n, count)
    source.footprint.require_shape(m, n)
    if form == "coordinate":
        content = _entries(words, (m, n), "Matrix Market", {"pattern": 0, "complex": 2}.get(field, 1))
    else:
        values = words.gather(_complex_rows)[0] if field == "complex" else words.stream()
        content = Content(["Matrix Market"], (m, n), values)
    if len(content.values) != count:
        fault = f"{count:,} entries are declared, but there are {len(content.values):,}"
        raise words.error(len(words.head) - 1, fault)
    if form == "array":
        content.values = _matrix(content.values, m, n, symmetry)
    elif symmetry != "general":
        _mirror(content, symmetry)
    return content.orient(options)


def _complex_rows(block: Block) -> list[Array]:
    block.require_width(2)
    return [_values(block, 0, 2)]


def _mirrored(values: Array, symmetry: str) -> Array:
    """The values on the other side of the diagonal."""
    if symmetry != "skew-symmetric":
        return values
    overflows = values.dtype.kind == "i" and magnitude(values) == 2**63
    return 0 - (values.astype(object) if overflows else values)


def _matrix(values: Array, m: int, n: int, symmetry: str) -> Array:
    """The matrix of which these are the columns, or their parts from the diagonal down."""
    if symmetry == "general":
        return values.reshape(n, m).T
    mirrored, upper = _mirrored(values, symmetry), np.tri(n, n, -(symmetry == "skew-symmetric"), bool).T
    matrix = np.zeros((n, n), mirrored.dtype)
    matrix[upper], matrix.T[upper] = mirrored, values
    return matrix


def _mirror(content: Any, symmetry: str) -> None:
    """Add the links of the other triangle."""
    rows, columns, values = content.ap, content.station, content.values
    off = np.flatnonzero(rows != columns)
    content.ap, content.station = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
    content.values = np.concatenate([values, _mirrored(values[off], symmetry)])
    content.lines = np.r_[content.lines, content.lines[off]]


def read_dimacs(source: Source, options: Options) -> Content:
    """``p asn NODES ARCS``, an ``n`` line for each AP, and ``a AP STATION BENEFIT`` lines."""
    words = Words(source.data, "c")
    if words.head[:1] != ["p"]:
        raise words.error(0, "the problem line 'p asn NODES ARCS' is missing")
    if words.head[1:2] != ["asn"]:
        raise words.error(1, "only assignment problems ('p asn') can be read")
    count, declared = words.counts(2, 2, "the numbers of nodes and arcs")
    require_size(count // 2, count - count // 2, declared)
    source.footprint.require_shape(count // 2, count - count // 2)
    aps, tails, heads, values, lines = words.gather(lambda block: _nodes_and_arcs(block, count))
    if len(values) != declared:
        raise words.error(3, f"the arc count is {declared:,}, but there are {len(values):,} arcs")
    is_ap = np.zeros(count, bool)
    is_ap[aps] = True
    for column, nodes, wrong in (2, tails, ~is_ap[tails]), (3, heads, is_ap[heads]):
        if wrong.any():
            fault = "has no 'n' line" if column == 2 else "must be a station, but has an 'n' line"
            raise InputError(f"line {lines[wrong][0]}, column {column}: node {nodes[wrong][0] + 1} {fault}")
    aps, stations, place = np.flatnonzero(is_ap), np.flatnonzero(~is_ap), np.empty(count, np.int32)
    place[aps], place[stations] = np.arange(len(aps)), np.arange(len(stations))
    how, shape = ["DIMACS assignment", "'n' lines are the APs"], (len(aps), len(stations))
    content = Content(how, shape, values, place[tails], place[heads], lines=lines)
    if count <= 2 * declared + 10**5:  # otherwise most nodes have no arc, and names would only take memory
        content.ap_names = arrow.as_text(aps + 1).to_pylist()
        content.station_names = arrow.as_text(stations + 1).to_pylist()
    return content


def _nodes_and_arcs(block: Block, count: int) -> tuple[Array, ...]:
    is_arc = block.initials == ord("a")
    known = (is_arc | (block.initials == ord("n"))) & (block.lengths[block.first] == 1)
    block.require(known, block.first, "expected n, a or c, not {!r:.40}")
    block.require_width(np.where(is_arc, 4, 2))
    nodes, arcs = block.first[~is_arc], block.first[is_arc]
    ends = (block.indices(words, count, "node") for words in (nodes + 1, arcs + 1, arcs + 2))
    return *ends, block.numbers(arcs + 3), block.lines[is_arc]


def market(problem: Problem) -> Iterator[str | memoryview]:
    """Coordinate form, with APs in rows."""
    (m, n), (ap, station, benefit) = problem.shape, problem.links
    field = "real" if benefit.dtype.kind == "f" else "integer"
    yield f"%%MatrixMarket matrix coordinate {field} general\n{m} {n} {len(ap)}\n"
    yield from arrow.lines(ap + 1, " ", station + 1, " ", benefit, "\n")


def dimacs(problem: Problem) -> Iterator[str | memoryview]:
    """``p asn``, with the APs first."""
    (m, n), (ap, station, benefit) = problem.shape, problem.links
    yield f"p asn {m + n} {len(ap)}\n"
    yield from arrow.lines("n ", np.arange(1, m + 1), "\n")
    yield from arrow.lines("a ", ap + 1, " ", station + (m + 1), " ", benefit, "\n")
