"""Copy and vet plain arrays in as few passes as can be. What is unusual or wrong is left to `copying`."""

import math
from typing import Any

import numpy as np

from ..exact import Array
from ..runtime.compiled import inline, machine_kernel

SIGNLESS = 2**63 - 1
IGNORED = SIGNLESS - 1  # the key of no finite float; with the very greatest, the loop would not vectorise


@inline
def ordered(value: Any) -> int:
    """An integer that sorts as the value does. A minimum of those vectorises; one of floats does not."""
    if isinstance(value, float):
        bits = np.float64(value).view(np.int64)
        return bits ^ (bits >> 63 & SIGNLESS)  # type: ignore[return-value]
    return value


@inline
def unordered(key: int, like: Any) -> Any:
    """The value again, of the type of ``like``."""
    if isinstance(like, float):
        return np.int64(key ^ (key >> 63 & SIGNLESS)).view(np.float64)
    return key


@inline
def worst(like: Any) -> Any:
    """The least value of a type, which stands for no link."""
    if isinstance(like, float):
        return -math.inf
    return -SIGNLESS - 1


@inline
def gain_of(value: Any, maximize: bool) -> Any:
    """A value to maximise. An integer cost is complemented, since the least has no negative."""
    if isinstance(value, float):
        return value if maximize else -value
    return value if maximize else ~value


@inline
def _scan_four(values: Array, maximize: bool, first: int, best_ap: Array, best: Array) -> tuple[int, int]:
    """Update the favourites by up to four rows, which is twice as fast as one at a time.

    Return the `ordered` least gain of their links, and the number of those.
    """
    last = len(values) - 1
    a, b = values[first], values[min(first + 1, last)]
    c, d = values[min(first + 2, last)], values[min(first + 3, last)]
    low, links, absent = IGNORED, 0, worst(a[0])
    for j in range(len(a)):
        held, top, least = best_ap[j], best[j], gain_of(absent, False)
        for k, value in (0, a[j]), (1, b[j]), (2, c[j]), (3, d[j]):
            gain = gain_of(value, maximize)
            linked = gain > absent if isinstance(gain, float) else True
            held, top = first + k if gain > top else held, gain if gain > top else top
            least, links = gain if linked & (gain < least) else least, links + (linked & (first + k <= last))
        best_ap[j], best[j], low = held, top, min(low, ordered(least))
    return low, links


@inline
def scan_matrix(
    values: Array, maximize: bool, copy: Any, best_ap: Array, best: Array
) -> tuple[Any, Any, int]:
    """Write each column's best row and gain. Return the least and the greatest gain, and the number of links.

    Only floats can lack a link. A ``copy`` other than None gets the gains, with integer costs negated.
    """
    absent, low, high, links = worst(best[0]), IGNORED, -SIGNLESS - 1, 0
    best_ap[:], best[:] = -1 if isinstance(absent, float) else 0, absent
    for first in range(0, len(values), 4):
        if copy is None:
            least, found = _scan_four(values, maximize, first, best_ap, best)
        else:
            given, gains = values[first : first + 4].reshape(-1), copy[first : first + 4].reshape(-1)
            for k in range(len(given)):
                gain = given[k] if maximize else -given[k]
                gains[k] = gain if gain == gain else absent  # a maximum could flush a subnormal
            least, found = _scan_four(copy, True, first, best_ap, best)
        low, links = min(low, least), links + found
    for j in range(len(best)):
        high = max(high, ordered(best[j]))
    return min(unordered(low, absent), unordered(high, absent)), unordered(high, absent), links


copy_matrix = machine_kernel(scan_matrix)


@machine_kernel
def copy_gains(benefits: Array, maximize: bool, gain: Array) -> tuple[Any, Any, bool]:
    """Write the gains of links. Return the least and the greatest, and whether all are ordinary numbers."""
    low, high, absent = SIGNLESS, -SIGNLESS - 1, worst(benefits[0])
    for k in range(len(benefits)):
        gain[k] = value = benefits[k] if maximize else -benefits[k]
        low, high = min(low, ordered(value)), max(high, ordered(value))
    least, most = unordered(low, absent), unordered(high, absent)
    return least, most, least > absent and most - most == 0  # NaN sorts beyond the infinities


@machine_kernel
def copy_ends(ap: Array, station: Array, narrow_ap: Array, narrow_station: Array) -> tuple[int, int, bool]:
    """Write both as uint32. Return the APs and stations that they need, and whether the pairs rise strictly.

    A negative number needs more than there can be.
    """
    half, most = np.uint64(32), np.uint64(2**62)
    top_ap, top_station = np.uint64(ap[0]), np.uint64(station[0])
    narrow_ap[0], narrow_station[0] = top_ap, top_station
    by_ap = by_station = np.int64(0)
    for k in range(len(ap) - 1):
        i, j, last_i, last_j = (
            np.uint64(ap[k + 1]),
            np.uint64(station[k + 1]),
            np.uint64(ap[k]),
            np.uint64(station[k]),
        )
        narrow_ap[k + 1], narrow_station[k + 1] = i, j
        top_ap, top_station = max(top_ap, i), max(top_station, j)
        by_ap += (i << half | j) > (last_i << half | last_j)
        by_station += (j << half | i) > (last_j << half | last_i)
    needed = np.int64(min(top_ap, most)) + 1, np.int64(min(top_station, most)) + 1
    return needed[0], needed[1], max(by_ap, by_station) == len(ap) - 1  # type: ignore[return-value]


@machine_kernel
def copy_links(
    ap: Array,
    station: Array,
    benefits: Array,
    maximize: bool,
    narrow_ap: Array,
    narrow_station: Array,
    gain: Array,
) -> tuple[Any, ...]:
    """`copy_ends` and `copy_gains` in one call."""
    return copy_ends(ap, station, narrow_ap, narrow_station) + copy_gains(benefits, maximize, gain)


def has_repeats(ap: Array, station: Array, m: int, n: int) -> bool:
    """Whether a pair of uint32 that are in range stands twice."""
    seen = np.zeros(max(m, n), np.uint32)
    for node, partner in (station, ap), (ap, station):
        if (repeats := _repeats_in_runs(node, partner, seen)) >= 0:
            return repeats > 0
    node, partner = (ap, station) if m <= n else (station, ap)
    return _repeats_anywhere(node, partner, np.zeros(min(m, n) + 1, np.uint32), np.empty_like(ap), seen)


@machine_kernel
def _repeats_in_runs(node: Array, partner: Array, seen: Array) -> int:
    """The number of repeats, or -1 if the nodes are not in order."""
    for k in range(len(node) - 1):
        if node[k] > node[k + 1]:
            return -1
    repeats = 0
    for k in range(len(node)):
        repeats += seen[partner[k]] == node[k] + 1
        seen[partner[k]] = node[k] + 1
    return repeats


@machine_kernel
def _repeats_anywhere(node: Array, partner: Array, cursor: Array, grouped: Array, seen: Array) -> bool:
    """Put them in order by a counting sort, which leaves each node's cursor at its end."""
    for x in node:
        cursor[x + 1] += 1
    for x in range(1, len(cursor)):
        cursor[x] += cursor[x - 1]
    for k in range(len(node)):
        grouped[cursor[node[k]]] = partner[k]
        cursor[node[k]] += 1
    repeats = 0
    for x in range(len(cursor) - 1):
        for y in grouped[cursor[x - 1] if x else 0 : cursor[x]]:
            repeats += seen[y] == x + 1
            seen[y] = x + 1
    return repeats > 0
