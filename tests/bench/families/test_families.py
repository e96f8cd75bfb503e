import hashlib

import numpy as np
import pytest

import auction
import baselines
from bench import families

each_family = pytest.mark.parametrize("family", families.FAMILIES)


@each_family
def test_a_family_is_seeded_and_contended_as_its_group_says(family):
    first, again = (families.instance(family, 0.01, seed=1) for _ in range(2))
    assert first.benefit.tolist() == again.benefit.tolist()
    assert first.dense == families.FAMILIES[family].dense or first.benefit.size == np.prod(first.shape)
    assert families.is_contended(first) == (family not in families.names("uncontended"))
    assert first.has_loads == (family in families.names("loads"))


@each_family
def test_a_family_is_feasible_at_any_size_and_seed(family):
    for seed, size in enumerate([1e-9] * 3 + [0.001, 0.002, 0.003, 0.007]):
        problem = families.instance(family, size, seed).problem()
        assert (baselines.solve(problem, "ortools-flow").assignment >= 0).all()


def test_a_cap_is_raised_only_where_it_must_be():
    problem = families.instance("capped", 0.1, seed=1).problem()
    assert problem.most.min() == np.median(problem.most) == 16 < problem.most.max()
    assert baselines.solve(problem, "ortools-flow").assignment.min() == 0
    with pytest.raises(auction.InfeasibleError):
        baselines.solve(problem.with_loads(most=np.maximum(problem.most - 1, 16)), "ortools-flow")


def test_the_fair_family_is_proportional_fairness():
    problem = families.instance("fair", 0.004).problem()
    fair = auction.proportional_fair(
        problem.derive(benefit=np.exp(problem.links[2])).with_loads(load_cost=None)
    )
    assert (problem.least, problem.load_cost.tolist()) == (fair.least, fair.load_cost.tolist())


def test_the_instances_behind_stored_baselines_do_not_change():
    digests = []
    for family in families.names("uncontended", "contended"):
        arrays = families.instance(family, 0.01, seed=1)
        digests.append(hashlib.md5(arrays.benefit.tobytes() + arrays.ap.tobytes()).hexdigest()[:6])
    assert " ".join(digests) == "4cc076 ab6c84 4351fe 77022b 20baf7 6c26f6 340c56 09c6cf 4f3bcd"
