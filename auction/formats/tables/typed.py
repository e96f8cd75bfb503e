"""The body of a table whose columns have types already: an Arrow table, or an array."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from ...errors import LimitError
from ...exact import Array
from ...inputs.limits import MAX_CELL
from .. import arrow
from ..options import Options
from ..spelling import to_cell
from . import strings
from .cells import Cells
from .dialect import Record
from .table import HEAD, WIDE, Table, head_of


@dataclass
class Columns:
    """A `Body`. Each column is a masked array of numbers, or Arrow's strings."""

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
            return strings.labels(lambda: [values], len(values))
        if values.dtype != object and not np.ma.is_masked(values):
            numbers = values.data
            if (abs(numbers) < 2**62).all() and (numbers == np.floor(numbers)).all():
                return strings.ranks(numbers.astype(np.int64))
        return Cells([[text] for text in _texts(values)], []).labels(0)

    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array:
        parts = [self._numbers(column, options, advice) for column in columns]
        if len({part.dtype for part in parts}) > 1 and any(map(strings.may_be_rounded, parts)):
            parts = [part.astype(object) for part in parts]
        return np.ma.stack(parts, axis=1) if parts else np.ma.zeros((len(self), 0))

    def _numbers(self, column: int, options: Options, advice: str) -> Array:
        values = self.columns[column]
        if _is_numeric(values):
            return values
        return strings.Numbers(lambda: [values], self.lines, [column], options, "").read(advice, self.doubts)


def table_of(columns: list[Any], header: list[str] | None, kind: str) -> Table:
    """A table whose lines count from 1, and begin with the header if there is one."""
    top = 2 if header else 1
    body = Columns(columns, np.arange(len(columns[0])) + top)
    first = max(4, min(HEAD, HEAD * WIDE // len(columns)))
    rows = zip(*(_texts(column[:first]) for column in columns), strict=True)
    records = [Record(line, [cell or "NA" for cell in row]) for line, row in enumerate(rows, top)]
    head = head_of([Record(1, header), *records] if header else records)

    def from_line(line: int, width: int) -> tuple[Columns, list[int]]:
        return body.take(np.arange(line - top, len(body))) if line > top else body, []

    return Table(kind, head, from_line, headed=header is not None)


def of_arrow(table: pa.Table) -> tuple[list[Any], list[str]]:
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
    return [_column(table.column(k), names[k]) for k in order], header


def _column(column: pa.ChunkedArray, name: str) -> Any:
    values = column.combine_chunks()
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
        dtype = np.dtype(values.type.to_pandas_dtype())
        numbers = np.frombuffer(values.buffers()[1], dtype, len(values), dtype.itemsize * values.offset)
        if dtype.kind == "f":
            numbers = numbers.astype(float, copy=False)
        else:
            numbers = numbers.astype(np.int64 if numbers.max() < 2**63 else object, copy=False)
        return np.ma.array(
            numbers, mask=strings.flags(values.is_null()) if values.null_count else np.ma.nomask
        )
    try:
        texts = compute.utf8_trim_whitespace(values.cast(pa.string()))
    except pa.ArrowException:  # lists and the like: an error only if the column is used
        texts = arrow.strings([f"<{values.type}>"] * len(values)).cast(pa.string())
    texts = texts.fill_null(arrow.strings([""]).cast(pa.string())[0]) if texts.null_count else texts
    if (compute.max(compute.utf8_length(texts)).as_py() or 0) > MAX_CELL:
        raise LimitError(f"a cell of {name!r:.40} is past the limit of {MAX_CELL:,} characters")
    return texts


def _is_numeric(column: Any) -> bool:
    return isinstance(column, np.ndarray)


def _texts(column: Any) -> list[str]:
    if not _is_numeric(column):
        return list(column.to_pylist())
    values = column.tolist()
    return [
        to_cell(int(x) if isinstance(x, float) and x.is_integer() and abs(x) < 2**53 else x) for x in values
    ]
