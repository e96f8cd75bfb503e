"""The body of a long text, a block at a time and without a Python object for each cell."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...exact import Array
from ...inputs.threads import both
from ..arrow import from_numpy
from ..options import Options
from . import strings
from .blocks import Found, encode, find_cells
from .dialect import Dialect, line_end
from .table import body_of

BLOCK = 2**20  # characters


class Block(NamedTuple):
    """Some rows. Their bytes are made anew for each use, so that the text is not held twice."""

    data: Callable[[], bytes]
    bounds: Array


@dataclass
class Bulk:
    """A `Body` that keeps only where each cell begins and ends."""

    blocks: list[Block]
    lines: Array
    delimiter: str
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def cut(cls, text: str, dialect: Dialect, span: range, line: int, width: int) -> tuple["Bulk", list[int]]:
        """The rows in this span of the text, which begins on this line, and the lines of some empty ones."""
        edges = [span.start]
        while edges[-1] < span.stop:
            edges.append(min(line_end(text, edges[-1] + BLOCK), span.stop))
        spans = list(pairwise(edges))

        def find(some: list[tuple[int, int]]) -> list[Found | None]:
            return [
                find_cells(dialect.without_comments(text[a:b]), dialect.delimiter, width) for a, b in some
            ]

        half = len(spans) // 2
        early, late = both(lambda: find(spans[:half]), lambda: find(spans[half:]), len(span))
        blocks, lines, empty, at = [], [], [], span.start
        for (start, end), found in zip(spans, early + late, strict=True):
            if found and at == start:
                blocks.append(Block(partial(_encoded, text, dialect, start, end), found.bounds))
                lines.append(found.lines + line)
                empty += (found.empty_lines[:10] + line).tolist()
                line, at = line + found.length, end
            elif at < end:
                records = list(dialect.records(text, at, line, end))
                cells, gaps = body_of(records, width)
                blocks.append(_packed(cells.rows, width))
                lines.append(np.array(cells.lines, np.uint32))
                empty += gaps[:10]
                end = max(end, records[-1].end) if records else end  # a quoted cell may run past the block
                line, at = line + text.count("\n", at, end), end
        return cls(blocks, np.concatenate(lines), dialect.delimiter), empty

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> "Bulk":
        kept = np.zeros(len(self), bool)
        kept[rows] = True
        parts = np.split(kept, np.cumsum([len(block.bounds) for block in self.blocks])[:-1])
        blocks = [Block(data, bounds[part]) for (data, bounds), part in zip(self.blocks, parts, strict=True)]
        return replace(self, blocks=blocks, lines=self.lines[kept])

    def column(self, column: int) -> list[str]:
        return [text for texts in self._texts([column]) for text in texts.to_pylist()]

    def blank(self, columns: Sequence[int]) -> list[int]:
        left = np.array(columns, np.int64)
        for _, bounds in self.blocks:
            left = left[(bounds[:, left, 0] == bounds[:, left, 1]).all(axis=0)]
        return left.tolist()

    def labels(self, column: int) -> tuple[Array, Any]:
        return strings.labels(partial(self._texts, [column]), len(self))

    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array:
        rising = np.sort(np.array(columns, np.int64))
        if not len(rising) or not len(self):
            return np.ma.zeros((len(self), len(rising)), np.int64)
        reader = strings.Numbers(partial(self._texts, rising), self.lines, rising, options, self.delimiter)
        values = reader.read(advice, self.doubts).reshape(len(self), len(rising))
        return values if np.array_equal(rising, columns) else values[:, np.searchsorted(rising, columns)]

    def _texts(self, columns: Any) -> Iterator[pa.Array]:
        """Of each block, the cells in these rising columns, by rows."""
        for data, bounds in self.blocks:
            if len(bounds):
                offsets = np.take(bounds, columns, axis=1).ravel()
                cells_and_gaps = pa.StringArray.from_buffers(
                    len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data())
                )
                yield cells_and_gaps.take(from_numpy(np.arange(0, len(offsets), 2)))


def _encoded(text: str, dialect: Dialect, start: int, end: int) -> bytes:
    return encode(dialect.without_comments(text[start:end]))


def _packed(rows: list[list[str]], width: int) -> Block:
    cells = [cell.encode(errors="replace") for row in rows for cell in row[:width]]
    offsets, data = np.cumsum([0, *map(len, cells)], dtype=np.int32), b"".join(cells)
    return Block(lambda: data, np.stack([offsets[:-1], offsets[1:]], axis=1).reshape(len(rows), width, 2))
