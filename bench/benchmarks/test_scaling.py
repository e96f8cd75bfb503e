"""Run time against n, m, link density and Δ/ε. In each group the auction stands beside the baselines."""

import numpy as np
import pytest

import auction
from baselines import UnavailableError
from baselines.arrays import Arrays
from bench import families

from . import rivals

solvers = pytest.mark.parametrize("name", ["auction", "scipy", "ortools-flow", "lemon", "ortools-ilp", "cbc"])


@pytest.fixture
def race(benchmark):
    """Time a solver from arrays to answer, after an untimed run that compiles it, and check the answer."""

    def run(group, name, arrays):
        def ours():
            return auction.solve(arrays.problem(), method=name)

        try:
            call = ours if name in ("auction", "paper") else rivals.call_of(name, arrays)
        except UnavailableError as reason:
            pytest.skip(str(reason))
        benchmark.group, general = group, name in ("cbc", "ortools-ilp")
        answer = benchmark.pedantic(call, rounds=1 if general else 15, warmup_rounds=0 if general else 1)
        assert auction.check(arrays.problem(), answer).ok

    return run


def sparse(race, group, name, m, n, **options):
    race(group, name, families.sparse(m, n, np.random.default_rng(100), **options))


@solvers
@pytest.mark.parametrize("n", [100, 400, 1600])
def test_stations(race, n, name):
    sparse(race, f"n = {n:4}, m = 100", name, 100, n)


@solvers
@pytest.mark.parametrize("m", [10, 100, 1000])
def test_aps(race, m, name):
    sparse(race, f"m = {m:4}, n = 1000", name, m, 1000)


@solvers
@pytest.mark.parametrize("degree", [3, 12, 48])
def test_density(race, degree, name):
    sparse(race, f"links a station = {degree:2}, 200 × 250", name, 200, 250, degree=degree)


@pytest.mark.parametrize("name", ["auction", "paper", "scipy", "ortools-flow", "cbc"])
@pytest.mark.parametrize("spread", [10, 100, 1000])
def test_range_over_epsilon(race, spread, name):
    """A price war: ten APs, and nine stations worth having."""
    arrays = Arrays((10, 10), np.tile([spread] * 9 + [0], (10, 1)))
    race(f"Δ/ε = {11 * spread:5}", name, arrays)
