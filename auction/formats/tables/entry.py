"""From text, a workbook, a grid of cells, an Arrow table or an array to a link list or a matrix."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from ..content import Content, Origin
from ..options import Options
from ..spelling import is_number, to_cell
from . import headings, link_list, matrix, remarks, text, workbook
from .cells import Cells
from .dialect import Record
from .drop import Drop
from .table import HEAD, Table, body_of, head_of

EMPTY = "the problem is empty: the file has no values"


def read_text(content: str, options: Options) -> Content:
    """Read delimited text whose lines end in ``\\n``."""
    return _read(text.table_of(content, options), options)


def read_workbook(data: bytes, options: Options) -> Content:
    """Read one sheet of an .xlsx file."""
    cells, sheet, doubts = workbook.read(data, options.sheet)
    table = _table_of(cells, f"sheet {sheet!r},", options)
    table.doubts += doubts
    return _read(table, options)


def read_grid(rows: Iterable[Iterable[Any]], options: Options, how: str) -> Content:
    """Read rows of text, numbers and None. ``how`` names the format, for the summary."""
    texts = [list(map(to_cell, row)) for row in rows]
    if any(len(cell) > MAX_CELL for row in texts for cell in row):
        raise LimitError(f"a cell is past the limit of {MAX_CELL:,} characters")
    return _read(_table_of(Cells(texts, list(range(1, len(texts) + 1))), how, options), options)


def read_arrow(table: Any, options: Options, how: str) -> Content:
    """Read an Arrow table, whose column names are the header."""
    from . import typed

    if not (table.num_rows and table.num_columns):
        raise InputError(EMPTY)
    columns, header = typed.of_arrow(table)
    return _read(typed.table_of(columns, None if options.header is False else header, how), options)


def read_array(array: Array, options: Options, how: str) -> Content:
    """Read a matrix of numbers. Only a flag makes it a link list, or its first row or column names."""
    if not array.size:
        raise InputError(f"the problem is empty: the array has the shape {array.shape}")
    if options.format == "links" or options.header or options.index or options.demand:
        from . import typed

        lying = options.format == "links" and len(array) == 3 < array.shape[1] and not options.columns
        columns = list(
            np.ma.array(array if lying else array.T, dtype=np.int64 if array.dtype == bool else None)
        )
        header, index = bool(options.header), bool(options.index)
        options = replace(options, format=options.format or "matrix", header=header, index=index)
        return _read(typed.table_of(columns, None, how.removesuffix(" matrix")), options)
    drop, account = Drop(options), [how]
    rows, columns = np.arange(len(array)), list(range(array.shape[1]))
    if options.columns or options.drop:
        rows = np.delete(rows, drop.numbered("row", rows + 1))
        columns = headings.pick(options.columns, None, len(columns)) if options.columns else columns
        columns = np.delete(columns, drop.numbered("column", np.add(columns, 1))).tolist()
        array = array[rows][:, columns]
        account += [f"columns {headings.listed(columns, None)}", *drop.account()]
    return Content(account, array.shape, array, source=Origin(rows + 1, columns)).orient(options)


def _table_of(cells: Cells, kind: str, options: Options) -> Table:
    records = list(map(Record, cells.lines, cells.rows))
    tail = Cells.of(record for record in records[-HEAD:] if any(record.row))
    notes = remarks.first_footnote(head_of(records), tail, options)
    records = [record for record in records if notes is None or record.line < notes]
    table = Table(
        kind, head_of(records), lambda first, width: body_of((r for r in records if r.line >= first), width)
    )
    if notes is not None:
        table.how.append(f"footnotes from line {notes}")
    return table


def _read(table: Table, options: Options) -> Content:
    if not table.head:
        raise InputError(EMPTY)
    if table.headed:
        options = replace(options, header=True)
    if not link_list.is_link_list(table.head, options):
        if table.indexed and options.index is None:
            options = replace(options, index=True)
        return matrix.read(table, options)
    rows = table.head.rows
    lying = len(rows) == 3 and len(rows[0]) == len(rows[1]) == len(rows[2]) > 3 and not options.columns
    if lying and options.format and not options.header and all(is_number(row[1]) for row in rows):
        return link_list.read(_turned(table, options), options)
    return link_list.read(table, options)


def _turned(table: Table, options: Options) -> Table:
    """A link list with one link a column, as ``numpy.savetxt(path, [ap, station, benefit])`` writes it."""
    rows = [list(link) for link in zip(*table.head.rows, strict=True)]
    return _table_of(Cells(rows, list(range(1, len(rows) + 1))), f"{table.kind} transposed", options)
