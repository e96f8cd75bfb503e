"""Rows of text cells that know their lines, and the numbers and names in them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from ..spelling import NUMBER, exact_array, to_number
from .dialect import TextRow

Fail = Callable[[str, str], InputError]  # from the text of a cell, and what is wrong with it
WITH_UNIT = re.compile(r"(?i)[-+−]?[\d.,]++(?:e[-+]?\d++)?\s*+(dbm?|m?w|[kmg]?(?:bps|b(?:it)?/s)|[%€])")
DECIBELS = r"[-+−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
SIGNAL_WITH_UNIT = {  # by --signal: the number and its unit. A whole number of watts, as 5W, would be a name.
    "dbm": f"({DECIBELS}) ?dBm",
    "gain-db": f"({DECIBELS}) ?dB",
    "loss-db": f"({DECIBELS}) ?dB",
    "watts": r"(0|\d+[.,]\d+(?:e[-+]?\d+)?|\d+e[-+]?\d+) ?W",
}
SIGNAL_OF_UNIT = {"dbm": "--signal dbm", "db": "--signal gain-db or --signal loss-db", "w": "--signal watts"}


def key(name: str) -> str:
    """A heading without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*+[(\[].*", "", name)).casefold()


@dataclass
class Cells:
    """Rows of trimmed cells. Blank lines are left out."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""
    doubts: list[str] = field(default_factory=list)  # about the spelling of numbers; shared with its parts

    @classmethod
    def of(cls, records: Iterable[TextRow], delimiter: str = "") -> "Cells":
        """The cells of these rows of text."""
        cells = cls([], [], delimiter)
        for record in records:
            cells.lines.append(record.line)
            cells.rows.append(record.row)
        return cells

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Iterable[int]) -> "Cells":
        """Some of the rows."""
        rows = list(rows)
        return replace(self, rows=[self.rows[k] for k in rows], lines=[self.lines[k] for k in rows])

    def without_empty_rows(self) -> "Cells":
        """The rows that have a cell which is not empty."""
        return self.take(k for k, row in enumerate(self.rows) if any(row))

    def require_width(self, width: int) -> None:
        """Raise unless every row has so many cells, apart from empty ones at its end."""
        for index, row in enumerate(self.rows):
            if len(row) != width and (len(row) < width or any(row[width:])):
                raise error_at(
                    self, index, min(len(row), width), f"expected {width} values, found {len(row)}"
                )

    def column(self, column: int) -> list[str]:
        """The texts of one column."""
        return [row[column] for row in self.rows]

    def blank(self, columns: Sequence[int]) -> list[int]:
        """Those of these columns in which every cell is empty."""
        return [column for column in columns if not any(row[column] for row in self.rows)]

    def labels(self, column: int) -> tuple[Array, list[str]]:
        """`encode` for one column."""
        return encode(self.column(column))

    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array:
        """These columns as a masked matrix. ``advice`` ends the error about a cell that is no number."""
        texts = [row[column] for row in self.rows for column in columns]

        def fail(text: str, message: str) -> InputError:
            row, place = divmod(texts.index(text), len(columns))
            return error_at(self, row, columns[place], f"{text!r:.40} {message}")

        if not options.decimal:
            mark = decimal_mark(dict.fromkeys(texts), options, self.delimiter, fail, self.doubts)
            options = replace(options, decimal=mark)
        return parse(texts, options, fail, advice).reshape(len(self.rows), len(columns))


def error_at(body: Any, row: int, column: int, message: str) -> InputError:
    """An error at one cell of any `Body`. The column counts cells, not characters."""
    return InputError(f"line {body.lines[row]}, column {column + 1}: {message}")


def parse(texts: list[str], options: Options, fail: Fail, advice: str = "") -> Array:
    """Cells as a masked array: of integers if all are, else of floats."""
    present = (text for text in dict.fromkeys(texts) if not options.is_absent(text))
    values = {text: to_number(text, options.decimal or ".") for text in present}
    for text, value in values.items():
        if value is None:
            why = why_no_number(text, options)
            raise fail(text, f"is not a number{f'; {why}' if why else advice}")
    numbers = exact_array([values.get(text, 0) for text in texts])
    return np.ma.array(numbers, mask=[text not in values for text in texts])


def why_no_number(cell: str, options: Options) -> str | None:
    """What to do about a cell that holds a formula, or a number with a unit."""
    if cell.startswith("=") and len(cell) > 1:
        return "a formula that was never computed has no value: open the file in a spreadsheet, and save it"
    if not (found := WITH_UNIT.fullmatch(cell)):
        return None
    flag = SIGNAL_OF_UNIT.get(found[1].lower())
    fits = f", or pass {flag}" if flag and f"--signal {options.signal}" not in flag else ""
    return f"delete {found[1]!r} from the cells, and give all values in one unit{fits}"


def decimal_mark(
    texts: Iterable[str], options: Options, delimiter: str, fail: Fail, doubts: list[str]
) -> str:
    """The decimal mark: the only one that fits some cell, else the delimiter's usual one. 1,234 fits both."""
    usual, other = ",." if delimiter == ";" else ".,"
    ambiguous: dict[str, str] = {}  # by mark, the first cell in which it may set off thousands
    small = None
    for text in texts:
        if text in (options.no_link or ()):
            continue
        if "," in text or "." in text:
            fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                ambiguous.setdefault("," if "," in text else ".", text)
        elif small is None and re.fullmatch("[-+−–]?[1-9][0-9]{0,2}", text):
            small = text
    if other in ambiguous:
        why = "may hold a decimal mark or a thousands separator: pass --decimal . or --decimal ,"
        raise fail(ambiguous[other], why)
    if usual in ambiguous and small:
        doubts.append(
            f"{ambiguous[usual]} beside {small} was read as a fraction (--decimal {usual}), though every "
            f"{usual!r} has three digits after it; if it sets off thousands, pass --decimal {other}"
        )
    return usual


def encode(texts: Iterable[str]) -> tuple[Array, list[str]]:
    """Each text's index among the distinct ones, and those in the order of appearance."""
    index: dict[str, int] = {}
    return np.array([index.setdefault(text, len(index)) for text in texts], np.int64), list(index)


def ranks(numbers: Array) -> tuple[Array, Array]:
    """Each integer's index among the distinct ones, and those in rising order."""
    if not len(numbers) or not 0 <= numbers.min() <= (top := numbers.max()) < 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)[::-1]
    present = np.zeros(top + 1, bool)
    present[numbers] = True
    return numbers if present.all() else (np.cumsum(present) - 1)[numbers], np.flatnonzero(present)


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells that most rows have; the later row decides a tie."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
