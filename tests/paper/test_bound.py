"""Proposition 2: Algorithm 2 ends within n²⌈Δ/ε⌉ bids.

The bound is about the paper's method; the default method bids in another way. Its proof gives a sharp bound
too. Each of n − m bids adds a station, and every other bid raises a profit by ε or up to λ. So

    n − m  ≤  bids  ≤  (n − m) + Σ_i ⌈(λ − π_i)/ε⌉,  with π as Algorithm 1 leaves it.

Bids are counted here from `paper.steps`, and the solver's own `Stats` must agree with them.
"""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import target

import auction
from auction import paper
from tests import oracle
from tests.counting import for_all

from . import cases


def counted(problem, epsilon, simultaneous=False):
    """The states of a run, and the floor, the reverse bids, the sharp bound and the printed one."""
    (m, n), gains = problem.shape, oracle.gains(problem).values()
    states = list(paper.steps(problem, epsilon=epsilon, simultaneous=simultaneous))
    forward = [state for state in states if state.phase == "forward"]
    profits, bids = forward[-1].profits, len(states) - len(forward)
    sharp = n - m + sum(math.ceil((max(profits) - profit) / epsilon) for profit in profits)
    printed = n**2 * max(1, math.ceil((max(gains) - min(gains)) / epsilon))

    one_by_one = auction.solve(problem, method="paper", epsilon=epsilon)
    solution = paper.on_air(problem, epsilon=epsilon).solution if simultaneous else one_by_one
    stats, scale = solution.stats, solution.certificate.scale
    assert (stats.forward_bids, stats.reverse_bids) == (len(forward), bids)
    assert stats.forward_profits == tuple(profit * scale for profit in profits)
    return states, (n - m, bids, sharp, printed)


def within_bounds(floor, bids, sharp, printed):
    assert floor <= bids <= min(sharp, printed)
    return {"at the floor": 0 < floor == bids}


@pytest.mark.parametrize("simultaneous", [False, True], ids=["one by one", "simultaneous"])
def test_reverse_bids_stay_within_both_bounds(simultaneous, report):
    @for_all(cases.small, cases.epsilons, effort=5)
    def seen(problem, epsilon):
        states, (floor, bids, sharp, printed) = counted(problem, epsilon, simultaneous)
        target((bids - floor) / max(1, sharp - floor), label="share of the sharp bound")
        return within_bounds(floor, bids, sharp, printed) | cases.steer(problem, states)

    report(seen, {"problems": 120, "with evictions": 15})


def test_so_they_do_on_larger_problems_and_the_papers_network(report):
    seen = Counter()
    networks = [cases.radio_network(10, stations, seed) for stations in (15, 150) for seed in range(2)]
    for problem in *cases.seeded(80, aps=(2, 8)), *cases.seeded(4, aps=(24, 40)), *networks:
        _, (floor, bids, sharp, printed) = counted(problem, Fraction(1, 2))
        seen.update(within_bounds(floor, bids, sharp, printed))
        seen.update(
            {
                "problems": 1,
                "with evictions": bids > floor,
                "with more bids than stations": bids > problem.shape[1],
            }
        )
    report(seen, {"problems": 88, "with evictions": 20, "with more bids than stations": 5, "at the floor": 5})


@pytest.mark.parametrize("height", [1, 5, 60])
def test_the_sharp_bound_is_reached_exactly(height):
    """Each of H stations in turn finds the weak AP 0 just as good as AP 1, and raises its profit by ε."""
    weak, strong = [1, None, None, *[1] * height], [None, height + 1, height + 1, *range(height + 1, 1, -1)]
    _, (floor, bids, sharp, _) = counted(auction.Problem.from_dense([weak, strong]), 1)
    assert bids == sharp == floor + height


def test_the_floor_is_reached_where_all_profits_start_at_lambda():
    _, (floor, bids, sharp, _) = counted(auction.Problem.from_dense([[7, 7, 2, 0, 1], [0, 1, 3, 7, 7]]), 1)
    assert floor == bids == sharp == 3


def test_a_price_war_of_stations_takes_half_of_the_sharp_bound():
    """Three stations want two weak APs, and each bid overtakes the other AP by ε."""
    war = [[0, 0, 0, None, None], [0, 0, 0, None, None], [None, None, None, 1000, 1000]]
    _, (_, bids, sharp, _) = counted(auction.Problem.from_dense(war), 1)
    assert (bids, sharp) == pytest.approx((1000, 2000), abs=3)


def solve(problem, **options):
    return auction.solve(problem, method="paper", **options)


def test_the_printed_bound_fails_when_all_benefits_are_equal():
    assert solve(np.ones((2, 5), int)).stats.reverse_bids >= 3 > 5**2 * math.ceil(0 / 0.25)


def test_the_printed_bound_is_loose():
    benefits = np.random.default_rng(0).integers(20, size=(4, 8))
    assert 8 * solve(benefits, epsilon=0.2).stats.reverse_bids < 8**2 * np.ptp(benefits) / 0.2


@pytest.mark.parametrize("height", [1, 10, 100])
def test_bids_grow_with_the_range_over_epsilon(height):
    assert solve([[height, height, 0]] * 3, epsilon=0.25).stats.forward_bids == 4 * height + 3
