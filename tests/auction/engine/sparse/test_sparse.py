"""Problem (2) on lists of links."""

import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
import baselines
from auction.engine import dispatch
from auction.engine.sparse import schedule
from auction.inputs import threads
from bench import families
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle

OURS = families.names("uncontended", "contended")


@pytest.mark.parametrize(
    ("family", "floats"),
    [*((name, False) for name in (*OURS, *families.names("matrices"))), *((name, True) for name in OURS)],
)
def test_every_family_is_solved_cold_and_warm_as_or_tools_solves_it(family, floats):
    arrays = families.instance(family, 0.02, seed=3, floats=floats)
    floats = arrays.benefit.dtype.kind == "f"
    problem, changed = arrays.problem(), families.changed(arrays, 0.01, seed=0).problem()
    cold = auction.solve(problem)
    for posed, solution in (problem, cold), (changed, auction.solve(changed, start=cold)):
        assert auction.check(posed, solution).ok
        assert solution.objective == pytest.approx(
            baselines.solve(posed, "ortools-flow").objective, rel=1e-9 * floats, abs=0
        )
    assert np.array_equal(auction.solve(problem, start=cold).assignment, cold.assignment)


@pytest.mark.parametrize(
    "settings",
    [
        {(schedule, "TURNS"): 0},  # searches alone
        {(schedule, "TURNS"): 0, (schedule, "SEARCH_PASSES"): -1000},  # ε-scaling every time
        {(schedule, "SEARCH_PASSES"): -1000, (schedule, "PHASE_BIDS"): 1},  # and cut short
        {},
    ],
    ids=["searches", "scaling", "short scaling", "as it is"],
)
@given(
    problem=problems(max_aps=60, max_stations=70, domain=Domain(max_magnitude=1e19, tolerance=1e-9)),
    data=st.data(),
)
def test_each_strategy_is_exact_on_its_own(settings, problem, data):
    if problem.links[2].dtype.kind == "f" and data.draw(st.booleans()):
        problem = auction.Problem.from_dense(problem.to_dense())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "_is_dense", lambda *_: False)
        for (module, name), value in settings.items():
            patch.setattr(module, name, value)
        if solution := oracle.solved(problem):
            oracle.assert_proven(problem, solution)


def test_a_rich_ap_that_loses_all_its_stations_gets_one_back():
    benefits = np.repeat(np.eye(20, dtype=int), 3, axis=1) * 100
    rivals = np.zeros((3, 60), int)
    rivals[:, :3] = 99
    problem = auction.Problem.from_dense(np.vstack([benefits, rivals]))
    oracle.assert_proven(problem, auction.solve(problem))


def test_a_large_infeasible_problem_has_a_true_witness():
    arrays = families.instance("sparse-square", 0.1, floats=True)
    kept = (arrays.ap >= 1000) | (arrays.station < 999)
    assert (
        oracle.solved(auction.Problem.from_links(arrays.ap[kept], arrays.station[kept], arrays.benefit[kept]))
        is None
    )


def test_the_answer_is_the_same_on_one_thread_and_two(monkeypatch):
    monkeypatch.setattr(threads, "PAYS_FROM", 0)
    monkeypatch.setattr(threads, "_cores", lambda: 2)
    for family in "ties", "dense-square":
        answers = []
        for count in "12":
            monkeypatch.setenv("AUCTION_THREADS", count)
            solution = auction.solve(families.instance(family, 0.02).problem())
            answers.append(
                (solution.assignment.tolist(), solution.certificate.prices.tolist(), solution.stats)
            )
        assert answers[0] == answers[1]


def test_a_warm_solve_of_decimal_ties_moves_nobody():
    benefits = np.random.default_rng(0).integers(5, size=(30, 30))
    start = auction.solve(benefits[::-1])
    start = replace(start, assignment=29 - start.assignment)
    assert np.array_equal(auction.solve(benefits * 0.1, start=start).assignment, start.assignment)


def test_a_warm_solve_bids_less():
    arrays = families.instance("crowded", 0.1, floats=True)
    changed, start = families.changed(arrays, 0.01, 0).problem(), auction.solve(arrays.problem())
    assert (
        5 * auction.solve(changed, start=start).stats.forward_bids < auction.solve(changed).stats.forward_bids
    )


def test_epsilon_is_an_upper_bound():
    proof = auction.solve(np.outer([1, 2, 3], [0.1, 0.7, math.pi]) * 1e6, epsilon=1e-40).certificate
    assert proof.epsilon * 10**40 <= proof.scale


def test_a_deferred_certificate_survives_pickling():
    problem = auction.Problem.from_dense([[0.1, 0.2], [1e-9, 1e-30]])
    oracle.assert_proven(problem, pickle.loads(pickle.dumps(auction.solve(problem))))


def test_the_checker_loads_no_solver_and_the_library_no_harness():
    script = """
import sys, auction
proof = auction.Certificate([0], [1, 2], 0)
assert auction.check([[1, 2]], auction.Solution([0, 0], 3, 0, proof)).ok
print(*sys.modules)
"""
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {
        "numba",
        "mmwave_auction.auction.engine.dispatch",
        "scipy",
        "pulp",
        "ortools",
        "matplotlib",
        "hypothesis",
        "pytest",
        "baselines",
        "bench",
    }
