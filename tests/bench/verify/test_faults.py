"""Each kind of fault that public solvers have had is found, and shown again by a small counterexample."""

import json
import shlex
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auction
from bench.execution.solvers import Domain, describe
from bench.verify.display import explain, snippet
from bench.verify.replay import call_document, read_call
from bench.verify.run import Verifier
from bench.verify.sweep import EXAMPLES, sweep
from tests.bench.solvers import matrices
from tests.bench.solvers.here import Here, verify


def found_by_the_command(cli, fault, seed, *flags):
    result = cli("verify", f"{matrices.__file__}:{fault}", "--matrix", "--seed", seed, "--json", *flags)
    failure, (longest, words) = json.loads(result.stdout)["failure"], matrices.FAULTS[fault]
    print(f"{fault}, seed {seed}: {failure['check']} on {failure['problem']['shape']}")
    assert (result.returncode, failure["repeats"]) == (1, True)
    assert (failure["kind"] == "time-out") == (fault in matrices.HANGS)
    assert words in result.stderr.partition("FAILED")[2]
    assert max(failure["problem"]["shape"]) <= longest
    assert cli(*shlex.split(failure["replay"])[1:]).returncode == 1
    return failure


@pytest.mark.slow
@pytest.mark.parametrize("fault", matrices.FAULTS)
@pytest.mark.parametrize("seed", range(5))
def test_the_command_finds_shrinks_and_replays_each_fault(cli, seed, fault):
    found_by_the_command(cli, fault, seed)


def cost_of_the_printed_answer(python):
    """Run a counterexample's Python, and total what its last call returns."""
    answers = []
    exec(python, names := {"print": answers.append})
    return names["costs"][tuple(answers[0])].astype(object).sum()


@pytest.mark.parametrize("fault", matrices.SMALL)
def test_a_counterexample_is_rebuilt_by_its_python_and_by_its_file(fault, tmp_path):
    function, (longest, words) = getattr(matrices, fault), matrices.SMALL[fault]
    ((check, failure),) = verify(function, matrix=True).failures.items()
    solver = describe(f"{matrices.__name__}:{fault}", matrix=True)
    assert max(failure.case.problem.shape) <= longest
    assert words in explain(failure, solver, fault)
    if failure.case.best and failure.case.outcome.status == "answer":
        assert cost_of_the_printed_answer(snippet(failure, solver, fault)) > failure.case.best.objective

    (path := tmp_path / "stored.json").write_text(json.dumps(call_document(failure.case.call)))
    for replayed, failed in (function, [check]), (linear_sum_assignment, []):
        report = Verifier(Here(replayed, Domain(), True)).run([read_call(str(path), solver)], replay=True)
        assert list(report.failures) == failed


def test_the_python_for_a_reused_array_makes_both_calls(cli):
    failure = found_by_the_command(cli, "remembers_the_array", 0)
    costs = np.array(failure["matrix"], float)
    assert cost_of_the_printed_answer(failure["python"]) > costs[linear_sum_assignment(costs)].sum()


def test_a_small_call_follows_a_large_one(cli):
    failure = found_by_the_command(cli, "keeps_a_large_workspace", 0, "--examples", 150)
    assert [each["shape"][1] > 100 for each in failure["problem"]["call"]["earlier"]] == [True]


@pytest.mark.parametrize("fault", matrices.HANGS)
def test_a_loop_that_would_hang_is_found(monkeypatch, fault):
    monkeypatch.setattr("bench.verify.run.SHRINK_STEPS", 0)
    report = verify(partial(getattr(matrices, fault), most_steps=10**7), matrix=True)
    assert report.failures["exception"].case.outcome.raised[0] == "TimeoutError"


@pytest.fixture(scope="module")
def large_calls():
    calls = sweep(0, EXAMPLES, describe("a:b", matrix=True))
    return [call for call in calls if max(call.problem.shape) > 100]


@pytest.mark.parametrize("fault", matrices.LARGE)
def test_a_fault_of_large_matrices_is_found(large_calls, fault):
    longest, check = matrices.LARGE[fault]
    calls = [call for call in large_calls if max(call.problem.shape) > 0.8 * longest]
    calls = [call for call in calls if (min(call.problem.shape) > 100) == ("past" in fault)]
    report = Verifier(Here(getattr(matrices, fault), Domain(), True)).run(calls, replay=True)
    assert list(report.failures) == [check]


@pytest.mark.parametrize("check", matrices.STRICT_FAULTS)
def test_a_breach_of_scipy_s_contract_fails_only_with_strict(check):
    lenient, strict = (
        verify(matrices.STRICT_FAULTS[check], 30, matrix=True, strict=strict) for strict in (False, True)
    )
    assert (list(lenient.failures), list(strict.failures)) == ([], [check])
    assert list(lenient.notes) == ([check] if check in ("unchanged", "sorted") else [])


@pytest.mark.parametrize(
    "solver",
    [
        *(getattr(matrices, name) for name in matrices.RIGHT),
        linear_sum_assignment,
        auction.linear_sum_assignment,
    ],
)
def test_no_right_solver_of_matrices_is_accused(solver):
    strict = solver.__name__ == "linear_sum_assignment"
    report = verify(solver, 200, matrix=True, strict=strict, max_aps=12)
    assert (report.failures, report.inconclusive_reason) == ({}, None)


@pytest.mark.slow
@pytest.mark.parametrize("name", matrices.RIGHT)
@pytest.mark.parametrize("seed", range(5))
def test_the_command_accuses_no_right_solver_of_matrices(cli, seed, name):
    assert cli("verify", f"{matrices.__file__}:{name}", "--matrix", "--seed", seed).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize("module", ["scipy.optimize", "mmwave_auction.auction"])
@pytest.mark.parametrize("seed", range(20))
def test_scipy_and_our_drop_in_pass_strict(cli, seed, module):
    result = cli("verify", f"{module}:linear_sum_assignment", "--matrix", "--strict", "--seed", seed)
    assert result.returncode == 0
