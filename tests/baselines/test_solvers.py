import sys
import tempfile
from dataclasses import replace

import numpy as np
import pulp
import pytest

import auction
import baselines
from baselines import registry
from baselines.arrays import Arrays
from baselines.favourites import favourites_first
from bench import families
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle
from tests.counting import for_all

GENERAL = ("cbc", "ortools-ilp", "highs", "cplex", "brute-force")
SPECIALISTS = [name for name in baselines.NAMES if name not in GENERAL]


def refuses_the_form(name, problem):
    solver, (m, n) = registry.adapter(name), problem.shape
    return (solver.square_only and m != n) or (solver.dense_only and len(problem.links[2]) < m * n)


def test_a_baseline_is_right_or_says_that_it_cannot_be(name):
    solver = registry.adapter(name)
    form = {"square_only": solver.square_only, "dense_only": solver.dense_only}

    @for_all(problems(domain=Domain(minimize=True, max_magnitude=1e18, tolerance=1e-9, **form)))
    def seen(problem):
        ours, benefit = oracle.solved(problem), problem.links[2]
        try:
            theirs = baselines.solve(problem, name)
        except auction.InfeasibleError:
            assert ours is None
            return {}
        except auction.LimitError:
            assert refuses_the_form(name, problem) or benefit.dtype.kind == "f" or abs(benefit).max() > 10**8
            return {}
        assert theirs.certificate is None
        assert auction.check(problem, theirs).ok
        return {"answers": True}

    assert seen["answers"] >= 10


@pytest.mark.parametrize("family", ["sparse-square", "dense-square", "crowded"])
def test_a_baseline_solves_a_larger_instance(name, family):
    problem = families.instance(family, 0.0009 if family == "dense-square" else 0.0055).problem()
    if name == "brute-force" or refuses_the_form(name, problem):
        with pytest.raises(auction.LimitError):
            baselines.solve(problem, name)
    else:
        assert baselines.solve(problem, name).objective == auction.solve(problem).objective


@pytest.mark.parametrize("family", families.names("uncontended", "contended", "matrices"))
@pytest.mark.parametrize("name", SPECIALISTS, indirect=True)
def test_the_timed_model_is_right_on_each_family_that_it_takes(name, family):
    arrays = families.instance(family, 0.003 if family != "neighbours" else 0.1, seed=4)
    if refuses_the_form(name, arrays.problem()):
        with pytest.raises(auction.LimitError, match=r"square problems only|full matrix"):
            registry.fit(arrays, name)
    else:
        answer = registry.adapter(name).build(registry.fit(arrays, name)[0])()
        assert auction.check(arrays.problem(), answer).ok


def test_no_solver_is_called_when_the_favourites_leave_no_ap_idle():
    def fail(arrays):
        raise RuntimeError("called")

    easy, contended = (Arrays((2, 3), np.array([[4, 1, 3], [2, 0, last]])) for last in (5, 2))
    assert favourites_first(fail)(easy)().tolist() == [0, 0, 1]
    for arrays in contended, Arrays.of(easy.problem().with_loads(most=[1, 2])):
        with pytest.raises(RuntimeError, match="called"):
            favourites_first(fail)(arrays)


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        ("ortools-flow", "SimpleMinCostFlow"),
        ("scipy", "linear_sum_assignment"),
        ("lemon", "Graph"),
        ("laprust", "laprust.lapjv"),
    ],
    indirect=["name"],
)
def test_solving_by_name_calls_that_solver_even_if_the_favourites_fit(monkeypatch, name, solver):
    easy, contended = (Arrays((2, 3), np.array([[4, 1, 3], [2, 0, last]])) for last in (5, 2))
    assert [registry.takes_shortcut(name, arrays) for arrays in (easy, contended)] == [True, False]
    assert not registry.takes_shortcut("cbc", easy)
    monkeypatch.setattr(f"baselines.{registry.MODULES[name][0]}.{solver}", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        baselines.solve(easy.problem(), name)


def test_a_baseline_that_would_round_away_all_but_a_penalty_says_so():
    problem = auction.Problem.from_dense([[0.1, 0.7, 0.3], [0.9, 0.2, 0.6]]).with_loads(
        most=1, unserved=-1e18
    )
    with pytest.raises(auction.LimitError, match="cannot represent"):
        baselines.solve(problem, "ortools-flow")


def test_floats_are_timed_as_they_are_or_rounded_no_finer_than_our_promise():
    arrays = families.instance("dense-square", 0.001, floats=True)
    promise = auction.solve(arrays.problem()).objective * 1e-9
    assert registry.fit(arrays, "scipy") == (arrays, 0)
    assert promise / 5 < registry.fit(arrays, "ortools-flow")[1] < promise


def test_cbc_works_in_a_temporary_folder_with_a_space(monkeypatch, tmp_path):
    (tmp_path / "my files").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "my files"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    assert baselines.solve([[4, 1, 3], [2, 0, 5]], "cbc").objective == 10
    assert not list((tmp_path / "my files").iterdir())


@pytest.mark.parametrize("program", [b"for another processor", b"#!/bin/sh\nexit 1\n"])
def test_a_cbc_that_cannot_run_gives_way_to_one_on_the_path(monkeypatch, tmp_path, program):
    bundled, broken = pulp.PULP_CBC_CMD.pulp_cbc_path, tmp_path / "broken"
    broken.write_bytes(program)
    broken.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(broken))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(baselines.UnavailableError, match=r"cbc cannot run here.*brew install cbc"):
        baselines.solve([[4, 1, 3], [2, 0, 5]], "cbc")
    (tmp_path / "cbc").symlink_to(bundled)
    assert baselines.solve([[4, 1, 3], [2, 0, 5]], "cbc").objective == 10


@pytest.mark.parametrize("base", [10**6, 10**13, 2**53])
def test_a_difference_of_one_is_seen_beside_large_integers(name, base):
    benefits = base + np.random.default_rng(1).integers(4, size=(5, 5))
    assert baselines.solve(benefits, name).objective == auction.solve(benefits).objective


def test_tiny_floats_are_rescaled_and_any_rounding_is_stated(name):
    benefits = np.random.default_rng(1).uniform(0.1, 1, (5, 5)) * 1e-9
    theirs = baselines.solve(benefits, name)
    assert theirs.assignment.tolist() == auction.solve(benefits).assignment.tolist()
    assert name == "brute-force" or 0 < theirs.gap < 1e-18


def test_what_cannot_be_held_is_refused_not_rounded(name):
    if name != "brute-force":
        with pytest.raises(auction.LimitError, match="cannot represent"):
            baselines.solve([[10**30, 1], [0, 0]], name)


def test_an_adapter_s_answer_is_not_trusted(monkeypatch):
    wrong = replace(registry.adapter("scipy"), reference=lambda arrays: lambda: [0, 0])
    monkeypatch.setattr(registry, "adapter", lambda name: wrong)
    with pytest.raises(auction.AuctionError, match=r"infeasible assignment: \(2b\)"):
        baselines.solve([[1, 2], [3, 4]], "scipy")


def test_a_missing_solver_gives_its_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "mmwave_auction.baselines.lemon", None)
    with pytest.raises(baselines.UnavailableError, match=r"pip install '\.\[peers\]'"):
        baselines.solve([[1]], "lemon")
