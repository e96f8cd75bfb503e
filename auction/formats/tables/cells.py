"""Rows of text cells that know their lines, and the numbers and names in them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from ..spelling import ABSENT, NUMBER, to_number

HEAD = 200  # rows that decide the layout of a table


def key(name: str) -> str:
    """A heading without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*[(\[].*", "", name)).casefold()


def protect(name: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" + name if re.match(r"'*\s*[-=+@]|[\t\r]", name) else name


def unprotect(cell: str) -> str:
    """The inverse of `protect`."""
    return cell[1:] if cell[:1] == "'" and protect(cell[1:]) == cell else cell


@dataclass
class Cells:
    """Rows of trimmed cells. Blank lines are left out."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""

    @classmethod
    def split(cls, text: str, delimiter: str = " ", most: int | None = None) -> "Cells":
        """Read delimited text, or only its first rows. A space stands for any run of white space."""
        if most and (start := re.match(rf"(?:\s*+.++){{{2 * most}}}\n", text)):
            text = start[0]  # with room for rows that span lines
        stream = io.StringIO(text)
        if delimiter == " " and '"' not in text:
            numbered: Iterable[tuple[int, list[str]]] = enumerate(map(str.split, stream), 1)
        else:
            source = (line.strip() + "\n" for line in stream) if delimiter == " " else stream
            reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
            numbered = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
        cells = cls([], [], delimiter)
        try:
            for line, row in islice(((line, row) for line, row in numbered if row not in ([], [""])), most):
                cells.lines.append(line)
                cells.rows.append(row)
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
        return cells

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Iterable[int]) -> "Cells":
        """Some of the rows."""
        rows = list(rows)
        return Cells([self.rows[row] for row in rows], [self.lines[row] for row in rows], self.delimiter)

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error at one cell. The column counts cells, not characters."""
        return InputError(f"line {self.lines[row]}, column {column + 1}: {message}")

    def line(self, row: int) -> int:
        """The line on which a row stands."""
        return self.lines[row]

    def require_width(self, width: int) -> None:
        """Raise unless every row has so many cells, apart from empty ones at its end."""
        for index, row in enumerate(self.rows):
            if len(row) != width and (len(row) < width or any(row[width:])):
                raise self.error(index, min(len(row), width), f"expected {width} values, found {len(row)}")

    def labels(self, column: int) -> tuple[Array, list[str]]:
        """The distinct texts of a column in the order of appearance, and each row's place among them."""
        places: dict[str, int] = {}
        codes = np.array([places.setdefault(row[column], len(places)) for row in self.rows], np.int64)
        if "" in places:
            raise self.error(int(np.argmax(codes == places[""])), column, "the name is missing")
        return codes, list(places)

    def numbers(self, columns: Sequence[int], options: Options | None = None, advice: str = "") -> Array:
        """These columns as a masked matrix. Without options, every cell must be a plain number."""
        texts = [row[column] for row in self.rows for column in columns]

        def fail(text: str, message: str) -> InputError:
            row, place = divmod(texts.index(text), len(columns))
            return self.error(row, columns[place], f"{text!r:.40} {message}")

        values = parse(texts, options, self.delimiter, fail, advice)
        return values.reshape(len(self.rows), len(columns))

    def indices(self, column: int, count: int, what: str) -> Array:
        """A column of numbers from 1 to ``count``, as indices from 0."""
        for row, cells in enumerate(self.rows):
            text = cells[column]
            if not (text.isascii() and text.isdigit() and len(text) < 19 and 1 <= int(text) <= count):
                raise self.error(
                    row, column, f"{what} {text:.40} is out of range: it must be from 1 to {count}"
                )
        return np.array([cells[column] for cells in self.rows], np.int64) - 1


def parse(texts: list[str], options: Options | None, delimiter: str, fail: Any, advice: str = "") -> Array:
    """Cells as a masked array: of integers if all are, else of floats. ``fail(text, why)`` makes an error."""
    distinct = dict.fromkeys(texts)
    absent = (
        {text for text in distinct if text.lower() in ABSENT or text == options.no_link} if options else set()
    )
    present = [text for text in distinct if text not in absent]
    mark = (options.decimal or _decimal_mark(present, delimiter, fail)) if options else "."
    values = {text: to_number(text, mark) for text in present}
    for text, value in values.items():
        if value is None or (options is None and "," in text):
            raise fail(text, f"is not a number{advice}")
    items = [values.get(text, 0) for text in texts]
    sizes = [abs(value) for value in values.values() if isinstance(value, int)]
    floats = len(sizes) < len(values)
    dtype = object if max(sizes, default=0) >= 2 ** (53 if floats else 63) else float if floats else np.int64
    return np.ma.array(np.array(items, dtype), mask=[text in absent for text in texts] if absent else False)


def _decimal_mark(texts: list[str], delimiter: str, fail: Any) -> str:
    """The mark that some cell proves, else the usual one. 1,234 alone proves nothing."""
    doubtful = None
    for text in texts:
        if "," in text or "." in text:
            fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting and ("," in text) != (delimiter == ";"):
                doubtful = doubtful or text
    if doubtful:
        raise fail(
            doubtful, "may hold a decimal mark or a thousands separator: pass --decimal . or --decimal ,"
        )
    return "," if delimiter == ";" else "."


def find_delimiter(text: str, given: str | None) -> str:
    """The first of tab, semicolon, bar and comma that splits most of the first rows, else a space."""
    if given is not None:
        given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
        if len(given) != 1 or given in '"\r\n':
            raise InputError(f"delimiter must be one character, or tab or space, not {given!r}")
        return given
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[: 2**20].split("\n", HEAD)[:HEAD] if line.strip()]
    for delimiter in "\t;|,":
        last = [line for line in lines if not line.startswith("#")][-20:]
        if sum(delimiter in line for line in last) * 2 > len(last) and not _only_pads(last, delimiter):
            return delimiter
    return " "


def _only_pads(lines: list[str], delimiter: str) -> bool:
    """Whether tabs merely stand beside another delimiter."""
    return (
        delimiter == "\t"
        and not any(re.search(r"[^,;\s] *\t+ *[^,;\s]", line) for line in lines)
        and any("," in line or ";" in line for line in lines)
    )


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells that most rows have; the later row decides a tie."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
