"""The checks of `auction verify`, on both methods and every kind of problem."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import auction
import baselines
from bench.execution.outcome import attempt
from bench.verify import Domain
from bench.verify.checks import CHECKS, Case, Skip
from bench.verify.strategies import KINDS, problems
from tests import oracle

EXACT = Domain(minimize=True)
ANY = Domain(minimize=True, max_magnitude=1e30, tolerance=1e-9)
METHODS = {"auction": {}, "paper": {"method": "paper", "max_bids": 3000}}
methods = pytest.mark.parametrize("method", METHODS)


def case_of(problem, method, domain=EXACT):
    return Case(problem, lambda p: attempt(lambda: auction.solve(p, **METHODS[method])), domain)


@methods
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_property_holds(method, kind, data):
    domain = data.draw(st.sampled_from([EXACT, ANY]))
    case = case_of(data.draw(problems(kind, max_aps=6, max_stations=9, domain=domain)), method, domain)
    assert case.outcome.status in ("answer", "infeasible", *["declined"] * (method == "paper"))
    for name, check in CHECKS.items():
        with suppress(Skip):
            if name != "cross-check":
                check(case)
    if case.outcome.status == "answer":
        oracle.assert_proven(case.problem, auction.solve(case.problem, **METHODS[method]))


@methods
@pytest.mark.parametrize("condition", ["(2b)", "(2c)", "(5)", "(6)", "(7)"])
@given(problem=problems("contended", domain=Domain(max_magnitude=100)))
def test_a_condition_holds_by_name(method, condition, problem):
    case = case_of(problem, method)
    if case.outcome.status != "declined":
        assert CHECKS[condition](case) is None


@methods
@given(problem=problems(domain=EXACT))
def test_the_optimum_and_infeasibility_are_those_of_enumeration(method, problem):
    served, gain = oracle.best(problem)
    feasible = served == problem.shape[0] and len(set(problem.links[1])) == problem.shape[1]
    with suppress(auction.LimitError):
        solution = oracle.solved(problem, **METHODS[method])
        assert (solution is not None) == feasible
        assert not solution or oracle.worth(problem, solution.assignment) == gain


@pytest.mark.parametrize("name", ["cbc", "ortools-ilp", "ortools-flow", "brute-force"])
@settings(max_examples=settings.default.max_examples // 2 + 25)
@given(problem=problems(domain=Domain(minimize=True, max_magnitude=10**8)))
def test_the_objective_equals_an_outside_solver_s(name, problem):
    if solution := oracle.solved(problem):
        assert baselines.solve(problem, name).objective == solution.objective
    else:
        with pytest.raises(auction.InfeasibleError):
            baselines.solve(problem, name)


numbers = st.one_of(
    st.lists(st.integers(), min_size=12, max_size=12),
    st.lists(st.floats(allow_infinity=False), min_size=12, max_size=12),
)


@given(numbers, st.sampled_from([1, 2, 3]), st.booleans())
def test_any_integers_and_floats_get_a_proof(values, m, maximize):
    problem = auction.Problem.from_dense([values[i::m] for i in range(m)], maximize)
    if solution := oracle.solved(problem):
        oracle.assert_proven(problem, solution)
        assert auction.check(problem, solution).ok


@given(problems(domain=ANY))
def test_a_partial_answer_serves_the_most_aps_at_the_best_total(problem):
    solution, (served, gain) = auction.solve(problem, partial=True), oracle.best(problem)
    aps = solution.assignment.tolist()
    assert len(set(aps) - {-1}) == served
    assert gain - oracle.worth(problem, aps) <= solution.gap
    assert set(solution.idle_aps) == set(range(problem.shape[0])) - set(aps)
    assert set(solution.unreachable_stations) == set(range(len(aps))) - set(problem.links[1])
    assert auction.check(problem, solution).ok


@given(problems(domain=ANY), problems(domain=ANY))
def test_a_useless_start_costs_no_optimality(problem, other):
    if solution := oracle.solved(problem, start=auction.solve(other, partial=True)):
        oracle.assert_proven(problem, solution)
        assert oracle.best(problem)[1] - oracle.worth(problem, solution.assignment) <= solution.gap


@given(problems("tied"), st.data())
def test_a_warm_solve_moves_the_fewest_stations_that_the_optimum_allows(problem, data):
    m, n = problem.shape
    before = data.draw(st.lists(st.integers(0, m - 1), min_size=n, max_size=n))
    if solution := oracle.solved(problem, start=auction.Solution(before, 0)):
        gain = oracle.worth(problem, solution.assignment)
        optimal = [
            a
            for a in oracle.all_assignments(problem)
            if len(set(a)) == m and oracle.worth(problem, a) == gain
        ]
        assert sum(solution.assignment != before) == min(sum(map(int.__ne__, a, before)) for a in optimal)
