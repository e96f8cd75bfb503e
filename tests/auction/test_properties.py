"""The checks of `auction verify`, on both methods and every kind of problem."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
import baselines
from bench.execution.outcome import attempt
from bench.verify import Domain
from bench.verify.checks import CHECKS, Case, Skip
from bench.verify.strategies import KINDS, problems
from tests import oracle
from tests.counting import for_all

EXACT = Domain(minimize=True)
ANY = Domain(minimize=True, max_magnitude=1e30, tolerance=1e-9)
FEASIBLE = replace(ANY, feasible_only=True)
METHODS = {"auction": {}, "paper": {"method": "paper", "max_bids": 3000}}
methods = pytest.mark.parametrize("method", METHODS)


def case_of(problem, method, domain=EXACT):
    return Case(problem, lambda p: attempt(lambda: auction.solve(p, **METHODS[method])), domain)


def checked(problem, method, domain):
    """Run every check but the cross-check, which tests/paper does, and say which were not skipped."""
    case, reached = case_of(problem, method, domain), {}
    assert case.outcome.status in ("answer", "infeasible", *["declined"] * (method == "paper"))
    for name in CHECKS.keys() - {"cross-check"}:
        with suppress(Skip):
            CHECKS[name](case)
            reached[name] = True
    if case.outcome.status == "answer":
        oracle.assert_proven(problem, auction.solve(problem, **METHODS[method]))
    return reached | {"cases": True}


@methods
@pytest.mark.parametrize("kind", [None, *(pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS)])
@pytest.mark.parametrize("domain", [EXACT, ANY], ids=["exact", "any"])
def test_every_property_holds(method, kind, domain):
    @for_all(problems(kind, max_aps=5, max_stations=7, domain=domain), effort=0.5 if kind else 2)
    def seen(problem):
        return checked(problem, method, domain)

    assert seen["crash"] == seen["cases"]
    if kind is None:  # the bounds on bids are about the paper's method
        exempt = {"cross-check", *({"iteration bound", "sharp bound"} if method == "auction" else ())}
        assert [name for name in CHECKS if name not in exempt and seen[name] < seen["cases"] / 3] == []


@methods
def test_the_optimum_and_infeasibility_are_those_of_enumeration(method):
    @for_all(problems(domain=EXACT), effort=2)
    def seen(problem):
        served, gain = oracle.best(problem)
        feasible = served == problem.shape[0] and len(set(problem.links[1])) == problem.shape[1]
        try:
            solution = oracle.solved(problem, **METHODS[method])
        except auction.LimitError:
            assert (method, feasible) == ("paper", True)
            return {"price wars": True}
        assert (solution is not None) == feasible
        assert not solution or oracle.worth(problem, solution.assignment) == gain
        return {"feasible": feasible, "infeasible": not feasible}

    assert seen["feasible"] >= 20


@pytest.mark.parametrize("name", ["cbc", "ortools-ilp", "ortools-flow", "brute-force"])
@pytest.mark.parametrize("k", [2, 3, 4])
def test_an_outside_solver_agrees_that_a_problem_is_infeasible(name, k):
    """k APs reach k − 1 stations. Only solving shows it, as no AP or station lacks a link."""
    problem = auction.Problem.from_dense([[*range(k - 1), None, None]] * k + [[1] * (k + 1)])
    assert oracle.solved(problem) is None
    with pytest.raises(auction.InfeasibleError, match=f"{name} finds"):
        baselines.solve(problem, name)


@pytest.mark.parametrize(
    "number", [st.integers(), st.floats(allow_infinity=False, allow_nan=False)], ids=["integers", "floats"]
)
def test_any_integers_and_floats_get_a_proof(number):
    @for_all(st.lists(number, min_size=12, max_size=12), st.sampled_from([1, 2, 3]), st.booleans())
    def seen(values, m, maximize):
        problem = auction.Problem.from_dense([values[i::m] for i in range(m)], maximize)
        solution = auction.solve(problem)
        oracle.assert_proven(problem, solution)
        assert auction.check(problem, solution).ok
        return {"distinct": len(set(values)) > 1}

    assert seen["distinct"] >= 10


@given(problems(domain=ANY))
def test_a_partial_answer_serves_the_most_aps_at_the_best_total(problem):
    solution, (served, gain) = auction.solve(problem, partial=True), oracle.best(problem)
    aps = solution.assignment.tolist()
    assert len(set(aps) - {-1}) == served
    assert gain - oracle.worth(problem, aps) <= solution.gap
    assert set(solution.idle_aps) == set(range(problem.shape[0])) - set(aps)
    assert set(solution.unreachable_stations) == set(range(len(aps))) - set(problem.links[1])
    assert auction.check(problem, solution).ok


@given(problems(domain=FEASIBLE), problems(domain=ANY))
def test_a_useless_start_costs_no_optimality(problem, other):
    solution = auction.solve(problem, start=auction.solve(other, partial=True))
    oracle.assert_proven(problem, solution)
    assert oracle.best(problem)[1] - oracle.worth(problem, solution.assignment) <= solution.gap


@given(problems("tied", domain=Domain(feasible_only=True)), st.data())
def test_a_warm_solve_moves_the_fewest_stations_that_the_optimum_allows(problem, data):
    m, n = problem.shape
    before = data.draw(st.lists(st.integers(0, m - 1), min_size=n, max_size=n))
    solution = auction.solve(problem, start=auction.Solution(before, 0))
    gain, full = oracle.best(problem)[1], (a for a in oracle.all_assignments(problem) if len(set(a)) == m)
    optimal = [a for a in full if oracle.worth(problem, a) == gain]
    assert tuple(solution.assignment.tolist()) in optimal
    assert sum(solution.assignment != before) == min(sum(map(int.__ne__, a, before)) for a in optimal)
