"""Answers without a certificate."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import auction
from auction import Certificate, Solution
from auction.verdict import is_optimal
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle
from tests.counting import for_all

BENEFITS = [[4, 1, 3], [2, 0, 5]]


def test_a_worse_assignment_gets_moves_that_improve_it_by_the_stated_gain():
    domain = Domain(minimize=True, integers_only=True, feasible_only=True)

    @for_all(problems(domain=domain), st.integers(0, 999), effort=2)
    def seen(problem, choice):
        feasible = [aps for aps in oracle.all_assignments(problem) if len(set(aps)) == problem.shape[0]]
        aps = list(feasible[choice % len(feasible)])
        verdict, before = auction.check(problem, aps), oracle.worth(problem, aps)
        assert verdict.gap == oracle.best(problem)[1] - before
        assert verdict.ok == (verdict.gap == 0) == (not verdict.moves)
        for station, source, target in verdict.moves:
            assert aps[station] == source
            aps[station] = target
        assert tuple(aps) in feasible
        assert oracle.worth(problem, aps) - before == verdict.gain >= (not verdict.ok)
        return {"worse": not verdict.ok}

    assert seen["worse"] >= 10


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
        [0, -1e300, 1],
        np.array([0, 2**63, 1], np.uint64),
    ],
)
def test_a_malformed_answer_is_a_violation(answer):
    assert [violation.condition for violation in auction.check(BENEFITS, answer).violations] == ["shape"]


@pytest.mark.parametrize(
    "answer",
    [
        (0, 0, 1),
        [0.0, 0.0, 1.0],
        np.array([0, 0, 1], np.uint8),
        np.array([0, 0, 1], object),
        Solution([0, 0, 1], 10),
    ],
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


@pytest.mark.parametrize("reported", [2**60, 2**60 + 2, 2.0**60])
def test_an_integer_objective_must_be_exact(reported):
    [violation] = auction.check([[2**60 + 1]], Solution([0], reported)).violations
    assert str(violation).endswith(f"the assignment is worth {2**60 + 1}")


def test_an_infeasible_solution_is_not_judged_further():
    verdict = auction.check(BENEFITS, Solution([0, 0, 0], 8, 0, Certificate([0, 0], [4, 1, 3], 0)))
    assert (verdict.objective, [violation.condition for violation in verdict.violations]) == (None, ["(2b)"])
    assert not auction.check([[1, 2], [3, 4], [5, 6]], Solution([1, 2], 9)).objective  # it is not partial


@pytest.mark.parametrize(("excess", "optimal"), [(2.0**-40, True), (2.0**-20, False)])
def test_a_proven_gap_is_optimal_only_within_the_tolerance(excess, optimal):
    problem = auction.Problem.from_dense([[0.5, 0.5 + excess], [0.5, 0.5]])
    answer = Solution([0, 1], 1.0, excess, Certificate([0, 0], [0.5, 0.5], excess))
    verdict = auction.check(problem, answer)
    assert (verdict.ok, is_optimal(problem, answer, verdict)) == (True, optimal)
    false = Solution([0, 1], 2.0, excess, answer.certificate)
    assert not is_optimal(problem, false, auction.check(problem, false))


def test_a_chain_gains_the_load_cost_that_it_saves():
    problem = auction.Problem.from_dense([[1, 1], [3, 5]], False).with_loads(least=0, load_cost=[0, 9])
    assert [*map(str, auction.check(problem, [0, 0]).violations)] == [
        "optimality: 1 move improves the objective by 7"
    ]


def test_a_certificate_is_checked_without_solving(monkeypatch):
    solution = auction.solve(BENEFITS)
    monkeypatch.delattr("auction.verdict.solve")
    assert auction.check(BENEFITS, solution).ok


def test_a_weak_certificate_without_a_gap_still_claims_the_optimum():
    weak = Certificate([0, 0], [2, 1, 5], 100)
    assert not auction.check(BENEFITS, Solution([1, 0, 1], 8, None, weak)).ok
    assert auction.check(BENEFITS, Solution([1, 0, 1], 8, 2, weak)).ok
    assert auction.check(BENEFITS, Solution([0, 0, 1], 10, None, Certificate([3, 0], [1, -2, 5], 9))).ok
    assert not auction.check([[1, 0], [0, 0]], Solution([1, 0], 0, None, Certificate([0, 0], [0, 0], 1))).ok


NAMED = auction.Problem.from_dense([[9, 1, 5], [1, 9, 2]], ap_names="AB", station_names=["ann", "bob", "cy"])


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize(("aps", "objective"), [([0, 1, 0], 23), ([1, 0, 0], 7)])
def test_reordering_a_named_problem_or_answer_changes_no_verdict(order, aps, objective):
    by_number = pd.Series(aps, NAMED.station_names).iloc[list(order)]
    by_name, turned = (
        by_number.map(NAMED.ap_names.__getitem__),
        NAMED.derive(aps=[1, 0], stations=order[::-1]),
    )
    pairs = (NAMED, by_number), (NAMED, Solution(by_number, objective)), (NAMED, by_name), (turned, by_name)
    for problem, answer in pairs:
        verdict = auction.check(problem, answer)
        assert (verdict.ok, verdict.objective) == (objective == 23, objective)


def test_a_series_with_the_default_index_is_positional():
    assert auction.check(NAMED, pd.Series([0, 1, 0])).objective == 23


def test_a_missing_name_is_no_ap():
    answer = pd.Series({"cy": None, "ann": "A", "bob": "B"})
    assert auction.check(NAMED.with_loads(most=1), answer, partial=True).objective == 18


@pytest.mark.parametrize(
    ("answer", "odd"),
    [
        ({"ann": 0, "bob": 1, "al": 0}, "al"),
        ({"ann": 0, "bob": 1}, "cy"),
        ({"ann": "A", "bob": "B", "cy": "C"}, "C"),
    ],
)
def test_names_that_do_not_match_are_an_error(answer, odd):
    with pytest.raises(auction.InputError, match=f"'{odd}'"):
        auction.check(NAMED, pd.Series(answer))


def test_a_certificate_in_series_is_matched_by_name_too():
    profits, prices = pd.Series({"B": 0, "A": 0}), pd.Series({"cy": 5, "ann": 9, "bob": 9})
    assert auction.check(NAMED, Solution([0, 1, 0], 23, 0, Certificate(profits, prices, 0))).ok
