"""A problem as the lines that other tools read. They hold indices only, so no name can break them."""

import math
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...loads import NO_CAP
from ...problem import Problem


class Constraint(NamedTuple):
    """The sum of its terms is ``>=``, ``<=`` or ``=`` the bound."""

    name: str
    sense: str
    bound: int


class ModelVariable(NamedTuple):
    """A whole number from 0 to ``most``, with the rows that it is added to and subtracted from."""

    name: str
    value: int | float
    added: list[str]
    subtracted: tuple[str, ...] = ()
    most: int = 1


def _links(problem: Problem) -> Iterator[tuple[int, int, int | float]]:
    return zip(*(array.tolist() for array in problem.links), strict=True)


def _program(problem: Problem) -> tuple[list[Constraint], list[ModelVariable]]:
    """The integer program.

    ``x_i_j`` is 1 if AP i serves station j, and ``u_j`` if none does. ``y_i_k`` is 1 if AP i has a kth
    station; the last counts all further ones. Costs do not fall, so an optimum fills these places in order.
    """
    (m, n), loads = problem.shape, problem._loads
    least, most = (limit.tolist() for limit in loads.limits(m))
    has_costs = problem.has_loads and problem.load_cost is not None
    rows_of = [[Constraint(f"ap_{i}", ">=", least[i])] for i in range(m)]
    for i, own in enumerate(rows_of):
        own += [Constraint(f"most_{i}", "<=", most[i])] if most[i] < NO_CAP else []
        own += [Constraint(f"load_{i}", "=", 0)] if has_costs else []
    names = [[row.name for row in own] for own in rows_of]
    variables = [ModelVariable(f"x_{i}_{j}", a, [*names[i], f"station_{j}"]) for i, j, a in _links(problem)]
    if problem.unserved is not None:
        benefits = enumerate(loads.unserved_benefits(n).tolist())
        variables += [ModelVariable(f"u_{j}", benefit, [f"station_{j}"]) for j, benefit in benefits]
    if has_costs:
        variables += _places(problem, np.minimum(np.bincount(problem.links[0], minlength=m), most).tolist())
    stations = [Constraint(f"station_{j}", "=", 1) for j in range(n)]
    return [row for own in rows_of for row in own] + stations, variables


def _places(problem: Problem, room: list[int]) -> Iterator[ModelVariable]:
    table = np.asarray(problem.load_cost)
    for i, places in enumerate(room):
        costs = (table if table.ndim == 1 else table[i])[:places].tolist()
        for k, cost in enumerate(costs, 1):
            most = places - k + 1 if k == len(costs) else 1
            yield ModelVariable(
                f"y_{i}_{k}", 0 - cost if problem.maximize else cost, [], (f"load_{i}",), most
            )


def lp(problem: Problem) -> Iterator[str]:
    """The integer program in CPLEX LP format."""
    rows, variables = _program(problem)
    terms: dict[str, list[str]] = {row.name: [] for row in rows}
    yield "Maximize\n total:\n" if problem.maximize else "Minimize\n total:\n"
    for name, value, added, subtracted, _ in variables:
        yield f"  {'-' if value < 0 else '+'} {abs(value)} {name}\n"
        for row in *added, *subtracted:
            terms[row].append(f"  {'-' if row in subtracted else '+'} {name}\n")
    yield "Subject To\n"
    for row, sense, bound in rows:
        yield f" {row}:\n"
        yield from terms[row] or ["  0 unlinked\n"]
        yield f"  {sense} {bound}\n"
    if counts := [variable for variable in variables if variable.most > 1]:
        yield "Bounds\n"
        yield from (f" {variable.name} <= {variable.most}\n" for variable in counts)
        yield "Generals\n"
        yield from (f" {variable.name}\n" for variable in counts)
    yield "Binaries\n"
    yield from (f" {variable.name}\n" for variable in variables if variable.most == 1)
    yield "End\n"


def mps(problem: Problem) -> Iterator[str]:
    """The same in free MPS. Not every solver reads OBJSENSE, so benefits are negated and minimised."""
    (rows, variables), letters = _program(problem), {">=": "G", "<=": "L", "=": "E"}
    if problem.maximize:
        yield "* The objective is the negated total benefit.\n"
    yield "NAME association FREE\nROWS\n N total\n"
    yield from (f" {letters[row.sense]} {row.name}\n" for row in rows)
    yield "COLUMNS\n MARKER 'MARKER' 'INTORG'\n"
    for name, value, added, subtracted, _ in variables:
        yield f" {name} total {0 - value if problem.maximize else value}\n"
        yield from (f" {name} {row} {-1 if row in subtracted else 1}\n" for row in (*added, *subtracted))
    yield " MARKER 'MARKER' 'INTEND'\nRHS\n"
    yield from (f" RHS {row.name} {row.bound}\n" for row in rows)
    yield "BOUNDS\n"
    yield from (f" UP BOUND {variable.name} {variable.most}\n" for variable in variables)
    yield "ENDATA\n"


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
    yield f"c cost = value * {factor}, rounded\n"
    yield f"p min {m + n + 1} {len(benefit) + m}\n"
    yield from (f"n {node + 1} {1 if node < m else -1}\n" for node in range(m + n))
    yield f"n {m + n + 1} {n - m}\n"
    yield from (f"a {i + 1} {m + j + 1} 0 1 {round(Fraction(value) * factor)}\n" for i, j, value in links)
    yield from (f"a {m + n + 1} {i + 1} 0 {max(n - m, 0)} 0\n" for i in range(m))
