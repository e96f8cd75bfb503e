"""Start from an earlier solution."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..exact import Array, as_integers, fraction, times
from ..solution import Solution, short_form
from .compiled import choose, kernel
from .market import Links, State
from .passes import COLD


class Start(NamedTuple):
    """Each station's earlier AP (-1 for none), and each AP's earlier dual in units of ``1 / scale``."""

    previous: Array
    duals: Array
    scale: Fraction

    @classmethod
    def of(cls, solution: Solution, m: int, n: int) -> "Start":
        """Fit a solution to m APs and n stations, by index. Prices follow from the profits."""
        previous, duals, scale = np.full(n, -1, np.int64), np.zeros(m, np.int64), Fraction(1)
        try:
            earlier = np.asarray(solution.assignment).astype(np.int64, casting="same_kind")[:n]
            previous[: len(earlier)] = np.where((earlier >= 0) & (earlier < m), earlier, -1)
            if proof := solution.certificate:
                short = short_form(proof) or proof
                known, scale = _duals(short.profits, short.scale)
                duals = np.append(known[:m], np.zeros(max(0, m - len(known)), known.dtype))
        except (TypeError, ValueError, IndexError, ArithmeticError) as error:
            raise InputError(f"start is not a well-formed solution: {error}") from None
        previous.flags.writeable = False
        return cls(previous, duals, scale)

    def duals_on(self, scale: Fraction, most: int) -> Array:
        """The duals in other units, from 0 to ``most``. Any such duals are a valid start."""
        ratio = scale / self.scale
        duals = self.duals - self.duals.min()
        if ratio != 1:
            duals = times(duals, ratio.numerator)
            duals = (duals.astype(object) if ratio.denominator >= 2**63 else duals) // ratio.denominator
        return np.minimum(duals, most).astype(np.int64)


def previous_aps(start: Solution, m: int, n: int) -> Array:
    """Each station's earlier AP, or a number that is no AP. What a solve gave serves as it is."""
    earlier = start.assignment
    if type(earlier) is np.ndarray and earlier.shape == (n,) and earlier.dtype is COLD.dtype:
        flags = earlier.flags
        if flags.owndata and not flags.writeable:
            return earlier
    return Start.of(start, m, n).previous


def _duals(profits: Array, scale: int | Fraction) -> tuple[Array, Fraction]:
    integers, denominator = as_integers(np.asarray(profits))
    if fraction(scale) <= 0 or integers.ndim != 1:
        raise ValueError("its certificate needs a list of profits and a positive scale")
    return times(integers, -1), fraction(scale) * denominator


def adopt(links: Links | Array, duals: Array, previous: Array, row_of: Array, state: State) -> None:
    """Price the columns from the rows' duals, and give each row its dearest ``previous`` column."""
    duals = duals.astype(state.row_dual.dtype, copy=False)
    if isinstance(links, tuple):
        _price_columns(*links, duals, state.column_dual)
    else:
        _price_matrix(links, duals, state.column_dual)
    match(previous, row_of, state.column_dual, state.row_mate, state.column_mate)


@kernel
def _price_matrix(costs: Array, row_dual: Array, column_dual: Array) -> None:
    for i in range(len(row_dual)):
        row, paid = costs[i], row_dual[i]
        for j in range(len(column_dual)):
            column_dual[j] = min(column_dual[j], row[j] - paid)


@kernel
def _price_columns(row: Array, column: Array, cost: Array, row_dual: Array, column_dual: Array) -> None:
    for k in range(len(cost)):
        column_dual[column[k]] = min(column_dual[column[k]], cost[k] - row_dual[row[k]])


@kernel
def match(wish: Array, row_of: Array, column_dual: Array, row_mate: Array, column_mate: Array) -> None:
    """Match each row with the dearest column that wishes for its AP."""
    for j in range(len(wish)):
        i = row_of[wish[j]]
        if i >= 0:
            held = row_mate[i]
            row_mate[i] = choose((held < 0) | (column_dual[j] < column_dual[held]), j, held)
    for i in range(len(row_mate)):
        if row_mate[i] >= 0:
            column_mate[row_mate[i]] = i
