"""What a problem says about the number of stations at each AP, and about stations that get none."""

import math
from dataclasses import dataclass, replace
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
        free = self.load_cost is None or not self.load_cost.any()
        uncapped = self.most is None or np.all(self.most == NO_CAP)
        return bool(free and uncapped and self.unserved is None and np.all(self.least == 1))

    def limits(self, aps: int) -> tuple[Array, Array]:
        """The least and the most stations of each AP."""
        most = NO_CAP if self.most is None else self.most
        return np.full(aps, self.least, np.int64), np.full(aps, most, np.int64)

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
        m, n = shape
        for name, value in given.items():
            if name != "load_cost" or getattr(value, "ndim", 1) == 2:
                given[name] = foreign.aligned(value, station_names if name == "unserved" else ap_names, name)
        readers: dict[str, Any] = {
            "least": _least,
            "most": _most,
            "load_cost": _load_cost,
            "unserved": _unserved,
        }
        new = replace(self, **{name: readers[name](value, m, n) for name, value in given.items()})
        least, most = new.limits(m if _is_list(new.least) or _is_list(new.most) else 1)
        if (least > most).any():
            i = int(np.argmax(least > most))
            where = f" at AP {ap_names[i] if ap_names else i!r}" if len(least) > 1 else ""
            raise InputError(f"least is {least[i]}{where}, which is above most, {most[i]}")
        return new


def fair_costs(places: int) -> Array:
    """c(k) = k ln k − (k − 1) ln(k − 1) for k from 1, in a form that does not cancel."""
    before = np.arange(1.0, places)
    return np.append(0.0, np.log1p(before) + before * np.log1p(1 / before))


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _numbers(name: str, values: Any) -> Array:
    """A copy of a flat list of finite numbers, as int64, Python ints or float64."""
    try:
        array, absent = validation.numeric(values, dimensions=1)
    except InputError:
        raise InputError(f"{name} must be a number or a list of numbers, not {values!r:.60}") from None
    if array.dtype == bool:
        raise InputError(f"{name} must be given in numbers, not as True or False")
    if absent is not None or not ((array == array) & (abs(array) != math.inf)).all():
        raise InputError(f"{name} must hold only finite numbers")
    return _frozen(validation.gains(array, maximize=True)[0])


def _one_or_each(name: str, value: Any, count: int, what: str) -> Array:
    array = _numbers(name, value if _is_list(value) else [value])
    if _is_list(value) and len(array) != count:
        raise InputError(f"{name} must be one number, or one for each of {count} {what}s, not {len(array)}")
    return array


def _counts(name: str, value: Any, aps: int) -> int | Array:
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


def _load_cost(value: Any, aps: int, stations: int) -> Array | None:
    if value is None:
        return None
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
    falls = np.argwhere(table[:, 1:] < table[:, :-1])
    if len(falls):
        i, k = falls[0].tolist()
        raise InputError(
            f"load_cost must not fall, but station {k + 2}{f' of AP {i}' if by_ap else ''} "
            f"costs {table[i, k + 1]} after {table[i, k]}"
        )
    return table if by_ap else table[0]


def _unserved(value: Any, aps: int, stations: int) -> int | float | Array | None:
    if value is None:
        return None
    benefits = _one_or_each("unserved", value, stations, "station")
    return benefits if _is_list(value) else benefits.tolist()[0]
