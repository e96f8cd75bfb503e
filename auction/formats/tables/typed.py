"""The body of a table whose columns have types already: an Arrow table, or an array."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...errors import LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from .. import arrow
from ..arrow import Column, compute, pa
from ..options import Options
from ..spelling import concatenate, to_cell
from .bulk import Bulk, Chunk
from .cells import SIGNAL_WITH_UNIT, encode, ranks
from .dialect import TextRow
from .table import HEAD, WIDE, Table, head_of


@dataclass
class Columns:
    """A `Body`. Each column is an array of numbers, masked or not, or Arrow's strings."""

    columns: list[Any]
    lines: Array
    doubts: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Any) -> "Columns":
        rows = np.array(rows, np.int64)
        columns = [
            each[rows] if _is_numeric(each) else each.take(arrow.from_numpy(rows)) for each in self.columns
        ]
        return replace(self, columns=columns, lines=self.lines[rows])

    def column(self, column: int) -> list[str]:
        return _texts(self.columns[column])

    def blank(self, columns: Sequence[int]) -> list[int]:
        return []  # a column without values is still there on purpose

    def labels(self, column: int) -> tuple[Array, Any]:
        values = self.columns[column]
        if not _is_numeric(values):
            return self._bulk(column).labels(column)
        if values.dtype != object and not np.ma.is_masked(values):
            numbers = np.ma.getdata(values)
            if (abs(numbers) < 2**62).all() and (numbers == np.floor(numbers)).all():
                return ranks(numbers.astype(np.int64))
        return encode(_texts(values))

    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array:
        parts = [
            self.columns[k]
            if _is_numeric(self.columns[k])
            else self._bulk(k).numbers([k], options, advice)[:, 0]
            for k in columns
        ]
        return concatenate(parts or [np.zeros(0)]).reshape(len(parts), len(self)).T

    def _bulk(self, column: int) -> Bulk:
        """A body in which only this column of texts can be read."""
        first = np.arange(-column, len(self) - column)
        return Bulk([Chunk(self.columns[column], first)], self.lines, doubts=self.doubts)


def table_of(columns: list[Any], header: list[str] | None, kind: str) -> Table:
    """A table whose lines count from 1, and begin with the header if there is one."""
    top = 2 if header else 1
    body = Columns(columns, np.arange(len(columns[0])) + top)
    first = max(4, min(HEAD, HEAD * WIDE // len(columns)))
    rows = zip(*(_texts(column[:first]) for column in columns), strict=True)
    records = [TextRow(line, [cell or "NA" for cell in row]) for line, row in enumerate(rows, top)]
    head = head_of([TextRow(1, header), *records] if header else records)

    def from_line(line: int, width: int) -> Columns:
        return body.take(np.arange(line - top, len(body))) if line > top else body

    return Table(kind, head, from_line, lambda: head, headed=header is not None)


def of_arrow(table: Any, options: Options) -> tuple[list[Any], list[str]]:
    """The columns and their names. The index of a pandas frame comes first, as in its CSV."""
    names = table.column_names
    try:
        index = [name for name in table.schema.pandas_metadata["index_columns"] if name in names]
    except (TypeError, KeyError, ValueError, RecursionError):
        index = []
    unnamed = [name.startswith("__index_level_") for name in names]
    order = sorted(range(len(names)), key=lambda k: not (unnamed[k] or names[k] in index))
    header = ["" if unnamed[k] else to_cell(names[k]) for k in order]
    if max(map(len, header)) > MAX_CELL:
        raise LimitError(f"a heading is past the limit of {MAX_CELL:,} characters")
    return [_column(table.column(k), names[k], options) for k in order], header


def _column(column: Any, name: str, options: Options) -> Any:
    values = column.combine_chunks()
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_floating(values.type):
        return arrow.to_numpy(values).astype(float, copy=False)
    if pa.types.is_integer(values.type):
        numbers = arrow.to_numpy(values)
        return numbers.astype(np.int64 if np.ma.getdata(numbers).max() < 2**63 else object, copy=False)
    texts = compute.utf8_trim_whitespace(_distinct_strings(values))
    texts = texts.fill_null(arrow.strings([""]).cast(pa.string())[0]) if texts.null_count else texts
    if (compute.max(compute.utf8_length(texts)).as_py() or 0) > MAX_CELL:
        raise LimitError(f"a cell of {name!r:.40} is past the limit of {MAX_CELL:,} characters")
    if options.signal:
        texts = compute.replace_substring_regex(texts, f"(?i)^{SIGNAL_WITH_UNIT[options.signal]}$", r"\1")
    return texts


def _distinct_strings(values: Column) -> Column:
    """Any column as strings that differ where its values do. Bytes that are no text become hexadecimal."""
    with suppress(pa.ArrowException):
        if not isinstance(values.type, pa.BaseExtensionType):
            texts = values.cast(pa.string())
            if "binary" not in str(values.type) or arrow.to_buffers(texts)[0].min(initial=32) >= 32:
                return texts
    items = [item.hex() if isinstance(item, bytes) else to_cell(item) for item in values.to_pylist()]
    return arrow.strings(items).cast(pa.string())


def _is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray)


def _texts(column: Any) -> list[str]:
    if not _is_numeric(column):
        return list(column.to_pylist())
    values = column.tolist()
    return [
        to_cell(int(x) if isinstance(x, float) and x.is_integer() and abs(x) < 2**53 else x) for x in values
    ]
