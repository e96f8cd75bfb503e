"""The checker's shortcut clears no link that exact arithmetic would keep."""

import math
import random
import sys
from fractions import Fraction

import numpy as np
import pytest

from auction import Problem
from auction.checker import prefilter
from auction.checker.prefilter import doubtful_links
from auction.exact import total


def near(rng, value):
    for _ in range(rng.randrange(3)):
        value = math.nextafter(value, rng.choice([-math.inf, math.inf]))
    return value


@pytest.mark.parametrize("size", [1e-320, 1e-300, 1, 1e15, 1e280])
@pytest.mark.parametrize("dense", [True, False])
def test_every_link_with_an_excess_is_doubtful_and_no_other_if_the_profits_are_floats(size, dense):
    rng, excesses = random.Random(0), 0
    for _ in range(60):
        profits = [Fraction(rng.random() * size * rng.choice([1, 1e-9, 0])) for _ in range(4)]
        floats = rng.random() < 0.5
        profits = (
            profits if floats else [profit * (1 + Fraction(rng.randrange(9), 3 << 53)) for profit in profits]
        )
        prices = [rng.random() * size * rng.choice([1, 1e-9]) for _ in range(6)]
        matrix = np.array([[near(rng, float(profit) + price) for price in prices] for profit in profits])
        problem = Problem.from_dense(matrix)
        problem = problem if dense else problem.derive(benefit=matrix.ravel())
        aps, scale = np.array([rng.randrange(4) for _ in prices]), math.lcm(*(x.denominator for x in profits))
        integers = np.array([int(profit * scale) for profit in [*profits, 0]], object)
        runs = doubtful_links(problem._store, aps, matrix[aps, range(6)], integers, scale)
        doubtful = {
            pair for ap, station, _ in runs for pair in zip(ap.tolist(), station.tolist(), strict=True)
        }
        net = [
            [Fraction(a) - profit for a in row] for row, profit in zip(matrix.tolist(), profits, strict=True)
        ]
        above = {(i, j) for i in range(4) for j in range(6) if net[i][j] > net[aps[j]][j]}
        assert above == doubtful if floats else above <= doubtful
        excesses += len(above)
    assert excesses > 100


ENDS = {
    "int64": [0, 1, -3, 2**31, 2**53 + 1, 2**58, -(2**58), 2**61, 2**63 - 1, 1 - 2**63, -(2**62) - 1],
    "float": [0.0, 0.5, -3.0, 2.0**53, 2.0**959, 1.7e308, -1.7e308, 1e308, -1e308],
}


@pytest.mark.parametrize("kind", ENDS)
@pytest.mark.parametrize("dense", [True, False])
def test_no_excess_is_lost_to_overflow_or_between_blocks(monkeypatch, kind, dense):
    monkeypatch.setattr(prefilter, "RUN", 0)  # a block is one row
    rng, excesses = random.Random(0), 0
    for _ in range(300):
        values, scale = [ENDS[kind][0], *rng.sample(ENDS[kind], 2)], rng.choice([1, 2, 7, 2**40])
        matrix, aps = (
            np.array([rng.choices(values, k=2) for _ in range(3)]),
            np.array(rng.sample(range(3), 2)),
        )
        profits = [int(rng.choice([0, 1, -1, *values])) * rng.choice([1, 1, -1, 9, scale]) for _ in range(3)]
        problem = Problem.from_dense(matrix)
        problem = problem if dense else problem.derive(benefit=matrix.ravel())
        runs = doubtful_links(
            problem._store, aps, matrix[aps, [0, 1]], np.array([*profits, 0], object), scale
        )
        doubtful = {pair for ap, station, _ in runs for pair in zip(ap, station, strict=True)}
        net = [[Fraction(a) * scale - profits[i] for a in matrix[i].tolist()] for i in range(3)]
        above = {(i, j) for i in range(3) for j in range(2) if net[i][j] > net[aps[j]][j]}
        assert above <= doubtful
        excesses += len(above)
    assert excesses > 300


def test_an_integer_that_no_float_holds_is_not_rounded():
    store, zeros = Problem.from_dense([[0], [2**60 + 1]])._store, np.zeros(1, int)
    runs = doubtful_links(store, zeros, zeros, np.array([0, 2**60, 0]), 1)
    assert 1 in np.concatenate([ap for ap, _, _ in runs])


def test_the_sum_of_floats_is_exact():
    rng = np.random.default_rng(0)
    for low, high in (0, 1), (-30, 30), (-323, -300), (-323, 308):
        values = rng.uniform(-1, 1, 500) * 10.0 ** rng.integers(low, high, 500)
        assert total(values) == sum(map(Fraction, values.tolist()))


@pytest.mark.parametrize("filler", [1 - 2**63, 100 - 2**62, -sys.float_info.max])
def test_a_huge_filler_leaves_only_the_true_excess_in_doubt(filler):
    problem = Problem.from_dense(np.array([[3, filler, 9], [filler, 4, 5]]))
    gains = problem._store.gain[[0, 1, 1], [0, 1, 2]]
    runs = doubtful_links(problem._store, np.array([0, 1, 1]), gains, np.array([8, 0, 0]), 4)
    assert [[part.tolist() for part in run] for run in runs] == [[[0], [2], [9]]]
