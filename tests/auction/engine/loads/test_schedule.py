"""Price wars, ties and penalties with loads end in few passes."""

from dataclasses import replace

import numpy as np
import pytest

import auction
from auction import Certificate, InfeasibleError, Problem, Solution


def crowd(kind, m=40, n=800, seed=0):
    rng = np.random.default_rng(seed)
    benefit = {
        "ties": lambda: rng.integers(2, size=(m, n)) + np.arange(m)[:, None] % 3,
        "ranked alike": lambda: np.outer(np.arange(m), np.arange(n)),
        "floats": lambda: -((rng.random((m, 1)) - rng.random(n) ** 3) ** 2),
        "fillers": lambda: np.where(rng.random((m, n)) < 0.5, rng.normal(size=(m, n)), -1e300),
        "maxsize": lambda: np.where(rng.random((m, n)) < 0.5, rng.integers(99, size=(m, n)), 1 - 2**63),
    }[kind]()
    return Problem.from_dense(benefit)


@pytest.mark.parametrize("kind", ["ties", "ranked alike", "floats", "fillers", "maxsize"])
@pytest.mark.parametrize("loads", [{"most": 20}, {"least": 19}, {"least": 0, "load_cost": np.arange(99)}])
def test_a_price_war_is_settled_in_few_passes(kind, loads):
    problem = crowd(kind).with_loads(**loads)
    solution = auction.solve(problem)
    assert auction.check(problem, solution).ok
    assert solution.stats.links_scanned < 400 * len(problem.links[0])


def test_an_infeasible_price_war_ends():
    problem = crowd("ties").with_loads(most=20)
    ap, station, benefit = problem.links
    with pytest.raises(InfeasibleError) as caught:
        auction.solve(problem.derive(benefit=np.where((station <= 200) & (ap >= 10), np.nan, benefit)))
    assert (caught.value.aps, len(caught.value.stations), caught.value.least_cap) == (
        tuple(range(10)),
        201,
        21,
    )


def test_a_warm_start_moves_nobody_and_scans_little_if_nothing_changed():
    problem = crowd("floats").with_loads(least=0, load_cost=np.arange(99) / 1000)
    cold = auction.solve(problem)
    warm = auction.solve(problem, start=cold)
    assert warm.assignment.tolist() == cold.assignment.tolist()
    assert warm.stats.links_scanned < cold.stats.links_scanned / 2


@pytest.mark.parametrize("loads", [{"unserved": 0.2}, {"least": 0, "load_cost": [0, 0, 0, 0.1]}])
def test_a_number_that_cannot_be_chosen_still_counts_for_the_claimed_gap(loads):
    problem = Problem.from_dense([[0.5], [0.5]]).with_loads(**loads)
    start = Solution(np.array([1]), 0, 0, Certificate([0, 1], [0], 0, 8))
    solution = auction.solve(problem, partial=True, start=start)
    assert auction.check(problem, solution).violations == ()


@pytest.mark.parametrize("benefit", [4620.0, 1, 1e300])
def test_equal_benefits_are_spread_at_once_and_proven(benefit):
    problem = Problem.from_dense(np.full((30, 300), benefit)).with_loads(most=10)
    cold = auction.solve(problem)
    assert cold.stats.links_scanned == 30 * 300
    for answer in (
        cold,
        cold.assignment,
        auction.solve(problem, start=replace(cold, assignment=np.zeros(300, int))),
    ):
        assert auction.check(problem, answer).violations == ()


def test_a_large_penalty_that_must_be_paid_is_proven():
    rng, station = np.random.default_rng(0), np.arange(15_001).repeat(3)
    rates = Problem.from_links(
        (station + np.tile([0, 1, 50], 15_001)) % 5000, station, rng.uniform(1, 9, 45_003)
    )
    problem = auction.proportional_fair(rates).with_loads(most=3, unserved=-1e9)
    assert auction.check(problem, auction.solve(problem)).ok


def test_floats_are_exact_where_every_station_can_have_its_best():
    costs = np.random.default_rng(0).uniform(0.1, 9, (4, 40)) * (np.arange(4)[:, None] != np.arange(40) % 4)
    solution = auction.solve(Problem.from_dense(costs, maximize=False).with_loads(most=10))
    assert (solution.objective, solution.gap) == (0, 0)


@pytest.mark.parametrize("penalty", [10**12, 1e12, 1e300])
def test_the_tolls_do_not_climb_to_a_penalty_in_small_steps(penalty):
    rng = np.random.default_rng(0)
    costs = (10**6 * np.hypot(*(rng.random((2, 20, 1)) - rng.random((2, 1, 4000))))).astype(int)
    problem = Problem.from_dense(costs, maximize=False).with_loads(most=100, unserved=penalty)
    solution = auction.solve(problem)
    assert auction.check(problem, solution).ok
    assert solution.stats.links_scanned < 80 * costs.size
