"""Problems with loads: what is accepted, what is solved, and what the checker rejects."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import auction
from auction import Certificate, InfeasibleError, InputError, Problem, Solution

from ..loads_oracle import Stated

NAN = math.nan
PLAIN = Problem.from_dense([[9, 8, 7, 6], [1, 2, 3, 5]], ap_names=["hall", "lab"], station_names="wxyz")


def test_a_keyword_left_out_keeps_its_value_and_the_original_is_unchanged():
    limited = PLAIN.with_loads(least=0, most=8, load_cost=[0, 1, 3], unserved=-5).with_loads(most=None)
    assert (limited.least, limited.most, limited.load_cost.tolist(), limited.unserved) == (
        0,
        None,
        [0, 1, 3],
        -5,
    )
    assert (PLAIN.least, PLAIN.most, PLAIN.load_cost, PLAIN.unserved) == (1, None, None, None)
    assert (limited.has_loads, PLAIN.has_loads, PLAIN.with_loads(least=[1, 1]).has_loads) == (
        True,
        False,
        False,
    )


def test_loads_are_copied_and_cannot_be_changed():
    caps = np.array([3, 2])
    limited = PLAIN.with_loads(most=caps)
    caps[0] = 0
    assert limited.most.tolist() == [3, 2]
    with pytest.raises(ValueError, match="read-only"):
        limited.most[0] = 0


@pytest.mark.parametrize(
    ("loads", "cause"),
    [
        ({"least": 3, "most": 2}, "least is 3, which is above most, 2"),
        ({"most": [4, 0]}, "least is 1 at AP 'lab'"),
        ({"least": -1}, "whole number from 0"),
        ({"most": 2.5}, "whole number from 0"),
        ({"most": True}, "True or False"),
        ({"most": "8"}, "most must be a number"),
        ({"least": None}, "finite"),
        ({"least": [1, 1, 1]}, "each of 2 APs, not 3"),
        ({"least": np.ones((2, 2))}, "list of numbers"),
        ({"load_cost": [0, 2, 1]}, "station 3 costs 1 after 2"),
        ({"load_cost": [[0], [2, 1]]}, "station 2 of AP 1"),
        ({"load_cost": [[0], [1], [2]]}, "each of 2 APs, not 3"),
        ({"load_cost": []}, "at least the cost of the first"),
        ({"load_cost": [0, math.inf]}, "finite"),
        ({"unserved": [0, 0]}, "each of 4 stations, not 2"),
        ({"unserved": NAN}, "finite"),
    ],
)
def test_bad_loads_name_their_cause(loads, cause):
    with pytest.raises(InputError, match=cause):
        PLAIN.with_loads(**loads)


@pytest.mark.parametrize(
    ("loads", "assignment", "objective"),
    [
        ({"least": 0}, [0, 0, 0, 0], 30),
        ({"most": 2}, [0, 0, 1, 1], 25),
        ({"least": 0, "most": [None, 0]}, [0, 0, 0, 0], 30),
        ({"least": [0, 3]}, [0, 1, 1, 1], 19),
        ({"load_cost": [0, 1, 6]}, [0, 0, 1, 1], 23),
        ({"load_cost": [[0, 9], [-1]]}, [0, 1, 1, 1], 22),
        ({"most": 2, "unserved": 4}, [0, 0, -1, 1], 26),
        ({"least": 0, "unserved": [0, 0, 0, 6.5]}, [0, 0, 0, -1], 30.5),
        ({"most": 2, "load_cost": [10**30]}, [0, 0, 1, 1], 25 - 4 * 10**30),
    ],
)
def test_the_objective_includes_load_costs_and_the_unserved_in_both_directions(loads, assignment, objective):
    problem = PLAIN.with_loads(**loads)
    mirrored = problem.derive(benefit=-problem.links[2], maximize=False)
    if "unserved" in loads:
        mirrored = mirrored.with_loads(unserved=np.negative(loads["unserved"]))
    for each, expected in (problem, objective), (mirrored, -objective):
        solution = auction.solve(each)
        assert (solution.assignment.tolist(), solution.objective, solution.gap) == (assignment, expected, 0)
        assert type(solution.objective) is type(objective)
        assert auction.check(each, assignment).objective == expected


def test_deriving_keeps_names_and_loads_with_their_aps_and_stations():
    problem = PLAIN.with_loads(least=[0, 1], most=[3, 4], load_cost=[[0, 1], [2, 3]], unserved=[1, 2, 3, 4])
    part = problem.derive(benefit=problem.links[2] * 2, aps=[1, 0], stations=[3, 0])
    assert (part.ap_names, part.station_names) == (("lab", "hall"), ("z", "w"))
    assert part.to_dense().tolist() == [[10, 2], [12, 18]]
    loads = [x.tolist() for x in (part.least, part.most, part.load_cost, part.unserved)]
    assert loads == [[1, 0], [4, 3], [[2, 3], [0, 1]], [4, 1]]
    with pytest.raises(InputError, match="distinct"):
        problem.derive(aps=[0, 0])


def test_a_problem_and_its_solution_survive_pickling():
    problem = auction.proportional_fair(PLAIN).with_loads(most=3)
    copy, solution = pickle.loads(pickle.dumps((problem, auction.solve(problem))))
    assert copy.most == 3
    assert auction.check(copy, solution).ok


def test_the_fair_objective_is_the_sum_of_the_logarithms_of_shared_rates():
    rates = np.random.default_rng(0).integers(0, 9, (3, 7)) + np.eye(3, 7)[[0, 1, 2]] + [[1], [0], [0]]
    problem = auction.proportional_fair(rates)
    assert len(problem.links[0]) == np.count_nonzero(rates)

    def utility(aps):
        return sum(math.log(rates[i, j] / aps.count(i)) for j, i in enumerate(aps))

    best = max(utility(aps) for aps in Stated(problem).ranked() if -1 not in aps)
    solution = auction.solve(problem)
    assert solution.objective == pytest.approx(best, abs=1e-12) == utility(solution.assignment.tolist())


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        ([[1, -2]], "station 1 has the negative rate -2"),
        (Problem.from_dense([[1, 2]], maximize=False), "minimised"),
        (PLAIN.with_loads(unserved=0), "already"),
    ],
)
def test_fairness_needs_plain_rates(rates, cause):
    with pytest.raises(InputError, match=cause):
        auction.proportional_fair(rates)


def test_the_papers_method_refuses_loads():
    with pytest.raises(InputError, match="paper's method cannot hold loads"):
        auction.solve(PLAIN.with_loads(most=3), method="paper")


CORNER = Problem.from_links([*"aaaabbc"], [*"vwxyyzz"], [1, 2, 3, 4, 5, 6, 7])


@pytest.mark.parametrize(
    ("loads", "message", "aps", "stations", "cap"),
    [
        ({"least": 0, "most": 1}, "3 stations .* only AP a, with room for 1; .* is 3$", (0,), (0, 1, 2), 3),
        (
            {"most": [2, 9, 9]},
            r"\(stations v, w, x\) can use only AP a, with room for 2$",
            (0,),
            (0, 1, 2),
            None,
        ),
        (
            {"least": [1, 2, 1]},
            "APs b, c need 3 stations, but reach only 2: stations y, z",
            (1, 2),
            (3, 4),
            None,
        ),
    ],
)
def test_a_witness_is_in_the_users_names(loads, message, aps, stations, cap):
    with pytest.raises(InfeasibleError, match=message) as caught:
        auction.solve(CORNER.with_loads(**loads))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.aps, error.stations, error.least_cap) == (aps, stations, cap)


def test_the_least_cap_is_found_past_the_first_witness():
    ap, station = [0] * 7 + [1, 1, 2, 2], range(11)  # on average these three need only 4 each
    with pytest.raises(InfeasibleError) as caught:
        auction.solve(Problem.from_links(ap, station, [1] * 11).with_loads(most=1))
    assert caught.value.least_cap == 7


def test_a_partial_answer_serves_the_most_then_fills_minimums_and_then_takes_the_best():
    problem = CORNER.with_loads(least=[0, 0, 2], most=2).derive(benefit=[1, 2, 3, 99, -5, 99, -7])
    solution = auction.solve(problem, partial=True)
    assert (solution.assignment.tolist(), solution.objective) == ([-1, 0, 0, 1, 2], -7)
    for answer, condition in (
        ([-1, -1, 0, 0, 2], "(2c)"),
        ([-1, 0, 0, 1, 1], "(2b)"),
        ([0, -1, 0, 1, 2], "optimality"),
    ):
        assert auction.check(problem, answer, partial=True).violations[0].condition == condition


# The optimum of LIMITED: the hall is full at a toll of 4, and station y stays out.
LIMITED = PLAIN.with_loads(most=[2, 3], load_cost=[0, 1, 2], unserved=[0, 0, 3, 0])
GOOD = Solution(np.array([0, 0, -1, 1]), 24, 0, Certificate(np.array([4, 0]), np.array([5, 4, 3, 5]), 0))


def proof(profits, prices):
    return replace(GOOD, certificate=Certificate(profits, prices, 0))


def conditions(answer, problem=LIMITED):
    return [(found.condition, found.ap, found.amount) for found in auction.check(problem, answer).violations]


def test_the_level_of_a_certificate_is_free():
    assert not conditions(GOOD)
    assert not conditions(proof([14, 10], [-5, -6, -7, -5]))


@pytest.mark.parametrize(
    ("answer", "problem", "expected"),
    [
        ([0, 0, 0, 1], LIMITED, [("most", 0, 1)]),
        ([0, 0, -1, -1], LIMITED, [("(2b)", 1, 1)]),
        ([0, 0, -2, 1], LIMITED, [("(2c)", -2, 1)]),
        ([0, 0, -1, 1], LIMITED.with_loads(unserved=None), [("(2c)", -1, 1)]),
        (replace(GOOD, objective=25), LIMITED, [("objective", None, 1)]),
        (proof([3, 0], [6, 5, 3, 5]), LIMITED, [("(5)", 0, 1)]),
        (GOOD, LIMITED.with_loads(unserved=[6, 0, 3, 0]), [("(5)", -1, 1)]),
        (proof([4, 0], [5, 4, 3, 6]), LIMITED, [("(6)", 1, 1)]),
        (proof([4, 2], [5, 4, 3, 3]), LIMITED, [("(7)", 1, 1)]),
        (GOOD, LIMITED.with_loads(most=3), [("(7)", 0, 2)]),
        (replace(GOOD, objective=20), LIMITED.with_loads(load_cost=[0, 5]), [("(7)", 0, 1)]),
    ],
)
def test_each_corrupted_condition_is_rejected(answer, problem, expected):
    assert conditions(answer, problem) == expected


def test_two_unserved_stations_must_agree_on_the_level():
    problem = Problem.from_dense([[5, 1, 1]]).with_loads(most=1, unserved=0)
    answer = Solution([0, -1, -1], 5, 0, Certificate([1], [4, 0, 1], 0))
    assert conditions(answer, problem) == [("(6)", -1, 1)]


@pytest.mark.parametrize(
    ("answer", "moves", "gain"),
    [
        ([0, -1, -1, 1], [(1, -1, 0)], 7),
        ([0, 0, 1, 1], [(2, 1, -1)], 1),
        ([0, 1, -1, 0], [(1, 1, 0), (3, 0, 1)], 5),
    ],
)
def test_a_worse_answer_is_explained_by_a_chain_of_moves(answer, moves, gain):
    verdict = auction.check(LIMITED, answer)
    assert (sorted(verdict.moves), verdict.gain) == (moves, gain)


def test_labelled_loads_go_by_name():
    frame = pd.DataFrame([[5], [7]], index=["lab", "hall"])
    limited = PLAIN.with_loads(most=frame[0], load_cost=frame, unserved=pd.Series(range(4), [*"zyxw"]))
    assert [x.tolist() for x in (limited.most, limited.load_cost, limited.unserved)] == [
        [7, 5],
        [[7], [5]],
        [3, 2, 1, 0],
    ]
    with pytest.raises(InputError, match="only one side has 'attic'"):
        PLAIN.with_loads(most=pd.Series({"attic": 3, "hall": 1}))


def test_fairness_keeps_limits_that_were_set():
    assert auction.proportional_fair(PLAIN).least == 0
    fair = auction.proportional_fair(PLAIN.with_loads(least=2, most=3))
    assert (fair.least, fair.most) == (2, 3)


def test_a_fraction_beside_a_long_integer_is_kept():
    problem = Problem.from_dense([[2**60, 0]]).with_loads(unserved=0.5)
    assert [row.benefit for row in auction.solve(problem).rows(problem)] == [2**60, 0.5]
