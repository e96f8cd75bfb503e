"""The limits of APs, from a row or column headed ``capacity``, ``most`` or ``least``."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...loads import NO_CAP
from ..content import Content
from ..options import Options
from .table import Body


def floats_in(body: Body, columns: list[int], options: Options) -> Array:
    """Limits or demands as floats, with NaN for a blank. ``--no-link`` is not about them."""
    values = body.numbers(columns, Options(decimal=options.decimal))
    if values.dtype == object:
        values = np.ma.array(np.clip(np.ma.getdata(values), -1, 10**300), mask=np.ma.getmask(values))
    return np.ma.filled(values.astype(float), np.nan)


def not_counts(values: Array) -> Array:
    """Which limits are neither blank nor a number of stations."""
    return (values < 0) | (values > np.floor(values))


def add_limit(content: Content, keyword: str, values: Array, place: str, options: Options) -> None:
    """Give each AP its limit. A blank is what would hold without the table."""
    if keyword in content.loads:
        raise InputError(f"{place} gives {keyword} a second time: leave one out with --drop")
    wrong = np.flatnonzero(not_counts(values) | ((values == np.inf) & (keyword == "least")))
    if len(wrong):
        raise InputError(
            f"{place} gives limits, which count stations, but holds {values[wrong[0]]:g}; "
            "to leave it out pass --drop"
        )
    blank: Any = None if keyword == "most" else 0 if options.fair else 1
    content.loads[keyword] = [
        int(min(value, NO_CAP)) if value < np.inf else blank for value in values.tolist()
    ]
    content.how.append(f"{keyword} stations of each AP in {place}")
