"""From text, a workbook or a grid of cells to a link list or a matrix."""

import re
from collections.abc import Iterable
from typing import Any

from ...errors import InputError
from ..content import Content
from ..options import Options
from . import link_list, matrix, workbook
from .cells import HEAD, Cells, find_delimiter

DELIMITED = {
    ",": "comma-separated",
    ";": "semicolon-separated",
    "\t": "tab-separated",
    " ": "space-separated",
}


def read_text(text: str, options: Options) -> Content:
    """Read delimited text whose lines end in ``\\n``."""
    declared = re.match(r'(?i)"?sep=(.)"?\n', text)  # Excel's way to name the delimiter
    text = text[declared.end() - 1 :] if declared else text
    delimiter = find_delimiter(text, options.delimiter or (declared[1] if declared else None))
    return _table(Cells.split(text, delimiter, HEAD), text, options, DELIMITED.get(delimiter, "delimited"))


def read_workbook(data: bytes, options: Options) -> Content:
    """Read one sheet of an .xlsx file."""
    cells, sheet = workbook.read(data, options.sheet)
    return _table(cells, None, options, f"sheet {sheet!r},")


def read_grid(rows: Iterable[Iterable[Any]], options: Options, how: str) -> Content:
    """Read rows of text, numbers and None. ``how`` names the format, for the summary."""
    texts = [["" if cell is None else workbook._text(cell) for cell in row] for row in rows]
    return _table(Cells(texts, list(range(1, len(texts) + 1))), None, options, how)


def read_arrow(table: Any, options: Options, how: str) -> Content:
    """Read an Arrow table, whose column names are the header."""
    rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return read_grid([table.column_names, *rows], options, how)


def _table(head: Cells, text: str | None, options: Options, how: str) -> Content:
    if not any(map(any, head.rows)):
        raise InputError("the problem is empty: the file has no values")
    if link_list.is_link_list(head.take(range(min(len(head), HEAD))), options):
        return link_list.read(head, text, options, how)
    return matrix.read(head if text is None else Cells.split(text, head.delimiter), options, how)
