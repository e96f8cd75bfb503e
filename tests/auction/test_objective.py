"""The tolerance for floats: what every answer pays alike costs no precision."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auction
from auction import Certificate, Problem, Solution
from auction.objective import allowance, in_integers, terms, typical_difference
from auction.verdict import is_optimal
from tests.loads_oracle import Stated

X = math.nan
PENALTIES = [1e6, 1e10, 1e12 * math.pi, 1e18, 1e100, 1e300]


def allowed(benefits, assignment, **loads):
    problem = Problem.from_dense(benefits).with_loads(**loads)
    return allowance(problem, terms(problem, np.array(assignment))) * 10**9


@pytest.mark.parametrize(
    ("benefits", "size"),
    [
        ([[3, 1], [1, 10**30]], 0),
        ([[2.5, 1], [1, -0.25]], 2.75),
        ([[2.5, 1], [1, -7]], 2.5),
        ([[2.5, X], [X, -1e300]], 2.5),
        ([[2.5, 1], [X, 1e12 + 0.5]], 2.5 + 2.5),
        ([[9999.5, 9999], [9999, 10000.5]], 9999.5 + 0.5),
        ([[1e9 + 0.5, 1e8], [1e8, 2e9 + 0.5]], 3e9 + 1),
        ([[2.0**70, 0], [0, 2.0**71]], 3 * 2**70),
        ([[2.0**53, 0], [0, 2.0**71]], 0),
    ],
)
def test_whole_numbers_and_offsets_do_not_count(benefits, size):
    assert allowed(benefits, [0, 1]) == size


def test_floats_count_beside_an_integer_that_no_float_holds():
    assert allowed([[2.5, 1.5]], [0, -1], unserved=-(10**400)) == 2.5


@pytest.mark.parametrize("as_links", [False, True])
@pytest.mark.parametrize(
    ("benefits", "difference"),
    [
        ([[9, 9, 9], [8, 6, 2]], 3),
        ([[9, 9], [8, 6]], 1),
        ([[9, 9, 9], [9, 9, 9], [8, 6, 2]], 3),
        ([[2, 0, -5], [-1e300, -7, -1e300]], 2),
        ([[1e12, 1e12, 1e12], [X, X, 1e12 - 4]], 4),
        ([[-2, 3, 7, X]], 3),
    ],
)
def test_the_typical_difference_is_the_median_lead_of_the_best_link(benefits, difference, as_links):
    problem = Problem.from_dense(benefits)
    assert typical_difference(problem.derive(benefit=problem.links[2]) if as_links else problem) == difference


def test_a_problem_in_integers_is_the_same_times_the_factor():
    problem = Problem.from_dense([[0.5, 1e300]], False).with_loads(load_cost=[[0.25, 1]], unserved=0.125)
    whole, factor = in_integers(problem, 3)
    assert (factor, whole.maximize, whole.links[2].tolist()) == (24, False, [12, int(1e300) * 24])
    assert (whole.load_cost.tolist(), whole.unserved.tolist()) == ([[6, 24]], [3, 3])


def penalised(kind, seed, penalty):
    """A problem of 3 APs and 4 stations in which every assignment pays the penalty."""
    rng = np.random.default_rng(seed)
    sign, costs, loads = (1, -1)[seed % 2], rng.integers(1, 80, (3, 4)) / 8 + 1 / 16, {}
    if kind == "unserved":
        loads = {"most": 1, "unserved": -sign * penalty}
    elif kind == "forbidden":
        costs[1:, 1:] = penalty
    elif kind == "load cost":
        loads = {"load_cost": [0.5, penalty]}
    elif kind == "several":  # two of the least cost as much as one of the next
        costs[:, 0], costs[1:, 1] = 1e5 * penalty, penalty
        loads = {"most": 1, "unserved": -sign * np.array([2e5, 2, 1, 1]) * penalty}
    elif kind == "offset":
        costs += penalty
    elif kind == "offset of each station":
        costs += penalty * np.array([1, -0.5, 0.75, 0])
    elif kind == "added to a cost":
        costs[1:, 1:] += penalty
    return Problem.from_dense(-sign * costs, sign > 0).with_loads(**loads)


def verdicts(problem, seed):
    """Of the best few answers and some others: how much each loses, and whether it passes."""
    stated = Stated(problem)
    worth = {aps: rank[2] for aps, rank in stated.ranked().items() if stated.is_complete(rank)}
    ranking = sorted(worth, key=worth.get, reverse=True)
    sample = ranking[:4] + random.Random(seed).sample(ranking, 2)
    return [(worth[ranking[0]] - worth[aps], auction.check(problem, aps).ok) for aps in sample]


@pytest.mark.parametrize(
    ("kind", "penalties"),
    [(kind, PENALTIES) for kind in ("unserved", "forbidden", "load cost", "several")]
    + [(kind, [1e6, 1e10, 1e13]) for kind in ("offset", "offset of each station", "added to a cost")],
)
def test_raising_a_penalty_changes_no_verdict(kind, penalties):
    near_misses = 0
    for seed in range(4):
        found = [verdicts(penalised(kind, seed, penalty), seed) for penalty in penalties]
        assert all(ok == (loss == 0) for each in found for loss, ok in each)
        assert len({tuple(min(loss, 100) for loss, _ in each) for each in found}) == 1
        near_misses += sum(0 < loss < 100 for loss, _ in found[-1])
    assert near_misses >= 8


@pytest.mark.parametrize("kind", ["unserved", "forbidden", "load cost", "several"])
def test_raising_a_penalty_does_not_change_what_the_solution_is_worth(kind):
    for seed in range(4):
        for penalty in PENALTIES:
            problem = penalised(kind, seed, penalty)
            stated, solution = Stated(problem), auction.solve(problem)
            assert stated.rank(tuple(solution.assignment.tolist())) == max(stated.ranked().values())
            assert is_optimal(problem, solution, auction.check(problem, solution))


def test_a_gap_that_only_a_penalty_makes_small_is_not_optimal():
    problem = Problem.from_dense([[2.5, 5.5, -1e18], [5.5, 2.5, X]])
    answer = Solution([0, 1, 0], 5 - 1e18, 6.0, Certificate([0, 0], [2.5, 2.5, -1e18], 3))
    verdict = auction.check(problem, answer)
    assert (verdict.ok, verdict.gap, is_optimal(problem, answer, verdict)) == (True, 6, False)


def test_a_coarse_reference_passes_nothing(monkeypatch):
    problem, real = Problem.from_dense([[2.5, 5.5], [5.5, 2.5]]), auction.solve
    coarse = Solution(np.array([0, 1]), 5.0, 6.0, Certificate([0, 0], [2.5, 2.5], 3))
    monkeypatch.setattr("auction.verdict.solve", lambda p, partial: coarse if p is problem else real(p))
    assert auction.check(problem, [0, 1]).gain == 6
    assert auction.check(problem, [1, 0]) == auction.Verdict((), 11, 0)


def test_answers_that_tie_in_decimals_both_pass_under_an_offset():
    benefits = 1e9 + np.array([[0.1, 0.3], [0.0, 0.2]])
    assert Fraction(benefits[0, 0]) + Fraction(benefits[1, 1]) != sum(map(Fraction, benefits.flat[1:3]))
    assert auction.check(benefits, [0, 1]).ok == auction.check(benefits, [1, 0]).ok is True
    assert not auction.check(benefits + np.diag([1e-6, 0]), [1, 0]).ok


ORDINARY = {
    "uniform": lambda rng, d: rng.random(d.shape),
    "tenths": lambda rng, d: rng.integers(10, size=d.shape) / 10,
    "tenths of large numbers": lambda rng, d: rng.integers(10, size=d.shape) * 1e8 / 7,
    "past 2**53": lambda rng, d: (1 + rng.integers(10, size=d.shape)) * 1e25 / 7,
    "distances on a line": lambda rng, d: -d,
    "a narrow kernel": lambda rng, d: np.exp(-(d**2) / 1e-4),
    "rates in bit/s": lambda rng, d: 1.2e9 * np.log2(1 + 1 / (0.01 + np.round(d, 1)) ** 2),
    "watts": lambda rng, d: 1e-12 / (0.01 + d),
    "many magnitudes": lambda rng, d: np.exp(rng.normal(0, 4, d.shape)),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_scipy_passes_on_ordinary_floats(kind):
    for seed, size in enumerate([3, 5, 10, 20, 40] * 2):
        rng = np.random.default_rng(seed)
        benefits = ORDINARY[kind](rng, abs(rng.random((size, 1)) - rng.random(size)))
        assert auction.check(benefits, np.argsort(linear_sum_assignment(benefits, maximize=True)[1])).ok
