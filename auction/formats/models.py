"""A problem as the lines that other tools read. They hold indices only, so no name can break them."""

import math
import warnings
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..problem import Problem


def _links(problem: Problem) -> list[tuple[int, int, int | float]]:
    return list(zip(*(array.tolist() for array in problem.links), strict=True))


def matrix_market(problem: Problem) -> Iterator[str]:
    """Coordinate form, with APs in rows."""
    links = _links(problem)
    field = "real" if problem.links[2].dtype.kind == "f" else "integer"
    yield f"%%MatrixMarket matrix coordinate {field} general"
    yield "{} {} {}".format(*problem.shape, len(links))
    yield from (f"{i + 1} {j + 1} {benefit}" for i, j, benefit in links)


def dimacs_assignment(problem: Problem) -> Iterator[str]:
    """``p asn``, with the APs first."""
    (m, n), links = problem.shape, _links(problem)
    yield f"p asn {m + n} {len(links)}"
    yield from (f"n {i + 1}" for i in range(m))
    yield from (f"a {i + 1} {m + j + 1} {benefit}" for i, j, benefit in links)


def lp(problem: Problem) -> Iterator[str]:
    """Problem (2) in CPLEX LP format. ``x_i_j`` is 1 if AP i serves station j."""
    (m, n), links = problem.shape, _links(problem)
    rows: list[list[str]] = [[] for _ in range(m + n)]
    yield "Maximize" if problem.maximize else "Minimize"
    yield " total:"
    for i, j, benefit in links:
        yield f"  {'-' if benefit < 0 else '+'} {abs(benefit)} x_{i}_{j}"
        for row in i, m + j:
            rows[row].append(f"  + x_{i}_{j}")
    yield "Subject To"
    for row, terms in enumerate(rows):
        yield f" ap_{row}:" if row < m else f" station_{row - m}:"
        yield from terms or ["  0 unlinked"]
        yield "  >= 1" if row < m else "  = 1"
    yield "Binaries"
    yield from (f" x_{i}_{j}" for i, j, _ in links)
    yield "End"


def mps(problem: Problem) -> Iterator[str]:
    """Problem (2) in free MPS. Not every solver reads OBJSENSE, so benefits are negated and minimised."""
    (m, n), links, sign = problem.shape, _links(problem), -1 if problem.maximize else 1
    rows = [f"ap_{i}" for i in range(m)] + [f"station_{j}" for j in range(n)]
    yield from ["* The objective is the negated total benefit."] * problem.maximize
    yield from ("NAME association FREE", "ROWS", " N total")
    yield from (f" {'G' if k < m else 'E'} {row}" for k, row in enumerate(rows))
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    for i, j, benefit in links:
        yield from (f" x_{i}_{j} total {sign * benefit} ap_{i} 1", f" x_{i}_{j} station_{j} 1")
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" RHS {row} 1" for row in rows)
    yield "BOUNDS"
    yield from (f" UP BOUND x_{i}_{j} 1" for i, j, _ in links)
    yield "ENDATA"


def dimacs_flow(problem: Problem) -> Iterator[str]:
    """Problem (3) as ``p min``: APs, then stations, then the supernode. Costs must be integers."""
    (m, n), links, benefit = problem.shape, _links(problem), problem.links[2]
    factor = Fraction(-1 if problem.maximize else 1)
    if benefit.dtype.kind == "f" and (benefit != np.floor(benefit)).any():
        digits = 11 - math.floor(math.log10(abs(benefit).max()))
        factor *= Fraction(10) ** digits
        warnings.warn(
            f"DIMACS costs are integers: the values were multiplied by 1e{digits} and rounded", stacklevel=2
        )
    yield f"c cost = value * {factor}, rounded"
    yield f"p min {m + n + 1} {len(links) + m}"
    yield from (f"n {node + 1} {1 if node < m else -1}" for node in range(m + n))
    yield f"n {m + n + 1} {n - m}"
    yield from (f"a {i + 1} {m + j + 1} 0 1 {round(Fraction(value) * factor)}" for i, j, value in links)
    yield from (f"a {m + n + 1} {i + 1} 0 {max(n - m, 0)} 0" for i in range(m))
