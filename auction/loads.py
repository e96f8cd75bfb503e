"""What a problem says about the number of stations at each AP, and about stations that get none."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .errors import InputError
from .exact import Array
from .inputs import foreign, validation

NO_CAP = 2**31 - 1  # among caps for each AP, this one is none


@dataclass(frozen=True, eq=False)
class Loads:
    """The keywords of `Problem.with_loads`, validated. Arrays are read-only. The default is problem (2)."""

    least: int | Array = 1
    most: int | Array | None = None
    load_cost: Array | None = None
    unserved: int | float | Array | None = None

    @cached_property
    def plain(self) -> bool:
        """Whether these make problem (2)."""
        capped = self.most is not None and _any(self.most != NO_CAP)
        if capped or self.unserved is not None or _any(self.least != 1):
            return False
        return self.load_cost is None or not _any(self.load_cost)

    def limits(self, aps: int) -> tuple[Array, Array]:
        """The least and the most stations of each AP."""
        least, most = np.empty(aps, np.int64), np.empty(aps, np.int64)
        least[:], most[:] = self.least, NO_CAP if self.most is None else self.most
        return least, most

    def cost(self, ap: Array, place: Array) -> Array:
        """c_i(k) for these APs and places, which count from 1."""
        if self.load_cost is None:
            return np.zeros(len(ap), np.int64)
        column = np.minimum(place, self.load_cost.shape[-1]) - 1
        return self.load_cost[column] if self.load_cost.ndim == 1 else self.load_cost[ap, column]

    def unserved_benefits(self, stations: int) -> Array:
        """u_j of each station, or 0 where all must be served."""
        given: Any = 0 if self.unserved is None else self.unserved
        return np.broadcast_to(given if _is_list(given) else _numbers("unserved", [given]), stations)

    def select(self, aps: Array, stations: Array) -> "Loads":
        """The loads of these APs and stations, in this order."""

        def of(values: Any, index: Array, dimensions: int = 1) -> Any:
            return _frozen(values[index]) if np.ndim(values) == dimensions else values

        least, most = of(self.least, aps), of(self.most, aps)
        return Loads(least, most, of(self.load_cost, aps, 2), of(self.unserved, stations))

    def changed(self, shape: tuple[int, int], ap_names: Any, station_names: Any, **given: Any) -> "Loads":
        """These loads with some replaced by what a caller gave."""
        fields = {
            "least": self.least,
            "most": self.most,
            "load_cost": self.load_cost,
            "unserved": self.unserved,
        }
        for name, value in given.items():
            if hasattr(value, "iloc") and (name != "load_cost" or value.ndim == 2):
                value = foreign.aligned(value, station_names if name == "unserved" else ap_names, name)
            fields[name] = None if value is None and name != "least" else READERS[name](value, *shape)
        new = Loads(**fields)  # type: ignore[arg-type]
        if new.most is not None and _any(new.least > new.most):
            least, most = new.limits(shape[0] if _is_list(new.least) or _is_list(new.most) else 1)
            i = int(np.argmax(least > most))
            where = f" at AP {ap_names[i] if ap_names else i!r}" if len(least) > 1 else ""
            raise InputError(f"least is {least[i]}{where}, which is above most, {most[i]}")
        return new


def fair_costs(places: int) -> Array:
    """c(k) = k ln k − (k − 1) ln(k − 1) for k from 1, in a form that does not cancel."""
    before = np.arange(1.0, places)
    return np.append(0.0, np.log1p(before) + before * np.log1p(1 / before))


def _any(values: Any) -> bool:
    """`np.any`, at a fraction of its cost."""
    return values if type(values) is bool else bool(np.count_nonzero(values))


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0


def _numbers(name: str, values: Any) -> Array:
    """A copy of a flat list of finite numbers, as int64, Python ints or float64."""
    try:
        array, absent = validation.numeric(values, dimensions=1)
    except InputError:
        raise InputError(f"{name} must be a number or a list of numbers, not {values!r:.60}") from None
    if array.dtype == bool:
        raise InputError(f"{name} must be given in numbers, not as True or False")
    floats = array.dtype.kind == "f"
    if absent is not None or _any(
        ~np.isfinite(array) if floats else (array != array) | (abs(array) == math.inf)
    ):
        raise InputError(f"{name} must hold only finite numbers")
    return _frozen(array.copy() if floats else validation.gains(array, maximize=True)[0])


def _one_or_each(name: str, value: Any, count: int, what: str) -> Array:
    array = _numbers(name, value if _is_list(value) else [value])
    if _is_list(value) and len(array) != count:
        raise InputError(f"{name} must be one number, or one for each of {count} {what}s, not {len(array)}")
    return array


def _counts(name: str, value: Any, aps: int) -> int | Array:
    if type(value) is int and value >= 0:
        return min(value, NO_CAP)
    if type(value) is np.ndarray and value.shape == (aps,) and value.dtype == np.int64 and value.min() >= 0:
        return _frozen(np.minimum(value, NO_CAP))
    counts = _one_or_each(name, value, aps, "AP")
    wrong = counts[(counts < 0) | (counts % 1 != 0)]
    if len(wrong):
        raise InputError(f"{name} counts stations, so it must be a whole number from 0, not {wrong[0]}")
    counts = np.minimum(counts, NO_CAP).astype(np.int64)
    return _frozen(counts) if _is_list(value) else int(counts[0])


def _least(value: Any, aps: int, stations: int) -> int | Array:
    return _counts("least", value, aps)


def _most(value: Any, aps: int, stations: int) -> int | Array | None:
    def is_none(cap: Any) -> bool:
        return cap is None or (isinstance(cap, float | np.floating) and cap == math.inf)

    if _is_list(value) and getattr(value, "dtype", np.dtype(object)).kind not in "iu":
        value = [NO_CAP if is_none(cap) else cap for cap in value]
    return None if is_none(value) else _counts("most", value, aps)


def _load_cost(value: Any, aps: int, stations: int) -> Array:
    value = value if _is_list(value) else [value]
    by_ap = len(value) > 0 and _is_list(value[0] if isinstance(value, list | tuple) else np.asarray(value)[0])
    rows: Any = (value if isinstance(value, list | tuple) else np.asarray(value)) if by_ap else [value]
    if by_ap and len(rows) != aps:
        raise InputError(f"load_cost must be one row, or one for each of {aps} APs, not {len(rows)}")
    if not all(_is_list(row) and len(row) for row in rows):
        raise InputError("each row of load_cost needs at least the cost of the first station")
    width = max(map(len, rows))
    if by_ap and not isinstance(rows, np.ndarray):
        flat: Any = [cost for row in rows for cost in (*row, *[row[-1]] * (width - len(row)))]
    else:
        flat = rows.ravel() if by_ap else value
    table = _numbers("load_cost", flat).reshape(len(rows), width)
    if _any(falls := table[:, 1:] < table[:, :-1]):
        i, k = np.argwhere(falls)[0].tolist()
        raise InputError(
            f"load_cost must not fall, but station {k + 2}{f' of AP {i}' if by_ap else ''} "
            f"costs {table[i, k + 1]} after {table[i, k]}"
        )
    return table if by_ap else table[0]


def _unserved(value: Any, aps: int, stations: int) -> int | float | Array:
    benefits = _one_or_each("unserved", value, stations, "station")
    return benefits if _is_list(value) else benefits.tolist()[0]


READERS: dict[str, Callable[[Any, int, int], Any]] = {
    "least": _least,
    "most": _most,
    "load_cost": _load_cost,
    "unserved": _unserved,
}
