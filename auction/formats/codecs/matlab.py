"""MATLAB's .mat files: their numeric and sparse matrices, also inside a struct.

Versions 5 to 7 are parsed here, because one damaged byte can crash SciPy's ``loadmat``, and it unpacks
without a limit. Version 7.3 is HDF5, whose library can loop on damage, so it is confined.
"""

import io
import math
import struct
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs.limits import require_size
from .. import arrow, tables
from ..arrow import pa
from ..content import Content
from ..options import Options
from ..source import Source, damage
from . import binary, stored
from .confined import confined

STORAGE = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
MATRIX, COMPRESSED = 14, 15  # the other types of element that matter
STRUCT, SPARSE, DOUBLE, SINGLE, LAST_NUMERIC = 2, 5, 6, 7, 15  # classes of array
COMPLEX, LOGICAL = 0x800, 0x200  # its flags
NUMERIC = ("double", "single", "logical", "int", "uint")  # how the names of such classes begin in 7.3
DEEPEST = 4  # structs within structs


class Variable(NamedTuple):
    """An array that is loaded only if it is wanted. Without ``load``, it holds no numbers."""

    name: str
    shape: tuple[int, ...] = ()
    load: Callable[[], Any] | None = None


def read(source: Source, options: Options) -> Content:
    """The one matrix, the one that ``--sheet`` names, or the vectors ``ap``, ``station`` and ``benefit``."""
    choose = partial(_chosen, source, options.sheet)
    if _is_7_3(source.data):
        _require_libraries()
        arrays, names = confined(choose, 2 + source.footprint.stored // 10**6, source.footprint.limit)
    else:
        arrays, names = choose()
    name, matrix = next(iter(arrays.items()))
    if len(arrays) > 1:
        content = tables.read_arrow(_link_table(arrays), options, "MATLAB")
    elif isinstance(matrix, np.ndarray):
        content = binary.read_matrix(matrix, options, f"MATLAB matrix {name!r:.40}")
    else:
        content = binary.read_sparse(matrix, options, f"sparse MATLAB matrix {name!r:.40}")
    return binary.note_unused(content, names, list(arrays))


def _chosen(source: Source, wanted: str | None) -> tuple[dict[str, Any], list[str]]:
    """The arrays that hold the problem, and the names of all."""
    with damage("the MATLAB file"):
        found = {variable.name: variable for variable in variables(source)}
        loads = {name: load for name, _, load in found.values() if load and wanted in (None, name)}
        if set(stored.LINKS) <= loads.keys():
            return {name: loads[name]() for name in stored.LINKS}, list(found)
        sides = {name: min(2, sum(size > 1 for size in found[name].shape)) for name in loads}
        most = max(sides.values(), default=0)  # a vector counts only if there is no matrix
        matrices = [name for name in sides if sides[name] == most and len(found[name].shape) == 2]
        name = binary.only_matrix(matrices, list(found))
        source.footprint.require_shape(*found[name].shape)
        return {name: loads[name]()}, list(found)


def _link_table(vectors: dict[str, Any]) -> Any:
    plain = all(
        isinstance(v, np.ndarray) and v.dtype.kind in "iuf" and v.size in v.shape for v in vectors.values()
    )
    if not plain or len({vector.size for vector in vectors.values()}) > 1:
        raise InputError("ap, station and benefit must be real vectors of one length")
    native = {name: v.ravel().astype(v.dtype.newbyteorder("=")) for name, v in vectors.items()}
    for name in "ap", "station":  # MATLAB counts in doubles
        if ((abs(native[name]) < 2**53) & (native[name] == np.floor(native[name]))).all():
            native[name] = native[name].astype(np.int64)
    return pa.table({name: arrow.from_numpy(vector) for name, vector in native.items()})


def variables(source: Source) -> Iterator[Variable]:
    """Those of a file of any version."""
    if 0 in source.data[:4]:
        return _version_4(source)
    if _is_7_3(source.data):
        return _version_7_3(source)
    return Version5(source, "<" if source.data[126:128] == b"IM" else ">").variables()


def _is_7_3(data: bytes) -> bool:
    return 0 not in data[:4] and data[124:128] in (b"\0\2IM", b"\2\0MI")


def _version_4(source: Source) -> Iterator[Variable]:
    from scipy.io import loadmat  # for this version it is plain Python

    for name, array in loadmat(io.BytesIO(source.data)).items():
        numeric = array.dtype.kind != "U"
        yield Variable(name, array.shape, partial(lambda kept: kept, array) if numeric else None)


def _compressed_columns(values: Array, rows: Array, starts: Array, shape: tuple[int, ...]) -> Any:
    from scipy.sparse import csc_array

    count = int(starts[-1])
    return csc_array((values[:count], rows[:count].astype(np.int64), starts.astype(np.int64)), shape)


class Version5:
    """A file is a row of elements, each a type, a size and its bytes. A matrix is such a row again."""

    def __init__(self, source: Source, order: str) -> None:
        self.source, self.order = source, order

    def variables(self) -> Iterator[Variable]:
        """Those of the file."""
        for kind, body in self._elements(memoryview(self.source.data)[128:]):
            if kind == COMPRESSED:
                kind, body = next(self._elements(memoryview(self.source.inflate(body))))
            if kind != MATRIX:
                raise ValueError(f"it has an element of type {kind} in place of a variable")
            yield from (variable for variable in self._matrix(body, None, 0) if variable.name)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        while data:
            self.source.footprint.add(lines=1)
            kind, size = struct.unpack_from(f"{self.order}II", data)
            start, end = 8, 8 + size + (0 if kind == COMPRESSED else -size % 8)
            if kind >> 16:  # up to four bytes share their eight with the type and size
                kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
            if start + size > min(len(data), end):
                raise ValueError("it is cut short")
            yield kind, data[start : start + size]
            data = data[end:]

    def _numbers(self, element: tuple[int, memoryview]) -> Array:
        if element[0] not in STORAGE:
            raise ValueError(f"it has an element of type {element[0]} in place of numbers")
        return np.frombuffer(element[1], self.order + STORAGE[element[0]])

    def _matrix(self, body: memoryview, name: str | None, depth: int) -> Iterator[Variable]:
        parts = self._elements(body)
        flags = int(self._numbers(next(parts))[0]) if body else 0
        if not 0 < (kind := flags & 0xFF) <= LAST_NUMERIC:  # an object has no dimensions before its name
            yield Variable(name or "")
            return
        shape, own = tuple(self._numbers(next(parts))[:32].tolist()), _text(next(parts)[1])
        name = name or own
        if kind == STRUCT and math.prod(shape) == 1 and depth < DEEPEST:
            width, fields = int(self._numbers(next(parts))[0]), next(parts)[1]
            for start, (_, field) in zip(range(0, len(fields), width), parts, strict=True):
                yield from self._matrix(field, f"{name}.{_text(fields[start : start + width])}", depth + 1)
        elif kind >= SPARSE:
            yield Variable(name, shape, partial(self._load, flags, shape, list(parts)))
        else:
            yield Variable(name)

    def _load(self, flags: int, shape: tuple[int, ...], parts: list[tuple[int, memoryview]]) -> Any:
        kind = flags & 0xFF
        if kind == SPARSE and flags & LOGICAL:  # MATLAB labels these bytes as doubles
            parts = [*parts[:2], (2, memoryview(b"\1" * len(self._numbers(parts[0]))))]
        arrays = list(map(self._numbers, parts))
        self.source.footprint.add(numbers=sum(map(len, arrays)))
        if flags & COMPLEX and arrays.pop().any():
            raise InputError("the values are complex: save their magnitudes, or their real parts")
        floats = kind in (SPARSE, DOUBLE, SINGLE) and not flags & LOGICAL  # whole ones are stored as integers
        values = arrays[-1].astype(np.float64) if floats else arrays[-1]
        if kind == SPARSE:
            return _compressed_columns(values, arrays[0], arrays[1], shape)
        return values.reshape(shape, order="F")


def _text(data: memoryview) -> str:
    return bytes(data[:64]).partition(b"\0")[0].decode(errors="replace")


def _require_libraries() -> None:
    """Load them before memory is limited."""
    import_module("scipy.sparse")
    try:
        import_module("h5py")
    except ImportError:
        raise InputError(
            "a MATLAB 7.3 file needs h5py: pip install 'mmwave-auction[matlab]', or save it with -v7"
        ) from None


def _version_7_3(source: Source) -> Iterator[Variable]:
    import h5py

    def members(group: Any) -> dict[str, Any]:
        """Without links, which may lead to other files."""
        names = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
        return {name: group[name] for name in names if not name.startswith("#")}

    def values(dataset: Any) -> Array:
        if dataset.is_virtual or dataset.external:
            raise InputError("its values stand in other files, which are never opened")
        if dataset.dtype.kind not in "biuf":
            raise InputError("the values are complex, or no numbers: save a real matrix")
        require_size(1, 1, dataset.size)
        source.footprint.add(numbers=dataset.size + math.prod(dataset.chunks or ()))
        return dataset[()].T

    def sparse(parts: dict[str, Any], shape: tuple[int, int]) -> Any:
        data, rows, starts = (
            values(parts[key]) if key in parts else np.zeros(0) for key in ("data", "ir", "jc")
        )
        return _compressed_columns(data, rows, starts, shape)

    def walk(group: Any, prefix: str, depth: int) -> Iterator[Variable]:
        for name, item in members(group).items():
            source.footprint.add(size=10**5)  # groups may hold each other
            kind = item.attrs.get("MATLAB_class", "double")
            numeric = (kind.decode() if isinstance(kind, bytes) else kind).startswith(NUMERIC)
            if isinstance(item, h5py.Dataset):
                numeric = numeric and not item.attrs.get("MATLAB_empty")
                yield Variable(prefix + name, item.shape[::-1], partial(values, item) if numeric else None)
            elif "MATLAB_sparse" in item.attrs:
                parts = members(item)
                shape = int(item.attrs["MATLAB_sparse"]), parts["jc"].size - 1
                yield Variable(prefix + name, shape, partial(sparse, parts, shape))
            elif depth < DEEPEST:
                yield from walk(item, f"{prefix}{name}.", depth + 1)

    return walk(h5py.File(io.BytesIO(source.data), "r"), "", 0)
