"""Algorithms 1 and 2, and the places where the paper needs care."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
from auction import paper
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle

X = math.nan
small = problems(domain=Domain(max_magnitude=50, minimize=True))
epsilons = st.sampled_from([Fraction(1, 7), 1, 5])
forms = pytest.mark.parametrize("simultaneous", [False, True], ids=["one by one", "simultaneous"])


def solve(problem, **options):
    return auction.solve(problem, method="paper", **options)


def solved(problem, epsilon, simultaneous):
    solution = oracle.solved(problem, method="paper", epsilon=epsilon)
    return paper.on_air(problem, epsilon=epsilon).solution if solution and simultaneous else solution


@forms
@given(small, epsilons)
def test_every_bid_keeps_the_conditions(simultaneous, problem, epsilon):
    if not oracle.solved(problem):
        return
    gain, states = (
        oracle.gains(problem),
        list(paper.steps(problem, epsilon=epsilon, simultaneous=simultaneous)),
    )
    ceiling = max([state for state in states if state.phase == "forward"][-1].profits)
    for before, state in zip([None, *states], states, strict=False):
        profits, prices, aps = state.profits, state.prices, state.assignment
        assert (state.epsilon, aps[state.station]) == (epsilon, state.ap)
        assert all(profits[i] + prices[j] >= a - epsilon for (i, j), a in gain.items())
        assert all(profits[i] + prices[j] == gain[i, j] for j, i in enumerate(aps) if i is not None)
        assert all(profits[i] == max(profits) for i in set(aps) - {None} if aps.count(i) > 1)
        if state.phase == "forward":
            assert prices[state.station] >= (before.prices[state.station] if before else 0) + epsilon
        else:
            assert (max(profits), set(aps) - {None}) == (ceiling, set(range(len(profits))))
            assert profits[state.ap] >= min(ceiling, before.profits[state.ap] + epsilon)
    assert list(states[-1].assignment) == solved(problem, epsilon, simultaneous).assignment.tolist()


@forms
@given(small, epsilons)
def test_reverse_bids_stay_within_both_bounds(simultaneous, problem, epsilon):
    if solution := solved(problem, epsilon, simultaneous):
        (m, n), gains, stats = problem.shape, oracle.gains(problem).values(), solution.stats
        rises = [
            math.ceil(Fraction(max(stats.forward_profits) - p, solution.certificate.epsilon))
            for p in stats.forward_profits
        ]
        assert n - m <= stats.reverse_bids <= n - m + sum(rises)
        assert stats.reverse_bids <= n**2 * max(1, math.ceil((max(gains) - min(gains)) / epsilon))


@forms
@given(small, epsilons)
def test_a_coarse_epsilon_stays_within_its_proven_gap(simultaneous, problem, epsilon):
    if solution := solved(problem, epsilon, simultaneous):
        assert oracle.best(problem)[1] - oracle.worth(problem, solution.assignment) <= solution.gap
        assert solution.gap <= math.ceil(problem.shape[1] * epsilon)
        assert auction.check(problem, solution).ok


@given(small)
def test_the_simultaneous_auction_is_exact_by_default(problem):
    if solution := solved(problem, None, simultaneous=True):
        assert oracle.worth(problem, solution.assignment) == oracle.best(problem)[1]
        assert auction.check(problem, solution).ok


def test_of_simultaneous_bids_the_highest_wins_and_all_are_counted():
    benefits = [[5, 3, X, X], [9, 1, 1, 1]]
    states = list(paper.steps(benefits, epsilon=1, simultaneous=True))
    assert [(state.ap, state.station) for state in states] == [(1, 0), (0, 1), (1, 2), (1, 3)]
    exchange = paper.on_air(benefits, epsilon=1)
    assert (exchange.forward_rounds, exchange.reverse_rounds) == (2, 1 + 1)
    assert exchange.messages == (2 + 1) + (1 + 1) + 2 + (2 + 1)


def test_aps_that_want_different_stations_settle_in_one_round():
    exchange = paper.on_air(np.eye(6))
    assert (exchange.forward_rounds, exchange.reverse_rounds, exchange.messages) == (1, 0, 12)


def test_rounds_grow_with_the_range_over_epsilon():
    rounds = [paper.on_air([[10, 10, 0]] * 3, epsilon=e).forward_rounds for e in (1, 0.1, 0.01)]
    assert rounds == pytest.approx([10, 100, 1000], abs=3)
    with pytest.raises(auction.LimitError, match="price war"):
        paper.on_air([[10, 10, 0]] * 3, epsilon=0.01, max_bids=500)


def test_a_coarse_epsilon_can_miss_the_optimum():
    coarse = solve([[1, 1], [2, 1]], epsilon=2)
    assert (coarse.objective, coarse.gap, solve([[1, 1], [2, 1]]).objective) == (2, 4, 3)
    assert solve([[0.25, 0.25], [0.5, 0.25]], epsilon=0.3).gap == 0.6000000000000001


def test_the_gap_closes_exactly_below_one_over_m():
    gaps = [solve([[1, 1, 1], [2, 1, 0]], epsilon=Fraction(1, 2) - e).gap for e in (0, Fraction(1, 100))]
    assert gaps == [2, 0]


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


def test_a_bidder_with_one_link_raises_the_price_by_epsilon():
    first = next(paper.steps([[5, X], [1, 2]], epsilon=0.25))
    assert (first.prices[0], first.profits[0]) == (0.25, 4.75)


def test_nonempty_ranges_do_not_make_a_problem_feasible():
    with pytest.raises(auction.InfeasibleError) as raised:
        solve([[X, 1, X], [X, 3, X], [2, X, 3]])
    assert (raised.value.aps, raised.value.stations) == ((0, 1), (1,))


def test_the_printed_bound_fails_when_all_benefits_are_equal():
    assert solve(np.ones((2, 5), int)).stats.reverse_bids >= 3 > 5**2 * math.ceil(0 / 0.25)


def test_the_printed_bound_is_loose():
    benefits = np.random.default_rng(0).integers(20, size=(4, 8))
    assert 8 * solve(benefits, epsilon=0.2).stats.reverse_bids < 8**2 * np.ptp(benefits) / 0.2


@pytest.mark.parametrize("height", [1, 10, 100])
def test_bids_grow_with_the_range_over_epsilon(height):
    assert solve([[height, height, 0]] * 3, epsilon=0.25).stats.forward_bids == 4 * height + 3


@pytest.mark.parametrize(("m", "objective"), [(99, 1), (102, 0)])
def test_the_papers_epsilon_is_exact_only_below_100_aps(m, objective):
    ap, station = np.repeat(np.arange(m), 2), (np.arange(2 * m) - 1) // 2 % m
    ring = auction.Problem.from_links(ap, station, (ap == m - 1) & (station == m - 2))
    solution = solve(ring, epsilon=0.01)
    assert (solution.objective, solution.gap == 0, solution.certificate.scale) == (objective, m < 100, 100)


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
