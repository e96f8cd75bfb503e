"""Each station's best AP. If that leaves no AP of problem (2) idle, it is the answer."""

import math
from typing import Any, NamedTuple

from ..exact import Array
from ..inputs.kernels import scan_matrix
from ..runtime.compiled import choose, inline, kernel, machine_kernel
from .scaling.totals import quick_total
from .work import signed


class Favourites(NamedTuple):
    """Each station's best AP and its gain there: -1 and 0 without a link."""

    ap: Array
    gain: Array


@inline
def _tally(best_ap: Array, best: Array, load: Array) -> tuple[int, bool, Any]:
    """Count each AP's stations. Return the idle APs, whether any best is not finite, and `quick_total`."""
    load[:] = 0
    for i in best_ap:
        load[i] += 1
    idle = infinite = 0
    for i in range(len(load) - 1):
        idle += int(load[i] == 0)
    for j in range(len(best) if isinstance(best[0], float) else 0):
        infinite += int(best[j] == math.inf)
    return idle, load[-1] + infinite > 0, quick_total(best[:1] if idle else best)


@kernel
def among_links(
    gain: Array,
    ap: Array,
    station: Array,
    low: Any,
    previous: Array,
    best_ap: Array,
    best: Array,
    load: Array,
) -> tuple[int, bool, Any]:
    """Write the favourites, and `_tally` them. A tie goes to the previous AP, else to the first link."""
    best_ap[:], best[:] = -1, low
    for k in range(len(gain)):
        i, j, value = signed(ap[k]), station[k], gain[k]
        held, top = best_ap[j], best[j]
        best_ap[j], best[j] = choose((value > top) | (held < 0), i, held), value if value > top else top
        if len(previous) and value == top and i == previous[j]:
            best_ap[j] = i
    return _tally(best_ap, best, load)


@machine_kernel
def in_matrix(
    gain: Array, known: bool, previous: Array, best_ap: Array, best: Array, load: Array
) -> tuple[int, bool, Any]:
    """The same for a matrix. If the favourites are ``known``, only their ties are settled."""
    if not known:
        scan_matrix(gain, True, None, best_ap, best)
    for j in range(len(previous)):
        home = previous[j]
        if home != best_ap[j] and 0 <= home < len(gain) and best_ap[j] >= 0 and gain[home, j] == best[j]:
            best_ap[j] = home
    return _tally(best_ap, best, load)


@kernel
def gains_of_pairs(gain: Array, node: Array, partner: Array, mate: Array, gains: Array) -> None:
    """Write the gain of each node's link to its mate. Other links write to a spare last entry."""
    for k in range(len(gain)):
        x = signed(node[k])
        gains[choose(mate[x] == partner[k], x, len(gains) - 1)] = gain[k]
