"""Long link lists, read by Arrow. It gives up on anything unusual, which `Cells` then reads or explains."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
from pyarrow import compute, csv

from ...exact import Array
from ..options import Options
from ..spelling import ABSENT
from .cells import Cells


class UntidyError(Exception):
    """Arrow cannot read this table, or might read it otherwise than `Cells` does."""


class Bulk:
    """The rows of a text from one line on, with the methods of `Cells` that a link list needs."""

    def __init__(self, text: str, head: Cells, first: int, width: int, used: Sequence[int]) -> None:
        self.text, self.head, self.first = text, head, first
        guessed = {str(column): _guess(head, first, column, column in used[2:]) for column in used}
        for types in guessed, dict.fromkeys(guessed, pa.string()):
            with suppress(pa.ArrowException, ValueError):
                self.table = csv.read_csv(
                    pa.py_buffer(text.encode()),
                    csv.ReadOptions(
                        skip_rows=head.lines[first] - 1, column_names=list(map(str, range(width)))
                    ),
                    csv.ParseOptions(delimiter=head.delimiter, newlines_in_values='"' in text),
                    csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[]),
                )
                return
        raise UntidyError

    def line(self, row: int) -> int:
        cells = Cells.split(self.text, self.head.delimiter)
        return cells.lines[self.first + row]

    def labels(self, column: int) -> tuple[Array, list[str] | Array]:
        if self.table[str(column)].type == pa.int64():
            return _ranks(self._array(column))
        encoded = compute.dictionary_encode(
            compute.utf8_trim_whitespace(self.table[str(column)])
        ).combine_chunks()
        texts = encoded.dictionary.to_pylist()
        if "" in texts or '"' in "".join(texts):
            raise UntidyError
        return np.from_dlpack(encoded.indices), texts

    def numbers(self, columns: Sequence[int], options: Options | None = None, advice: str = "") -> Array:
        (column,), mark = columns, options and options.decimal
        if (kind := self.table[str(column)].type) != pa.string():
            values = self._array(column)
            if kind == pa.float64() and (mark == "," or not -(2**53) < values.min() <= values.max() < 2**53):
                raise UntidyError
            return values[:, None]
        texts = compute.utf8_trim_whitespace(self.table[str(column)]).combine_chunks()
        if mark == "," or self.head.delimiter == ";":
            if mark == "." or compute.any(compute.match_substring(texts, ".")).as_py():
                raise UntidyError
            texts = compute.replace_substring(texts, ",", ".")
        with suppress(UntidyError):
            return np.ma.array(_cast(texts))[:, None]
        absent = compute.is_in(compute.utf8_lower(texts), pa.array(ABSENT))
        values = _cast(compute.if_else(absent, "0", compute.replace_substring(texts, "−", "-")))
        return np.ma.array(values, mask=absent.to_numpy(zero_copy_only=False))[:, None]

    def _array(self, column: int) -> Array:
        return np.concatenate([np.from_dlpack(chunk) for chunk in self.table[str(column)].chunks])


def _guess(head: Cells, first: int, column: int, is_value: bool) -> pa.DataType:
    """The type that a column has in the first rows. 007 is a name, not a number."""
    cells = [row[column] if column < len(row) else "" for row in head.rows[first:]]
    if all(re.fullmatch("0|-?[1-9][0-9]*", cell) for cell in cells):
        return pa.int64()
    plain = (
        is_value and head.delimiter != ";" and all(re.fullmatch("[-+0-9.e]*[0-9]", cell) for cell in cells)
    )
    return pa.float64() if plain else pa.string()


def _ranks(numbers: Array) -> tuple[Array, Array]:
    """Each number's place among the distinct ones, and those in rising order."""
    if not 0 <= numbers.min() <= (top := numbers.max()) < 4 * len(numbers):
        return np.unique(numbers, return_inverse=True)[::-1]
    present = np.zeros(top + 1, bool)
    present[numbers] = True
    return numbers if present.all() else (np.cumsum(present) - 1)[numbers], np.flatnonzero(present)


def _cast(texts: pa.Array) -> Array:
    for kind in pa.int64(), pa.float64():
        with suppress(pa.ArrowInvalid):
            compute.cast(texts[:1000], kind)  # a cast that fails is slow
            values: Array = np.from_dlpack(compute.cast(texts, kind))
            if kind == pa.int64() or (abs(values) < 2**53).all():  # larger ones may be rounded integers
                return values
    raise UntidyError
