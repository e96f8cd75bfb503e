"""What a run says that it covered, and the hints that come with a failure."""

from dataclasses import replace

import pytest
from scipy.optimize import linear_sum_assignment

from auction import Problem
from bench.execution.calls import Call
from bench.execution.outcome import Outcome
from bench.execution.solvers import Domain
from bench.verify.case import Case
from bench.verify.display import hint
from bench.verify.report import Failure
from bench.verify.run import Verifier
from tests.bench.solvers import broken, matrices
from tests.bench.solvers.here import Here, verify


def test_the_last_line_says_what_was_covered_refused_and_left_out(cli):
    solver = f"{matrices.__file__}:takes_only_plain_doubles"
    flags = "--square-only", "--max-aps", 5, "--exact-sums"
    result = cli("verify", solver, "--matrix", *flags, "--examples", 60, "--seed", 0)
    verdict, *parts = result.stdout.splitlines()[-1].split("; ")
    parts = dict(part.split(": ") for part in parts)
    assert (result.returncode, verdict) == (0, "passed. Covered: sizes up to 5 × 5")
    assert ("floats" in parts["numbers"], "sums that round" in parts["numbers"]) == (True, False)
    assert ("int64" in parts["refused"], "int64" in parts["arrays"]) == (True, False)
    assert parts["left out by flags"].startswith("sums that round, shapes that are not square, over 5 APs")
    assert "note: the solver refuses int64" in result.stdout


@pytest.mark.parametrize(("seconds", "left_out"), [(0.001, None), (2, ["2 problems, from 4 × 4 on"])])
def test_only_a_slow_solver_is_spared_the_rest_of_a_series(seconds, left_out):
    runner = Here(linear_sum_assignment, Domain(), True)
    verifier, put = Verifier(runner), runner.put
    runner.put = lambda call, limit, retry: replace(put(call, limit), measures={"seconds": seconds})
    report = verifier.run(Call(Problem.from_dense([[1] * n] * n, False), series="a") for n in (2, 4, 8))
    covered = report.coverage(Domain(), [])
    assert covered.get("left out by the solver's pace") == left_out
    assert covered["sizes up to"] == ["2 × 2" if left_out else "8 × 8"]


@pytest.mark.parametrize(("benefit", "named"), [(10**9, True), (9, False)])
def test_a_time_out_on_large_benefits_names_the_flag(benefit, named):
    case = Case(Problem.from_dense([[benefit, 1]]), lambda problem: Outcome("time-out"), Domain())
    assert ("--max-magnitude" in (hint(Failure("time-out", "", case)) or "")) == named


@pytest.mark.parametrize(("bug", "named"), [("rounds_floats", True), ("greedy_reverse", False)])
def test_a_failure_that_only_floats_cause_names_the_flag(bug, named):
    (failure,) = verify(getattr(broken, bug)).failures.values()
    assert ("--integers-only" in (hint(failure) or "")) == named
