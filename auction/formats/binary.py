"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from .. import validation
from ..errors import AuctionError, InputError
from ..exact import Array
from ..limits import require_size
from .content import Content
from .options import Options
from .stored import require_version
from .tables import headings


def load_array(data: bytes) -> Array:
    """One array, once its header has been found to be true."""
    try:
        stream = io.BytesIO(data)
        old = np.lib.format.read_magic(stream) == (1, 0)
        shape, _, dtype = (
            np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        )(stream)
        if dtype.hasobject:
            raise InputError("it holds pickled objects, which are never loaded: save an array of numbers")
        require_size(1, 1, math.prod(shape))
        if math.prod(shape) * dtype.itemsize > len(data):
            raise InputError(f"it is too short for an array of shape {shape}")
        return np.load(io.BytesIO(data), allow_pickle=False)
    except (AuctionError, MemoryError):
        raise
    except Exception as error:  # the header is parsed as Python, which fails in many ways
        raise InputError(f"the array is damaged: {error}") from None


def read_npy(data: bytes, options: Options) -> Content:
    """A matrix."""
    return _matrix(load_array(data), options, "NumPy matrix")


def read_npz(data: bytes, options: Options) -> Content:
    """A link list, a SciPy sparse matrix, or one matrix among other arrays."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            files = {name[:-4]: archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
    except Exception as error:  # zipfile and each decompressor have their own
        raise InputError(f"the zip archive is damaged: {error}") from None
    arrays = {name: load_array(file) for name, file in files.items() if options.sheet in (None, name)}
    if {"ap", "station", "benefit"} <= arrays.keys():
        return _links(arrays)
    if {"format", "data", "shape"} <= arrays.keys():
        return _sparse(data, arrays, options)
    matrices = [name for name, array in arrays.items() if array.ndim == 2]
    if len(matrices) != 1:
        raise InputError(f"name one matrix with --sheet; the arrays are: {', '.join(files) or 'none'}")
    return _matrix(arrays[matrices[0]], options, f"NumPy matrix {matrices[0]!r}")


def _matrix(array: Array, options: Options, how: str) -> Content:
    array = validation.numeric(array, dimensions=2)[0]
    content = Content([how], array.shape, array)
    if options.columns:
        columns = headings.pick(options.columns, None, array.shape[1])
        content = Content(
            [how, f"columns {headings.listed(columns, None)}"], (len(array), len(columns)), array[:, columns]
        )
    return content.orient(options)


def _links(arrays: dict[str, Array]) -> Content:
    fields: dict[str, Any] = {
        name: array.tolist() for name, array in arrays.items() if name not in ("ap", "station", "benefit")
    }
    require_version(fields.get("version", 1))
    ap, station = validation.indices(arrays["ap"], "AP"), validation.indices(arrays["station"], "station")
    shape = validation.dimensions(
        fields.get("shape", (int(ap.max(initial=-1)) + 1, int(station.max(initial=-1)) + 1))
    )
    values = validation.numeric(arrays["benefit"], dimensions=1)[0]
    names = fields.get("ap_names"), fields.get("station_names")
    return Content(
        ["NumPy link list"], shape, values, ap, station, *names, maximize=fields.get("maximize", True)
    )


def _sparse(data: bytes, arrays: dict[str, Array], options: Options) -> Content:
    from scipy import sparse

    require_size(*validation.dimensions(arrays["shape"].tolist()), 0)
    try:
        matrix = sparse.load_npz(io.BytesIO(data))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        entries = matrix.tocoo()
    except (ValueError, TypeError, KeyError, AttributeError, NotImplementedError) as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from None
    values = validation.numeric(entries.data, dimensions=1)[0]
    return Content(["SciPy sparse matrix"], entries.shape, values, entries.row, entries.col).orient(options)
