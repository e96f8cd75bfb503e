"""What every path of the default method ends with, and the `Solution` made from it in a microsecond."""

import math
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...exact import Array, magnitude, to_float, total
from ...solution import Certificate, Compact, Solution, Stats, deferred, postponed, recipe
from .. import favourites as passes
from .grid import Grid, certificate

# Each station's AP and its gain there, the APs' duals on a grid, the total gain, its gap, and the work.
Answer = tuple[Array, Array, Array, Grid, Any, Any, Stats]


@lru_cache(maxsize=1024)
def stats_of(forward_bids: int, reverse_bids: int, links_scanned: int) -> Stats:
    """Making one takes as long as a small solve."""
    return Stats(forward_bids=forward_bids, reverse_bids=reverse_bids, links_scanned=links_scanned)


def total_gain(chosen: Array) -> int | float:
    """The sum: exact for integers, and to the last digit for floats."""
    if chosen.dtype.kind != "f":
        return int(total(chosen))
    rounded = passes.float_sum(chosen)[0]
    return rounded if math.isfinite(rounded) else to_float(total(chosen))


def solution_of(answer: Answer, maximize: bool) -> Solution:
    """The certificate is written out from the duals when it is first read."""
    assignment, chosen, duals, grid, gain, gap, stats = answer
    assignment.setflags(False)  # type: ignore[call-arg]  # read-only: the certificate reads it later
    solution = object.__new__(Solution)  # a frozen class's own constructor takes five times as long
    fields = solution.__dict__
    fields["assignment"], fields["objective"], fields["gap"] = assignment, gain if maximize else 0 - gain, gap
    fields["certificate"], fields["stats"] = postponed(_prove, (duals, assignment, chosen, grid)), stats
    fields["partial"], fields["idle_aps"], fields["unreachable_stations"] = False, (), ()
    return solution


def unread_duals(proof: Certificate) -> tuple[Array, Fraction] | None:
    """The duals and their scale, if this is a certificate that is yet to be made from them."""
    make, arguments = recipe(proof) or (None, ())
    return (arguments[0], arguments[3].scale) if make is _prove else None


def _prove(duals: Array, assignment: Array, chosen: Array, grid: Grid) -> Certificate:
    expand = partial(certificate, duals, assignment, chosen, grid.scale, grid.epsilon)
    if chosen.dtype.kind == "f":
        return deferred(expand, Compact(-duals, grid.epsilon, grid.scale))
    if grid.scale == 1 and chosen.dtype == duals.dtype == np.int64 and magnitude(chosen) < 2**62:
        return Certificate(-duals, chosen + np.append(duals, 0)[assignment], 0, 1)
    return expand()
