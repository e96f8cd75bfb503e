"""`auction.linear_sum_assignment` keeps SciPy's contract, and is exact."""

import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize

import auction
from auction import drop_in
from auction.engine import dispatch

VALUES = {
    "past 2**53": lambda rng, shape: 2**60 + rng.integers(5, size=shape),
    "all of int64": lambda rng, shape: (
        rng.choice([-(2**63), 0, 2**63 - 9], shape) + rng.integers(9, size=shape)
    ),
    "uint64": lambda rng, shape: (
        np.uint64(2**64 - 1) - rng.choice(np.array([0, 1, 2**63 + 1], np.uint64), shape)
    ),
    "sys.maxsize": lambda rng, shape: np.where(
        rng.random(shape) < 0.6, sys.maxsize, rng.integers(9, size=shape)
    ),
    "1e15": lambda rng, shape: np.where(rng.random(shape) < 0.6, 1e15, rng.random(shape)),
    "many sizes": lambda rng, shape: rng.choice([1e300, -1e15, 1, 1e-200], shape) * rng.integers(1, 4, shape),
    "decimals": lambda rng, shape: rng.choice([0.001, 0.002, 0.003, 0.1, 0.2, 0.3, 7.7], shape),
    "denormals": lambda rng, shape: rng.choice([0, 5e-324, 1e-323, 1.0, 1.7e308], shape),
    "underflow": lambda rng, shape: rng.choice([-1, 1], shape) * np.exp(rng.uniform(-750, -690, shape)),
    "forbidden": lambda rng, shape: np.where(rng.random(shape) < 0.4, np.inf, rng.normal(size=shape) ** 9),
}


def total(matrix, rows, columns):
    return sum(Fraction(matrix[i][j]) for i, j in zip(rows, columns, strict=True))


def totals(costs):
    matrix = (costs if len(costs) <= costs.shape[1] else costs.T).tolist()
    for columns in itertools.permutations(range(len(matrix[0])), len(matrix)):
        if all(abs(row[j]) < np.inf for row, j in zip(matrix, columns, strict=True)):
            yield total(matrix, range(len(matrix)), columns)


@pytest.mark.parametrize("budget", [dispatch.SEARCH_BUDGET, -(10**9)], ids=["searches", "planned"])
@pytest.mark.parametrize("kind", VALUES)
def test_the_total_is_exactly_that_of_enumeration(monkeypatch, kind, budget):
    monkeypatch.setattr(dispatch, "SEARCH_BUDGET", budget)
    rng = np.random.default_rng(0)
    for trial in range(60):
        costs, maximize = VALUES[kind](rng, tuple(rng.integers(1, 6, 2))), trial % 2 == 1
        costs = -costs if maximize and costs.dtype == float else costs
        best = (max if maximize else min)(totals(costs), default=None)
        if best is None:
            with pytest.raises(ValueError, match="cost matrix is infeasible"):
                auction.linear_sum_assignment(costs, maximize)
            continue
        rows, columns = auction.linear_sum_assignment(costs, maximize)
        assert rows.tolist() == sorted(set(rows))
        assert len(set(columns)) == len(rows) == min(costs.shape)
        assert total(costs.tolist(), rows, columns) == best


@pytest.mark.parametrize("kind", VALUES)
@pytest.mark.parametrize("shape", [(70, 70), (64, 67)])
def test_the_planned_way_gives_the_total_of_searches_alone(monkeypatch, kind, shape):
    costs = VALUES[kind](np.random.default_rng(1), shape)
    expected = total(costs.tolist(), *auction.linear_sum_assignment(costs))
    monkeypatch.setattr(dispatch, "SEARCH_BUDGET", -(10**9))
    assert total(costs.tolist(), *auction.linear_sum_assignment(costs)) == expected


@pytest.mark.parametrize("kind", [*VALUES, "Gaussian"])
def test_larger_matrices_get_the_total_that_python_s_integers_give(kind):
    rng = np.random.default_rng(2)
    for shape in (24, 24), (17, 30), (23, 24):
        gaussian = -np.exp(-(((rng.random((shape[0], 1)) ** 2 - rng.random(shape[1])) / 0.02) ** 2))
        costs = VALUES[kind](rng, shape) if kind in VALUES else gaussian
        whole = [[x if x == np.inf else int(Fraction(x) * 2**1074) for x in row] for row in costs.tolist()]
        totals = (total(costs.tolist(), *auction.linear_sum_assignment(each)) for each in (costs, whole))
        assert len(set(totals)) == 1


@pytest.mark.parametrize("big", [2**53, 2**63, 2**64, 10**400])
def test_integers_in_lists_are_exact_also_beside_infinity(big):
    assert auction.linear_sum_assignment([[big + 1, big], [big, big + 1]])[1].tolist() == [1, 0]
    costs = [[big + 1, big, np.inf], [big, big + 1, 3 * big]]
    assert auction.linear_sum_assignment(costs)[1].tolist() == [1, 0]
    with pytest.raises(ValueError, match="invalid numeric entries"):
        auction.linear_sum_assignment(costs, maximize=True)


def test_numpy_s_integers_beside_python_s_do_not_overflow():
    costs = [[np.uint64(2**64 - 1), 2**64 + 1], [np.int64(-(2**63)), 0]]
    assert auction.linear_sum_assignment(costs, maximize=True)[1].tolist() == [0, 1]


@pytest.mark.parametrize(
    "costs",
    [
        [[5e-324, 1.0, 1.0], [1e-323, 1.0, 1.0]],
        [[0.5, 10**18], [0.75, 10**20]],
        [[0.5, np.inf], [0.75, 2]],
        [[0.5, sys.maxsize], [0.75, 2]],
    ],
)
def test_what_floats_hold_needs_no_python_integers(monkeypatch, costs):
    monkeypatch.delattr(drop_in, "_by_python_integers")
    assert total(costs, *auction.linear_sum_assignment(costs)) == min(totals(np.array(costs, float)))


def outcome(solver, *arguments):
    try:
        return [(array.tolist(), array.dtype) for array in solver(*arguments)]
    except (ValueError, TypeError) as error:
        return isinstance(error, ValueError), str(error)


@pytest.mark.parametrize("maximize", [False, True, 1])
@pytest.mark.parametrize(
    "costs",
    [
        *([], [[]], 5, None, [[[1]]], [[1, 2], [3]], [[1, None]], [[1j]], [["1", "2"]], [[1, np.inf]]),
        *(np.array([[1, 2]], dtype) for dtype in (object, complex, str, np.float16, np.uint8, ">f8", ">u8")),
        [[10**30, None]],
        np.full((2, 2), np.inf),
        np.zeros((3, 0)),
        np.ma.array([[1, 2]], mask=[[1, 0]]),
        np.broadcast_to([[3.0], [1.0], [2.0]], (3, 1)),
        np.array([[4, 1, 3], [2, 0, 9]]).T[::-1],
    ],
    ids=repr,
)
def test_odd_input_gets_the_answer_or_the_error_that_scipy_gives(costs, maximize):
    solvers = auction.linear_sum_assignment, scipy.optimize.linear_sum_assignment
    assert outcome(solvers[0], costs, maximize) == outcome(solvers[1], costs, maximize)


def test_the_input_is_left_as_it_was():
    costs = np.where(np.random.default_rng(0).random((300, 300)) < 0.9, 1e300, 0.1)
    before = costs.copy()
    auction.linear_sum_assignment(costs)
    assert np.array_equal(costs, before)


def test_scipy_s_own_tests_pass(tmp_path):
    tests = pytest.importorskip("scipy.optimize.tests.test_linear_assignment")
    script = """
import sys, auction, pytest, scipy.optimize
scipy.optimize.linear_sum_assignment = auction.linear_sum_assignment
code = pytest.main(["-q", "--noconftest", "-p", "no:cacheprovider", "--pyargs", sys.argv[1]])
assert sys.modules[sys.argv[1]].linear_sum_assignment is auction.linear_sum_assignment
sys.exit(code)
"""
    run = subprocess.run([sys.executable, "-c", script, tests.__name__], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, (run.stdout + run.stderr).decode()
