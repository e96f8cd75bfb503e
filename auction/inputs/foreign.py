"""Take what other libraries hold: data frames, masked rows, and names in place of numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..exact import Array, magnitude


def refuse_with_advice(value: Any) -> None:
    """Say how to pass what is no matrix, but plainly holds a problem."""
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


def aligned(values: Any, names: tuple[str, ...] | None, what: str) -> Any:
    """A pandas Series or DataFrame in the order of these names, if both have any. Else the values."""
    given = labels_of(values.index) if hasattr(values, "iloc") else None
    if given is None or names is None:
        return values
    if odd := sorted(set(given) ^ set(names)):
        raise InputError(
            f"the labels of {what} are not the problem's names: only one side has {odd[0]!r:.40}"
        )
    place = {name: index for index, name in enumerate(given)}
    return values.iloc[[place[name] for name in names]]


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
    place = {name: index for index, name in enumerate(known)}
    try:
        return np.array([place[item] for item in items]), known
    except KeyError as unknown:
        raise InputError(
            f"a link has the {what} {unknown!s:.40}, which is not among the {what} names"
        ) from None
