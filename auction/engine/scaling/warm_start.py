"""Start from an earlier solution."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...exact import Array, as_integers, fraction, times
from ...runtime.compiled import choose, kernel
from ...solution import Certificate, Solution, short_form
from ..favourites import COLD
from ..sparse.bidding import tighten
from ..sparse.graph import Market, State
from .certificate import unread_duals


class Start(NamedTuple):
    """Each station's earlier AP (-1 for none), and each AP's earlier dual in units of ``1 / scale``."""

    previous: Array
    duals: Array
    scale: Fraction

    @classmethod
    def of(cls, solution: Solution, m: int, n: int) -> "Start":
        """Fit a solution to m APs and n stations, by index. Prices follow from the profits."""
        duals, scale = np.zeros(m, np.int64), Fraction(1)
        try:
            previous = np.asarray(solution.assignment).astype(np.int64, casting="same_kind")[:n]
            if previous.ndim != 1:
                raise ValueError("its assignment is no list of APs")
            if previous.min(initial=0) < -1 or previous.max(initial=0) >= m:
                previous[(previous < 0) | (previous >= m)] = -1
            previous = _filled(previous, n, -1)
            if proof := solution.certificate:
                known, scale = _duals(proof)
                duals = _filled(known[:m], m, 0)
        except (TypeError, ValueError, IndexError, ArithmeticError) as error:
            raise InputError(f"start is not a well-formed solution: {error}") from None
        previous.flags.writeable = False
        return cls(previous, duals, scale)

    def duals_on(self, scale: Fraction, most: int) -> Array:
        """The duals in other units, from 0 to ``most``. Any such duals are a valid start."""
        ratio = scale / self.scale
        duals = self.duals - self.duals.min()
        if ratio.denominator == 1 and int(duals.max()) * ratio < most and ratio < most:  # the usual case
            return (duals * ratio.numerator).astype(np.int64, copy=False)
        duals = times(duals, ratio.numerator)
        duals = (duals.astype(object) if ratio.denominator >= 2**63 else duals) // ratio.denominator
        return np.minimum(duals, most).astype(np.int64)


def previous_aps(start: Solution | None, m: int, n: int) -> Array:
    """Each station's earlier AP, or a number that is no AP. What a solve gave serves as it is."""
    if start is None:
        return COLD
    earlier = start.assignment
    if type(earlier) is np.ndarray and earlier.shape == (n,) and earlier.dtype == COLD.dtype:
        flags = earlier.flags
        if flags.owndata and not flags.writeable:
            return earlier
    return Start.of(start, m, n).previous


def _filled(values: Array, count: int, value: int) -> Array:
    return (
        values
        if len(values) == count
        else np.append(values, np.full(count - len(values), value, values.dtype))
    )


def _duals(certificate: Certificate) -> tuple[Array, Fraction]:
    if unread := unread_duals(certificate):
        return unread
    short = short_form(certificate) or certificate
    (integers, denominator), scale = as_integers(np.asarray(short.profits)), short.scale
    if fraction(scale) <= 0 or integers.ndim != 1:
        raise ValueError("its certificate needs a list of profits and a positive scale")
    return times(integers, -1), fraction(scale) * denominator


def adopt(market: Market, duals: Array, previous: Array, row_of: Array) -> None:
    """Price the columns from the rows' duals, and give each row its dearest ``previous`` column.

    Only tight links are kept. In a square problem a free row is costly, so there one more pass keeps more.
    """
    state = market.state
    state.row_dual[:] = duals
    homes = _filled(row_of.take(previous, mode="wrap"), len(state.column_dual), -1)
    tight = np.full_like(homes, -1)
    _price_columns(*market.links, state.row_dual, homes, state.column_dual, tight)
    match_rows(homes if market.square else tight, state.column_dual, state.row_mate, state.column_mate)
    if market.square:
        tighten(market)


def earlier_state(costs: Array, duals: Array, previous: Array, row_of: Array) -> State:
    """For a matrix: prices at which the ``previous`` links are tight, which needs no pass over the others."""
    homes, state = row_of.take(previous), State.empty(len(duals), len(previous), costs.dtype)
    np.minimum(costs[homes, np.arange(len(homes))] - duals[homes], 0, out=state.column_dual, where=homes >= 0)
    match_rows(homes, state.column_dual, state.row_mate, state.column_mate)
    return state


@kernel
def _price_columns(
    row: Array, column: Array, cost: Array, row_dual: Array, homes: Array, column_dual: Array, wish: Array
) -> None:
    """Also write each column's home row if that link is tight, and else -1."""
    for k in range(len(cost)):
        i, j = row[k], column[k]
        value, dual = cost[k] - row_dual[i], column_dual[j]
        home = homes[j] == i
        column_dual[j] = min(dual, value)
        wish[j] = choose(value - int(home) < dual, choose(home, int(i), -1), wish[j])


@kernel
def match_rows(wish: Array, column_dual: Array, row_mate: Array, column_mate: Array) -> None:
    """Match each row with the dearest column that wishes for it."""
    for j in range(len(wish)):
        i = wish[j]
        if i >= 0:
            held = row_mate[i]
            row_mate[i] = choose((held < 0) | (column_dual[j] < column_dual[held]), j, held)
    for i in range(len(row_mate)):
        if row_mate[i] >= 0:
            column_mate[row_mate[i]] = i
