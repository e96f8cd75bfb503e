"""The one place that picks a path. Every path is exact, so a wrong choice costs only time.

`solve` takes the first row that fits:

| Problem                                | Path                | Reason                                  |
|----------------------------------------|---------------------|-----------------------------------------|
| it has loads                           | `loads`             | the others know only problem (2)        |
| each AP is some station's best         | `favourites`        | nothing can be better                   |
| it is small, or a third full of links  | `dense`, one round  | sweeping a row beats a heap             |
| most APs are the best of 3+ stations   | `sparse`, the rest  | those can spare the stations it takes   |
| any other                              | `sparse`, all APs   |                                         |

A matrix goes on to `sparse` if it is infeasible, if one round of digits is not enough, or with ``partial``
or ``epsilon``. On a matrix, also the drop-in's, these steps follow each other until all rows are matched:

| Step                      | Taken if           | Reason                                                |
|---------------------------|--------------------|-------------------------------------------------------|
| searches, within a budget | always             | they end small matrices, and those with few free rows |
| `core`, a few links a row | rows are unrelated | such rows seldom need more than their best links      |
| `bidding`, for the prices | ties are few       | ε-scaling ends price wars, but pays for each tie      |
| searches                  | always             | they are exact from any prices                        |
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial as bind
from typing import Any

import numpy as np
from numpy import empty  # by name: looking it up in NumPy takes a fifth of the call

from ..exact import Array
from ..inputs.copying import INT64, PLAIN_TYPES
from ..inputs.kernels import copy_matrix
from ..objective import has_floats, objective_of, station_counts
from ..problem import Problem, as_problem
from ..solution import Solution
from ..store import Links, Store
from . import favourites
from .dense import one_to_one, regrets
from .dense.bidding import scaled_duals
from .dense.core import solve_on_core
from .dense.matrix import CostMatrix, cost_matrix, is_filled, scattered, workspace
from .dense.paths import augment, release
from .dense.traits import traits
from .loads import feasibility
from .loads.model import LoadModel
from .scaling import rounds
from .scaling.certificate import level_profits, prover, solution_of
from .scaling.grid import Grid
from .scaling.totals import exact_total, is_allowed
from .scaling.warm_start import COLD, previous_aps
from .sparse.feasibility import require_feasible as require_matching
from .sparse.graph import Matching
from .sparse.regrets import RegretAssignment
from .work import DONE, OVER_BUDGET, UNLIMITED, DualOverflowError, new_work, stats_of

SMALL = 2**13  # entries of a matrix that costs less than the steps in Python that `sparse` takes
SEARCH_BUDGET = 2**19  # links, which take about as long as setting up anything else
CORE_FROM = 384  # columns
POOR = 2  # the most stations of an AP that can probably spare none

Start = tuple[Solution, Array] | None  # with each station's earlier AP


def solve(
    problem: Problem | Array, epsilon: Fraction | None, earlier: Solution | None, partial: bool
) -> Solution:
    """See `auction.solve`. An array that kernels take as it lies is solved without a copy."""
    m, n = problem.shape
    start = None if earlier is None else (earlier, previous_aps(earlier, n))
    if isinstance(problem, Problem) and not problem._loads.plain:
        solution = _with_loads(problem, epsilon, start, partial)
    else:
        solution = _without_loads(problem, m, n, epsilon, start, partial)
    if not partial:
        return solution
    problem = as_problem(problem)
    idle = np.flatnonzero(station_counts(problem, solution.assignment) == 0).tolist()
    alone = feasibility.unlinked_stations(problem).tolist()
    return replace(solution, partial=True, idle_aps=tuple(idle), unreachable_stations=tuple(alone))


def require_feasible(problem: Problem) -> None:
    """Raise `InfeasibleError`, with a witness, unless the problem has an answer."""
    (feasibility.require_feasible if problem.has_loads else require_matching)(problem)


def _with_loads(problem: Problem, epsilon: Fraction | None, start: Start, partial: bool) -> Solution:
    if problem.unserved is None and not partial and problem._store.links < problem.shape[1]:
        require_feasible(problem)
    model = LoadModel(problem, start, partial)
    found = rounds.solve_in_rounds(model, epsilon)
    solution: Any = _solution(model, found, model.assignment)
    if model.gains.dtype.hasobject and has_floats(problem):  # it was solved in integers, over a denominator
        proof = replace(solution.certificate, scale=solution.certificate.scale * model.denominator)
        objective = objective_of(problem, solution.assignment)
        return replace(solution, objective=objective, gap=0.0, certificate=proof)
    return solution


def _without_loads(
    problem: Problem | Array, m: int, n: int, epsilon: Fraction | None, start: Start, partial: bool
) -> Solution:
    if isinstance(problem, Problem):
        store, maximize = problem._store, problem.maximize
        gain, links, known = store.gain, store.links, store.favourites
        if (m > n or links < n) and not partial:
            require_feasible(problem)
    else:
        store, maximize, gain, links, known = None, True, problem, m * n, None
    previous, load, machine = start[1] if start else COLD, empty(m + 1, INT64), gain.dtype in PLAIN_TYPES
    best_ap, best = (known[0].copy(), known[1].copy()) if known else (empty(n, INT64), empty(n, gain.dtype))
    if store is None or (gain.ndim == 2 and machine):
        idle, lost, total = favourites.in_matrix(gain, bool(known), previous, best_ap, best, load)
    else:
        ap, station, gain = store.listed()
        idle, lost, total = favourites.among_links(
            gain, ap, station, store.low, previous, best_ap, best, load
        )
    if lost or (m > n and store is None):
        if store is None:  # it has a fault, or no answer
            return _without_loads(as_problem(problem), m, n, epsilon, start, partial)
        if not partial:
            require_feasible(as_problem(problem))
        best[best_ap < 0] = 0
    if idle == 0 or links == 0:
        total = exact_total(best) if lost or total is None else total
        prove, stats = bind(level_profits, m), stats_of(0, 0, links)
        return solution_of(best_ap, best, total if maximize else 0 - total, 0.0, prove, stats)
    if machine and epsilon is None and not partial and _is_dense(links, m, n):
        solution = _on_matrix(problem, store, previous, best_ap.copy(), best.copy())
        if solution:
            return solution
    problem, best_links = as_problem(problem), favourites.Favourites(best_ap, best)
    poor, work = load[:m] <= POOR, new_work(links)
    if np.count_nonzero(poor) * 4 < m:
        model = RegretAssignment(problem, poor, best_links, start, partial, work, _round_on_matrix)
        proof = rounds.solve_in_rounds(model, epsilon)
        if model.leaves_others_a_station(load):
            return _solution(model, proof, model.final_assignment())
    model = RegretAssignment(problem, None, best_links, start, partial, work, _round_on_matrix)
    proof = rounds.solve_in_rounds(model, epsilon)
    return _solution(model, proof, model.final_assignment())


def _solution(model: LoadModel | RegretAssignment, proof: rounds.Proof, assignment: Array) -> Solution:
    total = exact_total(model.terms())
    total = total if model.problem.maximize else 0 - total
    stats = stats_of(*model.work.tolist())
    return solution_of(assignment, model.gains, total, proof.gap, model.prover(proof), stats)


def _is_dense(links: int, m: int, n: int) -> bool:
    return 3 * links > m * n or m * n <= SMALL


def _on_matrix(
    problem: Any, store: Store | None, previous: Array, assignment: Array, gains: Array
) -> Solution | None:
    """One round, from the favourites. None if that is not enough."""
    m, n = problem.shape
    if store is None:  # with None for the copy, this only scans
        matrix, (low, high, links) = problem, copy_matrix(problem, True, None, empty(n, INT64), gains)
    else:
        matrix, low, high, links = store[:4]
        if matrix.ndim == 1:
            if low == -(2**63):  # that would stand for no link
                return None
            matrix = scattered(store.ap, store.station, matrix, (m, n))
    profits, room = empty(m, INT64), workspace(m, n)
    outcome, fields, total, scanned = regrets.first_attempt(
        matrix, low, high, links == m * n, previous, assignment, gains, profits, room, SEARCH_BUDGET
    )
    work = 0, 0, scanned
    if outcome == OVER_BUDGET:
        costs = cost_matrix(matrix, True, Grid(*fields), previous, room)
        outcome, work = _finish_matrix(costs), costs.work.tolist()
        if outcome == DONE:
            total = regrets.read_answer(costs, assignment, gains, profits)
    exponent, lift, slack, exact, *_ = fields
    if outcome != DONE or (len(previous) and not slack):
        return None
    gap = 0.0
    if not exact:
        slack, gap = rounds.rounded_gap(exponent, slack, n)
        if type(low) is not float or not is_allowed(gap, gains, problem):
            return None
    total = exact_total(gains) if total is None else total
    stats = stats_of(work[0], work[1], work[2] + links)
    prove = prover(profits, slack, exponent - lift, fields, gains)
    return solution_of(
        assignment, gains, total if store is None or problem.maximize else 0 - total, gap, prove, stats
    )


def _finish_matrix(matrix: CostMatrix) -> int:
    """The steps after the first searches."""
    alike, tied = traits(matrix, is_filled(matrix))
    if not alike and matrix.values.shape[1] >= CORE_FROM:
        if solve_on_core(matrix):
            return DONE
        release(matrix.matching, matrix.matching.column_dual)
    if not tied and (alike or matrix.values.shape[1] >= CORE_FROM):
        release(matrix.matching, scaled_duals(matrix))
    return augment(matrix, UNLIMITED, 0)


def assign(values: Array, maximize: bool) -> tuple[int, Array, Array]:
    """The outcome and the best one-to-one pairs of a matrix that is neither tall nor empty."""
    m, n = values.shape
    room, rows, columns = workspace(m, n), empty(m, INT64), empty(m, INT64)
    outcome, final, fields = one_to_one.first_attempt(
        values, maximize, True, room, SEARCH_BUDGET, rows, columns
    )
    if not final and outcome in (DONE, OVER_BUDGET):
        matrix = cost_matrix(values, maximize, Grid(*fields), COLD, room)
        if outcome == OVER_BUDGET:
            outcome = _finish_matrix(matrix)
        if outcome == DONE:
            one_to_one.take_further_digits(matrix, columns, _assign_costs)
    return outcome, rows, columns


def _assign_costs(costs: Array) -> CostMatrix:
    """Solve a full matrix of a later round, whose costs fit as they are."""
    room, pairs = workspace(*costs.shape), empty(len(costs), INT64)
    outcome, _, fields = one_to_one.first_attempt(costs, False, False, room, SEARCH_BUDGET, pairs, pairs)
    matrix = cost_matrix(costs, False, Grid(*fields), COLD, room)
    if outcome != DONE and _finish_matrix(matrix) != DONE:
        raise DualOverflowError
    return matrix


def _round_on_matrix(links: Links, prohibitive: int, matching: Matching) -> bool:
    """Solve a later round as a matrix if it is dense. An absent link costs so much more than any other."""
    (rows, columns, costs), m, n = links, len(matching.row_mate), len(matching.column_mate)
    if not _is_dense(len(costs), m, n):
        return False
    matrix = np.full((m, n), costs.max() + prohibitive)
    matrix[rows, columns] = costs
    solved = _assign_costs(matrix)
    for part, found in zip(matching, solved.matching, strict=True):
        part[:] = found
    matching.row_dual[:] += costs.min()
    matching.column_dual[:] += solved.reduction[:n]
    return True
