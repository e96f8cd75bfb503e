"""The calls of one run, from small to large, so that the first failure is small."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ...auction import Problem
from ..execution.calls import EMPTY, INVALID, LAYOUTS, REUSES, TYPES, Call
from ..execution.description import Solver, SolverKind
from ..execution.domain import EXACT, Domain
from .draw import Draw
from .instances import make, number_kinds
from .loads import with_some_loads

EXAMPLES = 1800
SHORT_CHAINS = (2, 6, 3, 12, 4, 20)
FIRST_POWER = 5  # a series starts just past 2⁵


class Series(NamedTuple):
    """One kind of problem at sizes just past each power of two, up to ``2**power``.

    With ``thin``, only the long side grows, and the other keeps so many rows or, if negative, columns.
    """

    shape: str
    numbers: str | None = None
    power: int = 9
    thin: int = 0
    dtype: str | None = None
    layout: str | None = None


SERIES = (  # besides a dense one for each kind of number
    Series("contended", "small", 10),
    Series("sparse", None, 10),
    Series("chain", "small", 10),
    Series("chain"),
    Series("forced-chain"),
    Series("contended", "huge", 8),
    Series("last-resort", None, 8),
    Series("price-war", "close", 8),
    Series("barely-feasible"),
    Series("barely-infeasible"),
    Series("dense", "huge", 16, thin=8),
    Series("contended", "small", 12, thin=2),
    Series("sparse", None, 11, thin=4),
)
MATRIX_SERIES = (Series("dense", "huge", 16, thin=-8), Series("sparse", None, 11, thin=-2))
ARRAY_SERIES = (
    *(Series("dense", "huge", 8, dtype=dtype) for dtype in ("int32", "int16", "uint8")),
    Series("dense", "real", dtype="float32"),
    *(Series("dense", "huge", layout=layout) for layout in ("Fortran order", "strided")),
)
# A fault of rounding or a price war shows on few problems even of its own kind, so these come by the hundred.
REPEATED = (
    *[Series("dense", "rounded ties")] * 3,
    Series("dense", "decimal"),
    *[Series("price-war", "close")] * 3,
    Series("price-war", "near-ties"),
    Series("sparse", "forbidden"),
)


def sweep(
    seed: int,
    examples: int,
    solver: Solver,
    *,
    strict: bool = False,
    large: bool = True,
    all_chains: bool = False,
) -> Iterator[Call]:
    """As many calls as asked for, and with ``strict`` the empty and invalid matrices too.

    Small problems come first, then some with dozens of APs, then the series. A small call follows each step
    of a series. ``all_chains`` adds the short `chains` that find no place among so few examples.
    """
    domain, matrix = solver.domain, solver.matrix
    short = list(chains(domain, SHORT_CHAINS, matrix=matrix))
    if not domain.square_only:
        short += chains(domain, SHORT_CHAINS[:2], matrix=matrix, spare=1)
    waiting, steps = map(Call, short), _steps(seed, examples, solver) if large else []
    count = examples - 2 * len(steps)
    for index in range(count):
        draw = Draw(seed, index)
        if index % 3 == 2 and (chain := next(waiting, None)):
            yield chain
        elif index % 3 and index > count / 2:
            yield _repeated(draw, solver)
        else:
            yield drawn(draw, _size(draw, index / count), solver)
    if all_chains:
        yield from waiting
    if strict:
        yield from _edited(seed, solver)
    for index, (power, number, series) in enumerate(steps):
        yield replace(_step(Draw(seed, number, 1), power, series, solver), series=str(number))
        draw = Draw(seed, count + index)
        yield drawn(draw, _size(draw, 0.3), solver)


def drawn(
    draw: Draw, size: tuple[int, int], solver: Solver, shape: str | None = None, numbers: str | None = None
) -> Call:
    """A call that has whatever else the solver's domain allows: loads, a tall matrix, another array."""
    domain, arrays = solver.domain, _takes_arrays(solver)
    dtype = draw.choice(TYPES[:2] * 3 + TYPES) if arrays and draw.chance(0.3) else None
    layout = draw.choice(list(LAYOUTS)) if arrays and draw.chance(0.2) else None
    call = _call(
        draw, size, solver, Series(shape or "", numbers, dtype=dtype, layout=layout), near_bound=bool(numbers)
    )
    if arrays and not (domain.fresh_arrays or layout) and draw.chance(0.1):
        return replace(call, reuse=draw.choice(list(REUSES)))
    return call


def chains(domain: Domain, sizes: Sequence[int], *, matrix: bool, spare: int = 0) -> Iterator[Problem]:
    """One extreme of the domain on the diagonal, the other just above or below it, and no other link.

    Only the diagonal is feasible, and prices must climb by the whole range at each step: the most that any
    problem asks of a solver's idea of infinity. ``spare`` stations hang on the last AP that the chain frees.
    """
    for m in dict.fromkeys(min(size, domain.max_aps or size) for size in sizes):
        n = m + spare
        high = min(domain.largest(n), EXACT // n) if matrix else domain.largest(n)
        low, kind = 0 if domain.non_negative else -high, np.int64 if high < 2**62 else object
        for (on, off), side in product([(high, low), (low, high)], (1, -1)):
            linked = np.eye(m, n, dtype=bool) | np.eye(m, n, side, bool)
            linked[-1, m:] = True
            values = np.full((m, n), high if matrix else low, kind)
            values[linked] = off
            values[np.eye(m, n, dtype=bool)] = on
            ap, station = np.nonzero(linked | domain.dense_only)
            yield Problem.from_links(ap, station, values[ap, station], (m, n), maximize=not matrix)


def _takes_arrays(solver: Solver) -> bool:
    return solver.matrix and solver.source is not SolverKind.PROGRAM


def _size(draw: Draw, progress: float) -> tuple[int, int]:
    """APs and stations, at this share of the way through the small problems."""
    if progress < 0.35:
        m = draw.choice([1, 2, 2, 2, 3, 3] if progress < 0.08 else [2, 3, 3, 4, 4])
        return m, draw.number(m, min(m + 3, 6))
    m = draw.number(2, 12) if progress < 0.8 else draw.number(13, 32)
    return m, m + draw.choice([0, 0, 0, 1, m, 32])


def _repeated(draw: Draw, solver: Solver) -> Call:
    """One of the `REPEATED`. Most are square, but forbidden values do their harm where a solver must pad."""
    kind, m = draw.choice(REPEATED), draw.choice([4, 6, 8, 8, 12, 12, 16, 24])
    spare = draw.choice([0, 1, 2] if kind.numbers == "forbidden" else [0, 0, 0, 0, 2])
    return _call(draw, (m, m + spare), solver, kind, near_bound=draw.chance(0.5))


def _steps(seed: int, examples: int, solver: Solver) -> list[tuple[int, int, Series]]:
    """The power, number and kind of each step of each series, the smaller first.

    Fewer examples mean fewer series, and no more rows than examples.
    """
    domain = solver.domain
    kinds = [Series("dense", numbers, 10) for numbers in number_kinds(domain)]
    kinds += SERIES + MATRIX_SERIES * solver.matrix + ARRAY_SERIES * _takes_arrays(solver)
    kinds += [Series("extreme chain", power=8)] * 4
    kinds = [each for each in kinds if not (each.thin and domain.square_only)]
    order = np.resize(Draw(seed).order(len(kinds)), -(-len(kinds) * examples // EXAMPLES))
    steps = []
    for number, series in enumerate(kinds[place] for place in order):
        for power in range(FIRST_POWER, series.power + 1):
            reached = domain.max_aps and power > FIRST_POWER and 2 ** (power - 1) >= domain.max_aps
            if not reached and 2**power < examples * (64 if series.thin else 1):
                steps.append((power, number, series))
    return sorted(steps, key=lambda step: step[:2])[: examples // 5]


def _step(draw: Draw, power: int, series: Series, solver: Solver) -> Call:
    m = 2**power + draw.number(1, 9)
    if series.shape == "extreme chain":
        return Call(next(islice(chains(solver.domain, [m], matrix=solver.matrix), draw.number(0, 3), None)))
    size = (abs(series.thin), m) if series.thin else (m, m + draw.choice([0, 0, 1, m // 8]))
    return _call(draw, size, solver, series, near_bound=True)


def _call(draw: Draw, size: tuple[int, int], solver: Solver, kind: Series, *, near_bound: bool) -> Call:
    """A call of this kind, as far as the domain has it."""
    domain, matrix = solver.domain, solver.matrix
    dtype = None if domain.plain_types and kind.dtype != "float64" else kind.dtype
    if dtype and dtype.startswith("float") and domain.integers_only:
        dtype = None
    if domain.max_aps:
        size = min(size[0], domain.max_aps), min(size[1], domain.max_aps * (1 if kind.thin < 0 else 2))
    within = _of_type(domain, dtype, size[1])
    numbers = kind.numbers if kind.numbers in number_kinds(within) else None
    if within != domain:  # a narrow type overflows only near its ends
        numbers, near_bound = numbers or draw.choice([None, "huge", "extreme"]), True
    problem = make(draw, size, within, kind.shape or None, numbers, matrix=matrix, near_bound=near_bound)
    (m, n), (ap, station, costs) = problem.shape, problem.links
    if dtype == "float32":
        costs = np.minimum(costs, float(np.finfo(dtype).max)).astype(dtype).astype(float)
    elif dtype and dtype.startswith("int") and np.iinfo(dtype).max < (domain.max_magnitude or EXACT):
        costs = np.where(costs == -np.iinfo(dtype).max, np.iinfo(dtype).min, costs)  # it has no negative
    if matrix and n <= (domain.max_aps or n) and (kind.thin < 0 if kind.thin else draw.chance(0.4)):
        ap, station, m, n = station, ap, n, m
    problem = Problem.from_links(ap, station, costs, (m, n), problem.maximize) if matrix else problem
    if domain.loads and (m * n < 10**5) and draw.chance(0.8):
        problem = with_some_loads(draw, problem, domain)
    call = Call(problem, dtype, None if domain.plain_layout else kind.layout)
    return call if not dtype or call.fits() else replace(call, dtype=None)


def _of_type(domain: Domain, dtype: str | None, n: int) -> Domain:
    """The part of a domain that arrays of a type can hold."""
    if dtype == "float32" and domain.exact_sums:
        return replace(domain, integers_only=True, max_magnitude=max(min(2**21 // n, domain.largest(n)), 1))
    if dtype is None or dtype.startswith("float"):
        return domain
    top = min(1 if dtype == "bool" else np.iinfo(dtype).max, domain.max_magnitude or EXACT, EXACT)
    unsigned = domain.non_negative or not dtype.startswith("int")
    return replace(domain, integers_only=True, dense_only=True, non_negative=unsigned, max_magnitude=top)


def _edited(seed: int, solver: Solver) -> Iterator[Call]:
    """Empty matrices, and small ones with NaN or -inf, where the domain has floats at all."""
    domain = solver.domain
    edits = [*EMPTY][: 1 if domain.square_only else None]
    edits += [] if domain.integers_only and domain.dense_only else INVALID
    plain = replace(solver, domain=replace(domain, feasible_only=True))
    for index, (size, edit) in enumerate(product([(1, 1), (3, 3), (2, 4), (9, 9), (9, 20)], edits)):
        call = _call(Draw(seed, index, 2), size, plain, Series("dense", "small"), near_bound=False)
        yield replace(call, dtype="float64" if edit in INVALID else None, edit=edit)
