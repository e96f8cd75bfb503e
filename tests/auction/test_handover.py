"""The best association net of handovers, against every assignment of small networks."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import auction
from auction.handover import Handover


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
