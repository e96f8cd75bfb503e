"""What the kernels for loads work on."""

from typing import NamedTuple

from ...exact import Array
from ...runtime.compiled import inline
from ..heap import Heap

INFINITY = 2**61
MAX_TOLL = INFINITY >> 3  # so that no sum overflows


class LoadLimits(NamedTuple):
    """The limits of each AP, and its load costs: ``width`` of them from ``cost[row[i]]``."""

    least: Array
    most: Array
    row: Array
    cost: Array
    width: int


class AssignmentState(NamedTuple):
    """Each AP's toll and load, each station's AP and cost there, and the work so far."""

    toll: Array
    load: Array
    ap: Array
    paid: Array
    work: Array


class StationBids(NamedTuple):
    """Each AP's stations, in a heap from ``base[i]``, by the highest toll at which each is sure to stay.

    That bid only grows while other tolls rise, so it is renewed only when it comes to the top.
    """

    base: Array
    heap: Heap
    fresh: Array  # room for a bid of each station


@inline
def place_cost(limits: LoadLimits, i: int, k: int) -> int:
    """c_i(k), which is infinite outside the limits."""
    if k <= limits.least[i]:
        return -INFINITY
    if k > limits.most[i]:
        return INFINITY
    return limits.cost[limits.row[i] + min(k, limits.width) - 1]


@inline
def has_deficit(limits: LoadLimits, state: AssignmentState) -> bool:
    """Whether any AP has."""
    found = False
    for i in range(len(state.toll)):
        found |= state.toll[i] > place_cost(limits, i, state.load[i] + 1)
    return found
