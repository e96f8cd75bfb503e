"""The engine's quick totals and its quick test of a gap never claim more than the exact ones."""

import numpy as np
import pytest

import auction
from auction.engine.scaling.totals import exact_total, is_allowed
from auction.objective import HUGE, allowance, terms


@pytest.mark.parametrize("values", [[5, -5], [2**62] * 4, [1e16, 1.0, -1e16], [1e308, 1e308, -1e308, -1e308]])
def test_a_total_is_exact_also_at_zero_and_past_an_overflow(values):
    assert exact_total(np.array(values)) == sum(map(int, values))


@pytest.mark.parametrize("listed", [False, True])
def test_a_gap_that_passes_the_quick_test_is_within_the_allowance(listed):
    rng, huge_and_passed, refused = np.random.default_rng(0), 0, 0
    for _ in range(200):
        offsets = 10.0 ** rng.integers(10) * rng.integers(2, size=9)
        benefits = rng.random((3, 9)) * 10.0 ** rng.integers(-3, 9) + offsets
        problem = auction.Problem.from_dense(benefits)
        problem = auction.Problem.from_links(*problem.links) if listed else problem
        summands = terms(problem, benefits.argmax(axis=0))
        allowed = float(allowance(problem, summands))
        assert not is_allowed(1.01 * allowed, summands, problem)
        passed = is_allowed(allowed / 3, summands, problem)
        huge_and_passed, refused = (
            huge_and_passed + (passed and summands.min() > HUGE),
            refused + (not passed),
        )
    assert huge_and_passed > 30
    assert refused > 5
