"""Excel workbooks, as rows of text."""

import io
import unicodedata
import warnings
from typing import Any

from ...errors import AuctionError, InputError
from ...limits import require_size
from .cells import Cells


def read(data: bytes, wanted: str | None) -> tuple[Cells, str]:
    """The cells of the wanted sheet, or of the only one that has any, and its name."""
    try:
        sheets = _sheets(data, wanted, values=False)
        if len(sheets) != 1:
            found = ", ".join(sheets or _sheets(data, None, values=False)) or "none"
            raise InputError(f"name one sheet with --sheet; those with content are: {found}")
        ((name, rows),) = sheets.items()
        if any(str(cell).startswith("=") for row in rows.values() for cell in row):
            results = _sheets(data, name, values=True).get(name, {})  # a formula without a result stays text
            for line, row in rows.items():
                for column, result in enumerate(results.get(line, ())):
                    row[column] = row[column] if result is None else result
    except (AuctionError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets zip, XML, key and type errors through
        raise InputError(f"the workbook is damaged: {error}") from None
    texts = [["" if cell is None else _text(cell) for cell in row] for row in rows.values()]
    width = max(max((k + 1 for k, cell in enumerate(row) if cell), default=0) for row in texts)
    require_size(1, 1, width * len(texts))
    texts = [(row + [""] * width)[:width] for row in texts]
    margin = next((k for k in range(width) if any(row[k] for row in texts)), 0)
    return Cells([row[margin:] for row in texts], list(rows)), name


def _text(cell: Any) -> str:
    """A float gets an exponent, so that 1.234 cannot be taken for a thousand."""
    if isinstance(cell, float):
        return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"
    return unicodedata.normalize("NFC", str(cell)).strip()


def _sheets(data: bytes, wanted: str | None, values: bool) -> dict[str, dict[int, list[Any]]]:
    import openpyxl

    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values).worksheets:
            if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # the declared size is often wrong
                rows, size = {}, 0
                for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
                    size += len(row)
                    require_size(line, 1, size)
                    if row and any(cell is not None for cell in row):
                        rows[line] = list(row)
                sheets[sheet.title] = rows
    return {name: rows for name, rows in sheets.items() if rows}
