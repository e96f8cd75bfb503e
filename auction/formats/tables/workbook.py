"""Excel workbooks, as rows of text."""

import io
import re
import warnings
from collections import Counter
from contextlib import redirect_stdout
from itertools import pairwise
from typing import Any, NamedTuple

import openpyxl
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ...errors import InputError, LimitError
from ...inputs.limits import MAX_CELL, require_size
from ..options import Options
from ..source import Source, damage
from ..spelling import is_number, to_cell
from . import blocks
from .cells import Cells
from .remarks import table_of_cells
from .table import Table

FAR = 100  # so many empty columns end a table
SPARSE = 10**7  # a sheet that spans more cells must fill a hundredth of them


class Sheet(NamedTuple):
    """The cells that are not empty, by row from 1 and column from 0, and the merged ranges.

    ``zeros`` are the cells of formulas whose stored result, 0, may only be a placeholder.
    """

    rows: dict[int, dict[int, str]]
    merged: list[Any]
    zeros: list[tuple[int, int]]


def table_of(source: Source, options: Options) -> Table:
    """The table in the sheet that ``--sheet`` names, or in the only one with numbers."""
    source.footprint.add(size=16 * sum(source.members.values()))
    with damage("the workbook"):
        name, sheet = _only_sheet(source, options.sheet)
    doubts: list[str] = []
    lines, columns = blocks.span_of(options.range) if options.range else (sheet.rows, _span(sheet, doubts))
    columns = columns[: max(0, max(map(max, sheet.rows.values())) + 1 - columns.start)]
    rows = {
        line: row
        for line, row in sorted(sheet.rows.items())
        if line in lines and any(k in columns for k in row)
    }
    if len(rows) * len(columns) > max(SPARSE, 100 * sum(map(len, rows.values()))):
        raise LimitError(f"the sheet spans {len(rows):,} by {len(columns):,} cells, nearly all of them empty")
    require_size(1, 1, len(rows) * len(columns))
    _fill_down(rows, sheet.merged)
    for each in sheet.merged:
        if each.min_col - 1 in columns and is_number(rows.get(each.min_row, {}).get(each.min_col - 1, "")):
            doubts.append(
                f"the cells {each.coord} are merged, so only the first has a value and the others are no "
                "link; if it holds for all, unmerge them and fill it in"
            )
            break
    if zeros := [f"{blocks.letters(k)}{line}" for line, k in sheet.zeros if line in rows and k in columns]:
        doubts.append(
            f"the formula in {zeros[0]} may never have been computed, and counts as 0; "
            "open the file in a spreadsheet, and save it"
        )
    cells = Cells([[row.get(k, "") for k in columns] for row in rows.values()], list(rows))
    table = table_of_cells(
        cells, f"sheet {name!r}," + (f" cells {options.range}," if options.range else ""), options
    )
    table.first_column, table.doubts = columns.start, doubts
    return table


def _fill_down(rows: dict[int, dict[int, str]], merged: list[Any]) -> None:
    """A name that is merged down over rows of numbers, as pandas writes an index, is that of each."""
    for each in merged:
        column = each.min_col - 1
        name = rows.get(each.min_row, {}).get(column)
        if name and each.min_col == each.max_col and not is_number(name):
            for line in range(each.min_row + 1, each.max_row + 1):
                if column in rows.get(line, {}) or not any(map(is_number, rows.get(line, {}).values())):
                    break
                rows[line][column] = name


def _span(sheet: Sheet, doubts: list[str]) -> range:
    """The columns of the table, without stray cells far to its right."""
    filled = Counter(column for row in sheet.rows.values() for column in row)
    used, left = sorted(filled), filled.total()
    for column, after in pairwise(used):
        left -= filled[column]
        if after - column > FAR and 2 * left < filled.total():
            line = next(line for line, row in sheet.rows.items() if after in row)
            place = f"{blocks.letters(after)}{line}"
            doubts.append(f"cell {place} lies far from the table and was left out, with any to its right")
            return range(used[0], column + 1)
    return range(used[0], used[-1] + 1)


def _only_sheet(source: Source, wanted: str | None) -> tuple[str, Sheet]:
    settings = source.member("xl/workbook.xml") if "xl/workbook.xml" in source.members else b""
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None  # a library wrote it
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):  # openpyxl prints of a damaged style
        warnings.simplefilter("ignore")  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True)
        named = [sheet for sheet in book.worksheets if sheet.title == wanted]
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets = {sheet.title: _read_sheet(book, sheet, stale) for sheet in named or visible}
    found = [name for name, sheet in sheets.items() if sheet.rows]
    found = [name for name in found if _has_numbers(sheets[name])] or found
    if len(found) != 1 or (wanted is not None and not named):
        fault = "name one sheet with --sheet" if wanted is None else f"no sheet {wanted!r:.40} has content"
        raise InputError(f"{fault}; those with content are: {', '.join(found) or 'none'}")
    return found[0], sheets[found[0]]


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_number(cell) for row in sheet.rows.values() for cell in row.values())


class _Parser(WorkSheetParser):
    """openpyxl's inner parser. Its public rows are padded to the last cell, and know no merged cells."""

    def parse_cell(self, element: Any) -> Any:
        return super().parse_cell(element) | {"formula": element.findtext(FORMULA_TAG)}


def _read_sheet(book: Any, sheet: Any, stale: bool) -> Sheet:
    """A formula counts as its stored result, or as its own text if it was never computed.

    Then it has no result, or, from XlsxWriter, the result 0 in a ``stale`` book, as all its formulas have.
    """
    rows: dict[int, dict[int, str]] = {}
    zeros, computed = {}, False
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for line, cells in parser.parse():
            for cell in cells:
                column, text, formula = cell["column"] - 1, to_cell(cell["value"]), cell["formula"]
                if formula is not None and cell["value"] is None and cell["data_type"] != "str":
                    text = f"={formula or '…'}"
                elif formula is not None and stale and text == "0":
                    zeros[line, column] = f"={formula or '…'}"
                elif formula is not None:
                    computed = True
                if len(text) > MAX_CELL:
                    raise LimitError(f"line {line}: a cell is past the limit of {MAX_CELL:,} characters")
                if text:
                    rows.setdefault(line, {})[column] = text
    while zeros and not computed:
        (line, column), text = zeros.popitem()
        rows[line][column] = text
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    return Sheet(rows, [each for each in merged if ":" in each.coord], list(zeros))
