"""Each way of solving a matrix is exact, and the plan takes a cheap one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import auction
from auction.engine import dispatch
from auction.engine.dense import bidding, core

KINDS = {
    "random": lambda rng, m, n: rng.integers(10**6, size=(m, n)),
    "digits": lambda rng, m, n: rng.integers(10, size=(m, n)),
    "gated": lambda rng, m, n: np.where(rng.random((m, n)) < 2 / n, rng.integers(999, size=(m, n)), 10**5),
    "line": lambda rng, m, n: abs(rng.integers(10**6, size=(m, 1)) - rng.integers(10**6, size=n)),
    "plane": lambda rng, m, n: cdist(rng.random((m, 2)), rng.random((n, 2))),
    "product": lambda rng, m, n: np.outer(rng.permutation(m), rng.permutation(n)),
    "twins": lambda rng, m, n: rng.normal(size=(5, n))[rng.integers(5, size=m)],
    "absent": lambda rng, m, n: np.where(np.tri(m, n, -2, bool), np.inf, rng.normal(size=(m, n))),
}


def taking(alike, tied):
    return {(dispatch, "traits"): lambda *_: (alike, tied), (dispatch, "CORE_FROM"): 0}


WAYS = {
    "as planned": {},
    "searches": {(dispatch, "SEARCH_BUDGET"): 10**9},
    "ties at once": taking(True, True),
    "scaling": taking(True, False),
    "cut scaling": taking(True, False) | {(bidding, "PHASE_BIDS"): 1},
    "core": taking(False, False),
    "no core": taking(False, False) | {(core, "ROUNDS"): 0},
}


def least(costs):
    best = costs.min(axis=0)
    return (costs - best)[linear_sum_assignment(costs - best)].sum() + best.sum()


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_way_finds_the_optimum_cold_and_warm(monkeypatch, kind, way):
    monkeypatch.setattr(dispatch, "SEARCH_BUDGET", -(10**9))
    for (module, name), value in WAYS[way].items():
        monkeypatch.setattr(module, name, value)
    rng, start = np.random.default_rng(0), None
    for shape in (64, 64), (61, 61), (57, 60), (30, 75):
        costs = KINDS[kind](rng, *shape)
        problem = auction.Problem.from_dense(costs, maximize=False)
        for solution in auction.solve(problem), auction.solve(problem, start=start):
            assert auction.check(problem, solution).ok
            assert solution.objective == pytest.approx(least(costs), rel=1e-12)
        start = solution


@pytest.mark.parametrize("kind", KINDS)
def test_a_warm_solve_of_the_same_matrix_moves_nobody(kind):
    rng = np.random.default_rng(2)
    for m in 110, 104:
        costs, order = KINDS[kind](rng, m, 110), rng.permutation(110)
        start = auction.solve(auction.Problem.from_dense(costs[:, order], maximize=False))
        start = replace(start, assignment=start.assignment[order.argsort()])  # often another optimum
        warm = auction.solve(auction.Problem.from_dense(costs, maximize=False), start=start)
        assert np.array_equal(warm.assignment, start.assignment)


@pytest.mark.parametrize(("kind", "passes"), [("gated", 6), ("digits", 4), ("random", 5), ("product", 60)])
def test_the_plan_reads_a_matrix_a_few_times(kind, passes):
    problem = auction.Problem.from_dense(KINDS[kind](np.random.default_rng(1), 400, 400), maximize=False)
    assert auction.solve(problem).stats.links_scanned < passes * 400**2


def test_an_infeasible_matrix_has_a_witness():
    costs = np.random.default_rng(0).random((120, 120))
    costs[:30, 29:] = np.inf
    with pytest.raises(auction.InfeasibleError) as raised:
        auction.solve(auction.Problem.from_dense(costs, maximize=False))
    assert (raised.value.aps, raised.value.stations) == (tuple(range(30)), tuple(range(29)))


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize(("base", "dtype"), [(2**62, np.int64), (-(2**63), np.int64), (2**63, np.uint64)])
def test_a_matrix_of_integers_past_62_bits_has_the_answer_of_its_differences(base, dtype, maximize):
    differences = np.random.default_rng(0).integers(1000, size=(60, 60))
    problem = auction.Problem.from_dense(differences.astype(dtype) + dtype(base), maximize)
    best = 60 * base + int(differences[linear_sum_assignment(differences, maximize)].sum())
    cold = auction.solve(problem)
    for solution in cold, auction.solve(problem, start=cold):
        assert solution.objective == best
        assert auction.check(problem, solution).ok


@pytest.mark.parametrize("size", [70, 130])
def test_a_start_stays_where_regrets_round_to_nothing(size):
    rng = np.random.default_rng(0)
    costs = rng.random((size, size)) * 10.0 ** rng.integers(-20, 20, (size, 1))
    problem = auction.Problem.from_dense(costs, maximize=False)
    cold = auction.solve(problem)
    warm = auction.solve(problem, start=cold)
    assert warm.assignment.tolist() == cold.assignment.tolist()
    assert auction.check(problem, warm).ok
