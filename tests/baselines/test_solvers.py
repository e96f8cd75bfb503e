import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import auction
import baselines
from baselines import registry
from bench import families
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle


@pytest.fixture(params=baselines.NAMES)
def name(request):
    try:
        registry.adapter(request.param)
    except baselines.UnavailableError as error:
        pytest.skip(str(error))
    return request.param


@given(problem=problems(domain=Domain(minimize=True, max_magnitude=1e18, tolerance=1e-9)))
def test_a_baseline_is_right_or_says_that_it_cannot_be(name, problem):
    ours = oracle.solved(problem)
    try:
        theirs = baselines.solve(problem, name)
    except auction.InfeasibleError:
        assert ours is None
    except auction.LimitError:
        assert name == "lapjv" or problem.links[2].dtype.kind == "f" or abs(problem.links[2]).max() > 10**8
    else:
        assert theirs.certificate is None
        assert auction.check(problem, theirs).ok


@pytest.mark.parametrize("family", ["sparse-square", "dense-square", "crowded"])
def test_a_baseline_solves_a_larger_instance(name, family):
    problem = families.instance(family, 0.0009 if family == "dense-square" else 0.0055).problem()
    if name == "brute-force" or (name, family) == ("lapjv", "crowded"):
        with pytest.raises(auction.LimitError):
            baselines.solve(problem, name)
    else:
        assert baselines.solve(problem, name).objective == auction.solve(problem).objective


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
    wrong = replace(registry.adapter("scipy"), build=lambda arrays: lambda: [0, 0])
    monkeypatch.setattr(registry, "adapter", lambda name: wrong)
    with pytest.raises(auction.AuctionError, match=r"infeasible assignment: \(2b\)"):
        baselines.solve([[1, 2], [3, 4]], "scipy")


def test_a_missing_solver_gives_its_install_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "baselines.lemon", None)
    with pytest.raises(baselines.UnavailableError, match=r"pip install '\.\[peers\]'"):
        baselines.solve([[1]], "lemon")
