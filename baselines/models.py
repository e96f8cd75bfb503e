"""The problem as a linear program and as a flow, for the adapters that share them.

All costs are regrets: then none is negative, and no large constant hides small differences from a solver.
"""

from typing import Any, NamedTuple

import numpy as np

from ..auction.exact import Array
from .arrays import Arrays

MIP_LARGEST = 10**9  # with zero gaps, integer programs are exact up to here


class Flow(NamedTuple):
    """Arcs and supplies. The nodes are the APs, the stations and one more. The links are the first arcs."""

    tails: Array
    heads: Array
    capacities: Array
    costs: Array
    supplies: Array


def doubles_largest(shape: tuple[int, int]) -> int:
    """What a solver can hold that sums in float64, along paths through all APs."""
    return 2**51 // shape[0]


def flow_largest(shape: tuple[int, int]) -> int:
    """What a flow solver can hold: it sums costs along paths, or multiplies them by the number of nodes."""
    return 2**58 // (sum(shape) + 2)


def flow(links: Arrays) -> Flow:
    """The paper's (3): a unit of flow for each station. An AP supplies its least, and the last node the rest.

    That node feeds the APs' further places, and the stations that stay unserved.
    """
    (m, n), count = links.shape, len(links.ap)
    least = links.loads.limits(m)[0]
    heads, capacities, costs = _places(links)
    if links.loads.unserved is not None:
        heads, capacities = np.r_[heads, m + np.arange(n)], np.r_[capacities, np.ones(n, np.int64)]
        costs = np.r_[costs, links.unserved_regrets()]
    return Flow(
        np.r_[links.ap, np.full(len(heads), m + n)],
        np.r_[m + links.station, heads],
        np.r_[np.ones(count, np.int64), capacities],
        np.r_[links.regrets(), costs - (costs.min() if len(costs) else 0)],  # the last node's total is fixed
        np.r_[least, np.full(n, -1), n - least.sum()],
    )


def _places(links: Arrays) -> tuple[Array, Array, Array]:
    """AP, length and cost of each run of equally dear places, from its least to the most that it can fill."""
    (m, n), loads = links.shape, links.loads
    least, most = loads.limits(m)
    room = np.minimum(np.minimum(most, np.bincount(links.ap, minlength=m)) - least, n - least.sum()).clip(0)
    if loads.load_cost is None:
        ap = np.flatnonzero(room)
        return ap, room[ap], np.zeros(len(ap), np.int64)
    ap = np.arange(m).repeat(room)
    cost = loads.cost(ap, np.arange(1, len(ap) + 1) + (least + room - np.cumsum(room))[ap])
    first = np.flatnonzero(np.diff(ap, prepend=-1) | (cost != np.roll(cost, 1)))
    return ap[first], np.diff(first, append=len(ap)), cost[first]


class Program(NamedTuple):
    """Minimise ``costs @ x`` with ``lower <= matrix @ x <= upper`` and ``0 <= x <= capacities``.

    The rows are the APs (2b), then the stations (2c). The links are the first columns.
    """

    costs: Array
    capacities: Array
    matrix: Any
    lower: Array
    upper: Array


def program(links: Arrays) -> Program:
    """Problem (2) with any loads. The matrix is totally unimodular, so every vertex is integral."""
    from scipy.sparse import csc_array

    (m, n), count, loads = links.shape, len(links.ap), links.loads
    least, most = loads.limits(m)
    # Places that cost nothing need no variables: the range of the AP's row holds them.
    ap, room, cost = (np.zeros(0, np.int64),) * 3 if loads.load_cost is None else _places(links)
    upper = np.where(most < n, most, np.inf) if loads.load_cost is None else least
    unserved = np.arange(0 if loads.unserved is None else n)
    costs = np.r_[links.regrets(), cost, links.unserved_regrets() if len(unserved) else []]
    rows = np.r_[links.ap, m + links.station, ap, m + unserved].astype(np.int32)
    columns = np.r_[np.arange(count), np.arange(len(costs))].astype(np.int32)
    entries = np.r_[np.ones(2 * count), -np.ones(len(ap)), np.ones(len(unserved))]
    return Program(
        costs.astype(float),
        np.r_[np.ones(count), room, np.ones(len(unserved))],
        csc_array((entries, (rows, columns)), shape=(m + n, len(costs))),
        np.r_[least, np.ones(n)],
        np.r_[upper, np.ones(n)],
    )
