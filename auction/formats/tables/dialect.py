"""From delimited text to rows: the delimiter, quotes and comments."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ...errors import InputError, LimitError
from ...inputs.limits import MAX_CELL


class TextRow(NamedTuple):
    """A row of trimmed cells, the line on which it begins, and the place in the text after it."""

    line: int
    row: list[str]
    end: int = 0


@dataclass(frozen=True)
class Dialect:
    """How a text is cut. A space as the delimiter stands for any run of white space."""

    delimiter: str
    comment: str = ""  # the pattern of a comment line from its # on, if the text has comments

    def records(self, text: str, at: int = 0, line: int = 1, end: int | None = None) -> Iterator[TextRow]:
        """The rows that begin between the starts of two lines, without blank lines and comments."""
        end = len(text) if end is None else end
        while at < end and (first := self._nothing.match(text, at, end).end()) < end:  # type: ignore[union-attr]
            start = text.rfind("\n", at, first) + 1 or at
            line += text.count("\n", at, start)
            at = line_end(text, start)
            raw = text[start:at]
            if self.comment and "#" in raw:
                raw = self._trailing.sub("", raw)
            lines = 1
            if '"' in raw:
                row, lines, at = self._quoted(raw, text, at, line)
            elif self.delimiter == " ":
                row = raw.split()
            else:
                row = list(map(str.strip, raw.split(self.delimiter)))
            if at - start > MAX_CELL and max(map(len, row)) > MAX_CELL:
                raise _too_long(line, lines)
            if row != [""]:
                yield TextRow(line, row, at)
            line += lines

    def without_comments(self, text: str) -> str:
        """The same lines, with each comment cut out. Quotes are not heeded."""
        if not (self.comment and "#" in text):
            return text
        return self._trailing.sub("", re.sub(rf"(?m)^ *+{self.comment}", "", text))

    @cached_property
    def _nothing(self) -> re.Pattern[str]:
        blank = r"[^\S\t]++" if self.delimiter == "\t" else r"\s++"
        return re.compile(f"(?:{blank}|{self.comment})*+" if self.comment else f"(?:{blank})?")

    @cached_property
    def _trailing(self) -> re.Pattern[str]:
        """A remark after the last number of a line."""
        delimiter = "" if self.delimiter == " " else re.escape(self.delimiter)
        return re.compile(rf'(?m)(?<=\d)[ \t]++# [^"\n{delimiter}]{{0,200}}+$')

    def _quoted(self, raw: str, text: str, at: int, line: int) -> tuple[list[str], int, int]:
        """The row that begins with ``raw`` and may go on at ``at``, its number of lines, and its end."""

        def lines() -> Iterator[str]:
            nonlocal at
            yield raw.strip() + "\n" if self.delimiter == " " else raw
            while at < len(text):
                start, at = at, line_end(text, at)
                yield text[start:at]

        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            return list(map(str.strip, next(reader))), reader.line_num, at
        except csv.Error:  # past its own limit on a cell, which is above ours
            raise _too_long(line, reader.line_num) from None


def _too_long(line: int, lines: int) -> LimitError:
    hint = "is a quote left open?" if lines > 1 else "if it is many cells, pass --delimiter"
    return LimitError(f"line {line}: a cell is past the limit of {MAX_CELL:,} characters; {hint}")


def line_end(text: str, at: int) -> int:
    """The place after the line in which ``at`` stands."""
    return text.find("\n", at) + 1 or len(text)


def find_delimiter(text: str, given: str | None) -> str:
    """The first of tab, semicolon, bar and comma that splits most of the first rows, else a space."""
    if given is not None:
        given = {"tab": "\t", "\\t": "\t", "space": " "}.get(given, given)
        if len(given) != 1 or given in '"\r\n':
            raise InputError(f"delimiter must be one character, or tab or space, not {given!r}")
        return given
    lines = [line[0] for line in islice(re.finditer(r".++", text[: 2**20]), 2000) if line[0].strip()]
    lines = [line for line in lines if not re.match(r" *+#[\s#]", line)] or lines
    lines = [re.sub(r'"[^"]*+"', "", line) for line in lines[:200][-20:]]
    for delimiter in "\t;|,":
        if _splits(lines, delimiter) and not _only_pads(lines, delimiter):
            return delimiter
    return " "


def _splits(lines: list[str], delimiter: str) -> bool:
    """Whether most lines hold the delimiter, not counting prose where two rows of numbers hold it."""
    split = [line for line in lines if delimiter in line]
    others = [line for line in lines if delimiter not in line]
    if sum(bool(re.fullmatch(r"[-+−.,\d ]+", line.rpartition(delimiter)[2])) for line in split) >= 2:
        others = [line for line in others if len(re.findall(r"\d++", line)) * 2 > len(line.split())]
    return len(split) > len(others)


def _only_pads(lines: list[str], delimiter: str) -> bool:
    """Whether tabs merely stand beside another delimiter."""
    return (
        delimiter == "\t"
        and not any(re.search(r"[^,;\s] *+\t++ *+[^,;\s]", line) for line in lines)
        and any("," in line or ";" in line for line in lines)
    )
