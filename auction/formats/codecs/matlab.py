"""MATLAB's .mat files: their numeric and sparse matrices, also inside a struct.

One damaged byte can crash SciPy's ``loadmat``, and the HDF5 library of version 7.3 can loop on damage.
So both run in a confined process.
"""

import io
import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.io import matlab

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

NUMERIC = ("double", "single", "logical", "int", "uint")  # how the names of such classes begin in 7.3
DEEPEST = 4  # structs within structs


class MatlabArray(NamedTuple):
    """A variable, or a field of a struct. Without ``load``, it holds no numbers."""

    name: str
    shape: tuple[int, ...] = ()
    load: Callable[[], Any] | None = None
    is_object: bool = False  # such as a table


def read(source: Source, options: Options) -> Content:
    """The one matrix, the one that ``--sheet`` names, or the vectors ``ap``, ``station`` and ``benefit``."""
    is_hdf5 = 0 not in source.data[:4] and source.data[124:128] in (b"\0\2IM", b"\2\0MI")
    try:
        import_module("h5py" if is_hdf5 else "scipy")  # before memory is limited
    except ImportError:
        raise InputError(
            "a MATLAB 7.3 file needs h5py: pip install 'mmwave-auction[matlab]', or save it with -v7"
        ) from None
    choose = partial(_chosen, source, _version_7_3 if is_hdf5 else _earlier_version, options.sheet)
    arrays, names = confined(choose, 2 + source.footprint.stored // 10**6, source.footprint.limit)
    name, matrix = next(iter(arrays.items()))
    if len(arrays) > 1:
        content = tables.read_arrow(_link_table(arrays), options, "MATLAB")
    elif isinstance(matrix, np.ndarray):
        content = binary.read_matrix(matrix, options, f"MATLAB matrix {name!r:.40}")
    else:
        content = binary.read_sparse(matrix, options, f"sparse MATLAB matrix {name!r:.40}")
    return binary.note_unused(content, names, list(arrays))


def _chosen(
    source: Source, variables: Callable[[Source], Iterator[MatlabArray]], wanted: str | None
) -> tuple[dict[str, Any], list[str]]:
    """The arrays that hold the problem, and the names of all."""
    with damage("the MATLAB file"):
        found = {array.name: array for array in variables(source)}
        loads = {name: load for name, _, load, _ in found.values() if load and wanted in (None, name)}
        if set(stored.LINKS) <= loads.keys():
            return {name: loads[name]() for name in stored.LINKS}, list(found)
        sides = {name: min(2, sum(size > 1 for size in found[name].shape)) for name in loads}
        most = max(sides.values(), default=0)  # a vector counts only if there is no matrix
        if most < (1 if wanted else 2) and any(array.is_object for array in found.values()):
            raise InputError("it holds a table or another object, which is not read: save it with writetable")
        shapes = {name: found[name].shape for name in sides if sides[name] == most}
        name = binary.only_matrix(shapes, list(found), wanted)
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


def _earlier_version(source: Source) -> Iterator[MatlabArray]:
    def real(array: Any) -> Any:
        source.footprint.add(numbers=array.size)
        if array.dtype.kind == "c" and abs(array.imag).sum():
            raise InputError("the values are complex: save their magnitudes, or their real parts")
        return (
            array.real.astype(float)
            if array.dtype.kind == "c" or (sparse.issparse(array) and array.dtype != bool)
            else array
        )

    def walk(fields: dict[str, Any], prefix: str, depth: int) -> Iterator[MatlabArray]:
        for name, value in fields.items():
            if name.startswith("_"):  # SciPy's own
                continue
            inner = value.item() if type(value) is np.ndarray and value.size == 1 else None
            if isinstance(inner, matlab.mat_struct) and depth < DEEPEST:
                yield from walk(vars(inner), f"{prefix}{name}.", depth + 1)
            elif hasattr(value, "dtype") and value.dtype.kind in "biufc":
                yield MatlabArray(prefix + name, value.shape, partial(real, value))
            else:
                yield MatlabArray(prefix + name, is_object=isinstance(value, matlab.MatlabOpaque))

    # Doubles that are whole are stored as integers. mat_dtype undoes that, but it drops imaginary parts.
    with warnings.catch_warnings(record=True, action="always") as caught:
        fields = matlab.loadmat(io.BytesIO(source.data), struct_as_record=False, mat_dtype=True)
        if any(warning.category is np.exceptions.ComplexWarning for warning in caught or ()):
            fields = matlab.loadmat(io.BytesIO(source.data), struct_as_record=False)
    return walk(fields, "", 0)


def _version_7_3(source: Source) -> Iterator[MatlabArray]:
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

    def compressed_columns(parts: dict[str, Any], shape: tuple[int, int]) -> Any:
        data, rows, starts = (
            values(parts[key]) if key in parts else np.zeros(0) for key in ("data", "ir", "jc")
        )
        count = int(starts[-1])
        return sparse.csc_array((data[:count], rows[:count].astype(np.int64), starts.astype(np.int64)), shape)

    def walk(group: Any, prefix: str, depth: int) -> Iterator[MatlabArray]:
        for name, item in members(group).items():
            source.footprint.add(size=10**5)  # groups may hold each other
            kind = item.attrs.get("MATLAB_class", "double")
            numeric = (kind.decode() if isinstance(kind, bytes) else kind).startswith(NUMERIC)
            if isinstance(item, h5py.Dataset):
                load = partial(values, item) if numeric and not item.attrs.get("MATLAB_empty") else None
                yield MatlabArray(prefix + name, item.shape[::-1], load, "MATLAB_object_decode" in item.attrs)
            elif "MATLAB_sparse" in item.attrs:
                parts = members(item)
                shape = int(item.attrs["MATLAB_sparse"]), parts["jc"].size - 1
                yield MatlabArray(prefix + name, shape, partial(compressed_columns, parts, shape))
            elif depth < DEEPEST:
                yield from walk(item, f"{prefix}{name}.", depth + 1)

    return walk(h5py.File(io.BytesIO(source.data), "r"), "", 0)
