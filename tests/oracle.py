"""Slow, plain statements of what is right. They share no code with the packages."""

import itertools
from fractions import Fraction

import numpy as np

import auction


def gains(problem):
    sign = 1 if problem.maximize else -1
    return {(i, j): sign * Fraction(a) for i, j, a in zip(*(x.tolist() for x in problem.links), strict=True)}


def worth(problem, assignment):
    gain = gains(problem)
    return sum(gain[i, j] for j, i in enumerate(np.asarray(assignment).tolist()) if i >= 0)


def all_assignments(problem):
    gain, (m, n) = gains(problem), problem.shape
    return itertools.product(*([i for i in range(m) if (i, j) in gain] or [-1] for j in range(n)))


def best(problem):
    """The most APs that can be served, and the greatest gain with so many."""
    gain = gains(problem)
    return max(
        (len(set(aps) - {-1}), sum(gain[i, j] for j, i in enumerate(aps) if i >= 0))
        for aps in all_assignments(problem)
    )


def solved(problem, **options):
    """The solution, or None once the witness of infeasibility has been found true."""
    try:
        return auction.solve(problem, **options)
    except auction.InfeasibleError as error:
        aps, stations = set(error.aps), set(error.stations)
    links = gains(problem)
    if aps:
        assert {j for i, j in links if i in aps} == stations
        assert len(stations) < len(aps)
    else:
        assert stations
        assert not stations & {j for _, j in links}
    return None


def assert_proven(problem, solution):
    """(2b), (2c), (5), (6), (7) and the promised gap, in fractions."""
    gain, proof, (m, n) = gains(problem), solution.certificate, problem.shape
    aps, profits, prices = (x.tolist() for x in (solution.assignment, proof.profits, proof.prices))
    assert all(type(x) is int for x in (*profits, *prices, proof.epsilon, proof.scale))
    assert set(aps) == set(range(m))
    assert all(profits[i] + prices[j] >= a * proof.scale - proof.epsilon for (i, j), a in gain.items())
    assert all(profits[i] + prices[j] == gain[i, j] * proof.scale for j, i in enumerate(aps))
    assert all(profits[i] == max(profits) for i in np.flatnonzero(np.bincount(aps) > 1))
    if isinstance(solution.objective, int):
        assert (solution.gap, m * proof.epsilon < proof.scale) == (0, True)
    elif solution.gap:
        size = sum(abs(gain[i, j]) for j, i in enumerate(aps))
        assert Fraction(n * proof.epsilon, proof.scale) <= solution.gap <= size / 10**9


def same_links(first, second):
    return (first.shape, gains(first)) == (second.shape, gains(second))
