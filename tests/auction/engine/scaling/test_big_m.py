"""A huge value for "forbidden" costs neither exactness nor further rounds."""

import sys

import numpy as np
import pytest

import auction
from auction.engine.scaling import rounds
from tests import oracle

FILLERS = [sys.maxsize, 10**18 + 1, 1e15, 1e15 + 0.125, 1e300, sys.float_info.max / 999]


def gated(rng, shape, filler, share):
    costs = rng.integers(1, 1000, size=shape)
    return np.where(rng.random(shape) < share, costs if isinstance(filler, int) else costs / 7, filler)


@pytest.mark.parametrize("filler", FILLERS)
def test_small_problems_with_a_filler_get_the_optimum_and_its_proof(filler):
    rng, start = np.random.default_rng(0), None
    for trial in range(30):
        problem = auction.Problem.from_dense(gated(rng, (3, 3 + trial % 2), filler, 0.5), maximize=False)
        for solution in auction.solve(problem), auction.solve(problem, start=start):
            oracle.assert_proven(problem, solution)
            assert auction.check(problem, solution).ok
            assert oracle.best(problem)[1] - oracle.worth(problem, solution.assignment) < 1e-9
        start = solution


@pytest.mark.parametrize("filler", FILLERS)
@pytest.mark.parametrize(("shape", "share"), [((110, 110), 0.02), ((105, 120), 0.01), ((110, 110), 0.5)])
def test_a_huge_filler_gives_the_answer_of_a_modest_one_in_machine_numbers(monkeypatch, filler, shape, share):
    if isinstance(filler, int) or share == 0.5:
        monkeypatch.delattr(rounds, "_refine")  # one round is enough
    costs = gated(np.random.default_rng(1), shape, filler, share)
    modest = np.where(costs == filler, 10**6, costs)
    ap, station = np.indices(shape).reshape(2, -1)
    kept = (ap + station) % 4 == 0 if shape[0] < shape[1] else ap >= 0

    def posed(values):
        links = ap[kept], station[kept], values.ravel()[kept]
        return auction.Problem.from_dense(values, False), auction.Problem.from_links(*links, maximize=False)

    for problem, easy in zip(posed(costs), posed(modest), strict=True):
        solution = auction.solve(problem)
        assert problem._store.gain.dtype != object
        assert auction.check(problem, solution).ok
        worth = modest[solution.assignment, np.arange(shape[1])].sum()
        assert worth == pytest.approx(auction.solve(easy).objective, rel=1e-12)


@pytest.mark.parametrize(
    "benefits",
    [
        [[-(2**63), 5, -(2**63)], [-(2**63), 7, -(2**63)]],
        [[-(2**63), -(2**63)], [-(2**63), -(2**63)]],
        [[2**63 - 1, 2**63 - 2], [-(2**63), 0]],
        [[2**63 - 1, 2**63 - 1], [2**63 - 3, 2**63 - 2]],
    ],
)
def test_the_ends_of_int64_are_ordinary_benefits(benefits):
    for maximize in True, False:
        problem = auction.Problem.from_dense(np.array(benefits), maximize)
        for posed in problem, auction.Problem.from_links(*problem.links, maximize=maximize):
            solution = auction.solve(posed)
            assert oracle.worth(posed, solution.assignment) == oracle.best(posed)[1]
            assert auction.check(posed, solution).ok
    assert auction.solve(np.array(benefits)).objective == oracle.best(auction.Problem.from_dense(benefits))[1]


def test_a_partial_answer_with_a_filler_is_proven():
    big = sys.maxsize
    problem = auction.Problem.from_links([0, 1, 2, 2], [0, 0, 0, 1], [big, 3, 1, big], (3, 3), maximize=False)
    solution = auction.solve(problem, partial=True)
    assert (solution.assignment.tolist(), solution.objective) == ([1, 2, -1], big + 3)
    assert auction.check(problem, solution).ok
