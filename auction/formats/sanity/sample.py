"""A sample of a table's values as floats, with NaN for no link."""

from typing import Any

import numpy as np

from ...exact import Array

SAMPLE = 50_000  # cells


def floats(values: Array) -> Array:
    """A copy without masks, infinities, or integers that no float can hold."""
    data = np.ma.getdata(values)
    if data.dtype == object:
        data = np.where(abs(data) < 10**300, data, np.nan)
    data = data.astype(float)
    data[np.ma.getmaskarray(values) | ~(abs(data) < 1e300)] = np.nan
    return data


def grid_of(content: Any, side: int) -> Array:
    """A row for each AP (side 0) or station (side 1), and a column for the first few of the other side."""
    rows = content.shape[side]
    columns = min(content.shape[1 - side], max(4, min(100, SAMPLE // rows)))
    if content.ap is None:
        return floats((content.values.T if side else content.values)[:, :columns])
    own, other = (content.station, content.ap) if side else (content.ap, content.station)
    links = np.flatnonzero(other < columns)
    grid = np.full((rows, columns), np.nan)
    grid[own[links], other[links]] = floats(content.values[links])
    return grid
