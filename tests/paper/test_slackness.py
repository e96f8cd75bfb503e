"""ε-complementary slackness: (5), (6) and (7) hold after every bid, and in every answer.

The conditions are written out here in fractions, apart from the checker, which is then held to them.
"""

from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import find, settings
from hypothesis import strategies as st

import auction
from auction import paper
from tests import oracle
from tests.counting import for_all

from . import cases


def broken(problem, aps, profits, prices, epsilon):
    """The conditions that do not hold. A station that has no AP yet has None."""
    gain, load = oracle.gains(problem), Counter(aps)
    holds = {
        "(5)": all(profits[i] + prices[j] >= a - epsilon for (i, j), a in gain.items()),
        "(6)": all(profits[i] + prices[j] == gain[i, j] for j, i in enumerate(aps) if i is not None),
        "(7)": all(profit == max(profits) for i, profit in enumerate(profits) if load[i] > 1),
    }
    return {condition for condition in holds if not holds[condition]}


def broken_in(problem, solution):
    proof = solution.certificate
    profits, prices = (
        [Fraction(x, proof.scale) for x in xs.tolist()] for xs in (proof.profits, proof.prices)
    )
    return broken(
        problem, solution.assignment.tolist(), profits, prices, Fraction(proof.epsilon, proof.scale)
    )


@pytest.mark.parametrize("simultaneous", [False, True], ids=["one by one", "simultaneous"])
def test_every_bid_keeps_the_conditions(simultaneous, report):
    @for_all(cases.small, cases.epsilons, effort=5)
    def seen(problem, epsilon):
        states = list(paper.steps(problem, epsilon=epsilon, simultaneous=simultaneous))
        ceiling = max([state for state in states if state.phase == "forward"][-1].profits)  # λ
        for before, state in zip([None, *states], states, strict=False):
            profits, prices, aps = state.profits, state.prices, state.assignment
            assert (state.epsilon, aps[state.station]) == (epsilon, state.ap)
            assert broken(problem, aps, profits, prices, epsilon) == set()
            if state.phase == "forward":
                assert prices[state.station] >= (before.prices[state.station] if before else 0) + epsilon
            else:
                assert (max(profits), set(aps) - {None}) == (ceiling, set(range(len(profits))))
                assert profits[state.ap] >= min(ceiling, before.profits[state.ap] + epsilon)
        one_by_one = auction.solve(problem, method="paper", epsilon=epsilon)
        solution = paper.on_air(problem, epsilon=epsilon).solution if simultaneous else one_by_one
        assert list(states[-1].assignment) == solution.assignment.tolist()
        assert broken_in(problem, solution) == set()
        return cases.steer(problem, states)

    report(seen, {"problems": 120, "contended": 50, "with evictions": 10, "price wars": 5})


@pytest.mark.parametrize("method", ["auction", "paper"])
def test_every_answer_meets_the_conditions_with_epsilon_below_one_over_m(method, report):
    seen = Counter()
    networks = [cases.radio_network(10, stations, seed) for stations in (15, 150) for seed in range(5)]
    for problem in *cases.seeded(100, aps=(2, 8)), *cases.seeded(10, aps=(24, 40)), *networks:
        solution = auction.solve(problem, method=method)
        assert broken_in(problem, solution) == set()
        assert problem.shape[0] * solution.certificate.epsilon < solution.certificate.scale
        assert auction.check(problem, solution) == auction.Verdict((), solution.objective, 0)
        shared = problem.shape[1] > problem.shape[0]  # else (7) says nothing
        seen.update({"problems": 1, "contended": cases.idle_aps(problem) > 0, "with a shared AP": shared})
    report(seen, {"problems": 120, "contended": 110, "with a shared AP": 80})


def test_the_checker_names_just_the_conditions_that_a_changed_certificate_breaks(report):
    @for_all(cases.small, st.integers(0, 99), st.sampled_from([-9, -1, 1, 9]), st.booleans(), effort=4)
    def seen(problem, place, change, keep_6):
        solution = auction.solve(problem, method="paper", epsilon=1)
        ap, proof = place % problem.shape[0], solution.certificate
        proof.profits[ap] += change
        proof.prices[solution.assignment == ap] -= change if keep_6 else 0
        named = {violation.condition for violation in auction.check(problem, solution).violations}
        assert named - {"gap"} == broken_in(problem, solution)
        return {"problems": True} | {f"break {condition}": True for condition in named}

    report(seen, {"problems": 95, "break (5)": 10, "break (6)": 5, "break (7)": 5})


def straight_to_lambda(run, j):
    """δ = λ − π_i, without the minimum with β − ω + ε."""
    return run.ceiling, j, paper.best_two(run.links_of_station[j], run.profits)[0]


def twice_epsilon(run, i, right=paper.Auction.bid_of_ap):
    """b_ij = a_ij − ω + 2ε."""
    bid, i, j = right(run, i)
    return bid + run.epsilon, i, j


@pytest.mark.parametrize(
    ("method", "bug"), [("bid_of_station", straight_to_lambda), ("bid_of_ap", twice_epsilon)]
)
@pytest.mark.parametrize(
    "problems",
    [cases.unequal_aps(), pytest.param(cases.shapes, marks=pytest.mark.slow)],
    ids=["unequal", "shapes"],
)
def test_a_planted_bug_is_found_and_shrinks_to_a_problem_that_can_be_read(monkeypatch, problems, method, bug):
    monkeypatch.setattr(paper.Auction, method, bug)
    problem = find(
        problems,
        lambda problem: broken_in(problem, auction.solve(problem, method="paper")),
        settings=settings(max_examples=200),
    )
    assert (problem.shape[0] <= 2, problem.shape[1] <= 3, abs(problem.links[2]).max() < 10) == (True,) * 3
