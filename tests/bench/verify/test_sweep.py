"""What a run sends."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from bench.execution.calls import Call
from bench.execution.matrix import as_matrix
from bench.execution.solvers import describe
from bench.verify import Domain
from bench.verify.run import Verifier
from bench.verify.sweep import sweep
from tests.bench.solvers.here import Here, swept


def test_the_sweep_has_large_and_infeasible_problems_within_its_domain():
    drawn = swept(1, 300)
    assert all(map(Domain().holds, drawn))
    assert max(problem.shape[0] for problem in drawn) > 256
    assert {problem.links[2].dtype.kind for problem in drawn} == {"i", "f"}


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


@pytest.mark.parametrize(
    ("flag", "has"),
    [
        ("plain_types", lambda call: call.type_name not in ("int64", "float64")),
        ("plain_layout", lambda call: call.layout),
        ("fresh_arrays", lambda call: call.reuse),
        (
            "exact_sums",
            lambda call: sum(map(Fraction, costs := call.problem.links[2].tolist())) != sum(costs),
        ),
    ],
)
def test_a_flag_leaves_out_its_arrays_or_numbers(flag, has):
    for declared in False, True:
        solver = describe("a:b", matrix=True, domain=Domain(max_aps=2, **{flag: declared}))
        assert any(map(has, sweep(0, 150, solver))) != declared
