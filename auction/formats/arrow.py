"""Convert between bytes, Arrow's strings and NumPy's numbers, without a Python object for each value.

Arrow's own conversions to NumPy load pandas, which takes longer than reading most files.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from ..exact import Array
from .spelling import to_number

T = TypeVar("T")
ROWS = 2**16  # written at a time
NEWLINE, QUOTE, SPACE = b'\n" '
Column = Any  # an Arrow array


class _LazyModule:
    """A module of Arrow that is loaded when it is first used, since small files need none."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        _choose_memory_pool()
        return getattr(import_module(self._name), attribute)


pa, compute = _LazyModule("pyarrow"), _LazyModule("pyarrow.compute")
parquet = _LazyModule("pyarrow.parquet")


@cache
def _choose_memory_pool() -> None:
    """Arrow's own pool reserves a gigabyte of addresses. Under ``ulimit -v``, BLAS then hangs as it loads."""
    if sys.platform != "win32":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def map_in_threads(work: Callable[[Any], T], pieces: Sequence[Any]) -> list[T]:
    """The result for each piece of a file, from a few threads. The first piece that fails raises."""
    if len(pieces) < 2:
        return list(map(work, pieces))
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        return list(pool.map(work, pieces))


def from_numpy(values: Array) -> Column:
    """Numbers or truth values as an Arrow array."""
    data = np.packbits(values, bitorder="little") if values.dtype == bool else np.ascontiguousarray(values)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(data)])


def to_numpy(array: Column) -> Array:
    """Numbers or truth values as a NumPy array, masked where they are null."""
    if pa.types.is_boolean(array.type):
        return to_numpy(array.cast(pa.uint8())).view(bool)
    dtype = np.dtype(array.type.to_pandas_dtype())
    values = np.frombuffer(array.buffers()[1] or b"", dtype, len(array), dtype.itemsize * array.offset)
    if array.null_count == 0:
        return values
    absent = to_numpy(array.is_null())
    return np.ma.array(np.where(absent, 0, values), mask=absent)


def from_buffers(data: Any, offsets: Array) -> Column:
    """The texts between each two neighbouring offsets of some bytes, without a copy."""
    kind = pa.string() if offsets.dtype == np.int32 else pa.large_string()
    return pa.Array.from_buffers(kind, len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def to_buffers(texts: Column) -> tuple[Array, Array]:
    """The inverse of `from_buffers`: the bytes of all the texts, and offsets into them from 0."""
    dtype = np.int32 if texts.type == pa.string() else np.int64
    offsets = np.frombuffer(texts.buffers()[1], dtype)[texts.offset :][: len(texts) + 1]
    data = np.frombuffer(texts.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
    return data, offsets - offsets[0] if offsets[0] else offsets


def strings(texts: Sequence[str]) -> Column:
    """Python's texts as Arrow's."""
    whole = "".join(texts)
    parts = texts if whole.isascii() else [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.zeros(len(texts) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, parts), np.int64, len(texts)), out=offsets[1:])
    return from_buffers(whole.encode(errors="backslashreplace"), offsets)


def split(lines: bytes, delimiter: str, *, quoted: bool = False) -> tuple[Column, Array]:
    """The cells of these lines, and the number of cells in each line.

    A space as the delimiter stands for any run of white space. With ``quoted``, nothing between two quotes
    is a delimiter or the end of a line. Quotes and padding stay in the cells. Arrow's own CSV reader knows
    no runs of spaces, comments or line numbers, and is slow on very wide rows.

    >>> cells, counts = split(b"a  b\\n\\nc", " ")
    >>> cells.to_pylist(), counts.tolist()
    (['a', 'b', 'c'], [2, 0, 1])
    """
    data = np.frombuffer(lines if lines.endswith(b"\n") else lines + b"\n", np.uint8)
    cuts = data <= SPACE if delimiter == " " else (data == NEWLINE) | (data == ord(delimiter))
    if quoted:
        cuts &= ~np.logical_xor.accumulate(data == QUOTE)
    places = np.flatnonzero(cuts)
    line_ends: Array = np.flatnonzero(data[places] == NEWLINE) + 1  # counted in cells
    offsets: Array = np.zeros(len(places) + 1, np.int32)  # of the cells, once the cuts are taken out
    offsets[1:] = places - np.arange(len(places))
    if delimiter == " " and not (filled := offsets[1:] > offsets[:-1]).all():
        offsets, line_ends = offsets[np.append(True, filled)], np.cumsum(filled)[line_ends - 1]
    return from_buffers(data[~cuts], offsets), np.diff(line_ends, prepend=0)


def unquoted(cells: Column, quotes: int) -> Column | None:
    """The cells without quotes around them. None unless those are all ``quotes``, and hold no line's end."""
    data, offsets = to_buffers(cells)
    wrapped = np.diff(offsets) > 1
    wrapped[wrapped] = (data[offsets[:-1][wrapped]] == QUOTE) & (data[offsets[1:][wrapped] - 1] == QUOTE)
    if 2 * wrapped.sum() != quotes or (data == NEWLINE).any():
        return None
    return from_buffers(data[data != QUOTE], offsets - 2 * np.append(0, wrapped).cumsum(dtype=np.int32))


def plain_numbers(texts: Column, read: Callable[[str], Any] = to_number) -> Array | None:
    """The texts as numbers, or None unless Arrow gives exactly what ``read`` would.

    Every reader converts text by this rule. Left alone, Arrow takes 0x10 for 16, 1e999 for infinity, and
    rounds long integers.
    """
    data = to_buffers(texts)[0]
    whole = data.max(initial=0) <= ord("9") and not (data == ord(".")).any()
    try:
        values = to_numpy(texts.cast(pa.int64() if whole else pa.float64()))
    except pa.ArrowInvalid:
        return None
    if whole or -(2**53) < values.min() <= values.max() < 2**53:
        return values
    doubtful = texts.filter(from_numpy(~(abs(values) < 2**53))).unique().to_pylist()
    return values if all(isinstance(read(text), float) for text in doubtful) else None


def as_text(values: Array) -> Column:
    """Numbers in the fewest digits that read back the same. A float stays one, and a masked value is ""."""
    numbers = np.ma.getdata(values)
    if numbers.dtype == object:
        texts = strings(list(map(str, numbers.tolist())))
    else:
        texts = from_numpy(numbers).cast(pa.large_string())
    if numbers.dtype.kind == "f" and (whole := numbers == np.floor(numbers)).any():
        bare = compute.and_not(from_numpy(whole), compute.match_substring(texts, "e"))
        texts = compute.if_else(bare, _joined([texts, ".0"]), texts)
    if np.ma.is_masked(values):
        texts = compute.if_else(from_numpy(np.ma.getmaskarray(values)), strings([""])[0], texts)
    return texts


def lines(*fields: Any) -> Iterator[memoryview]:
    """For each row, its fields one after another. A field is one text, or an array of numbers or texts."""
    count = max(len(field) for field in fields if not isinstance(field, str))
    for start in range(0, count, ROWS):
        parts = [field if isinstance(field, str) else field[start : start + ROWS] for field in fields]
        rows = _joined([as_text(part) if isinstance(part, np.ndarray) else part for part in parts])
        yield to_buffers(rows)[0].data


def _joined(parts: list[Any]) -> Column:
    return compute.binary_join_element_wise(
        *(strings([part])[0] if isinstance(part, str) else part for part in [*parts, ""])
    )
