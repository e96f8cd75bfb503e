"""The outside solvers by name. None is trusted: feasibility and the objective are worked out here."""

from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np

from ..auction import AuctionError, InfeasibleError, LimitError, Problem, Solution
from ..auction.checker.feasibility import infeasibilities
from ..auction.exact import Array, to_float, total
from ..auction.inputs.parameters import require_choice
from ..auction.objective import FLOAT_GAP, HUGE, allowance, number, terms
from ..auction.problem import as_problem
from .adapter import Adapter, UnavailableError
from .arrays import Arrays
from .favourites import needs_no_solver
from .precision import fitted

MODULES = {  # name: adapter, and what to install
    "cbc": ("cbc", "."),
    "ortools-ilp": ("ortools_ilp", "."),
    "ortools-flow": ("ortools_flow", "."),
    "ortools-assignment": ("ortools_assignment", "."),
    "scipy": ("scipy_regret", "."),
    "highs": ("highs", "."),
    "lemon": ("lemon", ".[peers]"),
    "lapjv": ("lapjv", ".[peers]"),
    "lapjv-avx": ("lapjv_avx", ".[lapjv]"),
    "laprust": ("lap_rust", ".[peers]"),
    "cplex": ("ibm_cplex", ".[cplex]"),
    "brute-force": ("brute_force", "."),
}
NAMES = tuple(MODULES)
COMPARED = tuple(name for name in NAMES if name not in ("cplex", "brute-force"))  # by default


def adapter(name: str) -> Adapter:
    """Load the adapter of a solver."""
    require_choice("the baseline", name, NAMES)
    module, requirement = MODULES[name]
    try:
        return import_module(f".{module}", __package__).ADAPTER
    except ImportError as error:
        raise UnavailableError(f"{name} is unavailable ({error}): pip install '{requirement}'") from error


def _taking(arrays: Arrays, name: str) -> Adapter:
    solver = adapter(name)
    if refusal := solver.refusal(arrays):
        raise LimitError(f"{name} {refusal}")
    return solver


def fit(arrays: Arrays, name: str) -> tuple[Arrays, Fraction]:
    """The problem in the numbers on which a solver is timed, and the most that our rounding can cost.

    Floats stay as they are if it takes them. Otherwise they are rounded no more finely than the auction's
    own promise asks, since more digits make cost scaling slower.
    """
    solver = _taking(arrays, name)
    if arrays.benefit.dtype.kind != "f":
        return fitted(arrays, solver, name)
    if solver.doubles and arrays.dense:
        return arrays, Fraction()
    return fitted(arrays, solver, name, allowed=allowance(arrays.problem(), arrays.best()) / 2)


def takes_shortcut(name: str, arrays: Arrays) -> bool:
    """Whether the timed model of a solver finds that the stations' favourites fit, and never calls it."""
    return name in NAMES and adapter(name).reference is not None and needs_no_solver(fit(arrays, name)[0])


def solve(problem: Any, name: str) -> Solution:
    """Solve with an outside solver. The solution has no certificate.

    Its ``gap`` is None, unless floats had to be rounded for the solver: then it bounds the loss.

    Raises:
        InfeasibleError: If the solver says so. There is no witness.
        LimitError: If the solver cannot take the problem's loads or shape, or cannot represent it
            exactly, or floats to 1e-9.
        UnavailableError: If the solver is not installed, or cannot run here.

    >>> solve([[4, 1, 3], [2, 0, 5]], "scipy").objective
    10
    """
    problem = as_problem(problem)
    arrays = Arrays.of(problem)
    solver = adapter(name)
    if _plainly_infeasible(problem):  # several formulations take the contrary for granted
        raise InfeasibleError("infeasible: there are too few stations, or one has no link")
    arrays, rounding = fitted(arrays, _taking(arrays, name), name)
    assignment = (solver.reference or solver.build)(arrays)()
    if assignment is None:
        raise InfeasibleError(f"{name} finds the problem infeasible")
    return _solution(problem, name, np.asarray(assignment, np.int64), rounding)


def _plainly_infeasible(problem: Problem) -> bool:
    (m, n), station = problem.shape, problem.links[1]
    unreachable = problem.unserved is None and not np.bincount(station, minlength=n).all()
    return bool(unreachable or problem._loads.limits(m)[0].sum() > n)


def _solution(problem: Problem, name: str, assignment: Array, rounding: Fraction) -> Solution:
    if violation := next(infeasibilities(problem, assignment), None):
        raise AuctionError(f"{name} returned an infeasible assignment: {violation}")
    chosen = terms(problem, assignment)
    modest = chosen[abs(chosen) <= HUGE]  # whole or not: the rounding is only a bound, and is reported
    if rounding and rounding > max(allowance(problem, chosen), total(abs(modest)) * FLOAT_GAP):
        raise LimitError(
            f"{name} cannot represent this problem: its floats span too many orders of magnitude"
        )
    return Solution(assignment, number(problem, total(chosen)), to_float(rounding, upward=True) or None)
