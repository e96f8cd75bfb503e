"""The outside solvers by name, and the care that each needs with numbers.

No adapter is trusted: feasibility and the objective are worked out here.
"""

import math
from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np

from ..auction import AuctionError, InfeasibleError, LimitError, Problem, Solution
from ..auction.certificate import infeasibilities
from ..auction.exact import Array, as_integers, magnitude, times, to_float, total
from ..auction.parameters import require_choice
from ..auction.problem import as_problem
from ..auction.solution import FLOAT_GAP
from ..auction.verdict import chosen_benefits, number
from .adapter import Adapter, UnavailableError
from .arrays import Arrays

MODULES = {  # name: adapter, and what to install
    "cbc": ("cbc", "."),
    "ortools-ilp": ("ortools_ilp", "."),
    "ortools-flow": ("ortools_flow", "."),
    "scipy": ("scipy_regret", "."),
    "highs": ("highs", "."),
    "lemon": ("lemon", ".[peers]"),
    "lapjv": ("lapjv", ".[peers]"),
    "cplex": ("ibm_cplex", ".[cplex]"),
    "brute-force": ("brute_force", "."),
}
NAMES = tuple(MODULES)
FLOAT_STEPS = 2**40  # floats that no adapter can hold are rounded to this many steps


def adapter(name: str) -> Adapter:
    """Load the adapter of a solver."""
    require_choice("the baseline", name, NAMES)
    module, requirement = MODULES[name]
    try:
        return import_module(f".{module}", __package__).ADAPTER
    except ImportError as error:
        raise UnavailableError(f"{name} is unavailable ({error}): pip install '{requirement}'") from error


def fit(arrays: Arrays, name: str) -> tuple[Arrays, Fraction]:
    """An equivalent problem in numbers that the solver can hold, and the most that rounding can cost."""
    module = adapter(name)
    if refusal := module.refusal(arrays):
        raise LimitError(f"{name} {refusal}")
    largest, floats = module.largest(arrays.shape), arrays.benefit.dtype.kind == "f"
    if not floats and magnitude(arrays.benefit) <= min(largest, 2**61):
        return replace(arrays, benefit=arrays.benefit.astype(np.int64, copy=False)), Fraction()
    integers, denominator = as_integers(arrays.benefit.ravel())
    regrets = replace(arrays, benefit=times(integers, 1).reshape(arrays.benefit.shape)).regrets()
    if magnitude(regrets) > largest:
        factor = int(np.gcd.reduce(regrets.ravel()))
        regrets, denominator = regrets // factor, Fraction(denominator, factor)  # type: ignore[assignment]
    span = magnitude(regrets)
    if span <= largest:
        return replace(
            arrays, benefit=regrets.astype(np.int64 if span < 2**62 else object), maximize=False
        ), Fraction()
    if not floats:
        raise LimitError(
            f"{name} cannot represent this problem exactly: regrets reach {span:,}, past {largest:,}"
        )
    steps = FLOAT_STEPS if module.fractions else min(FLOAT_STEPS, largest)
    shift = (span // steps).bit_length()
    rounded = (regrets >> shift).astype(np.int64)
    costs = rounded if steps <= largest else rounded / 2 ** math.ceil(math.log2(steps / largest))
    return replace(arrays, benefit=costs, maximize=False), arrays.shape[1] * Fraction(
        1 << shift
    ) / denominator


def solve(problem: Any, name: str) -> Solution:
    """Solve with an outside solver. The solution has no certificate.

    Its ``gap`` is None, unless floats had to be rounded for the solver: then it bounds the loss.

    Raises:
        InfeasibleError: If the solver says so. There is no witness.
        LimitError: If the solver cannot represent the problem exactly, or floats to 1e-9.
        UnavailableError: If the solver is not installed.

    >>> solve([[4, 1, 3], [2, 0, 5]], "scipy").objective
    10
    """
    problem, module = as_problem(problem), adapter(name)
    m, n = problem.shape
    if not problem.has_loads and (
        m > n or len(np.unique(problem.links[1])) < n
    ):  # several formulations take these for granted
        raise InfeasibleError("infeasible: there are too few stations, or one has no link")
    arrays, rounding = fit(Arrays.of(problem), name)
    assignment = module.build(arrays)()
    if assignment is None:
        raise InfeasibleError(f"{name} finds the problem infeasible")
    return _solution(problem, name, np.asarray(assignment, np.int64), rounding)


def _solution(problem: Problem, name: str, assignment: Array, rounding: Fraction) -> Solution:
    for violation in infeasibilities(problem, assignment):
        raise AuctionError(f"{name} returned an infeasible assignment: {violation}")
    chosen = chosen_benefits(problem, assignment)
    if rounding and rounding > total(abs(chosen)) * FLOAT_GAP:
        raise LimitError(
            f"{name} cannot represent this problem: its floats span too many orders of magnitude"
        )
    return Solution(assignment, number(problem, total(chosen)), to_float(rounding, upward=True) or None)
