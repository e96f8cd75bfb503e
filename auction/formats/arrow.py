"""Between NumPy, text and Arrow. Arrow's own conversions load pandas, which takes longer than most files."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from ..exact import Array

T = TypeVar("T")
ROWS = 2**16  # written at a time
Column = Any  # an Arrow array


class _Late:
    """A module that is loaded when it is first used, so that ``import auction`` stays quick."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


pa, compute = _Late("pyarrow"), _Late("pyarrow.compute")


def each(work: Callable[[Any], T], pieces: Sequence[Any]) -> list[T]:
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
    """Integers or floats, masked where they are null."""
    dtype = np.float64 if pa.types.is_floating(array.type) else np.int64
    values = np.frombuffer(array.buffers()[1] or b"", dtype, len(array), 8 * array.offset)
    if array.null_count == 0:
        return values
    absent = to_numpy(array.is_null().cast(pa.int64())) == 1
    return np.ma.array(np.where(absent, 0, values), mask=absent)


def slices(data: Any, offsets: Array) -> Column:
    """The texts between each two neighbouring offsets of some bytes, without a copy."""
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def strings(texts: Sequence[str]) -> Column:
    """Python's texts as Arrow's."""
    whole = "".join(texts)
    parts = texts if whole.isascii() else [text.encode(errors="backslashreplace") for text in texts]
    offsets = np.zeros(len(texts) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, parts), np.int64, len(texts)), out=offsets[1:])
    return slices(whole.encode(errors="backslashreplace"), offsets)


def content(texts: Column) -> memoryview:
    """The bytes of all the texts, one after another."""
    offsets = np.frombuffer(texts.buffers()[1], np.int64)
    return memoryview(texts.buffers()[2] or b"")[offsets[texts.offset] : offsets[texts.offset + len(texts)]]


def spelled(values: Array) -> Column:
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
        yield content(_joined([spelled(part) if isinstance(part, np.ndarray) else part for part in parts]))


def _joined(parts: list[Any]) -> Column:
    return compute.binary_join_element_wise(
        *(strings([part])[0] if isinstance(part, str) else part for part in [*parts, ""])
    )
