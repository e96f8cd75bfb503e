"""The checker rejects a corrupted proof, condition by condition."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction import Certificate, Problem, Solution, exact, store
from auction.checker import feasibility as constraints
from auction.checker import slackness as certificate
from auction.checker.objective_step import has_step_above
from auction.checker.objective_step import step as step_of
from auction.objective import station_counts
from bench.verify import Domain
from bench.verify.strategies import problems

PROBLEM = Problem.from_dense(np.ma.masked_equal([[8, 6, 7, -1], [7, 1, 3, 2], [-1, 2, 1, 9]], -1))
PROFITS, PRICES = [0, -1, 0], [8, 6, 7, 9]
GOOD = Solution(np.array([1, 0, 0, 2]), 29, 0, Certificate(np.array(PROFITS), np.array(PRICES), 0))


def found(answer, problem=PROBLEM, **options):
    return [
        (v.condition, v.ap, v.station, v.amount) for v in auction.check(problem, answer, **options).violations
    ]


def with_duals(profits=PROFITS, prices=PRICES, epsilon=0, scale=1, gap=0):
    return replace(
        GOOD, gap=gap, certificate=Certificate(np.array(profits), np.array(prices), epsilon, scale)
    )


def test_a_true_proof_passes():
    assert auction.check(PROBLEM, GOOD) == auction.Verdict((), 29, 0)


@pytest.mark.parametrize(
    ("answer", "violations"),
    [
        (with_duals([0, 2, 0], [5, 6, 7, 9]), [("(5)", 0, 0, 3), ("(7)", 0, 2, 2)]),
        (with_duals([0, 0, 0], [7, 6, 7, 9]), [("(5)", 0, 0, 1)]),
        (with_duals([0, 0, 0], [28, 24, 28, 36], 3, 4), [("(5)", 0, 0, Fraction(1, 4))]),
        (with_duals(prices=[8, 6, 7, 10]), [("(6)", 2, 3, 1)]),
        (with_duals(prices=[8, 6, 7, 8], epsilon=1), [("(6)", 2, 3, 1)]),
        (with_duals([0, -1, 1], [8, 6, 7, 8]), [("(7)", 0, 2, 1)]),
        (with_duals([0.0, -1.0, 0.25], [8, 6, 7, 8.75]), [("(7)", 0, 2, Fraction(1, 4))]),
        (with_duals([0, 0, 0], [7, 6, 7, 9], epsilon=1), [("gap", None, None, 1)]),
        (replace(GOOD, objective=30), [("objective", None, None, 1)]),
        (replace(GOOD, objective="29"), [("objective", None, None, None)]),
        (replace(GOOD, gap="0"), [("gap", None, None, 0)]),
        ([0, 0, 0, 2], [("(2b)", 1, None, 1)]),
        ([2, 0, 1, 2], [("(2c)", 2, 0, 1)]),
        ([1, 0, -1, 2], [("(2c)", -1, 2, 1)]),
        ([1, 0, 3, 2], [("(2c)", 3, 2, 1)]),
    ],
)
def test_a_violation_names_its_condition_place_and_amount(answer, violations):
    assert found(answer) == violations


def test_a_message_is_in_the_users_names():
    named = Problem.from_links(*PROBLEM.links, ap_names="abc", station_names="wxyz")
    answers = (
        with_duals([0, 0, 0], [7, 6, 7, 9]),
        with_duals([0, -1, 0.5], [8, 6, 7, 8.5]),
        [0, 0, 0, 2],
        [1, 2, 2, 0],
        [1, 0, 3, 2],
    )
    assert [str(auction.check(named, answer).violations[0]) for answer in answers] == [
        "(5): on the link from AP a to station w, profit + price is 1 short of benefit − ε",
        "(7): the link from AP a to station y is one of several, but the AP's profit is 0.5 "
        "below the highest",
        "(2b): AP b has no station",
        "(2c): the link from AP a to station z does not exist",
        "(2c): station y has no AP (it is given 3)",
    ]


@pytest.mark.parametrize(
    "answer",
    [
        with_duals(profits=[0, 0]),
        with_duals(prices=[PRICES]),
        with_duals([[0] * 4] * 3, 0),
        with_duals(profits=[0, math.nan, 0]),
        with_duals(profits=[0, None, 0]),
        with_duals(profits=["0", "-1", "0"]),
        with_duals(epsilon=-1),
        with_duals(epsilon=math.inf),
        with_duals([0] * 3, [0] * 4, scale=0),
        with_duals([0, 1, 0], [-8, -6, -7, -9], scale=-1),
        replace(GOOD, certificate="trust me"),
    ],
)
def test_a_malformed_certificate_is_a_violation(answer):
    assert found(answer) == [("certificate", None, None, None)]


def test_a_fractional_scale_and_epsilon_are_taken_exactly():
    assert not found(with_duals([0, -0.5, 0], [4, 3, 3.5, 4.5], Fraction(1, 7), Fraction(1, 2)))


def test_proposition_1_closes_the_gap_only_below_one_over_m():
    gaps = [
        auction.check(PROBLEM, with_duals([0, k - 30, 0], [240 - k, 180, 210, 270], k, 30, 1)).gap
        for k in (9, 10, 30)
    ]
    assert gaps == [0, 0, 1]  # a third of a step is no whole step
    floats = Problem.from_links(*PROBLEM.links[:2], PROBLEM.links[2] * 1.0)
    gaps = [
        auction.check(floats, with_duals([0, k - 30, 0], [240 - k, 180, 210, 270], k, 30, 1)).gap
        for k in (9, 10)
    ]
    assert gaps == [0, math.nextafter(1 / 3, 1)]


def test_the_gap_sums_each_station_s_largest_excess():
    problem = Problem.from_dense([[0, 2, 3], [1, 0, 0], [4, 0, 0]])
    assert (
        auction.check(problem, Solution([0, 1, 2], 0, 9, Certificate([0] * 3, [0] * 3, 4))).gap == 4 + 2 + 3
    )


def test_the_largest_excess_decides_whether_the_gap_closes():
    proof = Certificate([0, -8, -9], [0, 8, 9], 9, 10)  # the excesses are 0.9 and none
    assert auction.check([[0.0, 0, 0], [0, 0, 0], [0, -1, 0]], Solution([0, 1, 2], 0, 9, proof)).gap == 0.9


def test_the_first_link_is_checked():
    problem = Problem.from_dense([[9, 0], [0, 0]])
    assert found(Solution([1, 0], 0, 0, Certificate([0, 0], [0, 0], 0)), problem) == [("(5)", 0, 0, 9)]


def test_condition_7_does_not_depend_on_the_level_of_the_profits():
    assert not found(with_duals([5, 4, 5], [3, 1, 2, 4]))
    assert found(with_duals([-5, -6, -4], [13, 11, 12, 13])) == [("(7)", 0, 2, 1)]


@pytest.mark.parametrize(("amount", "text"), [(10**30 - 1, "9" * 30), (-(10**30), "-1e+30"), (0.5, "0.5")])
def test_an_amount_is_shown_in_full_unless_it_is_long(amount, text):
    assert certificate.show(Fraction(amount)) == text


def test_an_ap_that_does_not_exist_has_no_load():
    assert station_counts(PROBLEM, np.array([3, -1, 2, 2])).tolist() == [0, 0, 2]


def test_the_last_bit_of_a_huge_integer_or_a_float_is_seen():
    for big, bigger in (2**62, 2**62 + 1), (10**30, 10**30 + 1), (0.1, math.nextafter(0.1, 1)):
        solution = auction.solve([[big, big], [big, big]])
        i = 1 - solution.assignment[0]
        other = Problem.from_dense([[bigger if i == k else big, big] for k in range(2)])
        assert found(solution, other) == [("(5)", i, 0, Fraction(bigger) - Fraction(big))]


def test_every_chunk_is_checked_and_the_worst_violations_are_listed(monkeypatch):
    monkeypatch.setattr(certificate, "MOST", 2)
    monkeypatch.setattr(constraints, "MOST", 2)
    all_wrong = Solution(np.arange(40_000) % 2, 40_000, 0, Certificate([0, 0], [0] * 40_000, 0))
    assert [condition for condition, *_ in found(all_wrong, np.ones((2, 40_000), int))] == ["(5)"] * 2 + [
        "(6)"
    ] * 2
    problem = Problem.from_dense([[0, 0, 0, 0], [1, 3, 2, 0]])
    answer = Solution([0, 0, 0, 1], 0, 0, Certificate([0, 0], [0] * 4, 0))
    assert found(answer, problem) == [("(5)", 1, 1, 3), ("(5)", 1, 2, 2)]
    assert len(found([5] * 4, problem)) == 4
    for dense in True, False:
        gains = np.zeros((3, 40_000))
        gains[2, -2] = 0.5
        problem = (
            Problem.from_dense(gains) if dense else Problem.from_dense(gains).derive(benefit=gains.ravel())
        )
        answer = Solution(np.arange(40_000) % 3, 0, 0, Certificate([0] * 3, [0] * 40_000, 0))
        answer.assignment[-2] = 0
        assert found(answer, problem) == [("(5)", 2, 39_998, 0.5)]


@pytest.mark.parametrize("chunk", [1, 2, 100])
@pytest.mark.parametrize(
    ("row", "step"), [([5, 11, 20, 8], 3), ([0.5, 2, 1.25, 2], 0.75), ([7, 7], 1), ([1, 1.5, 2, 2.25], 0.25)]
)
def test_the_step_divides_every_difference(monkeypatch, chunk, row, step):
    monkeypatch.setattr(store, "RUN", chunk)
    assert step_of(Problem.from_links([0] * len(row), range(len(row)), row)) == step


def test_the_step_is_found_past_equal_gains_an_ap_without_links_and_a_single_load_cost(monkeypatch):
    monkeypatch.setattr(store, "RUN", 1)
    problem = Problem.from_dense([[6, 6], [math.nan, math.nan], [6, 18]])
    for each, step in (problem, 12), (problem.with_loads(load_cost=[8]), 4):
        assert [has_step_above(each, Fraction(bound)) for bound in (step - 1, step)] == [True, False]


def test_a_partial_answer_must_serve_all_that_it_can():
    problem = Problem.from_links([0, 0, 1, 1, 2], [0, 1, 1, 2, 2], [9, 9, 1, 9, 1], (4, 4))
    assert not found([0, 1, 2, -1], problem, partial=True)
    assert found([0, 0, 1, -1], problem, partial=True) == [("(2b)", 2, None, 1)]
    assert found([0, 1, -1, -1], problem, partial=True) == [("(2c)", -1, 2, 1)]
    assert found([0, 1, 2, 3], problem, partial=True) == [("(2c)", 3, 3, 1)]


def test_an_idle_ap_must_have_the_lowest_profit():
    problem = Problem.from_dense([[1], [5]])
    assert found(Solution([0], 1, 0, Certificate([1, 5], [0], 0), partial=True), problem) == [
        ("idle", 1, None, 4)
    ]
    assert not found(Solution([1], 5, 0, Certificate([1, 5], [0], 0), partial=True), problem)


@given(
    problems(domain=Domain(max_magnitude=1e30, tolerance=1e-9, minimize=True, feasible_only=True)), st.data()
)
def test_any_change_to_one_dual_is_caught(problem, data):
    solution = auction.solve(problem)
    part = data.draw(st.sampled_from(["profits", "prices"]))
    duals = getattr(solution.certificate, part).astype(object)
    duals[data.draw(st.integers(0, len(duals) - 1))] += data.draw(st.sampled_from([-1, 1]))
    corrupted = replace(solution, certificate=replace(solution.certificate, **{part: duals}))
    assert "(6)" in [condition for condition, *_ in found(corrupted, problem)]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)), st.integers())
def test_floats_become_integers_without_loss(values, factor):
    integers, denominator = exact.as_integers(np.array(values))
    assert [Fraction(int(x), denominator) for x in exact.times(integers, factor)] == [
        Fraction(x) * factor for x in values
    ]
