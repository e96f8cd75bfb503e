"""The Hypothesis strategies reach hard problems, keep to their domain, and shrink."""

from random import Random

import pytest
from hypothesis import Phase, find, given, settings

import auction
from bench.verify import Domain
from bench.verify.case import proven
from bench.verify.strategies import KINDS, problems
from tests.bench.solvers import broken


def is_wrong(solver, problem):
    if not proven(problem):
        return False
    answer = solver(problem)
    return answer is None or not auction.check(problem, answer).ok


BUGS = ("ignores_idle_aps", "greedy_reverse", "clips_negatives")
REPEATS = [pytest.param(bug, seed, marks=pytest.mark.slow) for bug in BUGS for seed in range(1, 6)]


@pytest.mark.parametrize(("bug", "seed"), [(BUGS[0], 0), *REPEATS])
def test_a_planted_bug_shrinks_to_two_by_three_with_entries_below_ten(bug, seed):
    found = find(
        problems(),
        lambda problem: is_wrong(getattr(broken, bug), problem),
        settings=settings(max_examples=2000, derandomize=False, phases=[Phase.generate, Phase.shrink]),
        random=Random(seed),
    )
    assert found.shape[0] <= 2
    assert found.shape[1] <= 3
    assert abs(found.links[2]).max() < 10


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_keeps_to_a_narrow_domain(kind):
    domain = Domain(max_magnitude=50, non_negative=True, square_only=True, minimize=True, loads=True)

    @settings(max_examples=5)
    @given(problems(kind, domain=domain))
    def keeps(problem):
        assert domain.holds(problem)

    keeps()


def test_problems_come_with_dozens_of_aps():
    found = find(
        problems("contended", max_aps=60, max_stations=90),
        lambda problem: problem.shape[0] > 36 and len(set(problem.links[2])) > 10,
        settings=settings(phases=[Phase.generate]),
    )
    assert proven(found)
