"""The body of a long table as Arrow's strings, without a Python object for each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product, takewhile
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from .. import arrow
from ..arrow import Column, compute, from_numpy, pa, to_numpy
from ..options import Options
from ..spelling import ABSENT, concatenate
from .cells import decimal_mark, error_at, parse, ranks
from .dialect import Dialect, line_end
from .table import body_of

BLOCK = 2**20  # characters
RARE_SPACES = [c for c in map(chr, range(0x3001)) if (c.isspace() or c < " ") and c not in " \t\n"]
ANY_CASE_ABSENT = {"".join(c) for text in ABSENT for c in product(*zip(text, text.upper(), strict=True))}
AMBIGUOUS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"  # the mark may be a decimal mark or set off thousands


class Chunk(NamedTuple):
    """Some rows: their cells one after another, and the index of each row's first cell."""

    cells: Column
    first: Array


@dataclass
class Bulk:
    """A `Body` in chunks. `Dialect.records` defines what a text means, and reads any unusual chunk."""

    chunks: list[Chunk]
    lines: Array
    delimiter: str = ""
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def cut(cls, text: str, dialect: Dialect, span: range, line: int, width: int) -> "Bulk":
        """The rows in this span of the text, which begins on this line."""
        edges = [span.start]
        while edges[-1] < span.stop:
            edges.append(min(line_end(text, edges[-1] + BLOCK), span.stop))
        spans = list(pairwise(edges))
        plain = arrow.map_in_threads(lambda part: _plain_rows(text[slice(*part)], dialect, width), spans)
        chunks, lines, at = [], [], span.start
        for (start, end), found in zip(spans, plain, strict=True):
            if found and at == start:
                chunks.append(found[0])
                lines.append(found[1] + line)
            else:
                records = list(dialect.records(text, at, line, end))
                end = max(at, end, *(record.end for record in records[-1:]))  # a quoted cell may run on
                cells = body_of(records, width)
                texts = arrow.strings([cell for row in cells.rows for cell in row[:width]])
                chunks.append(Chunk(texts.cast(pa.string()), np.arange(len(cells)) * width))
                lines.append(np.array(cells.lines, np.uint32))
            line, at = line + text.count("\n", at, end), end
        return cls(chunks, np.concatenate(lines), dialect.delimiter)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> "Bulk":
        kept = np.zeros(len(self), bool)
        kept[rows] = True
        parts = np.split(kept, np.cumsum([len(chunk.first) for chunk in self.chunks])[:-1])
        chunks = [Chunk(cells, first[part]) for (cells, first), part in zip(self.chunks, parts, strict=True)]
        return replace(self, chunks=chunks, lines=self.lines[kept])

    def column(self, column: int) -> list[str]:
        return [text for texts in self._texts([column]) for text in texts.to_pylist()]

    def blank(self, columns: Sequence[int]) -> list[int]:
        filled = np.zeros(len(columns), bool)
        for texts in self._texts(columns):
            filled |= np.diff(arrow.to_buffers(texts)[1]).reshape(-1, len(columns)).any(axis=0)
        return np.array(columns)[~filled].tolist()

    def labels(self, column: int) -> tuple[Array, Any]:
        """As `Cells.labels`, but plain whole numbers come as a rising array."""
        integers = takewhile(_are_plain_integers, self._texts([column]))
        numbers = [to_numpy(texts.cast(pa.int64())) for texts in integers]
        if sum(map(len, numbers)) == len(self):
            numbers = [np.concatenate(numbers)]
            return ranks(numbers[0])
        firsts, lengths = zip(*map(_runs, self._texts([column])), strict=True)
        encoded = compute.dictionary_encode(pa.chunked_array(firsts)).chunks
        codes = [to_numpy(part.indices).repeat(runs) for part, runs in zip(encoded, lengths, strict=True)]
        return np.concatenate(codes, dtype=np.int64), encoded[-1].dictionary.to_pylist()

    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array:
        def fail(text: str, message: str) -> InputError:
            cells = pa.chunked_array(self._texts(columns))
            row, place = divmod(cells.index(arrow.strings([text]).cast(pa.string())[0]).as_py(), len(columns))
            return error_at(self, row, columns[place], f"{text!r:.40} {message}")

        parts = [np.zeros(0, np.int64)]
        for texts in self._texts(columns):
            data = arrow.to_buffers(texts)[0].tobytes()
            if not options.decimal and (b"." in data or b"," in data):
                mark = decimal_mark(self._samples(columns), options, self.delimiter, fail, self.doubts)
                options = replace(options, decimal=mark)
            values = _by_arrow(texts, data, options)
            parts.append(parse(texts.to_pylist(), options, fail, advice) if values is None else values)
        return concatenate(parts).reshape(len(self), len(columns))

    def _texts(self, columns: Sequence[int]) -> Iterator[Column]:
        """Of each chunk, the cells in these columns, by rows."""
        wanted = np.array(columns, np.int32)
        for cells, first in self.chunks:
            if len(first) and len(wanted):
                yield cells.take(from_numpy((first[:, None] + wanted).ravel()))

    def _samples(self, columns: Sequence[int]) -> Iterator[str]:
        """The cells that `decimal_mark` has to see. Of the ambiguous ones, a few are enough."""
        for texts in self._texts(columns):
            ambiguous = compute.match_substring_regex(texts, AMBIGUOUS)
            yield from texts.filter(compute.invert(ambiguous)).unique().to_pylist()
            rest = texts.filter(ambiguous)
            for mark in ".,":
                yield from rest.filter(compute.match_substring(rest, mark))[:10].to_pylist()


def _plain_rows(block: str, dialect: Dialect, width: int) -> tuple[Chunk, Array] | None:
    """The rows and their lines from 0, or None unless each line is empty or a plain row of this width."""
    block, delimiter = dialect.without_comments(block), dialect.delimiter
    quoted = '"' in block
    if not delimiter.isascii() or any(space in block for space in RARE_SPACES):
        return None
    if quoted and delimiter != "\t" and "\t" in block:
        return None
    cells, counts = arrow.split(block.encode(errors="replace"), delimiter, quoted=quoted)
    padded = any(space in block for space in " \t" if space != delimiter or quoted)
    cells = compute.ascii_trim_whitespace(cells) if padded else cells
    if quoted:
        if (cells := arrow.unquoted(cells, block.count('"'))) is None:
            return None
        cells = compute.ascii_trim_whitespace(cells) if padded else cells
    lengths, ends = np.diff(arrow.to_buffers(cells)[1]), np.cumsum(counts, dtype=np.int32)
    first, used, extra = ends - counts.astype(np.int32), counts > 0, counts > width
    if not lengths.all():  # then only the filled cells count
        filled = np.append(0, np.cumsum(lengths > 0))
        used, extra = filled[ends] > filled[first], filled[ends] > filled[np.minimum(first + width, ends)]
    if lengths.max(initial=0) > MAX_CELL or extra.any() or (used & (counts < width)).any():
        return None
    return Chunk(cells, first[used]), np.flatnonzero(used).astype(np.uint32)


def _by_arrow(texts: Column, data: bytes, options: Options) -> Array | None:
    """What `parse` would give for these texts, whose bytes are ``data``, or None if they are unusual."""
    if not options.no_link and options.decimal != "," and (values := arrow.plain_numbers(texts)) is not None:
        return values
    spellings = arrow.strings([*ANY_CASE_ABSENT, *(options.no_link or ())]).cast(pa.string())
    absent = to_numpy(compute.is_in(texts, spellings))
    texts = texts.filter(from_numpy(~absent))
    if options.decimal == ",":  # a point then sets off thousands, which Arrow must refuse
        texts = compute.replace_substring(compute.replace_substring(texts, ".", "'"), ",", ".")
    if "−".encode() in data:
        texts = compute.replace_substring(texts, "−", "-")
    if (values := arrow.plain_numbers(texts)) is None:
        return None
    spread = np.ma.array(np.zeros(len(absent), values.dtype), mask=absent)
    spread.data[~absent] = values
    return spread


def _runs(texts: Column) -> tuple[Column, Any]:
    """The first of each run of equal texts, and the lengths. Most lists are grouped by one of their sides."""
    starts = np.flatnonzero(np.append(True, to_numpy(compute.not_equal(texts[1:], texts[:-1]))))
    if 2 * len(starts) > len(texts):
        return texts, 1
    return texts.take(from_numpy(starts)), np.diff(starts, append=len(texts))


def _are_plain_integers(texts: Column) -> bool:
    """Whether all are digits without a leading zero. 007 and 0x10 are names."""
    data, offsets = arrow.to_buffers(texts)
    lengths = np.diff(offsets)
    if not 1 <= lengths.min() <= lengths.max() <= 18 or (data - np.uint8(ord("0"))).max() > 9:
        return False
    return not ((data[offsets[:-1]] == ord("0")) & (lengths > 1)).any()
