"""Take what other libraries hold: data frames, masked rows, and names in place of numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .errors import InputError
from .exact import Array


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
    """The names of a data frame's rows and columns, where they are distinct and more than 0, 1, 2, …."""
    if not (hasattr(frame, "index") and hasattr(frame, "columns")):
        return None, None

    def names(axis: Any) -> list[str] | None:
        found = list(map(str, axis))
        telling = len(set(found)) == len(found) and found != list(map(str, range(len(found))))
        return found if telling else None

    return names(frame.index), names(frame.columns)


def unwrap(values: Any) -> tuple[Any, Array | None]:
    """What NumPy can take without rounding or dropping a mask, and that mask if there is one."""
    if hasattr(values, "to_numpy") and hasattr(values, "dtypes"):
        kinds = set(values.dtypes) if values.ndim == 2 else {values.dtypes}
        if not all(isinstance(kind, np.dtype) and (len(kinds) == 1 or kind.kind == "f") for kind in kinds):
            return values.astype(object).to_numpy(), None
    elif isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        rows = [np.ma.asarray(row).astype(object) for row in values]
        values = np.ma.array([row.data for row in rows], mask=[np.ma.getmaskarray(row) for row in rows])
    if np.ma.is_masked(values):
        return values.filled(0), np.ma.getmaskarray(values)
    return values, None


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
