"""One pass that copies and vets the indices of a long list of links."""

import numpy as np

from ..exact import Array
from .compiled import kernel


def narrow(ap: Array, station: Array, m: int, n: int) -> tuple[Array, Array, bool, bool]:
    """Copies as uint32, whether all are in range, and whether the pairs rise strictly by AP or station."""
    ap, station = ap.view(np.uint64), station.view(np.uint64)
    ap.flags.writeable = station.flags.writeable = False  # one compiled version serves all callers
    narrow_ap, narrow_station = np.empty(len(ap), np.uint32), np.empty(len(ap), np.uint32)
    top_ap, top_station, in_order = _narrow(ap, station, narrow_ap, narrow_station)
    return narrow_ap, narrow_station, top_ap < m and top_station < n, in_order


@kernel
def _narrow(ap: Array, station: Array, narrow_ap: Array, narrow_station: Array) -> tuple[int, int, bool]:
    top_ap, top_station, half = ap[0], station[0], np.uint64(32)
    narrow_ap[0], narrow_station[0] = ap[0], station[0]
    by_ap = by_station = 0
    for k in range(len(ap) - 1):
        i, j = ap[k + 1], station[k + 1]
        narrow_ap[k + 1], narrow_station[k + 1] = i, j
        top_ap, top_station = max(top_ap, i), max(top_station, j)
        by_ap += (i << half | j) > (ap[k] << half | station[k])
        by_station += (j << half | i) > (station[k] << half | ap[k])
    return top_ap, top_station, max(by_ap, by_station) == len(ap) - 1
