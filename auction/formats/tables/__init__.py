"""Tables as people save them: delimited text, workbooks, and the grids that other formats hold.

Each becomes a `table.Table`, whose first rows decide between `link_list` and `matrix`.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from ..content import Content, Origin
from ..options import Options
from ..source import Source
from ..spelling import is_number, to_cell
from . import blocks, headings, link_list, matrix, text
from .cells import Cells, why_no_number
from .drop import Drop
from .remarks import table_of_cells
from .table import Table

EMPTY = "the problem is empty: the file has no values"


def read_text(source: Source, options: Options) -> Content:
    """Read delimited text."""
    return _read(text.table_of(source.take_text(), options), options)


def read_workbook(source: Source, options: Options) -> Content:
    """Read one sheet of an .xlsx file."""
    from . import workbook

    return _read(workbook.table_of(source, options), options)


def read_grid(rows: Iterable[Iterable[Any]], options: Options, how: str) -> Content:
    """Read rows of text, numbers and None. ``how`` names the format, for the summary."""
    texts = [list(map(to_cell, row)) for row in rows]
    if any(len(cell) > MAX_CELL for row in texts for cell in row):
        raise LimitError(f"a cell is past the limit of {MAX_CELL:,} characters")
    return _read(table_of_cells(Cells(texts, list(range(1, len(texts) + 1))), how, options), options)


def read_arrow(table: Any, options: Options, how: str) -> Content:
    """Read an Arrow table, whose column names are the header."""
    from . import typed

    if not (table.num_rows and table.num_columns):
        raise InputError(EMPTY)
    columns, header = typed.of_arrow(table, options)
    return _read(typed.table_of(columns, None if options.header is False else header, how), options)


def read_array(array: Array, options: Options, how: str) -> Content:
    """Read a matrix of numbers. Only a flag makes it a link list, or its first row or column names."""
    if not array.size:
        raise InputError(f"the problem is empty: the array has the shape {array.shape}")
    if options.format == "links" or options.header or options.index or options.demand:
        from . import typed

        by_rows = options.format == "links" and len(array) == 3 < array.shape[1] and not options.columns
        columns = (array if by_rows else array.T).astype(np.int64 if array.dtype == bool else array.dtype)
        header, index = bool(options.header), bool(options.index)
        options = replace(options, format=options.format or "matrix", header=header, index=index)
        return _read(typed.table_of(list(columns), None, how.removesuffix(" matrix")), options)
    drop, account = Drop(options), [how]
    rows, used = np.arange(len(array)), list(range(array.shape[1]))
    if options.columns or options.drop:
        rows = np.delete(rows, drop.numbered("row", rows + 1))
        used = headings.pick(options.columns, None, len(used)) if options.columns else used
        used = np.delete(used, drop.numbered("column", np.add(used, 1))).tolist()
        array = array[rows][:, used]
        account += [f"columns {headings.listed(used, None)}", *drop.account()]
    return Content(account, array.shape, array, lines=rows + 1, origin=Origin(used)).orient(options)


def _read(table: Table, options: Options) -> Content:
    if not table.head:
        raise InputError(EMPTY)
    try:
        content = _links_or_matrix(table, replace(options, header=True) if table.headed else options)
    except InputError as error:
        if cause := _cause_in_the_layout(table, options):  # then the advice about one cell would mislead
            raise InputError(f"{str(error).partition('; ')[0]}; {cause}") from None
        raise
    assert content.origin
    content.how += table.how
    several = not options.range and blocks.several(table.head, table.first_column, content.lines[0])
    content.doubts[:0] = [several, *table.doubts] if several else table.doubts
    content.origin.is_one_block = not several
    return content


def _links_or_matrix(table: Table, options: Options) -> Content:
    if not link_list.is_link_list(table.head, options):
        indexed = table.indexed and options.index is None
        return matrix.read(table, replace(options, index=True) if indexed else options)
    rows = table.head.rows
    by_rows = len(rows) == 3 and len(rows[0]) == len(rows[1]) == len(rows[2]) > 3 and not options.columns
    if by_rows and options.format and not options.header and all(is_number(row[1]) for row in rows):
        rows = [list(link) for link in zip(*rows, strict=True)]  # from savetxt(path, [ap, station, benefit])
        table = table_of_cells(
            Cells(rows, list(range(1, len(rows) + 1))), f"{table.kind} transposed", options
        )
    return link_list.read(table, options)


def _cause_in_the_layout(table: Table, options: Options) -> str | None:
    """Why a table could not be read, if that lies in the file as a whole."""
    if not options.range and (several := blocks.several(table.sample(), table.first_column)):
        return several
    first, *rows = table.head.rows
    words = [cell for row in rows for cell in row[1:] if not options.is_absent(cell)]
    if not words or any(map(is_number, words)):
        return None
    if why := next(filter(None, (why_no_number(cell, options) for cell in words[::-1][:100])), None):
        return why
    numbers = any(map(is_number, first)) or all(re.fullmatch(r"\W*+\d[\d\W]*+", cell) for cell in words)
    if numbers or headings.names_both_ends(first):
        return None
    return (
        "the cells hold names and no numbers, as a list of ranked choices does: "
        "write one row for each choice, under the header station,ap,cost, with its rank as the cost"
    )
