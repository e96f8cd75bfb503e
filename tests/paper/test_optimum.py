"""Proposition 1: with ε < 1/m the auction's total is the optimum, as integer programs find it."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis import target

import auction
import baselines
from auction import paper
from tests import oracle
from tests.counting import for_all

from . import cases


def agreed(problem, epsilon=None):
    """Assert that both methods, CBC and OR-Tools choose links of the same total, which is summed here."""
    answers = {
        "the default method": auction.solve(problem),
        "the paper's method": auction.solve(problem, method="paper", epsilon=epsilon),
        "its simultaneous form": paper.on_air(problem, epsilon=epsilon).solution,
        **{name: baselines.solve(problem, name) for name in ("cbc", "ortools-ilp", "ortools-flow")},
    }
    totals = {name: oracle.worth(problem, answer.assignment) for name, answer in answers.items()}
    assert totals == dict.fromkeys(answers, totals["cbc"])
    for answer in answers.values():
        assert set(answer.assignment.tolist()) == set(range(problem.shape[0]))  # (2b) and (2c)
        assert (answer.objective, answer.gap or 0) == (totals["cbc"] * (1 if problem.maximize else -1), 0)
    return {
        "problems": 1,
        "contended": cases.idle_aps(problem) > 0,
        "with 24 APs or more": problem.shape[0] >= 24,
    }


def test_both_methods_meet_cbc_and_or_tools_and_enumeration(report):
    @for_all(cases.small, effort=3)
    def seen(problem):
        assert oracle.worth(problem, auction.solve(problem).assignment) == oracle.best(problem)[1]
        return agreed(problem) | cases.steer(problem, list(paper.steps(problem)))

    report(seen, {"problems": 70, "contended": 35, "with evictions": 5})


def test_they_meet_on_larger_contended_problems(report):
    seen = Counter()
    for problem in *cases.seeded(150, aps=(3, 9)), *cases.seeded(8, aps=(24, 40)):
        seen.update(agreed(problem))
    report(seen, {"contended": 158, "with 24 APs or more": 8})


def test_they_meet_on_the_papers_network_with_its_epsilon(report):
    seen = Counter()
    for aps, stations, seeds in (10, 150, 4), (30, 150, 2), (10, 15, 10), (30, 40, 4):
        for seed in range(seeds):
            seen.update(agreed(cases.radio_network(aps, stations, seed), epsilon=0.01))
    report(seen, {"problems": 20, "contended": 8, "with 24 APs or more": 6})


def test_a_coarse_epsilon_stays_within_its_proven_gap(report):
    @for_all(cases.small, st.sampled_from([5, 2, 20, Fraction(1, 2)]), effort=4)
    def seen(problem, epsilon):
        losses, optimum = [], oracle.best(problem)[1]
        one_by_one = auction.solve(problem, method="paper", epsilon=epsilon)
        for solution in one_by_one, paper.on_air(problem, epsilon=epsilon).solution:
            losses.append(optimum - oracle.worth(problem, solution.assignment))
            assert losses[-1] <= solution.gap <= math.ceil(problem.shape[1] * epsilon)
            assert auction.check(problem, solution).ok
        target(float(max(losses) / epsilon))
        return {"problems": True, "short of the optimum": max(losses)}

    report(seen, {"problems": 95, "short of the optimum": 2})


def solve(problem, **options):
    return auction.solve(problem, method="paper", **options)


def test_a_coarse_epsilon_can_miss_the_optimum():
    coarse = solve([[1, 1], [2, 1]], epsilon=2)
    assert (coarse.objective, coarse.gap, solve([[1, 1], [2, 1]]).objective) == (2, 4, 3)
    assert solve([[0.25, 0.25], [0.5, 0.25]], epsilon=0.3).gap == 0.6000000000000001


def test_the_gap_closes_exactly_below_one_over_m():
    gaps = [solve([[1, 1, 1], [2, 1, 0]], epsilon=Fraction(1, 2) - e).gap for e in (0, Fraction(1, 100))]
    assert gaps == [2, 0]


@pytest.mark.parametrize(("m", "objective"), [(99, 1), (102, 0)])
def test_the_papers_epsilon_is_exact_only_below_100_aps(m, objective):
    ap, station = np.repeat(np.arange(m), 2), (np.arange(2 * m) - 1) // 2 % m
    ring = auction.Problem.from_links(ap, station, (ap == m - 1) & (station == m - 2))
    solution = solve(ring, epsilon=0.01)
    assert (solution.objective, solution.gap == 0, solution.certificate.scale) == (objective, m < 100, 100)
