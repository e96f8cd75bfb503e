"""Text of numbers between spaces, as OR-Library, Matrix Market and DIMACS have it. It is read in blocks."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError, LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from .. import arrow
from ..spelling import concatenate, exact_array, to_number

BLOCK = 2**19  # bytes: what is made of them stays in the processor's cache
WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


class Block:
    """The words of some lines, numbered from 0. A row is a line that is neither blank nor a comment.

    Each row has its ``first`` word, its number of words in ``widths``, and its line of the file in ``lines``.
    """

    def __init__(self, data: bytes, line: int, comment: str) -> None:
        self.words, counts = arrow.split(data, " ")
        text, offsets = arrow.to_buffers(self.words)
        rows, first = np.flatnonzero(counts), np.cumsum(counts) - counts
        rows = rows[text[offsets[first[rows]]] != ord(comment)]
        self.first, self.widths, self.lines = first[rows], counts[rows], (rows + line).astype(np.uint32)
        self.initials, self.lengths = text[offsets[self.first]], np.diff(offsets)

    def all_words(self) -> Array:
        """The words of all rows."""
        before = np.cumsum(self.widths) - self.widths
        return np.arange(self.widths.sum()) + (self.first - before).repeat(self.widths)

    def require(self, holds: Array, words: Array, fault: str, error: type[Exception] = InputError) -> None:
        """Raise at the first word for which something does not hold. ``fault`` may have a {} for the word."""
        if not holds.all():
            word = words[np.argmin(holds)]
            row = np.searchsorted(self.first, word, "right") - 1
            place = f"line {self.lines[row]}, column {word - self.first[row] + 1}"
            raise error(f"{place}: {fault.format(self.words[word].as_py())}")

    def require_width(self, width: int | Array) -> None:
        """Raise unless the rows have so many words."""
        if (wrong := self.widths != width).any():
            row = np.argmax(wrong)
            wanted, found = np.broadcast_to(width, len(self.widths))[row], self.widths[row]
            place = f"line {self.lines[row]}, column {min(wanted, found) + 1}"
            raise InputError(f"{place}: expected {wanted} values, found {found}")

    def numbers(self, words: Array) -> Array:
        """These words as integers if all are, else as floats."""
        too_long = f"a value is past the limit of {MAX_CELL:,} characters"
        self.require(self.lengths[words] <= MAX_CELL, words, too_long, LimitError)
        texts = self.words.take(arrow.from_numpy(words))
        if (values := arrow.plain_numbers(texts, _number)) is not None:
            return values
        items = list(map(_number, texts.to_pylist()))
        self.require(np.array([item is not None for item in items]), words, "{!r:.40} is not a number")
        return exact_array(items)

    def indices(self, words: Array, count: int, what: str) -> Array:
        """These words, which must be from 1 to ``count``, as indices from 0."""
        values = self.numbers(words)
        inside = (values >= 1) & (values <= count)
        if values.dtype != np.int64:
            inside[inside] = values[inside] % 1 == 0
        self.require(inside, words, f"{what} {{:.40}} is out of range: it must be from 1 to {count}")
        return values.astype(np.int32) - 1


def _number(text: str) -> int | float | None:
    if text.lower().lstrip("+-") == "nan":
        return math.nan
    return None if "," in text else to_number(text)


class Words:
    """A file's first row, whose words are the ``head``, and the blocks that follow."""

    def __init__(self, data: bytes, comment: str) -> None:
        self.data = data = data if data.isascii() else WIDE_SPACE.sub(" ", data.decode()).encode()
        first_row = re.match(rb"(?:[\0- ]*+%b.*+)*+[\0- ]*+(.*+)" % re.escape(comment).encode(), data)
        assert first_row
        self.comment, self.head = comment, first_row[1].decode().split(maxsplit=5)
        self.head_line = line = data.count(b"\n", 0, first_row.end()) + 1
        self.spans: list[tuple[int, int, int]] = []  # start, stop and first line
        start = first_row.end()
        while start < len(data) or not self.spans:
            stop = data.find(b"\n", start + BLOCK) + 1 or len(data)
            self.spans.append((start, stop, line))
            start, line = stop, line + data.count(b"\n", start, stop)

    def error(self, column: int, message: str) -> InputError:
        """An error at a word of the head, from 0."""
        return InputError(f"line {self.head_line}, column {column + 1}: {message}")

    def counts(self, first: int, count: int, what: str) -> list[int]:
        """The whole numbers that end the head."""
        fine = [text.isdecimal() and len(text) < 100 for text in self.head[first : first + count]]
        if not all(fine) or len(self.head) != first + count:
            raise self.error(first + [*fine, False].index(False), f"expected {what}")
        return list(map(int, self.head[first:]))

    def block(self, span: tuple[int, int, int]) -> Block:
        """The words of one of the ``spans``."""
        return Block(self.data[span[0] : span[1]], span[2], self.comment)

    def gather(self, read: Callable[[Block], Sequence[Array]]) -> list[Array]:
        """Each array that ``read`` makes of a block, for the whole file."""
        results = arrow.map_in_threads(lambda span: read(self.block(span)), self.spans)
        return [concatenate(parts) for parts in zip(*results, strict=True)]

    def stream(self) -> Array:
        """All numbers after the head, wherever the lines wrap."""
        return self.gather(lambda block: [block.numbers(block.all_words())])[0]
