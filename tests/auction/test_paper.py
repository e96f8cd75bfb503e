"""Algorithms 1 and 2, bid by bid. What the paper promises of them is tested in tests/paper."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import auction
from auction import paper

X = math.nan


def solve(problem, **options):
    return auction.solve(problem, method="paper", **options)


def test_of_simultaneous_bids_the_highest_wins_and_all_are_counted():
    benefits = [[5, 3, X, X], [9, 1, 1, 1]]
    states = list(paper.steps(benefits, epsilon=1, simultaneous=True))
    assert [(state.ap, state.station) for state in states] == [(1, 0), (0, 1), (1, 2), (1, 3)]
    exchange = paper.on_air(benefits, epsilon=1)
    assert (exchange.forward_rounds, exchange.reverse_rounds) == (2, 1 + 1)
    assert exchange.messages == (2 + 1) + (1 + 1) + 2 + (2 + 1)


def test_of_equal_simultaneous_bids_only_the_first_is_accepted():
    forward = paper.steps([[1, 0], [1, 0]], epsilon=1, simultaneous=True)
    assert [(state.ap, state.station) for state in forward] == [(0, 0), (1, 1)]
    reverse = paper.steps([[0, X, 0, 0, X], [X, 9, 5, 5, 9]], epsilon=1, simultaneous=True)
    won = [(state.station, state.profits[0]) for state in reverse if state.ap == 0]
    assert won == [(0, -1), (2, 4), (0, 8)]  # station 3 bids 4 too, and must not share the AP below λ = 8


def test_aps_that_want_different_stations_settle_in_one_round():
    exchange = paper.on_air(np.eye(6))
    assert (exchange.forward_rounds, exchange.reverse_rounds, exchange.messages) == (1, 0, 12)


def test_rounds_grow_with_the_range_over_epsilon():
    rounds = [paper.on_air([[10, 10, 0]] * 3, epsilon=e).forward_rounds for e in (1, 0.1, 0.01)]
    assert rounds == pytest.approx([10, 100, 1000], abs=3)
    with pytest.raises(auction.LimitError, match="price war"):
        paper.on_air([[10, 10, 0]] * 3, epsilon=0.01, max_bids=500)


def test_the_forward_auction_ends_while_stations_are_unassigned():
    states = list(paper.steps([[4, 1, 3], [2, 0, 5]]))
    assert [state.assignment for state in states if state.phase == "forward"][-1] == (0, None, 1)


def test_each_bid_follows_the_formulas():
    solution, states = (
        solve([[4, 1, 3], [2, 0, 5]], epsilon=1),
        paper.steps([[4, 1, 3], [2, 0, 5]], epsilon=1),
    )
    assert [(state.ap, state.station, state.profits, state.prices) for state in states] == [
        (0, 0, (2, 5), (2, 0, 0)),
        (1, 2, (2, -1), (2, 0, 6)),
        (1, 1, (2, 2), (2, -2, 6)),  # δ = min(λ − π, β − ω + ε) = min(3, 3)
        (1, 2, (2, 2), (2, -2, 3)),  # δ = 0, so the AP keeps its other station
    ]
    assert solution.stats == auction.Stats(
        forward_bids=2, reverse_bids=2, links_scanned=10, forward_profits=(2, -1)
    )


def test_states_are_in_units_of_benefit_and_costs_are_negated():
    costs = auction.Problem.from_dense([[0.25, 1.5]], maximize=False)
    first = next(paper.steps(costs, epsilon=0.5))
    assert (first.station, first.profits, first.prices) == (0, (-2,), (1.75, 0))


def test_a_bidder_with_one_link_raises_the_price_by_epsilon():
    first = next(paper.steps([[5, X], [1, 2]], epsilon=0.25))
    assert (first.prices[0], first.profits[0]) == (0.25, 4.75)


def test_nonempty_ranges_do_not_make_a_problem_feasible():
    with pytest.raises(auction.InfeasibleError) as raised:
        solve([[X, 1, X], [X, 3, X], [2, X, 3]])
    assert (raised.value.aps, raised.value.stations) == ((0, 1), (1,))


def test_a_price_war_ends_at_the_stated_number_of_bids():
    war = [[10, 10, 0]] * 3
    assert solve(war, max_bids=43).stats.forward_bids == 43
    with pytest.raises(auction.LimitError, match=r"forward auction .* after 42 bids\. .* raise epsilon"):
        solve(war, max_bids=42)
    assert len(list(itertools.islice(paper.steps(war, max_bids=1), 1))) == 1


def test_the_default_epsilon_is_one_over_m_plus_one_steps():
    assert next(paper.steps([[1, 2], [3, 4]])).epsilon == Fraction(1, 3)
    assert next(paper.steps([[1, 2], [3, 4.25]])).epsilon == Fraction(1, 12)


@pytest.mark.parametrize(
    "options",
    [{"epsilon": e} for e in (0, -1, math.nan, math.inf, "1")]
    + [{"max_bids": 0}, {"max_bids": 1.5}, {"partial": True}],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(auction.InputError, match=next(iter(options))):
        solve([[1]], **options)
