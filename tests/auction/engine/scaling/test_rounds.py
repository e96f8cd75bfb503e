"""Numbers of any size and mix are solved exactly, in rounds of int64."""

import ctypes
import ctypes.util
import platform
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import auction
from auction.engine import dispatch
from auction.engine.scaling import digits, rounds
from tests.auction.engine.loads.test_properties import NUMBERS
from tests.loads_oracle import Stated

MIXED = NUMBERS | {
    "two penalties": lambda rng: rng.choice([rng.random(), rng.random(), -1e13, -1e300]),
    "offsets": lambda rng: rng.choice([0, 1e12]) + rng.randrange(99) / 7,
    "huge floats": lambda rng: rng.uniform(-1, 1) * sys.float_info.max,
}


def draw(rng, m, n):
    number, density = MIXED[rng.choice(list(MIXED))], rng.choice([0.5, 1, 1])
    matrix = [[number(rng) if rng.random() < density else None for _ in range(n)] for _ in range(m)]
    return auction.Problem.from_dense(matrix, rng.random() < 0.5)


def assert_exact(seed, monkeypatch, seen):
    """One problem (2): cold or warm, whole or partial, and on any path."""
    rng, refine = random.Random(seed), rounds._refine
    monkeypatch.setattr(rounds, "BITS", rng.choice([rounds.BITS, 30]))
    monkeypatch.setattr(rounds, "_refine", lambda *given: seen.update(["rounds"]) or refine(*given))
    if rng.random() < 0.5:
        monkeypatch.setattr(dispatch, "_is_dense", lambda *_: False)
    m = rng.choice([2, 3, 4, 12, 25])
    problem, partial = draw(rng, m, m + rng.choice([0, 0, 1, m // 2])), rng.random() < 0.3
    start = auction.solve(draw(rng, *problem.shape), partial=True) if rng.random() < 0.4 else None
    stated = Stated(problem)
    try:
        solution = auction.solve(problem, start=start, partial=partial)
    except auction.InfeasibleError as error:
        stated.assert_witness(error)
        return
    assert auction.check(problem, solution).violations == ()
    if not partial:
        stated.assert_proven(solution)
    if m <= 3:
        ranked, aps = stated.ranked(), tuple(solution.assignment.tolist())
        best = max(ranked.values())
        assert ranked[aps][:2] == best[:2]
        assert best[2] - ranked[aps][2] <= Fraction(solution.gap)
        if start and solution.gap == 0:
            moves = {x: np.count_nonzero(start.assignment != x) for x in ranked if ranked[x] == best}
            assert moves[aps] == min(moves.values())
            seen["fewest moves"] += 1


@pytest.mark.parametrize("count", [400, pytest.param(30_000, marks=pytest.mark.slow)])
def test_any_numbers_get_the_optimum_and_its_proof(count):
    seen = Counter()
    for seed in range(count):
        with pytest.MonkeyPatch.context() as monkeypatch:
            assert_exact(seed, monkeypatch, seen)
    assert min(seen["rounds"], 2 * seen["fewest moves"]) > count / 10


@pytest.mark.parametrize("value", [5e-324, -0.1, 1e300, -(2**63), 10**40 + 7, -12345])
def test_leading_and_next_digits_add_up_to_the_number(value):
    exponent = max(
        digits.LEAST_NORMAL if isinstance(value, float) else 0, int(np.log2(abs(float(value)))) - 20
    )
    found = digits.leading(value, exponent) * Fraction(2) ** exponent
    for finer in range(exponent - 30, exponent - 200, -30):
        found += digits.next_digits(value, finer + 30, finer) * Fraction(2) ** finer
    assert found == value


@pytest.mark.parametrize("size", [1e308, 1.7e308])
def test_benefits_and_load_costs_near_the_largest_float_get_the_optimum(size):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        problem = auction.Problem.from_dense(rng.uniform(-1, 1, (2, 4)) * size).with_loads(
            least=0, most=3, load_cost=np.sort(rng.uniform(-1, 1, (2, 3))) * size
        )
        ranked, solution = Stated(problem).ranked(), auction.solve(problem)
        assert max(ranked.values())[2] - ranked[tuple(solution.assignment)][2] <= Fraction(solution.gap)
        assert auction.check(problem, solution).ok


FLUSHING = """
import ctypes, sys, numpy as np, auction
tiny, least = np.array([[5, 1], [2, 7]]) * 1e-295, np.array([[5, 1], [2, 7]]) * 5e-324
environment, libm = (ctypes.c_uint32 * 8)(), ctypes.CDLL(sys.argv[1])
libm.fegetenv(environment)
environment[7] |= 0x8040  # MXCSR: flush to zero, and denormals are zero
libm.fesetenv(environment)
print(auction.exact.flushes_subnormals(), *auction.solve(-tiny).assignment)
print(*auction.linear_sum_assignment(tiny)[1], *auction.linear_sum_assignment(least)[1])
try:
    auction.solve(least)
except auction.LimitError:
    print("refused")
"""


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="it sets a register of x86"
)
def test_a_process_that_flushes_subnormals_gets_right_answers_or_a_refusal():
    printed = subprocess.check_output(
        [sys.executable, "-c", FLUSHING, ctypes.util.find_library("m")], text=True
    )
    assert printed.split() == ["True", "1", "0", "1", "0", "1", "0", "refused"]
