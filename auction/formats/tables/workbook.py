"""Excel workbooks, as rows of text."""

import io
import warnings
from collections import Counter
from contextlib import redirect_stdout
from itertools import pairwise
from typing import Any, NamedTuple

from ...errors import AuctionError, InputError, LimitError
from ...inputs.limits import MAX_CELL, require_size
from ..spelling import is_number, to_cell
from .cells import Cells

FAR = 100  # so many empty columns end a table
SPARSE = 10**7  # a sheet that spans more cells must fill a hundredth of them


class Sheet(NamedTuple):
    """The cells that are not empty, by row and column from 1, and the merged ranges."""

    rows: dict[int, dict[int, str]]
    merged: list[Any]


def read(data: bytes, wanted: str | None) -> tuple[Cells, str, list[str]]:
    """The cells of the wanted sheet, or of the only one with numbers, its name, and doubts about it."""
    try:
        name, sheet = _only_sheet(data, wanted)
    except (AuctionError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets zip, XML, key and type errors through
        raise InputError(f"the workbook is damaged: {error}") from None
    doubts: list[str] = []
    columns = _span(sheet, doubts)
    rows = {line: row for line, row in sorted(sheet.rows.items()) if any(k in columns for k in row)}
    if len(rows) * len(columns) > max(SPARSE, 100 * sum(map(len, rows.values()))):
        raise LimitError(f"the sheet spans {len(rows):,} by {len(columns):,} cells, nearly all of them empty")
    require_size(1, 1, len(rows) * len(columns))
    _fill_down(rows, sheet.merged)
    merged = [each for each in sheet.merged if is_number(rows.get(each.min_row, {}).get(each.min_col, ""))]
    if merged:
        doubts.append(
            f"the cells {merged[0].coord} are merged, so only the first has a value and the others are no "
            "link; if it holds for all, unmerge them and fill it in"
        )
    return Cells([[row.get(k, "") for k in columns] for row in rows.values()], list(rows)), name, doubts


def _fill_down(rows: dict[int, dict[int, str]], merged: list[Any]) -> None:
    """A name that is merged down over rows of numbers, as pandas writes an index, is that of each."""
    for each in merged:
        name = rows.get(each.min_row, {}).get(each.min_col)
        if name and each.min_col == each.max_col and not is_number(name):
            for line in range(each.min_row + 1, each.max_row + 1):
                if each.min_col in rows.get(line, {}) or not any(map(is_number, rows.get(line, {}).values())):
                    break
                rows[line][each.min_col] = name


def _span(sheet: Sheet, doubts: list[str]) -> range:
    """The columns of the table, without stray cells far to its right."""
    from openpyxl.utils import get_column_letter

    filled = Counter(column for row in sheet.rows.values() for column in row)
    used, left = sorted(filled), filled.total()
    for column, after in pairwise(used):
        left -= filled[column]
        if after - column > FAR and 2 * left < filled.total():
            line = next(line for line, row in sheet.rows.items() if after in row)
            place = f"{get_column_letter(after)}{line}" if after <= 16384 else f"{after} of row {line}"
            doubts.append(f"cell {place} lies far from the table and was left out, with any to its right")
            return range(used[0], column + 1)
    return range(used[0], used[-1] + 1)


def _only_sheet(data: bytes, wanted: str | None) -> tuple[str, Sheet]:
    import openpyxl

    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):  # openpyxl prints of a damaged style
        warnings.simplefilter("ignore")  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        named = [sheet for sheet in book.worksheets if sheet.title == wanted]
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        sheets = {sheet.title: _read_sheet(book, sheet) for sheet in named or visible}
    found = [name for name, sheet in sheets.items() if sheet.rows]
    found = [name for name in found if _has_numbers(sheets[name])] or found
    if len(found) != 1 or (wanted is not None and not named):
        raise InputError(f"name one sheet with --sheet; those with content are: {', '.join(found) or 'none'}")
    return found[0], sheets[found[0]]


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_number(cell) for row in sheet.rows.values() for cell in row.values())


def _read_sheet(book: Any, sheet: Any) -> Sheet:
    """Use openpyxl's inner parser: its public rows are padded to the last cell, and know no merged cells."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell, formula = super().parse_cell(element), element.findtext(FORMULA_TAG)
            if formula is not None and cell["value"] is None and cell["data_type"] != "str":
                cell["value"] = f"={formula}"  # it was never computed, which is not the result ""
            return cell

    rows: dict[int, dict[int, str]] = {}
    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for line, cells in parser.parse():
            row = {cell["column"]: text for cell in cells if (text := to_cell(cell["value"]))}
            if max(map(len, row.values()), default=0) > MAX_CELL:
                raise LimitError(f"line {line}: a cell is past the limit of {MAX_CELL:,} characters")
            if row:
                rows[line] = row
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    return Sheet(rows, [each for each in merged if ":" in each.coord])
