"""The first integer costs of a problem: the leading digits of its regrets."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, kernel, lowest_bit, machine_kernel
from .big_m import modest_low
from .digits import LEAST_NORMAL, digits_used, leading

BITS = 56  # of a cost, and in a second attempt of a chain of costs through all APs
ROUNDED_HANDOVER = 4  # steps, which outweigh the rounding of a move
ROUNDING = 5  # steps by which rounding can break (5): two links, two load costs, and one for `with_handover`


class Grid(NamedTuple):
    """Gains count in whole steps of ``2**exponent``, and a step costs ``2**lift``.

    On an ``exact`` grid nothing is rounded, and the lift makes room for what must only break ties: a chain of
    moves meets each AP once, so all its handovers, and all its ε, then weigh less than a step.
    """

    exponent: int
    lift: int
    handover: int  # its cost in a warm solve
    exact: bool
    origin: int  # the steps of the greatest gain
    low: Any  # the least gain; anything below is no link
    floor: Any  # what that counts as, which differs for a big-M


@inline
def cost_of(gain: Any, grid: Grid) -> int:
    """How far a gain is below the greatest."""
    return grid.origin - leading(gain if gain > grid.floor else grid.floor, grid.exponent) << grid.lift


@inline
def with_handover(cost: int, ap: int, home: int, favourite: int, grid: Grid) -> int:
    """Charge a link for leaving ``home``, such that the favourite still costs 0 and no link less."""
    least = int((not grid.exact) & (ap != home) & (ap != favourite))  # or it could round to a tie with home
    return max(least, cost + grid.handover * (int(favourite == home) - int(ap == home)))


@inline
def bit_length(count: int) -> int:
    """As that of Python's integers."""
    return math.frexp(float(count))[1]


@inline
def _lifted(spare_bits: int, aps: int, warm: bool, epsilon: bool) -> tuple[int, int]:
    """The lift and the handover of an exact grid, or 0 and 0 if its costs cannot spare the bits."""
    for_epsilon = bit_length(aps) * epsilon
    lift = for_epsilon + bit_length(aps) * warm
    return (lift, int(warm) << for_epsilon) if lift <= spare_bits else (0, 0)


@machine_kernel
def first_grid(
    values: Array,
    maximize: bool,
    low: Any,
    high: Any,
    load_costs: Array,
    largest: Any,
    aps: int,
    exact_bits: int,
    rounded_bits: int,
    warm: bool,
    big_m: bool,
) -> tuple[int, int, int, bool, int, Any, Any]:
    """The fields of the coarsest exact `Grid` if its costs fit ``exact_bits``, else those of a rounded one.

    ``largest`` is the magnitude of the load costs that can be reached. With any load costs, the grid has room
    for an ε.
    """
    floor = modest_low(values, maximize, low, high, float(largest), aps) if big_m else low
    if isinstance(low, float):
        size = math.frexp(max(high / 2 - floor / 2, largest / 2, 2.0**LEAST_NORMAL))[1] + 1
        finest = max(math.frexp(max(abs(high), abs(floor), largest))[1] - 62, LEAST_NORMAL)
        exponent = max(size - exact_bits, finest)
        used = digits_used(values, exponent) | digits_used(load_costs, exponent)
        used |= abs(leading(floor, exponent))
        exact, exponent = used >= 0, exponent + lowest_bit(used) if used else 0
        lift, handover = _lifted(exact_bits - size + exponent, aps, warm, len(load_costs) > 0)
        if not exact or (warm and handover == 0):
            exact, exponent, lift, handover = (
                False,
                max(size - rounded_bits, finest),
                0,
                ROUNDED_HANDOVER * warm,
            )
    else:
        size = bit_length(max((high >> 1) - (floor >> 1), largest >> 1) + 1) + 1
        exact, exponent = size <= exact_bits, 0 if size <= exact_bits else size - rounded_bits
        lift, handover = _lifted(exact_bits - size, aps, warm, len(load_costs) > 0)
    return exponent, lift, handover, exact, leading(high, exponent), low, floor


def grid_of(
    gain: Array,
    low: Any,
    high: Any,
    load_costs: Array,
    largest: Any,
    aps: int,
    bits: tuple[int, int],
    warm: bool,
) -> Grid:
    """`first_grid` for a list of gains, also of Python's integers."""
    if gain.dtype.hasobject:
        exponent = max(0, max(high - low, largest).bit_length() - bits[1])
        return Grid(exponent, 0, 0, exponent == 0, leading(high, exponent), low, low)
    return Grid(*first_grid(gain, True, low, high, load_costs, largest, aps, *bits, warm, True))


def without_big_m(gain: Array, grid: Grid) -> Array:
    """The gains with 0 for a big-M, since the modest one has no digits below the grid."""
    return gain if grid.floor == grid.low else np.where(gain == grid.low, 0, gain)


def link_costs(
    links: tuple[Array, Array, Array], best: tuple[Array, Array], previous: Array, grid: Grid
) -> Array:
    """The regret of each ``(ap, station, gain)``: how much worse it is than the station's favourite."""
    (ap, station, gain), costs = links, np.empty(len(links[2]), np.int64)
    _price(gain, ap, station, *best, previous, tuple(grid), costs)
    return costs


@kernel
def _price(
    gain: Array,
    ap: Array,
    station: Array,
    best_ap: Array,
    best: Array,
    previous: Array,
    fields: Any,
    costs: Array,
) -> None:
    grid = Grid(*fields)
    for k in range(len(gain)):  # a loop of its own, so that it vectorises
        costs[k] = cost_of(gain[k], grid)
    for k in range(len(gain)):
        j = station[k]
        costs[k] -= cost_of(best[j], grid)
        if grid.handover:
            costs[k] = with_handover(costs[k], ap[k], previous[j], best_ap[j], grid)
