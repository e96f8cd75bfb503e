"""NumPy's .npy and .npz files, and Parquet. Nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError, LimitError
from ...exact import Array
from ...inputs import validation
from ...inputs.limits import MAX_CELL, Footprint, require_size
from ...inputs.sparse import has_blocks, stored_entries
from ...problem import Problem
from .. import tables
from ..arrow import compute, pa, parquet
from ..content import Content
from ..options import Options
from ..source import Source, damage
from . import stored


def load_array(data: bytes, footprint: Footprint) -> Array:
    """One array, after checking that its header fits the data and the limits."""
    with damage("the array"), warnings.catch_warnings(action="ignore"):  # the header is parsed as Python
        stream, npy = io.BytesIO(data), np.lib.format
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded: save an array of numbers")
        count = math.prod(max(size, 1) for size in shape)
        require_size(1, 1, count)
        if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(data):
            raise InputError(f"it is too short for an array of shape {shape}")
        if dtype.kind in "biuf":
            footprint.add(numbers=count)
        else:
            footprint.add(values=count, size=count * dtype.itemsize)
        return np.load(io.BytesIO(data), allow_pickle=False)


def read_npy(source: Source, options: Options) -> Content:
    """The matrix in a .npy file."""
    return read_matrix(load_array(source.data, source.footprint), options, "NumPy matrix")


def read_matrix(array: Array, options: Options, how: str) -> Content:
    """An array that must be a matrix of numbers."""
    return tables.read_array(validation.numeric(array, dimensions=2)[0], options, how)


def read_npz(source: Source, options: Options) -> Content:
    """A link list, a SciPy sparse matrix, or one matrix among other arrays."""
    names = [name.removesuffix(".npy") for name in source.members if name.endswith(".npy")]
    arrays = {
        name: load_array(source.member(f"{name}.npy"), source.footprint)
        for name in names
        if options.sheet in (None, name)
    }
    if set(stored.LINKS) <= arrays.keys():
        stored.require_version(stored.plain(arrays.get("version", 1)))
        return stored.problem_content(arrays, "NumPy link list")
    if {"format", "data", "shape"} <= arrays.keys():
        source.footprint.require_shape(*validation.dimensions(arrays["shape"].tolist()))
        return _sparse(source.data, options)
    name = only_matrix({name: array.shape for name, array in arrays.items()}, names, options.sheet)
    return note_unused(read_matrix(arrays[name], options, f"NumPy matrix {name!r:.40}"), names, [name])


def only_matrix(shapes: dict[str, tuple[int, ...]], names: list[str], wanted: str | None) -> str:
    """The name of the one matrix among the arrays with these shapes. ``names`` are all that the file has."""
    matrices = [name for name, shape in shapes.items() if len(shape) == 2]
    if len(matrices) == 1:
        return matrices[0]
    if len(shapes) == 1:
        [(name, shape)] = shapes.items()
        count = {1: "one dimension", 3: "three dimensions"}.get(len(shape), f"{len(shape)} dimensions")
        raise InputError(f"the array {name!r:.40} has {count}, {shape}: save one matrix of APs by stations")
    fault = "name one matrix with --sheet" if wanted is None else f"there is no matrix {wanted!r:.40}"
    raise InputError(f"{fault}; the arrays are: {', '.join(names) or 'none':.400}")


def note_unused(content: Content, names: list[str], used: list[str]) -> Content:
    """Say which of a file's arrays were left, and warn of those that sound like a part of the problem."""
    if unused := [name for name in names if name not in used]:
        content.how.append(f"not used: {', '.join(unused):.100}")
    if meant := [name for name in unused if name.lower() in (*stored.LOADS, "capacity", "maximize")]:
        content.warnings.append(
            f"the arrays {', '.join(meant)} were not used: "
            "beside a matrix, pass --least, --most, --loads, --unserved or --minimize"
        )
    return content


def _sparse(data: bytes, options: Options) -> Content:
    from scipy import sparse

    with damage("the sparse matrix"):
        matrix = sparse.load_npz(io.BytesIO(data))
    return read_sparse(matrix, options, "SciPy sparse matrix")


def read_sparse(matrix: Any, options: Options, how: str) -> Content:
    """A SciPy sparse matrix, whose indices have not been checked yet."""
    with damage("the sparse matrix"):
        if hasattr(matrix, "indptr"):
            if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # SciPy can miss this, and then crashes
                raise ValueError("the starts of its rows or columns fall")
            matrix.check_format(full_check=True)
        row, column, values = stored_entries(matrix)
    content = Content([how], matrix.shape, validation.numeric(values, dimensions=1)[0], row, column)
    advice = "since padding looks the same; to keep a link of value 0 apart, save it as CSR or COO"
    if has_blocks(matrix) and not matrix.data.all():
        content.warnings.append(f"the zeros in this BSR matrix's blocks were taken for no link, {advice}")
    elif matrix.format == "dia" and not values.all() and options.no_link is None:
        content.warnings.append(
            "the zeros on this DIA matrix's diagonals are links; if they only pad, pass --no-link 0"
        )
    return content.orient(options)


def npz(problem: Problem) -> Iterator[memoryview]:
    """The fields of our JSON document, as arrays."""
    fields = stored.problem_fields(problem)
    del fields["format"]
    arrays: dict[str, Any] = {name: np.asarray(value) for name, value in fields.items() if value is not None}
    for name, array in arrays.items():
        arrays[name] = validation.narrowest(array.ravel()).reshape(array.shape)
        if arrays[name].dtype == object:
            raise InputError("npz cannot hold integers past 64 bits: use json")
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    yield buffer.getbuffer()


def read_parquet(source: Source, options: Options) -> Content:
    """A table of flat columns."""
    with damage("the Parquet file"):
        footer = parquet.ParquetFile(pa.BufferReader(source.data))
        groups = [footer.metadata.row_group(k) for k in range(footer.metadata.num_row_groups)]
        rows, schema = sum(max(group.num_rows, 0) for group in groups), footer.schema_arrow
        flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
        require_size(1, 1, rows)
        source.footprint.add(values=rows * len(flat), size=sum(max(g.total_byte_size, 0) for g in groups))
        # As a dictionary, a long text that stands in every row is held once, until it has been counted.
        file = parquet.ParquetFile(pa.BufferReader(source.data), read_dictionary=flat)
        table = file.read(flat, use_threads=False)
        table.validate(full=True)
        columns = [_expanded(column, source.footprint) for column in table.columns]
        table = pa.table(columns, table.column_names, metadata=schema.metadata)
    return note_unused(tables.read_arrow(table, options, "Parquet"), schema.names, flat)


def _expanded(column: Any, footprint: Footprint) -> Any:
    if not pa.types.is_dictionary(column.type):
        return column
    for chunk in column.chunks:
        longest = compute.max(compute.binary_length(chunk.dictionary)).as_py() or 0
        if longest > MAX_CELL:
            raise LimitError(f"a cell is past the limit of {MAX_CELL:,} characters")
        footprint.add(size=longest * len(chunk))
    return column.cast(column.type.value_type)
