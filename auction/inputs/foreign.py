"""Take what other libraries hold: data frames, masked rows, and names in place of numbers."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any
from unicodedata import normalize

import numpy as np

from ..errors import InputError
from ..exact import Array, magnitude


class UnknownNameError(InputError):
    """A name that the problem lacks. ``position`` is its index among the names that were looked up."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


def refuse_with_advice(value: Any) -> None:
    """For a sparse matrix, a graph or a dict, raise an error that says how to pass it."""
    if hasattr(value, "tocoo"):
        raise InputError("this is a sparse matrix: use Problem.from_sparse")
    if hasattr(value, "edges") and hasattr(value, "nodes"):
        raise InputError(
            "this is a graph: with each edge written from AP to station, "
            'use Problem.from_links(*zip(*graph.edges(data="weight")))'
        )
    if isinstance(value, Mapping):
        if any(isinstance(key, tuple) for key in value):
            advice = "for {(ap, station): benefit}, use Problem.from_links(*zip(*d), list(d.values()))"
        else:
            advice = "for {ap: {station: benefit}} or {ap: row}, pass pandas.DataFrame(d).T"
        raise InputError(f"this is a dict: {advice}")


def labels(frame: Any) -> tuple[list[str] | None, list[str] | None]:
    """The names of a data frame's rows and columns."""
    if not (hasattr(frame, "index") and hasattr(frame, "columns")):
        return None, None
    return labels_of(frame.index), labels_of(frame.columns)


def labels_of(axis: Any) -> list[str] | None:
    """The labels of one axis, where they are distinct and more than 0, 1, 2, …."""
    found = list(map(str, axis))
    return found if len(set(found)) == len(found) and found != list(map(str, range(len(found)))) else None


def unwrap(values: Any) -> tuple[Any, Array | None]:
    """What NumPy can take without rounding or dropping a mask, and that mask if there is one."""
    if hasattr(values, "iloc"):  # pandas makes floats of integers beside floats or missing values
        columns = [values] if values.ndim == 1 else [column for _, column in values.items()]
        integers = [column for column in columns if column.dtype.kind in "iu"]
        kinds = {column.dtype for column in columns}
        own = all(isinstance(kind, np.dtype) for kind in kinds)
        if not own or (len(kinds) > 1 and any(_past_floats(column) for column in integers)):
            return values.astype(object).to_numpy(), None
    elif isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        rows = [np.ma.asarray(row).astype(object) for row in values]
        values = np.ma.array([row.data for row in rows], mask=[np.ma.getmaskarray(row) for row in rows])
    if np.ma.is_masked(values):
        return values.filled(0), np.ma.getmaskarray(values)
    return values, None


def _past_floats(column: Any) -> bool:
    return magnitude(column.to_numpy()) > 2**53


def match_names(
    given: Iterable[str], names: Sequence[str], what: str, unknown: list[str] | None = None
) -> Array:
    """The index among ``names`` of each given name of an AP or station.

    A name that is not there is an `UnknownNameError`. With a list of ``unknown`` names, it is added to
    that list instead, and its index is −1.

    >>> match_names(["lab", "hall"], ["hall", "lab"], "AP").tolist()
    [1, 0]
    """
    given, index = list(given), {name: k for k, name in enumerate(names)}
    if not index.keys() >= set(given):  # é is one name, whether it is one character or two
        composed = {normalize("NFC", name): k for name, k in index.items()}
        index = {name: composed.get(normalize("NFC", name), -1) for name in given} | index
    found = np.array([index.get(name, -1) for name in given], np.int64)
    missing = np.flatnonzero(found < 0).tolist()
    if unknown is not None:
        unknown += dict.fromkeys(given[k] for k in missing)
    elif missing:
        name = given[missing[0]]
        alike = [other for other in names if other.casefold().split() == name.casefold().split()]
        has = f"it has {alike[0]!r:.40}" if alike else f"they run from {names[0]!r:.40} to {names[-1]!r:.40}"
        raise UnknownNameError(f"the problem has no {what} {name!r:.40}: {has}", missing[0])
    return found


def order_by_name(given: Sequence[str], names: Sequence[str], what: str) -> Array:
    """For each of ``names``, its index among the given ones, which must be the same names in any order."""
    odd: list[str] = []
    match_names(given, names, what, odd)
    order = match_names(names, given, what, odd)
    if odd or len(given) != len(names):
        fault = f"only one side has {odd[0]!r:.40}" if odd else "one of them stands twice"
        raise InputError(f"{what} are not the problem's names: {fault}")
    return order


def aligned(
    values: Any, names: Sequence[str] | None, what: str, ap_names: Sequence[str] | None = None
) -> Any:
    """A pandas Series or DataFrame in the order of these names. Anything else is returned as it is.

    With the default index, or without ``names``, the order stays. For an answer, pass ``ap_names`` too:
    a Series that holds names of APs then becomes an array of their indices.
    """
    if not hasattr(values, "iloc"):
        return values
    given = list(map(str, values.index))
    if names is not None and given != list(map(str, range(len(given)))):
        values = values.iloc[order_by_name(given, names, f"the labels of {what}")]
    return ap_indices(values, ap_names) if ap_names and values.ndim == 1 else values


def ap_indices(aps: Any, names: Sequence[str]) -> Any:
    """The index of each AP that is given by name, and −1 for a missing value. Indices stay as they are.

    Numbers are names only if all are among the names, and some cannot be an index.
    """
    served = [not (is_missing(ap) or ap != ap) for ap in aps]
    given = list(compress(aps, served))
    texts = [str(int(ap) if isinstance(ap, float) and ap.is_integer() else ap) for ap in given]
    if not any(isinstance(ap, str) for ap in given):
        distinct = set(texts)
        if not distinct <= set(names) or distinct <= set(map(str, range(-1, len(names)))):
            return aps
    indices = np.full(len(served), -1)
    indices[np.array(served, bool)] = match_names(texts, names, "AP")
    return indices


def is_missing(item: Any) -> bool:
    """Whether this is None, pandas' NA or NumPy's masked value."""
    return item is None or item is np.ma.masked or type(item).__name__ == "NAType"


def numbered(values: Any, names: Iterable[Any] | None, what: str) -> tuple[Any, Iterable[Any] | None]:
    """Numbers and names for APs or stations that are given by name: as in ``names``, or else as they come."""
    dtype = getattr(values, "dtype", None)
    if (
        getattr(dtype, "kind", "O") not in "OUT"
        or not isinstance(values, Iterable)
        or isinstance(values, str)
    ):
        return values, names
    items = list(values)
    if not any(isinstance(item, str) for item in items):
        return values, names
    for link, item in enumerate(items):
        if not isinstance(item, str):
            raise InputError(f"the {what}s are given by name, but that of link {link} is {item!r:.40}")
    known = list(dict.fromkeys(items) if names is None else map(str, names))
    unknown: list[str] = []
    indices = match_names(items, known, what, unknown)
    if unknown:
        raise InputError(f"a link has the {what} {unknown[0]!r:.40}, which is not among the {what} names")
    return indices, known
