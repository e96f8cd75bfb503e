"""Arrays, matrices and lists of links take different paths to the same answer."""

import pickle
from copy import deepcopy
from dataclasses import fields, replace

import numpy as np
import pytest

import auction
from auction import radio
from auction.engine import dispatch
from tests import oracle

VALUES = {
    "integers": lambda rng, shape: rng.integers(-99, 99, shape),
    "halves": lambda rng, shape: rng.integers(9, size=shape) / 2,
    "floats": lambda rng, shape: rng.normal(size=shape),
    "absent": lambda rng, shape: rng.choice([np.nan, -np.inf, 0.3, 1.7, 2.9, 5.1], shape),
}


@pytest.mark.parametrize("kind", VALUES)
def test_a_small_problem_is_proven_as_an_array_a_matrix_and_links(kind):
    rng, start = np.random.default_rng(0), None
    for _ in range(60):
        m = rng.integers(1, 12)
        benefits = VALUES[kind](rng, (m, m + rng.integers(9)))
        problem = auction.Problem.from_dense(benefits)
        if not (cold := oracle.solved(problem)):
            with pytest.raises(auction.InfeasibleError):
                auction.solve(benefits)
            continue
        for posed in benefits, problem, auction.Problem.from_links(*problem.links, problem.shape):
            for solution in auction.solve(posed), auction.solve(posed, start=start):
                assert auction.check(problem, solution).ok
                oracle.assert_proven(problem, solution)
                assert solution.gap == 0 or kind in ("floats", "absent")
        start = cold


def test_small_problems_take_no_step_of_the_large(monkeypatch):
    monkeypatch.delattr(dispatch, "RegretAssignment")
    for problem in radio.network().problem(), np.random.default_rng(0).normal(size=(10, 10)):
        assert auction.check(problem, auction.solve(problem, start=auction.solve(problem))).ok


def test_an_uncontended_answer_of_an_array_is_that_of_its_problem_also_on_ties():
    benefits = np.random.default_rng(0).integers(3, size=(4, 60))
    short = auction.solve(benefits)
    long = auction.solve(auction.Problem.from_dense(benefits))
    assert short.assignment.tolist() == long.assignment.tolist() == benefits.argmax(axis=0).tolist()
    assert (short.objective, short.gap, short.stats) == (long.objective, long.gap, long.stats)


def test_a_solution_outlives_changes_to_the_array_and_is_a_plain_value():
    benefits = np.array([[4, 1, 3], [2, 0, 1]])
    problem, solution = auction.Problem.from_dense(benefits), auction.solve(benefits)
    benefits[:] = 0
    for copy in pickle.loads(pickle.dumps(solution)), replace(solution), solution:
        oracle.assert_proven(problem, copy)
        assert (copy.partial, copy.idle_aps) == (False, ())
    assert not auction.check(problem, replace(solution, certificate=replace(solution.certificate, scale=2)))


@pytest.mark.parametrize("copied", [deepcopy, lambda solution: pickle.loads(pickle.dumps(solution))])
def test_a_copy_s_certificate_does_not_follow_its_assignment(copied):
    benefits = np.array([[4, 5, 3], [2, 0, 1]])
    solution = copied(auction.solve(benefits))
    solution.assignment.flags.writeable = True
    solution.assignment[:] = 7
    assert solution.certificate.prices.tolist() == auction.solve(benefits).certificate.prices.tolist()


def test_a_solution_holds_all_its_fields():
    assert list(vars(auction.solve(np.eye(2)))) == [field.name for field in fields(auction.Solution)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [1, 2])
def test_broadcast_arrays_bring_no_warning(rows):
    benefits = np.broadcast_arrays(np.empty((rows, 3)), np.array([4.0, 1.0, 3.0]))[1]
    assert auction.solve(benefits).objective == 8
    assert auction.linear_sum_assignment(benefits)[1].min() == 1
    assert auction.solve(auction.Problem.from_links(*np.broadcast_arrays(0, np.arange(3), 2))).objective == 6


def test_neither_layout_nor_type_changes_the_answer_on_ties():
    for benefits in np.random.default_rng(0).integers(4, size=(20, 9, 9)):
        forms = benefits, np.asfortranarray(benefits), benefits.astype(np.int32)
        assert len({(tuple(found.assignment), found.stats) for found in map(auction.solve, forms)}) == 1
