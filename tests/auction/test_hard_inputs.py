"""Inputs that broke other assignment solvers. All are costs, with APs in rows."""

import math

import numpy as np
import pytest
from scipy import sparse

import auction
from tests import oracle

X, B = math.nan, 2**53
methods = pytest.mark.parametrize("method", ["auction", "paper"])
CASES = {
    "padding to a square changes the answer": ([[X, 11, 8], [8, X, 7]], 26),
    "costs past an internal infinity": (10**6 * np.array([[1, 6, 3], [7, 8, 5], [7, 0, 5]]), 6_000_000),
    "fractions beside a million": (
        [
            [-625, 2187.5, -156.25, 1e6],
            [-2500, 1e6, -2500, -2500],
            [-1015.625, -1015.625, 1e6, 1e6],
            [1e6] * 4,
        ],
        995859.375,
    ),
    "many equal floats": (np.full((6, 8), 0.1), 0.8),
    "one AP": ([[3, 1, 4, 1, 5, 9, 2, 6]], 31),
    "uint8": (np.full((2, 3), 255, np.uint8), 765),
    "int32": (np.full((2, 3), 2**31 - 1, np.int32), 3 * (2**31 - 1)),
    "uint64": (np.array([[2**64 - 1, 2**64 - 2], [2**64 - 3, 2**64 - 1]], np.uint64), 2**65 - 5),
    "past float64": ([[B + 1, B], [B, B + 1]], 2 * B),
    "decimal ties": (-np.array([[0.7, 0.9, 0.5], [0.8, 0.4, 0.8], [0.6, 0.8, 0.1]]), -2.3),
}


@methods
@pytest.mark.parametrize(("costs", "least"), CASES.values(), ids=CASES)
def test_the_known_answer_is_found(method, costs, least):
    problem = auction.Problem.from_dense(costs, maximize=False)
    try:
        solution = auction.solve(problem, method=method, max_bids=10**4 if method == "paper" else None)
    except auction.LimitError:  # the paper's method has no ε-scaling, so ties among floats are a price war
        solution = auction.solve(problem, method=method, epsilon=0.01 if abs(least) < 10 else 100)
        assert method == "paper"
    assert solution.objective == (pytest.approx(least, rel=1e-15) if isinstance(least, float) else least)
    assert auction.check(problem, solution).ok


@methods
@pytest.mark.parametrize(
    ("costs", "aps", "stations"),
    [
        ([[X, 1, X], [X, 3, X], [2, X, 3]], (0, 1), (1,)),
        ([[X, X, 4], [X, X, X], [X, 4, X]], (), (0,)),
        ([[1, X, 4], [X, X, X], [X, 4, X]], (1,), ()),
    ],
)
def test_an_infeasible_problem_raises_with_its_witness(method, costs, aps, stations):
    with pytest.raises(auction.InfeasibleError) as raised:
        auction.solve(auction.Problem.from_dense(costs, maximize=False), method=method)
    assert (raised.value.aps, raised.value.stations) == (aps, stations)


@methods
def test_a_stored_zero_is_a_link(method):
    matrix = sparse.csr_array(([0, 5, 5, 1], [0, 1, 0, 1], [0, 2, 4]))
    assert auction.solve(auction.Problem.from_sparse(matrix, maximize=False), method=method).objective == 1


@pytest.mark.parametrize("factor", [1e-10, 1e-300, 1e-320, 1e300])
def test_scaling_changes_no_assignment(factor):
    benefits = np.random.default_rng(0).permutation(64).reshape(8, 8) ** 2
    assert auction.solve(benefits * factor).assignment.tolist() == auction.solve(benefits).assignment.tolist()


@pytest.mark.parametrize("unused", [-1e18, -1.7e308])
def test_a_huge_unused_entry_costs_no_precision(unused):
    benefits = np.random.default_rng(0).random((40, 40)) * 1e-12
    benefits[::3, ::4] = unused
    problem = auction.Problem.from_dense(benefits)
    oracle.assert_proven(problem, auction.solve(problem))


def test_a_regret_past_the_largest_float_is_still_proven():
    problem = auction.Problem.from_dense([[1.7e308, -1.7e308], [-1.7e308, -1.7e308]])
    oracle.assert_proven(problem, auction.solve(problem))


def test_prices_that_pass_int64_along_a_chain_stay_exact():
    ap, station = np.repeat(np.arange(40), 2)[1:], (np.arange(1, 80) - 1) // 2
    problem = auction.Problem.from_links(ap, station, np.where(ap == station, 0, 2**58))
    solution = auction.solve(problem)
    oracle.assert_proven(problem, solution)
    assert solution.certificate.profits.dtype == object
