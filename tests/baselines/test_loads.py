"""The outside solvers on problems with loads, beside the auction."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import auction
import baselines
from baselines import models, registry
from baselines.arrays import Arrays
from bench import families
from tests.counting import for_all

TAKE_LOADS = ("cbc", "ortools-ilp", "ortools-flow", "highs", "lemon", "cplex", "brute-force")
takes_loads = pytest.mark.parametrize("name", TAKE_LOADS, indirect=True)
NUMBERS = {
    "ties": lambda rng, size: rng.integers(-2, 3, size),
    "integers": lambda rng, size: rng.integers(-(10**6), 10**6, size),
    "past int64": lambda rng, size: 10**20 + rng.integers(9, size=size).astype(object),
    "floats": lambda rng, size: rng.normal(size=size),
}


@st.composite
def problems(draw):
    """Each load is absent, common or given one by one. Some stations have no link, and some APs."""
    m, n, kind = draw(st.integers(1, 4)), draw(st.integers(1, 6)), draw(st.sampled_from(list(NUMBERS)))
    rng = np.random.default_rng([draw(st.integers(0, 2**64)), m, n])
    numbers, maximize = NUMBERS[kind], bool(rng.integers(2))

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    ap, station = np.nonzero(rng.random((m, n)) < one_of(0.5, 0.9, 1))
    least, places = one_of(0, 0, 1, rng.integers(3, size=m)), rng.integers(1, n + 2)
    costs = NUMBERS[one_of(kind, "ties")]
    return auction.Problem.from_links(ap, station, numbers(rng, len(ap)), (m, n), maximize).with_loads(
        least=least,
        most=one_of(None, np.max(least) + rng.integers(3), least + rng.integers(4, size=m)),
        load_cost=one_of(None, np.sort(costs(rng, places)), np.sort(costs(rng, (m, places)))),
        unserved=one_of(None, numbers(rng, 1)[0], numbers(rng, n)),
    )


def optimum(solve, problem, *name):
    try:
        return solve(problem, *name).objective
    except auction.InfeasibleError:
        return None


@takes_loads
def test_a_baseline_finds_the_auction_s_optimum_with_loads(name):
    @for_all(problems(), effort=2)
    def seen(problem):
        ours = optimum(auction.solve, problem)
        try:
            theirs = optimum(baselines.solve, problem, name)
        except auction.LimitError:  # offsets of 10²⁰ on benefits and on costs need not cancel
            assert problem.links[2].dtype == object or len(problem.links[2]) == 0
            assert problem.unserved is not None
            return {}
        assert theirs == (pytest.approx(ours, abs=1e-8) if isinstance(ours, float) else ours)
        return {"feasible": ours is not None, "infeasible": ours is None}

    assert seen["feasible"] >= 20
    assert seen["infeasible"] >= 3


@takes_loads
@pytest.mark.parametrize(
    ("loads", "assignment", "objective"),
    [
        ({"least": 0}, [0, 0, 0], 24),
        ({"least": [0, 2]}, [0, 1, 1], 17),
        ({"least": 0, "most": 2}, [0, 0, 1], 22),
        ({"least": 0, "load_cost": [0, 1, 4]}, [0, 0, 1], 21),
        ({"least": 0, "load_cost": [[6], [0]]}, [0, 1, 1], 11),
        ({"most": 1, "unserved": -5}, [0, -1, 1], 9),
        ({"least": 0, "unserved": [0, 20, 0]}, [0, -1, 0], 36),
    ],
)
def test_each_load_changes_a_baseline_s_answer_in_both_directions(name, loads, assignment, objective):
    benefits = np.array([[9, 8, 7], [1, 3, 5]])
    for sign in 1, -1:
        signed = loads | ({"unserved": sign * np.array(loads["unserved"])} if "unserved" in loads else {})
        problem = auction.Problem.from_dense(sign * benefits, sign > 0).with_loads(**signed)
        theirs = baselines.solve(problem, name)
        assert (theirs.assignment.tolist(), theirs.objective) == (assignment, sign * objective)


@pytest.mark.parametrize("name", [name for name in baselines.NAMES if name not in TAKE_LOADS], indirect=True)
def test_any_other_baseline_refuses_loads(name):
    problem = auction.Problem.from_dense([[4, 1], [2, 0]]).with_loads(least=0)
    for call in lambda: baselines.solve(problem, name), lambda: registry.fit(Arrays.of(problem), name):
        with pytest.raises(auction.LimitError, match=f"{name} cannot hold loads"):
            call()


@takes_loads
def test_a_cost_that_cannot_be_held_is_refused_not_rounded(name):
    problem = auction.Problem.from_dense([[4, 1], [2, 0]]).with_loads(least=0, load_cost=[0, 10**30])
    if name == "brute-force":
        assert baselines.solve(problem, name).objective == 4
    else:
        with pytest.raises(auction.LimitError, match="cannot represent"):
            baselines.solve(problem, name)


@pytest.mark.parametrize("name", ["ortools-flow", "lemon"], indirect=True)
@pytest.mark.parametrize("family", families.names("loads"))
def test_the_timed_model_solves_each_family_with_loads(name, family):
    arrays = families.instance(family, 0.01, seed=1)
    answer = registry.adapter(name).build(registry.fit(arrays, name)[0])()
    assert auction.check(arrays.problem(), answer).ok


def test_places_of_equal_cost_share_an_arc_and_end_at_the_degree_or_cap():
    problem = auction.Problem.from_dense(np.ones((2, 9), int))
    links = Arrays.of(problem.with_loads(least=[1, 0], most=[None, 3], load_cost=[2, 2, 2, 5])).as_links()
    arcs = [part[18:].tolist() for part in models.flow(links)[1:4]]
    assert list(zip(*arcs, strict=True)) == [(0, 2, 0), (0, 6, 3), (1, 3, 0)]


@given(problem=problems())
def test_arrays_keep_the_loads(problem):
    again = Arrays.of(problem).problem()
    assert again.has_loads == problem.has_loads
    for load in ("least", "most", "load_cost", "unserved") if problem.has_loads else ():
        assert np.array_equal(getattr(again, load), getattr(problem, load))
