"""What the limits allow, whatever the benefits: two maximum flows.

One serves as many stations as the caps allow, and one fills as many minimum places as the stations can.
Some assignment reaches both at once (Mendelsohn and Dulmage), so a problem is feasible if each is complete.
"""

from typing import NamedTuple

import numpy as np

from ...errors import InfeasibleError
from ...exact import Array
from ...problem import Problem, describe, infeasible
from ..sparse.feasibility import NOBODY, unlinked


class Bottleneck(NamedTuple):
    """APs and stations of which one side needs ``lack`` more than the other can give."""

    aps: Array = NOBODY
    stations: Array = NOBODY
    lack: int = 0


NONE = Bottleneck()


def unlinked_stations(problem: Problem) -> Array:
    """The stations that reach no AP."""
    return unlinked(problem._store.listed()[1], problem.shape[1])


def too_many_stations(problem: Problem, most: Array) -> Bottleneck:
    """Stations that outnumber the caps of the APs that they reach, by as many as must stay unserved."""
    (ap, station, _), (m, n) = problem._store.listed(), problem.shape
    if (most >= np.bincount(ap, minlength=m)).all():
        alone = unlinked_stations(problem)
        return Bottleneck(NOBODY, alone, len(alone))
    stations, aps, lack = _cut(station, ap, np.ones(n, np.int64), most)
    return Bottleneck(aps, stations, lack)


def too_few_stations(problem: Problem, least: Array) -> Bottleneck:
    """APs whose minimums exceed the stations that they reach, by as many places as must stay empty."""
    ap, station, _ = problem._store.listed()
    return Bottleneck(*_cut(ap, station, least, np.ones(problem.shape[1], np.int64))) if least.any() else NONE


def _cut(tail: Array, head: Array, supply: Array, room: Array) -> tuple[Array, Array, int]:
    """The tails whose supply cannot all flow along the links, the heads that they reach, and the lack."""
    from scipy.sparse import csgraph, csr_array

    a, b = len(supply), len(room)
    source, sink, plenty = a + b, a + b + 1, len(tail) + 1
    starts = np.concatenate([np.full(a, source), tail, np.arange(a, a + b)], dtype=np.int32, casting="unsafe")
    ends = np.concatenate([np.arange(a), head + a, np.full(b, sink)], dtype=np.int32, casting="unsafe")
    sizes = np.concatenate([supply, np.full(len(tail), plenty), room]).clip(max=plenty).astype(np.int32)
    capacity = csr_array((sizes, (starts, ends)), shape=(sink + 1, sink + 1))
    result = csgraph.maximum_flow(capacity, source, sink)
    if (lack := int(supply.sum()) - int(result.flow_value)) == 0:
        return NOBODY, NOBODY, 0
    side = np.sort(csgraph.breadth_first_order(capacity > result.flow, source, return_predecessors=False))
    return side[side < a], side[(side >= a) & (side < source)] - a, lack


def require_feasible(problem: Problem) -> None:
    """Raise `InfeasibleError`, with a witness, unless some assignment keeps all limits."""
    least, most = problem._loads.limits(problem.shape[0])
    if problem.unserved is None and len(alone := unlinked_stations(problem)):
        raise infeasible(problem, NOBODY, alone)
    aps, stations, lack = too_few_stations(problem, least)
    if lack and (len(stations) == 0 or (least[aps] == 1).all()):
        raise infeasible(problem, aps, stations)
    if lack:
        who, whom = _named(problem, aps, stations)
        needs, reach = ("needs", "reaches") if len(aps) == 1 else ("need", "reach")
        text = f"{who} {needs} {least[aps].sum():,} stations, but {reach} only {len(stations):,}: {whom}"
        raise InfeasibleError(f"infeasible: {text}", aps=aps, stations=stations)
    aps, stations, lack = too_many_stations(problem, most) if problem.unserved is None else NONE
    if lack:
        who, whom = _named(problem, aps, stations)
        cap = _least_cap(problem, aps, stations) if (most == most[0]).all() else None
        count = "1 station" if len(stations) == 1 else f"{len(stations):,} stations"
        text = f"{count} ({whom}) can use only {who}, with room for {most[aps].sum():,}"
        text += "" if cap is None else f"; the least cap that would do is {cap:,}"
        raise InfeasibleError(f"infeasible: {text}", aps=aps, stations=stations, least_cap=cap)


def _named(problem: Problem, aps: Array, stations: Array) -> tuple[str, str]:
    return describe("AP", aps, problem.ap_names), describe("station", stations, problem.station_names)


def _least_cap(problem: Problem, aps: Array, stations: Array) -> int:
    """No cap below a witness's stations for each of its APs will do, so try that until none is left."""
    while len(stations):
        cap = -(-len(stations) // len(aps))
        aps, stations, _ = too_many_stations(problem, np.full(problem.shape[0], cap))
    return cap
