"""Site surveys: a value for "not heard", signal strength as rates, and demand as weights."""

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..problem import Problem, describe
from ..radio import Radio, weights
from .content import Content
from .options import Options
from .spelling import to_number

FLOORS = (-100, -105, -110, -120, -127, -128, -200)  # what survey tools write for an AP out of reach


def mask_no_link(content: Content, options: Options) -> None:
    """Remove the links that have the named value, or warn of a value that should have been named."""
    if options.no_link is not None:
        if (value := to_number(options.no_link, options.decimal or ".")) is not None:
            content.values = np.ma.masked_where(np.ma.getdata(content.values) == value, content.values)
    elif (suspect := _stands_apart(np.ma.compressed(content.values), bool(options.signal))) is not None:
        content.warnings.append(
            f"{suspect:g} stands apart from the other values; if it means no link, pass --no-link {suspect:g}"
        )


def _stands_apart(values: Array, signal: bool) -> float | None:
    if values.dtype.kind not in "if":
        return None
    values = values[:: len(values) // 100_000 | 1].astype(float)
    distinct, counts = np.unique(values[abs(values) < 1e300], return_counts=True)
    if len(distinct) < 3:
        return distinct[-1] if len(distinct) == 2 and distinct[0] < 0 and distinct[1] == 100 else None
    if distinct[-2] < 0 <= distinct[-1] and (signal or (distinct[-2] < -10 and distinct[0] > -200)):
        return float(distinct[-1])  # no received power is that high
    for end, step in (0, 1), (-1, -1):
        far = abs(distinct[end] - distinct[end + step]) > 5 * abs(distinct[end + step] - distinct[~end])
        floor = distinct[end] in FLOORS and distinct[-1] < 0 and counts[end] >= 0.2 * len(values)
        if counts[end] > max(1, 0.05 * len(values)) and (far or floor):
            return float(distinct[end])
    return None


def weighted_rates(measured: Problem, demand: Array | None, options: Options) -> Problem:
    """The problem whose benefits are w_ij R_ij, with its links in the same order."""
    ap, station, values = measured.links
    if values.dtype == object or (options.signal and (abs(values.astype(float)) > 1000).any()):
        raise InputError(
            "the values are too large for signal strengths or rates; name a filler with --no-link"
        )
    if options.signal:
        given = {name: getattr(options, name) for name in ("bandwidth", "noise")}
        values = Radio(**{name: value for name, value in given.items() if value is not None}).rate_of_signal(
            values
        )
    if demand is not None:
        for j in np.flatnonzero(~((demand >= 0) & (demand < 1e100))).tolist():
            raise InputError(
                f"the demand of {describe('station', [j], measured.station_names)} must be a number from 0"
            )
        values = values * weights(ap, station, demand)
    return measured.derive(benefit=values)
