"""Text of numbers between spaces, as OR-Library, Matrix Market and DIMACS have it. It is read in blocks."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError, LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from .. import arrow, tokens
from ..spelling import concatenate, exact_array, to_number

BLOCK = 2**19  # bytes: what is made of them stays in the processor's cache
WIDE_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")


class Block:
    """The words of some lines, numbered from 0. A row is a line that is neither blank nor a comment."""

    def __init__(self, data: bytes, span: tuple[int, int], comment: str) -> None:
        self.data, self.start = data, span[0]
        self.words, self.counts = tokens.split(data[span[0] : span[1]], " ")
        self.bytes, self.offsets = arrow.unsliced(self.words)
        self.widths = self.counts[self.counts > 0]  # of each row
        self.first = np.cumsum(self.widths) - self.widths  # its first word
        if (comments := self.initials() == ord(comment)).any():
            self.first, self.widths = self.first[~comments], self.widths[~comments]

    def initials(self) -> Array:
        """The first byte of each row."""
        return self.bytes[self.offsets[self.first]]

    def lengths(self, words: Array) -> Array:
        """The number of bytes in each of these words."""
        return self.offsets[words + 1] - self.offsets[words]

    def all_words(self) -> Array:
        """The words of all rows."""
        before = np.cumsum(self.widths) - self.widths
        return np.arange(self.widths.sum()) + (self.first - before).repeat(self.widths)

    def text(self, word: int) -> str:
        """One word."""
        return self.words[word].as_py()

    def line(self, word: int) -> int:
        """The line of the file on which a word stands."""
        return self.data.count(b"\n", 0, self.start) + int((np.cumsum(self.counts) <= word).sum()) + 1

    def error(self, word: int, message: str, column: int | None = None) -> InputError:
        """An error at a word, or at another column of its row. Columns count words."""
        if column is None:
            column = word - self.first[np.searchsorted(self.first, word, "right") - 1]
        return InputError(f"line {self.line(word)}, column {column + 1}: {message}")

    def require_width(self, width: int | Array) -> None:
        """Raise unless the rows have so many words."""
        wrong = self.widths != width
        if wrong.any():
            row = np.argmax(wrong)
            wanted, found = np.broadcast_to(width, len(wrong))[row], self.widths[row]
            raise self.error(self.first[row], f"expected {wanted} values, found {found}", min(wanted, found))

    def numbers(self, words: Array) -> Array:
        """These words as integers if all are, else as floats."""
        if (lengths := self.lengths(words)).max(initial=0) > MAX_CELL:
            line = self.line(words[np.argmax(lengths)])
            raise LimitError(f"line {line}: a value is past the limit of {MAX_CELL:,} characters")
        texts = self.words.take(arrow.from_numpy(words))
        if (values := arrow.plain_numbers(texts, _number)) is not None:
            return values
        items = list(map(_number, texts.to_pylist()))
        if None in items:
            word = words[items.index(None)]
            raise self.error(word, f"{self.text(word)!r:.40} is not a number")
        return exact_array(items)

    def indices(self, words: Array, count: int, what: str) -> Array:
        """These words, which must be from 1 to ``count``, as indices from 0."""
        values = self.numbers(words)
        inside = (values >= 1) & (values <= count)
        if values.dtype != np.int64:
            inside[inside] = values[inside] % 1 == 0
        if not inside.all():
            word = words[np.argmin(inside)]
            text = f"{what} {self.text(word):.40} is out of range: it must be from 1 to {count}"
            raise self.error(word, text)
        return values.astype(np.int32) - 1


def _number(text: str) -> int | float | None:
    if text.lower().lstrip("+-") == "nan":
        return math.nan
    return None if "," in text else to_number(text)


class Words:
    """A file's first row, which is its ``head``, and the blocks that follow."""

    def __init__(self, data: bytes, comment: str) -> None:
        self.data = data if data.isascii() else WIDE_SPACE.sub(" ", data.decode()).encode()
        self.comment = comment
        first_row = re.match(rb"(?:[\0- ]*+%b.*+)*+[\0- ]*+(.*+)" % re.escape(comment).encode(), self.data)
        assert first_row
        self.head = self.block(first_row.span(1))
        self.spans: list[tuple[int, int]] = []
        start = first_row.end()
        while start < len(self.data) or not self.spans:
            stop = self.data.find(b"\n", start + BLOCK) + 1 or len(self.data)
            self.spans.append((start, stop))
            start = stop

    def block(self, span: tuple[int, int]) -> Block:
        """The words between two places."""
        return Block(self.data, span, self.comment)

    def counts(self, first: int, count: int, what: str) -> list[int]:
        """The whole numbers that end the head."""
        if len(self.head.first) == 0:
            raise InputError(f"there is no line with {what}")
        width = int(self.head.widths[0])
        row = [self.head.text(word) for word in range(first, min(width, first + count))]
        fine = [text.isdecimal() and len(text) < 100 for text in row]
        if not all(fine) or width != first + count:
            raise self.head.error(0, f"expected {what}", first + [*fine, False].index(False))
        return list(map(int, row))

    def gather(self, read: Callable[[Block], Sequence[Array]]) -> list[Array]:
        """Each array that ``read`` makes of a block, for the whole file."""
        results = arrow.each(lambda span: read(self.block(span)), self.spans)
        return [concatenate(parts) for parts in zip(*results, strict=True)]

    def stream(self) -> Array:
        """All numbers after the head, wherever the lines wrap."""
        return self.gather(lambda block: [block.numbers(block.all_words())])[0]

    def locate(self, row: int, initial: str | None = None) -> tuple[Block, int]:
        """The block and first word of a row after the head, counting only those with this initial."""
        for span in self.spans:
            block = self.block(span)
            first = block.first[block.initials() == ord(initial)] if initial else block.first
            if row < len(first):
                return block, int(first[row])
            row -= len(first)
        raise IndexError(row)

    def line(self, row: int, initial: str | None = None) -> int:
        """The line on which that row stands."""
        block, word = self.locate(row, initial)
        return block.line(word)
