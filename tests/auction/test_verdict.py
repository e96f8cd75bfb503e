"""Answers without a certificate."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction import Certificate, Solution
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle

BENEFITS = [[4, 1, 3], [2, 0, 5]]


@given(problems(domain=Domain(minimize=True, integers_only=True)), st.data())
def test_a_worse_assignment_gets_moves_that_improve_it_by_the_stated_gain(problem, data):
    if not oracle.solved(problem):
        return
    feasible = [aps for aps in oracle.all_assignments(problem) if len(set(aps)) == problem.shape[0]]
    aps = list(data.draw(st.sampled_from(feasible)))
    verdict, before = auction.check(problem, aps), oracle.worth(problem, aps)
    assert verdict.gap == oracle.best(problem)[1] - before
    assert verdict.ok == (verdict.gap == 0) == (not verdict.moves)
    for station, source, target in verdict.moves:
        assert aps[station] == source
        aps[station] = target
    assert tuple(aps) in feasible
    assert oracle.worth(problem, aps) - before == verdict.gain >= (not verdict.ok)


def test_the_best_chain_is_shown():
    verdict = auction.check(np.diag([1, 1, 5, 5]), [1, 0, 3, 2])
    assert (sorted(verdict.moves), verdict.gain, verdict.gap) == ([(2, 3, 2), (3, 2, 3)], 10, 12)


@pytest.mark.parametrize(
    "answer",
    [
        None,
        "001",
        [0, 1],
        [[0, 0, 1]],
        [0, 0.5, 1],
        [0, None, 1],
        [0, [0], 1],
        [0, math.nan, 1],
        [False, False, True],
        [0, 2**70, 1],
    ],
)
def test_a_malformed_answer_is_a_violation(answer):
    assert [violation.condition for violation in auction.check(BENEFITS, answer).violations] == ["shape"]


@pytest.mark.parametrize(
    "answer", [(0, 0, 1), [0.0, 0.0, 1.0], np.array([0, 0, 1], np.uint8), Solution([0, 0, 1], 10)]
)
def test_an_optimal_assignment_passes_in_any_form(answer):
    assert auction.check(BENEFITS, answer)


@pytest.mark.parametrize(
    ("base", "loss", "ok"), [(0.5, 1e-10, True), (0.5, 1e-8, False), (1e14, 1, False), (1e-30, 1e-38, False)]
)
def test_only_fractional_benefits_may_fall_short_by_rounding(base, loss, ok):
    assert auction.check([[base + loss, base], [base, base]], [1, 0]).ok == ok


def test_a_float_objective_may_carry_the_rounding_of_its_sum():
    verdicts = [
        auction.check([[0.1, 0.2, 0.3]], Solution([0, 0, 0], total)).ok
        for total in (0.1 + 0.2 + 0.3, 0.6, 0.6 + 1e-14, math.nan)
    ]
    assert verdicts == [True, True, False, False]


def test_a_certificate_is_checked_without_solving(monkeypatch):
    solution = auction.solve(BENEFITS)
    monkeypatch.delattr("auction.solver.solve")
    assert auction.check(BENEFITS, solution).ok


def test_a_weak_certificate_without_a_gap_still_claims_the_optimum():
    weak = Certificate([0, 0], [2, 1, 5], 100)
    assert not auction.check(BENEFITS, Solution([1, 0, 1], 8, None, weak)).ok
    assert auction.check(BENEFITS, Solution([1, 0, 1], 8, 2, weak)).ok
