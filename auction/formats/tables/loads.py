"""The limits of APs, from a row or column headed ``capacity``, ``most`` or ``least``."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from .table import Body


def floats_in(body: Body, columns: list[int], options: Options) -> Array:
    """Limits or demands as floats, with NaN for a blank. ``--no-link`` is not about them."""
    values = body.numbers(columns, Options(decimal=options.decimal))
    if values.dtype == object:
        values = np.ma.array(np.clip(np.ma.getdata(values), -1, 10**300), mask=np.ma.getmask(values))
    return np.ma.filled(values.astype(float), np.nan)


def not_counts(values: Array, keyword: str = "most") -> Array:
    """Which limits are neither blank nor a number of stations. Only a cap may be infinite."""
    return (values < 0) | (values > np.floor(values)) | ((values == np.inf) & (keyword == "least"))


def one_each(values: Array, owner: Any, count: int) -> tuple[Array, int | None]:
    """The value of each of ``count`` APs or stations from those of its rows, and a row that disagrees."""
    given = values == values
    each = np.full(count, np.nan)
    each[owner[given][::-1]] = values[given][::-1]
    clashes = given & (values != each[owner])
    return each, int(clashes.argmax()) if clashes.any() else None


def add_limit(content: Content, keyword: str, values: Array, place: str) -> None:
    """Give each AP its ``least`` or ``most``, from this place in the table."""
    if keyword in content.limits:
        raise InputError(f"{place} gives {keyword} a second time: leave one out with --drop")
    if len(wrong := values[not_counts(values, keyword)]):
        raise InputError(f"{place} must count stations, but holds {wrong[0]:g}; to leave it out, pass --drop")
    content.limits[keyword] = values
    content.how.append(f"{keyword} stations of each AP in {place}")
