"""Links that a table holds more than once."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content

FLAG = "to join repeated readings pass --repeats mean, median, max or last"


def as_links(content: Content) -> None:
    """Turn a matrix into a link list, in the order of its file."""
    if content.ap is None:
        values = content.as_stored
        rows, columns = np.indices(values.shape).reshape(2, -1)
        linked = _linked(values.ravel())
        ends = (columns[linked], rows[linked]) if content.transposed else (rows[linked], columns[linked])
        content.ap, content.station, content.values = *ends, values.ravel()[linked]
        content.lines = content.lines[rows[linked]]


def _linked(values: Array) -> Array:
    data = np.ma.getdata(values)
    return ~np.ma.getmaskarray(values) & (data == data) & (abs(data) != np.inf)


def _pairs(ap: Array, station: Array) -> Array:
    return ap.astype(np.int64) * (int(station.max(initial=0)) + 1) + station


def first_repeat(ap: Array, station: Array) -> tuple[int, int] | None:
    """Two links between the same AP and station, if there are any."""
    pairs = _pairs(ap, station)
    order = np.argsort(pairs, kind="stable")
    again = np.flatnonzero(np.diff(pairs[order]) == 0)
    return (int(order[again[0]]), int(order[again[0] + 1])) if len(again) else None


def repeat_error(content: Any, error: InputError) -> InputError:
    """The error about a repeated link, with its lines and the flag that joins the readings."""
    if content.lines is None or (links := first_repeat(content.ap, content.station)) is None:
        return InputError(f"{error}; {FLAG}")
    first, again = content.lines[list(links)]
    return InputError(f"line {again}, column 1: {error} from line {first}; {FLAG}")


def join_repeats(content: Any, how: str) -> None:
    """Leave one link for each pair. A reading of no link counts only if there is no other."""
    if content.ap is None or not len(content.ap):
        return
    pairs, values = _pairs(content.ap, content.station), np.ma.getdata(content.values)
    linked = _linked(content.values)
    order = np.lexsort((linked, pairs) if how in ("last", "mean") else (values, linked, pairs))
    ends = np.flatnonzero(np.diff(pairs[order], append=-1))  # the readings of a pair are last among its rows
    if len(ends) == len(pairs):
        return
    starts, values, linked = np.r_[0, ends[:-1] + 1], values[order], linked[order]
    counts = np.maximum(1, np.add.reduceat(linked, starts))
    if how == "mean":
        joined = _divided(np.add.reduceat(_wide(np.where(linked, values, 0)), starts), counts)
    elif how == "median":
        joined = _divided(_wide(values[ends - counts // 2]) + values[ends - (counts - 1) // 2], 2)
    else:
        joined = values[ends]
    kept = np.argsort(np.minimum.reduceat(order, starts))  # in the order of the file
    links = order[ends][kept]
    content.ap, content.station = content.ap[links], content.station[links]
    content.values = np.ma.array(joined, mask=~linked[ends])[kept]
    content.how.append(f"{len(pairs):,} readings joined into {len(links):,} by their {how}")


def _wide(values: Array) -> Array:
    """The values in a type in which their sums do not overflow."""
    if values.dtype.kind in "fO":
        return values
    return values.astype(np.int64 if abs(values.astype(float)).sum() < 2**61 else object)


def _divided(totals: Array, counts: Any) -> Array:
    """The quotients, as integers if all are whole."""
    if totals.dtype.kind != "f" and not (totals % counts).any():
        return totals // counts
    try:
        return totals.astype(float) / counts
    except OverflowError:
        raise InputError("the readings are too large for a mean or median that is not whole") from None
