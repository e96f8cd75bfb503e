"""``verify --matrix`` and ``--survey``."""

import itertools
import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from bench.execution.solvers import Domain
from bench.verify.display import hint
from bench.verify.matching import cheapest_matching
from tests.bench.solvers.here import Here, swept, verify


def both_ways(costs, **keywords):
    """The column of each row and the row of each column, as lap gives them."""
    rows, columns = linear_sum_assignment(costs, **keywords)
    x, y = np.full(costs.shape[0], -1), np.full(costs.shape[1], -1)
    x[rows], y[columns] = columns, rows
    return x, y


FORMS = {
    "rows and columns": linear_sum_assignment,
    "a list of (row, column) pairs": lambda costs: list(zip(*linear_sum_assignment(costs), strict=True)),
    "a column for each row": lambda costs: both_ways(costs)[0],
    "a tuple with a column for each row as its item 0": both_ways,
    "a tuple with a column for each row as its item 1": lambda costs: (0.0, *both_ways(costs)),
    "a tuple with a column for each row as its item 2": lambda costs: (0.0, *both_ways(costs)[::-1]),
    "a tuple with rows and columns as its items 1 and 2": lambda costs: (0, *linear_sum_assignment(costs)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("square_only", [False, True])
def test_each_form_of_answer_is_recognised_and_not_accused(form, square_only):
    assert str(Here(FORMS[form], Domain(square_only=square_only), True).reading) == form
    for size in 1, 2, 3, 6:  # small probes are the most ambiguous
        report = verify(FORMS[form], 12, matrix=True, square_only=square_only, max_aps=size)
        assert (report.failures, report.inconclusive_reason) == ({}, None)


@pytest.mark.parametrize("square_only", [False, True])
@pytest.mark.parametrize(
    ("solver", "word"),
    [
        (lambda costs: both_ways(costs)[1], "inverse permutation"),
        (lambda costs: (0.0, both_ways(costs)[1]), "inverse permutation"),
        (lambda costs: list(zip(*linear_sum_assignment(costs.T), strict=True)), "inverse permutation"),
        (lambda costs: linear_sum_assignment(costs, maximize=True), "other sign"),
        (lambda costs: both_ways(costs, maximize=True), "other sign"),
    ],
)
def test_the_other_sign_and_the_inverse_fail_with_a_hint(solver, word, square_only):
    (failure,) = verify(solver, matrix=True, square_only=square_only, dense_only=True).failures.values()
    assert word in hint(failure)


def in_float32(costs):
    return linear_sum_assignment(costs.astype(np.float32))


def test_a_wrong_answer_that_is_the_worst_by_chance_gets_no_hint():
    (failure,) = verify(in_float32, matrix=True, dense_only=True).failures.values()
    assert (failure.case.problem.shape <= (2, 2), hint(failure)) == (True, None)


def raising(error):
    def solver(costs):
        try:
            return linear_sum_assignment(costs)
        except ValueError:
            raise error from None

    return solver


@pytest.mark.parametrize(
    ("check", "solver"),
    [
        (None, raising(RuntimeError("Matrix is unsolvable"))),
        (None, raising(ValueError("no way"))),
        ("exception", raising(IndexError("list index out of range"))),
        ("exception", lambda costs: linear_sum_assignment(np.asarray_chkfinite(costs))),
        ("infeasibility", lambda costs: linear_sum_assignment(np.minimum(costs, 1e4))),
        ("well-formed", lambda costs: "done"),
        ("one-to-one", lambda costs: [each[:3] for each in linear_sum_assignment(costs)]),
        ("one-to-one", lambda costs: (linear_sum_assignment(costs)[0], costs.argmin(axis=1))),
        (
            "(2c)",
            lambda costs: (linear_sum_assignment(costs), linear_sum_assignment(np.minimum(costs, 100)))[1],
        ),
        ("optimality", lambda costs: both_ways(np.where(costs == 3, 0, costs))),
    ],
)
def test_each_breach_of_the_contract_has_its_check(check, solver):
    report = verify(solver, 100, matrix=True, max_magnitude=100, max_aps=5, square_only=True)
    assert list(report.failures) == ([check] if check else [])


def test_the_reference_is_the_optimum_of_enumeration():
    for problem in swept(2, 120, True, max_aps=4, max_magnitude=1000, exact_sums=True):
        costs, rows = problem.to_dense(), cheapest_matching(problem)
        wide = costs if costs.shape[0] <= costs.shape[1] else costs.T
        choices = np.array(list(itertools.permutations(range(wide.shape[1]), len(wide))))
        found = np.inf if rows is None else costs[rows[rows >= 0], np.flatnonzero(rows >= 0)].sum()
        assert found == wide[range(len(wide)), choices].sum(axis=1).min()


MINE = """
from scipy.optimize import linear_sum_assignment

class Solver:
    def compute(self, costs):
        return dict(zip(*linear_sum_assignment(costs.astype("float32"))))
"""


def test_a_counterexample_runs_with_the_solver_alone_and_replays(cli, tmp_path):
    (tmp_path / "my solver.py").write_text(MINE)
    result = cli("verify", "my solver.py:Solver.compute", "--matrix", "--dense-only", "--seed", 0, "--json")
    failure = json.loads(result.stdout)["failure"]
    assert "the solver returns a list of (row, column) pairs" in result.stderr
    assert "auction" not in failure["python"]
    check = "\nassert sum(costs[pair] for pair in Solver().compute(costs).items()) > costs.min()"
    assert (
        subprocess.run([sys.executable, "-c", failure["python"] + check], capture_output=True).returncode == 0
    )
    assert cli(*shlex.split(failure["replay"])[1:]).returncode == 1


@pytest.mark.parametrize(
    "arguments",
    [("scipy", "--matrix"), ("a:b", "--matrix", "--loads"), ("a:b", "--strict"),
     ("a:b", "--survey", "--replay", "x")],
)  # fmt: skip
def test_flags_that_do_not_go_together_are_refused(cli, arguments):
    result = cli("verify", *arguments)
    assert (result.returncode, "--matrix" in result.stderr or "--survey" in result.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_without_a_wrapper_scipy_passes_and_lap_fails(cli, seed):
    assert cli("verify", "scipy.optimize:linear_sum_assignment", "--matrix", "--seed", seed).returncode == 0
    pytest.importorskip("lap")
    assert cli("verify", "lap:lapjv", "--matrix", "--square-only", "--seed", seed).returncode == 1
