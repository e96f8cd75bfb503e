"""An equivalent problem in numbers that an outside solver can hold."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..auction import LimitError
from ..auction.exact import Array, alike, as_integers, magnitude, times
from .adapter import Adapter
from .arrays import Arrays

FLOAT_STEPS = 2**40  # floats that a solver cannot hold are rounded to at most this many steps


def fitted(
    arrays: Arrays, solver: Adapter, name: str, allowed: Fraction = Fraction()
) -> tuple[Arrays, Fraction]:
    """The problem in the solver's numbers, and the most that rounding can cost.

    Integers are never rounded. Floats are rounded finely, or as coarsely as a loss of ``allowed`` permits.
    """
    largest, parts = solver.largest(arrays.shape), _parts(arrays)
    floats = any(part.dtype.kind == "f" for part in parts)
    if not floats and max(map(magnitude, parts)) <= min(largest, 2**60):
        return _rebuilt(arrays, [part.astype(np.int64, copy=False) for part in parts]), Fraction()
    regrets, unit = _exact_regrets(arrays, parts)
    if magnitude(regrets) > largest:
        factor = int(np.gcd.reduce(regrets))
        regrets, unit = regrets // factor, unit * factor
    span, loss = magnitude(regrets), Fraction()
    if span <= largest:
        costs = regrets.astype(np.int64 if span < 2**60 else object)
    elif floats:
        terms = arrays.shape[1] * (1 if arrays.loads.load_cost is None else 2)
        steps = FLOAT_STEPS if solver.fractions else min(FLOAT_STEPS, int(largest))
        shift = max((span // steps).bit_length(), (allowed // (terms * unit)).bit_length() - 1)
        costs, loss = (regrets >> shift).astype(np.int64), terms * unit * 2**shift
        if span >> shift > largest:
            costs = costs / 2 ** math.ceil(math.log2(steps / largest))
    else:
        raise LimitError(
            f"{name} cannot represent this problem exactly: regrets reach {span:,}, past {largest:,}"
        )
    return _rebuilt(replace(arrays, maximize=False), _split(costs, parts)), loss


def _parts(arrays: Arrays) -> list[Array]:
    """The benefits, those of staying unserved, and the costs of places that can be filled."""
    (m, n), loads, none = arrays.shape, arrays.loads, np.zeros(0, np.int64)
    unserved = none if loads.unserved is None else loads.unserved_benefits(n)
    if loads.load_cost is None:
        return [arrays.benefit, unserved, none]
    return [arrays.benefit, unserved, loads.load_cost[..., : loads.limits(m)[1].max().clip(1, n)]]


def _rebuilt(arrays: Arrays, parts: list[Array]) -> Arrays:
    benefit, unserved, load_cost = parts
    loads = replace(
        arrays.loads,
        unserved=unserved if unserved.size else None,
        load_cost=load_cost if load_cost.size else None,
    )
    return replace(arrays, benefit=benefit, loads=loads)


def _split(numbers: Array, parts: list[Array]) -> list[Array]:
    pieces = np.split(numbers, np.cumsum([part.size for part in parts[:-1]]))
    return [piece.reshape(part.shape) for piece, part in zip(pieces, parts, strict=True)]


def _exact_regrets(arrays: Arrays, parts: list[Array]) -> tuple[Array, Fraction]:
    """All parts as costs without constant offsets, in one row of integers, and the unit of those."""
    integers, denominator = as_integers(np.concatenate(alike(*(part.ravel() for part in parts if part.size))))
    exact = _rebuilt(arrays, _split(times(integers, 1), parts))
    load_cost, regrets = exact.loads.load_cost, [exact.regrets().ravel()]
    cheapest = 0 if load_cost is None else load_cost.min()  # every station that is served pays this
    if exact.loads.unserved is not None:
        regrets.append(exact.unserved_regrets().astype(regrets[0].dtype) - cheapest)
    if load_cost is not None:
        regrets.append(load_cost.ravel() - cheapest)
    return np.concatenate(regrets), Fraction(1, denominator)
