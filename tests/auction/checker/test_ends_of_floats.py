"""`check` is right, or raises `LimitError`, on the smallest and the largest floats."""

import ctypes.util
import math
import platform
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import auction
from auction import Certificate, Problem, Solution
from auction.exact import flushes_subnormals
from auction.verdict import is_optimal
from tests.loads_oracle import Stated

TINY, LEAST = 1e-300, np.array([[5, 1], [2, 7]]) * 5e-324
NEAR_TIE = [[TINY, math.nextafter(TINY, 1)], [TINY, TINY]]


@contextmanager
def flushing():
    """As in a process that has loaded a library built with -ffast-math."""
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        pytest.skip("it sets a register of x86")
    libm, usual = ctypes.CDLL(ctypes.util.find_library("m")), (ctypes.c_uint32 * 8)()
    libm.fegetenv(usual)
    libm.fesetenv((ctypes.c_uint32 * 8)(*usual[:7], usual[7] | 0x8040))  # flush to zero, denormals are zero
    try:
        assert flushes_subnormals()
        yield
    finally:
        libm.fesetenv(usual)


@pytest.mark.parametrize(
    ("profits", "prices", "epsilon", "condition"),
    [(0, TINY, 0, "(5)"), (TINY, 0, 0, "(5)"), (TINY, 0, 1, "gap")],
)
def test_a_subnormal_excess_is_seen_where_subnormals_are_flushed(profits, prices, epsilon, condition):
    answer = Solution([0, 1], 2 * TINY, 0.0, Certificate([profits] * 2, [prices] * 2, epsilon))
    usual = auction.check(NEAR_TIE, answer)
    with flushing():
        flushed = auction.check(NEAR_TIE, answer)
    for verdict in usual, flushed:
        assert [(v.condition, v.amount) for v in verdict.violations] == [(condition, math.ulp(TINY))]


@pytest.mark.parametrize("size", [1e-295, 1e-306])
def test_tiny_benefits_get_their_verdicts_where_subnormals_are_flushed(size):
    benefits = (1 + np.random.default_rng(0).random((4, 4))) * size
    best = auction.solve(benefits).assignment
    with flushing():
        solution = auction.solve(benefits)
        verdicts = [auction.check(benefits, answer).ok for answer in (solution, best, best[::-1])]
    assert (solution.assignment.tolist(), verdicts) == (best.tolist(), [True, True, False])


def test_subnormal_benefits_are_refused_only_where_they_are_flushed():
    worst = Solution([1, 0], LEAST[0, 1] + LEAST[1, 0], 0.0, Certificate([0, 0], LEAST[[1, 0], [0, 1]], 0))
    assert {violation.condition for violation in auction.check(LEAST, worst).violations} == {"(5)"}
    with flushing():
        for call in lambda: auction.check(LEAST, worst), lambda: auction.solve(LEAST, method="paper"):
            with pytest.raises(auction.LimitError, match=r"below 2\.2e-308"):
                call()


@pytest.mark.parametrize("unserved", [None, -1.7e308])
def test_benefits_and_load_costs_near_the_largest_float_get_their_verdicts(unserved):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        benefits, costs = rng.uniform(-1, 1, (2, 3, 4)) * sys.float_info.max
        problem = Problem.from_dense(benefits, seed % 2 == 0)
        problem = problem.with_loads(least=0, most=2, load_cost=np.sort(costs), unserved=unserved)
        stated, solution = Stated(problem), auction.solve(problem)
        worth = {aps: rank[2] for aps, rank in stated.ranked().items() if stated.is_complete(rank)}
        best, second = sorted(worth, key=worth.get, reverse=True)[:2]
        assert worth[tuple(solution.assignment.tolist())] == worth[best]
        assert is_optimal(problem, solution, auction.check(problem, solution))
        assert auction.check(problem, best).ok
        assert auction.check(problem, second).violations[0].amount == worth[best] - worth[second]
