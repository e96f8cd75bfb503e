"""Make a problem's own copy of its links, or say which link is wrong.

Plain arrays take one compiled pass. That is used only once Numba is loaded, or the links are so many that
loading it pays. It answers None at anything unusual, and then NumPy does the work and words the errors.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import empty  # by name: looking it up in NumPy takes a fifth of the call

from ..errors import InputError
from ..exact import Array
from ..store import NO_ENDS, Store
from . import kernels, validation
from .limits import MAX_LINKS, MAX_NODES
from .threads import PAYS_FROM, both

COMPILE_FROM = 50_000  # links; fewer are validated before Numba would have loaded
FROM_ONE = "; if they are numbered from 1, subtract 1"
INT64, FLOAT64, UINT32 = np.dtype(np.int64), np.dtype(np.float64), np.dtype(np.uint32)
PLAIN_TYPES = frozenset([INT64, FLOAT64])  # the types that kernels take
WIDENED = {np.dtype(code): FLOAT64 if code in "efd" else INT64 for code in "bhiqBHIefd"}  # without loss
# NumPy's flag bits. `flags.carray` tells the same, but warns about the results of `np.broadcast_arrays`.
C_ORDER, FORTRAN_ORDER, OWNS_DATA, ALIGNED, WRITEABLE = 0x1, 0x2, 0x4, 0x100, 0x400
LAYOUTS = frozenset(  # those that the kernels are compiled for
    C_ORDER | ALIGNED | WRITEABLE | also for also in (0, FORTRAN_ORDER, OWNS_DATA, FORTRAN_ORDER | OWNS_DATA)
)

Describe = Callable[[int, int], str]  # a link, in the user's names

_compiled = False


def use_kernels() -> None:
    """From now on, validate by compiled code."""
    global _compiled
    _compiled = True


def is_plain_matrix(value: Any) -> bool:
    """Whether this is a matrix that the kernels take as it lies."""
    return (
        type(value) is np.ndarray
        and value.ndim == 2
        and value.dtype in PLAIN_TYPES
        and value.flags.num in LAYOUTS
        and 0 < value.size <= MAX_NODES
    )


def quick_matrix(benefits: Array, maximize: bool) -> Store | None:
    """The store of an array, if it is a matrix of int64 or float64 with a link and nothing wrong."""
    dtype = benefits.dtype
    if not _compiled or benefits.ndim != 2 or dtype not in PLAIN_TYPES:
        return None
    (m, n), size = benefits.shape, benefits.size
    if not 0 < size <= MAX_LINKS or m > MAX_NODES or n > MAX_NODES:
        return None
    gain, best_ap, best = empty((m, n), dtype), empty(n, INT64), empty(n, dtype)
    low, high, links = kernels.copy_matrix(laid_out(benefits), maximize, gain, best_ap, best)
    if links == 0 or high == math.inf or (low == -(2**63) and dtype == INT64):
        return None
    return Store(gain, low, high, links, NO_ENDS, NO_ENDS, (best_ap, best))


def quick_links(
    ap: Array, station: Array, benefit: Array, shape: Any, maximize: bool
) -> tuple[tuple[int, int], Store] | None:
    """The shape and store of three arrays, if they are a short list of links with nothing wrong."""
    if not _compiled or not ap.ndim == station.ndim == benefit.ndim == 1:
        return None
    links, dtype = len(benefit), WIDENED.get(benefit.dtype)
    if dtype is None or not 0 < links == len(ap) == len(station) < PAYS_FROM:
        return None
    if not (ap.dtype == station.dtype == INT64 and benefit.dtype == dtype):
        if WIDENED.get(ap.dtype) is not INT64 or WIDENED.get(station.dtype) is not INT64:
            return None
        ap, station, benefit = ap.astype(INT64), station.astype(INT64), benefit.astype(dtype)
    room = empty(
        4 * links, UINT32
    )  # malloc keeps one block for the next call, but returns three to the system
    aps, stations, gain = room[:links], room[links : 2 * links], room[2 * links :].view(dtype)
    m, n, in_order, low, high, ordinary = kernels.copy_links(
        laid_out(ap), laid_out(station), laid_out(benefit), maximize, aps, stations, gain
    )
    if shape is not None:
        if type(shape) is not tuple or len(shape) != 2 or not (type(shape[0]) is type(shape[1]) is int):
            return None
        ordinary = ordinary and m <= shape[0] and n <= shape[1]
        m, n = shape
    if not ordinary or m > MAX_NODES or n > MAX_NODES:
        return None
    if not in_order and kernels.has_repeats(aps, stations, m, n):
        return None
    return (m, n), Store(gain, low, high, links, aps, stations)


def laid_out(array: Array) -> Array:
    """The same in the one layout that the kernels are compiled for."""
    return array if array.flags.num in LAYOUTS else array.copy()


def matrix_store(matrix: Array, absent: Array | None, maximize: bool, describe: Describe) -> Store:
    """The store of any matrix from `validation.numeric`."""
    if absent is not None or matrix.dtype == object:
        ap, station = np.nonzero(np.ones(matrix.shape, bool) if absent is None else ~absent)
        return link_store((ap, station, matrix[ap, station]), None, matrix.shape, maximize, describe)
    if store := quick_matrix(matrix, maximize):
        return store
    gain, low, high = _gains(matrix, maximize)
    count = gain.size
    if not (-math.inf < low <= high < math.inf):
        if (gain == math.inf).any():
            raise _too_good(describe(*np.argwhere(gain == math.inf)[0]), maximize)
        linked = np.isfinite(gain)
        np.copyto(gain, -math.inf, where=~linked)
        count = int(linked.sum())
        low, high = (float(gain[linked].min()), float(gain.max())) if count else (0.0, 0.0)
    return Store(gain, low, high, count)


def link_store(
    links: tuple[Array, Array, Array], absent: Array | None, shape: Any, maximize: bool, describe: Describe
) -> Store:
    """The store of any links from `validation.indices` and `validation.numeric`."""
    ap, station, benefit = links
    plain = absent is None and benefit.dtype != object
    (ap, station), kept = both(
        lambda: _distinct(ap, station, shape, describe),
        lambda: _gains(benefit, maximize) if plain else None,
        len(benefit),
    )
    if absent is not None:
        ap, station, benefit = ap[~absent], station[~absent], benefit[~absent]
    if kept is None or not (-math.inf < kept[1] <= kept[2] < math.inf):
        best = math.inf if maximize else -math.inf
        if len(wrong := np.flatnonzero(benefit == best)):
            raise _too_good(describe(ap[wrong[0]], station[wrong[0]]), maximize)
        linked = (benefit == benefit) & (benefit != -best)
        ap, station, kept = ap[linked], station[linked], _gains(benefit[linked], maximize)
    return Store(*kept, len(ap), ap, station)


def _gains(benefits: Array, maximize: bool) -> tuple[Array, Any, Any]:
    """Integers stay int64 while they fit, even where their differences do not, as with `sys.maxsize`."""
    if benefits.ndim == 1 and len(benefits) >= COMPILE_FROM and benefits.dtype in PLAIN_TYPES:
        gain = empty(len(benefits), benefits.dtype)
        low, high, ordinary = kernels.copy_gains(benefits, maximize, gain)
        if ordinary:
            return gain, low, high
    return validation.gains(benefits, maximize, narrow=2**63)


def _distinct(ap: Array, station: Array, shape: tuple[int, int], describe: Describe) -> tuple[Array, Array]:
    """Narrow copies of the two, once every pair is known to be in range and to stand once."""
    m, n = shape
    if len(ap) >= COMPILE_FROM:
        aps, stations = empty(len(ap), UINT32), empty(len(ap), UINT32)
        needs_m, needs_n, in_order = kernels.copy_ends(ap, station, aps, stations)
        if needs_m <= m and needs_n <= n and (in_order or not kernels.has_repeats(aps, stations, m, n)):
            return aps, stations
    for what, index, count in ("AP", ap, m), ("station", station, n):
        if len(wrong := np.flatnonzero((index < 0) | (index >= count))):
            text = f"link {wrong[0]} has {what} {index[wrong[0]]}, but {what}s run from 0 to {count - 1}"
            raise InputError(text + (FROM_ONE if (index.min(), index.max()) == (1, count) else ""))
    pairs = np.sort(ap * n + station)
    if len(repeated := pairs[1:][pairs[1:] == pairs[:-1]]):
        raise validation.RepeatedLinkError(f"{describe(*divmod(int(repeated[0]), n))} is repeated")
    return ap.astype(UINT32), station.astype(UINT32)


def _too_good(link: str, maximize: bool) -> InputError:
    return InputError(f"{link} is infinitely good; write NaN or {'-inf' if maximize else 'inf'} for no link")
