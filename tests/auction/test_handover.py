"""The best association net of handovers, against every assignment of small networks."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import auction
from auction.handover import Handover
from tests.loads_oracle import Stated


def ranked(matrix, sign, loads, current, cost):
    """Each assignment within the caps, by stations served, net objective, and the fewest changes."""
    (m, n), unserved, found = matrix.shape, loads.get("unserved"), {}
    for aps in itertools.product(range(-1, m), repeat=n):
        total = sum(matrix[i, j] if i >= 0 else unserved or 0 for j, i in enumerate(aps))
        if not np.isnan(total) and max(map(aps.count, range(m))) <= loads.get("most", n):
            left = sum(old >= 0 and old != new for old, new in zip(current, aps, strict=True))
            served = n - aps.count(-1) if unserved is None else n
            found[aps] = served, sign * total - cost * left, -sum(current != aps)
    return found


@pytest.mark.parametrize("loads", [{}, {"most": 1}, {"most": 2}, {"most": 2, "unserved": 3}], ids=str)
@pytest.mark.parametrize("cost", [0, 2, 1.5, 100])
def test_the_answer_is_the_best_net_of_the_cost(loads, cost):
    for seed in range(12):
        rng, sign = np.random.default_rng(seed), (1, -1)[seed % 2]
        matrix = np.where(rng.random((3, 4)) < 0.7, rng.integers(8, size=(3, 4)), np.nan)
        ap, station = np.nonzero(~np.isnan(matrix))
        problem = auction.Problem.from_links(ap, station, matrix[ap, station].astype(int), (3, 4), sign > 0)
        problem, handover = problem.with_loads(least=0, **loads), Handover(rng.integers(-1, 3, size=4), cost)
        solution, ranks = (
            handover.solve(problem, partial=True),
            ranked(matrix, sign, loads, handover.current, cost),
        )
        mine, top = ranks[tuple(solution.assignment)], max(ranks.values())
        assert (mine[:2], sign * solution.objective) == (top[:2], top[1])
        assert cost or mine == top
        assert handover.check(problem, solution).ok


def test_the_check_rejects_a_gross_objective_and_a_needless_move():
    problem, handover = auction.Problem.from_dense([[4, 1, 3], [2, 0, 5]]), Handover(np.array([1, 0, 1]), 1)
    solution = handover.solve(problem)
    assert (solution.objective, handover.moves(solution.assignment)) == (9, [(0, 1, 0)])
    assert handover.check(problem, replace(solution, objective=10)).violations[0].condition == "objective"
    assert replace(handover, cost=3).check(problem, solution.assignment).moves == ((0, 0, 1),)


def test_huge_integers_stay_exact():
    problem = auction.Problem.from_dense([[2**63 - 1, 0, 0], [2**63 - 4, 0, 0]], maximize=False)
    assert Handover(np.array([0, 0, 1]), 2).solve(problem).objective == 2**63 - 2


@pytest.mark.parametrize("cost", [0.1, 1e10, 1e18, 1e300])
@pytest.mark.parametrize(
    "loads",
    [{}, {"most": 1}, {"most": 2, "load_cost": [0.5, 7.25]}, {"most": 1, "unserved": -1e16}],
    ids=["plain", "partial", "load cost", "penalty"],
)
def test_a_cost_of_any_size_loses_nothing_of_the_benefits(loads, cost):
    paid = refused = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        problem = auction.Problem.from_dense(rng.random((3, 4)) * 10, seed % 2 == 0 or "unserved" in loads)
        problem, handover = problem.with_loads(**loads), Handover(rng.integers(-1, 3, size=4), cost)
        ranks = Stated(problem).ranked()
        fullest = max(ranks.values())[:2]
        net = {
            aps: rank[2] - Fraction(cost) * handover.count(np.array(aps))
            for aps, rank in ranks.items()
            if rank[:2] == fullest
        }
        best, *others = sorted(net, key=net.get, reverse=True)[:3]
        solution = handover.solve(problem, partial=True)
        assert net[tuple(solution.assignment.tolist())] == net[best]
        assert handover.check(problem, solution).ok
        assert handover.check(problem, best, partial=True).ok
        for aps in others:
            verdict = handover.check(problem, aps, partial=True)
            assert (verdict.ok, verdict.gain) == (net[aps] == net[best], float(net[best] - net[aps]))
            refused += not verdict.ok
        paid += handover.count(solution.assignment) > 0
    assert (paid >= 2, refused >= 8) == (True, True)


LATER = auction.Problem.from_dense([[9.5, 1.5, 2.25], [1.5, 9.5, 5.25]]).with_loads(most=2)


@pytest.mark.parametrize("cost", [1e10, 1e18, 1e300])
def test_a_cost_that_nobody_pays_hides_no_loss(cost):
    handover = Handover(np.array([0, 1, -1]), cost)
    verdict = handover.check(LATER, [0, 1, 0])
    assert (verdict.objective, verdict.gain, verdict.moves) == (21.25, 3, ((2, 0, 1),))
    assert handover.solve(LATER).objective == 24.25
    assert handover.priced(LATER).links[2].dtype == float  # Python's integers would be slow


def test_a_true_certificate_of_rounded_benefits_is_no_proof_and_no_fault():
    handover = Handover(np.array([0, 1, -1]), 1e18)
    for aps, objective, conditions in ([0, 1, 1], 24.25, []), ([0, 1, 0], 21.25, ["optimality"]):
        answer = auction.Solution(aps, objective, 0.0, auction.Certificate([0, 0], [9.5, 9.5, -1e18], 0))
        assert [violation.condition for violation in handover.check(LATER, answer).violations] == conditions
