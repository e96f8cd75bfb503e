"""``verify --matrix`` and ``--survey``."""

import itertools
import json
import shlex
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from bench.execution.calls import Call
from bench.execution.matrix import as_matrix
from bench.execution.solvers import Domain
from bench.verify.display import hint
from bench.verify.matching import cheapest_matching
from bench.verify.run import Verifier
from bench.verify.survey import DomainSurvey, Place
from tests.bench.solvers import public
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


def test_matrices_are_wide_and_tall_and_integers_stay_integers_without_inf():
    drawn = swept(0, 100, True, integers_only=True, max_aps=8, max_magnitude=1e30)
    assert all(Call(problem).fits() for problem in drawn)
    assert {np.sign(np.subtract(*problem.shape)) for problem in drawn} == {-1, 0, 1}
    assert {(costs.dtype.kind, np.isinf(costs).any()) for costs in map(as_matrix, drawn)} == {
        ("i", False),
        ("f", True),
    }


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("flag", ["dense_only", "feasible_only", "non_negative"])
def test_a_new_domain_flag_is_kept_to_and_is_needed_for_that(flag, matrix):
    def keeps(problem):
        return {
            "dense_only": lambda: np.isfinite(problem.to_dense()).all(),
            "feasible_only": lambda: verifier.case(Call(problem)).best is not None,
            "non_negative": lambda: (problem.links[2] >= 0).all(),
        }[flag]()

    verifier = Verifier(Here(linear_sum_assignment, Domain(), matrix))
    assert all(map(keeps, swept(0, 100, matrix, max_aps=8, **{flag: True})))
    assert not all(map(keeps, swept(0, 100, matrix, max_aps=8)))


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


def survey(solver, examples, **fields):
    found = DomainSurvey(Verifier(Here(solver, Domain(**fields), True)), 0, examples)
    found.run(lambda place: None)
    return found


def test_a_survey_tells_faults_apart_and_finds_the_flags_that_avoid_them():
    def solver(costs):
        if costs.shape[0] != costs.shape[1]:
            raise TypeError("not square")
        return in_float32(np.where(abs(costs) < 1e-9, 0, costs))

    found = survey(solver, 100, max_aps=6, dense_only=True)
    assert [sorted(each.traits.names - {"negative numbers"}) for each in found.findings] == [
        ["not square"],
        [],
        ["floats"],
    ]
    assert found.safe.flags() == [
        "--integers-only",
        "--max-magnitude",
        "1e+07",
        "--square-only",
        "--max-aps",
        "6",
        "--dense-only",
    ]
    assert not found.cells[Place("signed integers", 1e4, "square")].findings
    assert min(place.magnitude for place, cell in found.cells.items() if 2 in cell.findings) == 1e9
    assert not verify(solver, 100, 7, True, **asdict(found.safe)).failures


def test_tiny_floats_do_not_hide_the_plain_fault_of_or_tools():
    if public.ortools_is_mended():
        pytest.skip("this OR-Tools no longer has the fault")
    found = survey(public.ortools, 60, square_only=True, max_aps=6, max_magnitude=1e4)
    by_check = {each.failure.check: each for each in found.findings}
    assert by_check["infeasibility"].failure.case.problem.shape == (2, 2)
    assert "floats" in by_check["optimality"].traits.names


def test_a_solver_that_is_never_right_has_no_domain():
    assert survey(lambda costs: None, 10, max_aps=3).safe is None


@pytest.mark.parametrize(("name", "code"), [("scipy.optimize:linear_sum_assignment", 0), ("lap:lapjv", 1)])
def test_a_survey_prints_its_map_and_a_command(cli, name, code):
    pytest.importorskip(name.partition(":")[0])
    result = cli(
        "verify", name, "--matrix", "--survey", "--examples", 20, "--max-aps", 4, "--seed", 0, "--json"
    )
    found = json.loads(result.stdout)["survey"]
    assert (result.returncode, bool(found["failures"]), "--square-only" in found["flags"]) == (
        code,
        code,
        code,
    )
    assert all(part in result.stderr for part in ("signed integers", "tall", "pass", found["command"]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_without_a_wrapper_scipy_passes_and_lap_fails(cli, seed):
    assert cli("verify", "scipy.optimize:linear_sum_assignment", "--matrix", "--seed", seed).returncode == 0
    pytest.importorskip("lap")
    assert cli("verify", "lap:lapjv", "--matrix", "--square-only", "--seed", seed).returncode == 1
