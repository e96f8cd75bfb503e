"""Where the numbers of a matrix begin. A guess that could be wrong warns, and a coin toss is an error."""

from ...errors import InputError
from ..options import Options
from ..spelling import is_number
from . import headings
from .cells import Cells, usual_width


def counts(cells: list[str], *starts: int) -> bool:
    """Whether cells count up from one of the starts."""
    return any(cells == [str(start + k) for k in range(len(cells))] for start in starts)


class Layout:
    """A table without its title, as a header (or None) and a body of one width, which may have an index."""

    def __init__(self, cells: Cells, options: Options) -> None:
        self.options, self.is_word = options, options.is_word
        self.warnings: list[str] = []
        self.table = self._without_title(cells.take(k for k, row in enumerate(cells.rows) if any(row)))
        has_header = self._has_header() if options.header is None else options.header
        self.header = self.table.rows[0] if has_header else None
        self.body = self.table.take(range(has_header, len(self.table)))
        if not self.body.rows:
            raise InputError("the problem is empty: there is a header but no number")
        self.width = self._fit_header(usual_width(self.body.rows))
        self.body.require_width(self.width)
        self.has_index = self._has_index() if options.index is None else options.index

    def _without_title(self, table: Cells) -> Cells:
        """Drop the rows above the header, or above the numbers if there is no header."""
        rows, width = table.rows, usual_width(table.rows)
        if rows[0][0] == "#" and table.delimiter == " ":  # as numpy.savetxt writes a header or a remark
            rows[0] = (
                ["# ".join(["", *rows[0][1:2]])] if any(map(is_number, rows[0])) else rows[0][1:] or ["#"]
            )
        start = next((k for k, row in enumerate(rows) if self._is_data(row, width, rows[k + 1 : k + 2])), 0)
        named = self._holds_names(rows[start:]) or not any(row[-1] for row in rows[start:])
        wordy = [
            k
            for k, row in enumerate(rows[:start])
            if len(row) >= width - named and any(map(self.is_word, row[width > 1 :]))
        ]
        if not wordy or (self.options.header is False and len(rows[wordy[-1]]) != width):
            labelled = self.is_word(rows[-1][0]) and not headings.is_corner(rows[start][0])
            kept = [
                k
                for k in range(start)
                if not self.is_word(rows[k][0]) or (labelled and len(rows[k]) == width)
            ]
            return table.take([*kept, *range(start, len(rows))])
        top = max(
            wordy, key=lambda k: (headings.is_header(rows[k]), len(set(filter(None, rows[k][1:width]))), k)
        )
        if not headings.is_header(rows[top]):
            for k in wordy:
                if k < top and len(rows[k]) == width and all(rows[k]):
                    self.warnings.append(
                        f"line {table.lines[k]} was taken for a title, "
                        f"and line {table.lines[top]} for the header"
                    )
        units = top + 1 in wordy and all(map(headings.UNIT.fullmatch, rows[top + 1]))
        return table.take([top, *range(top + 1 + units, len(rows))])

    def _is_data(self, row: list[str], width: int, following: list[list[str]]) -> bool:
        if not self.is_word(row[0]):
            return width == 1 or any(map(is_number, row))
        titles_a_header = any(map(headings.is_header, following)) and not all(row)
        return len(row) >= width and any(map(is_number, row)) and not titles_a_header

    def _holds_names(self, rows: list[list[str]]) -> bool:
        first = [row[0] for row in rows]
        return (
            bool(self.options.index)
            or all(map(self.is_word, first))
            or (len(first) > 2 and counts(first, 0, 1))
        )

    def _fit_header(self, width: int) -> int:
        """The width, allowing for a trailing delimiter, or a header without a corner as R writes it."""
        header = self.header
        if header and len(header) == width - 1 and not any(row[-1] for row in self.body.rows):
            return width - 1
        if header and len(header) == width - 1 and self._holds_names(self.body.rows):
            self.header = ["", *header]
        elif header and (len(header) < width or any(header[width:])):
            message = f"the header has {len(header)} names, but rows have {width} values"
            raise self.table.error(0, min(len(header), width), message)
        return width

    def _has_header(self) -> bool:
        (corner, *rest), *below = self.table.rows
        if not any(map(self.is_word, rest or [corner])):
            return (
                bool(below) and all(map(is_number, rest)) and self._has_numbers_for_names(corner, rest, below)
            )
        if not any(map(is_number, [corner, *rest])):
            return True
        column = next(k for k, cell in enumerate(rest, 1) if self.is_word(cell))
        if all(column < len(row) and self.is_word(row[column]) for row in below):
            return False  # a column of text
        advice = "if this row holds names pass --header; if it stands for no link, --no-link"
        raise self.table.error(0, column, f"{rest[column - 1]!r:.40} is not a number: {advice}")

    def _has_numbers_for_names(self, corner: str, rest: list[str], below: list[list[str]]) -> bool:
        side, line = [row[0] for row in below], self.table.lines[0]
        named_rows = all(map(self.is_word, side))
        if self.is_word(corner):
            if headings.is_corner(corner) or (len(rest) > 2 and counts(rest, 0)):
                return True
            if len(rest) > 1 and rest[0].isdecimal() and len(rest[0]) < 19 and counts(rest, int(rest[0])):
                self.warnings.append(
                    f"line {line} counts up, yet was taken for values; if it holds names, pass --header"
                )
            doubt = not named_rows
        elif corner == "":
            if named_rows or (counts(rest, 0, 1) and counts(side, 0, 1)):
                return True
            counting = counts(rest, 0, 1) or (len(side) > 1 and counts(side, 0, 1))
            doubt = any(side) and (counting or all(map(all, below)))
        elif rest and counts([corner, *rest], 0):
            doubt = len(rest) == 1 and not any("." in cell or "," in cell for row in below for cell in row)
            if not doubt:
                self.warnings.append(
                    f"line {line} counts 0, 1, 2… and was taken for a header; if not, pass --no-header"
                )
                return True
        else:
            return False
        if doubt:
            raise self.table.error(0, 0, "this row can be a header or values: pass --header or --no-header")
        return False

    def _has_index(self) -> bool:
        header, first = self.header, [row[0] for row in self.body.rows]
        if self.width == 1 or not any(first):
            return False
        if all(map(self.is_word, first)) or (header and headings.is_corner(header[0])):
            return len(set(first)) == len(first) or not self.options.columns
        if (
            self.options.columns
            or len(first) < 3
            or (header and (headings.side(header) or counts(header, 0)))
        ):
            return False
        if header and counts(first, 0, 1):
            raise self.body.error(
                0, 0, "this column counts up, so it can be names or values: pass --index or --no-index"
            )
        if counts(first, 0):
            self.warnings.append(
                "column 1 counts 0, 1, 2… and was taken for an index; if not, pass --no-index"
            )
        return counts(first, 0)
