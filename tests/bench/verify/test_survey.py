"""``verify --survey``."""

import json
from dataclasses import asdict
from itertools import count

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from auction import Problem
from bench.execution.calls import Call
from bench.verify import Domain
from bench.verify.display import hint
from bench.verify.run import Verifier
from bench.verify.survey import DomainSurvey, Place
from bench.verify.traits import Traits
from tests.bench.solvers import matrices, public
from tests.bench.solvers.here import Here, verify


def in_float32(costs):
    return linear_sum_assignment(costs.astype(np.float32))


def survey(solver, examples, **fields):
    found = DomainSurvey(Verifier(Here(solver, Domain(**fields), True)), 0, examples)
    found.run(lambda place: None)
    return found


def test_a_survey_tells_faults_apart_and_finds_the_flags_that_avoid_them():
    def solver(costs):
        if costs.shape[0] != costs.shape[1]:
            raise TypeError("not square")
        return in_float32(np.where(abs(costs * 1.0) < 1e-9, 0, costs))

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


def test_a_survey_shows_arrays_and_rounding_and_leaves_out_those_that_fail():
    def solver(costs):
        if not costs.flags.writeable:
            raise ValueError("buffer source array is read-only")
        return matrices.keeps_two_decimals(-costs if costs.dtype == np.float32 else costs)

    found = survey(solver, 150, max_aps=4, dense_only=True, max_magnitude=1000)
    assert (found.safe.plain_types or found.safe.integers_only, found.safe.plain_layout) == (True, False)
    assert found.arrays["float32"].findings
    assert found.arrays["Fortran order"].passed
    assert found.cells[Place("sums that round", 100, "square")].findings
    assert list(found.verifier.refused) == ["read-only"]


def test_a_failure_with_a_forbidden_value_is_shrunk_within_a_domain_that_holds_it():
    problem = Problem.from_dense([[1e17, 3], [2, 1e17], [4, 1]], False)
    case = Verifier(Here(linear_sum_assignment, Domain(), True)).case(Call(problem))
    assert Traits.of(case).narrowest(Domain()).holds(problem)


def test_a_failure_that_does_not_repeat_narrows_no_domain_that_passes():
    calls = count()
    found = survey(lambda costs: 1 / (next(calls) != 50) and linear_sum_assignment(costs), 40, max_aps=3)
    assert [(each.failure.repeats, hint(each.failure)) for each in found.findings] == [(False, None)]
    assert found.safe == Domain(max_aps=3)
