"""The checks as pytest tests."""

import subprocess
import sys

import pytest

import auction
from bench.verify import Domain, solver_tests
from bench.verify.checks import CHECKS
from tests.bench.solvers import public


def test_the_pytest_helper_makes_one_test_for_each_check(tmp_path):
    (tmp_path / "test_mine.py").write_text("""
from bench.verify import Domain, solver_tests

def mine(problem):
    return problem.to_dense().argmax(axis=0)

test_mine = solver_tests(mine, examples=15, domain=Domain(max_aps=3))
""")
    output = subprocess.run(
        [sys.executable, "-m", "pytest", "-v"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    assert all(
        line in output
        for line in ("[(2b)] FAILED", "[well-formed] PASSED", "[(5)] SKIPPED", f"{len(CHECKS)} items")
    )


def test_the_pytest_helper_fails_the_faulty_solver_of_or_tools_even_at_one_example():
    domain = Domain(square_only=True, integers_only=True, max_magnitude=1000, max_aps=10)
    if public.ortools_is_mended():
        pytest.skip("this OR-Tools no longer has the fault")
    test = solver_tests(public.ortools_on_a_problem, domain=domain, examples=1)
    with pytest.raises(pytest.fail.Exception, match="calls a feasible problem infeasible"):
        test("infeasibility")


def test_the_pytest_helper_refuses_what_a_child_cannot_load():
    with pytest.raises(auction.InputError, match="top level"):
        solver_tests(lambda problem: None)
