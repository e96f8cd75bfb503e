"""Rows of text cells that know their lines, and the numbers and names in them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..options import Options
from ..spelling import ABSENT, NUMBER, to_number
from .dialect import Dialect, Record, find_delimiter

__all__ = ["Cells", "find_delimiter", "key", "parse", "protect", "unprotect", "usual_width"]

Fail = Callable[[str, str], InputError]  # from the text of a cell, and what is wrong with it
WITH_UNIT = re.compile(r"(?i)[-+−]?[\d.,]++\s*+(dbm?|m?w|[kmg]?(?:bps|b(?:it)?/s))")


def key(name: str) -> str:
    """A heading without case, spaces, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\w)\s*+[(\[].*", "", name)).casefold()


def protect(name: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" + name if re.match(r"'*+\s*+[-=+@]|[\t\r]", name) else name


def unprotect(cell: str) -> str:
    """The inverse of `protect`."""
    return cell[1:] if cell[:1] == "'" and protect(cell[1:]) == cell else cell


@dataclass
class Cells:
    """Rows of trimmed cells. Blank lines are left out."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""
    doubts: list[str] = field(default_factory=list)  # about the spelling of numbers; shared with its parts

    @classmethod
    def split(cls, text: str, delimiter: str = " ", most: int | None = None) -> "Cells":
        """Read delimited text, or only its first rows. A space stands for any run of white space."""
        return cls.of(islice(Dialect(delimiter).records(text), most), delimiter)

    @classmethod
    def of(cls, records: Iterable[Record], delimiter: str = "") -> "Cells":
        """Gather rows."""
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

    def column(self, column: int) -> list[str]:
        """The texts of one column."""
        return [row[column] for row in self.rows]

    def blank(self, columns: Sequence[int]) -> list[int]:
        """Those of these columns in which every cell is empty."""
        return [column for column in columns if not any(row[column] for row in self.rows)]

    def labels(self, column: int) -> tuple[Array, list[str]]:
        """Each row's place among the distinct texts of a column, and those in the order of appearance."""
        places: dict[str, int] = {}
        codes = np.array([places.setdefault(row[column], len(places)) for row in self.rows], np.int64)
        return codes, list(places)

    def numbers(self, columns: Sequence[int], options: Options | None = None, advice: str = "") -> Array:
        """These columns as a masked matrix. Without options, every cell must be a plain number."""
        texts = [row[column] for row in self.rows for column in columns]

        def fail(text: str, message: str) -> InputError:
            row, place = divmod(texts.index(text), len(columns))
            return self.error(row, columns[place], f"{text!r:.40} {message}")

        if options and not options.decimal:
            mark = decimal_mark(dict.fromkeys(texts), options, self.delimiter, fail, self.doubts)
            options = replace(options, decimal=mark)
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


def parse(texts: list[str], options: Options | None, delimiter: str, fail: Fail, advice: str = "") -> Array:
    """Cells as a masked array: of integers if all are, else of floats."""
    distinct = dict.fromkeys(texts)
    absent = (
        {text for text in distinct if text.lower() in ABSENT or text == options.no_link} if options else set()
    )
    present = [text for text in distinct if text not in absent]
    mark = (options.decimal or decimal_mark(present, options, delimiter, fail, [])) if options else "."
    values = {text: to_number(text, mark) for text in present}
    for text, value in values.items():
        if value is None or (options is None and "," in text):
            if options and (unit := WITH_UNIT.fullmatch(text)):
                advice = f"; delete {unit[1]!r} from the cells, since a unit belongs in the heading"
            raise fail(text, f"is not a number{advice}")
    items = [values.get(text, 0) for text in texts]
    sizes = [abs(value) for value in values.values() if isinstance(value, int)]
    floats = len(sizes) < len(values)
    dtype = object if max(sizes, default=0) >= 2 ** (53 if floats else 63) else float if floats else np.int64
    return np.ma.array(np.array(items, dtype), mask=[text in absent for text in texts] if absent else False)


def decimal_mark(
    texts: Iterable[str], options: Options, delimiter: str, fail: Fail, doubts: list[str]
) -> str:
    """The mark that some cell proves, else the usual one. 1,234 alone proves nothing."""
    usual, other = ",." if delimiter == ";" else ".,"
    unproven: dict[str, str] = {}  # by mark, the first cell in which it may set off thousands
    small = None
    for text in texts:
        if text == options.no_link:
            continue
        if "," in text or "." in text:
            fitting = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                unproven.setdefault("," if "," in text else ".", text)
        elif small is None and re.fullmatch("[-+−–]?[1-9][0-9]{0,2}", text):
            small = text
    if other in unproven:
        why = "may hold a decimal mark or a thousands separator: pass --decimal . or --decimal ,"
        raise fail(unproven[other], why)
    if usual in unproven and small:
        doubts.append(
            f"{unproven[usual]} beside {small} was read as a fraction (--decimal {usual}), though every "
            f"{usual!r} has three digits after it; if it sets off thousands, pass --decimal {other}"
        )
    return usual


def usual_width(rows: list[list[str]]) -> int:
    """The number of cells that most rows have; the later row decides a tie."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]
