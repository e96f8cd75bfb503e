import math
import pickle

import numpy as np
import pytest
from scipy import sparse

import auction
from auction import InputError, Problem
from tests import oracle

NAN, INF = math.nan, math.inf
LINKS = Problem.from_links([1, 0, 0], [1, 1, 0], [0, 2, 4], shape=(2, 2))


@pytest.mark.parametrize(
    "problem",
    [
        Problem.from_dense([[4, 2], [NAN, 0]]),
        Problem.from_dense(np.array([[4, -INF], [2, 0]], np.float32).T),
        Problem.from_dense(np.ma.masked_equal([[4, 2], [7, 0]], 7)),
        Problem.from_dense([[-4, -2], [INF, 0]], maximize=False),
        Problem.from_links([0, 0, 1, 1], [0, 1, 0, 1], [4, 2, NAN, 0]),
        Problem.from_sparse(sparse.csr_array(([4, 2, 0], [0, 1, 1], [0, 2, 3]))),
        pickle.loads(pickle.dumps(LINKS)),
    ],
)
def test_every_form_gives_the_same_links(problem):
    assert oracle.same_links(problem, LINKS)
    assert np.array_equal(problem.to_dense() * (1 if problem.maximize else -1), [[4, 2], [-INF, 0]])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Problem.from_dense([1, 2]), "matrix"),
        (lambda: Problem.from_dense([[1, 2], [3]]), "equal length"),
        (lambda: Problem.from_dense([[]]), "empty"),
        (lambda: Problem.from_dense([["1", "2"]]), "text"),
        (lambda: Problem.from_dense([[1, {1}]]), "set"),
        (lambda: Problem.from_dense([[1j]]), "complex"),
        (lambda: Problem.from_dense([[2**53 + 1, 0.5]]), "no float equals"),
        (lambda: Problem.from_dense([[1, INF]]), "AP 0 to station 1 is infinitely good"),
        (lambda: Problem.from_dense([[NAN, -INF]], maximize=False), "infinitely good"),
        (lambda: Problem.from_dense([[1]], maximize="no"), "maximize"),
        (lambda: Problem.from_dense([[1, 2]], station_names="aa"), "two stations are named 'a'"),
        (lambda: Problem.from_dense([[1, 2]], ap_names="ab"), "1 APs but 2"),
        (lambda: Problem.from_links([0], [0], [INF]), "infinitely good"),
        (lambda: Problem.from_links([0, 0], [1, 1], [1, 2], ap_names="a"), "AP a to station 1 is repeated"),
        (lambda: Problem.from_links([0, 1], [0], [1]), "lengths"),
        (lambda: Problem.from_links([0], [2], [1], (1, 2)), "station 2"),
        (lambda: Problem.from_links([-1], [0], [1], (1, 1)), "AP -1"),
        (lambda: Problem.from_links([0.5], [0], [1]), "integers"),
        (lambda: Problem.from_links([], [], []), "empty"),
        (lambda: Problem.from_links([0], [0], [1], (1, 1, 1)), "shape"),
        (lambda: Problem.from_sparse(sparse.coo_array(([1, 2], ([0, 0], [1, 1])))), "station 1 is repeated"),
        (lambda: Problem.from_sparse([[1]]), "sparse"),
        (lambda: auction.solve([[1]], method="magic"), "method"),
        (lambda: auction.solve([[1]], start=[0]), "start"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("by_ap", [False, True])
@pytest.mark.parametrize(("value", "cause"), [(None, "repeated"), (-1, "run from"), (2**32 + 5, "run from")])
def test_the_compiled_validation_misses_no_fault(by_ap, value, cause):
    ends = list(np.divmod(np.arange(60_000), 300))
    ends[1][-1] = ends[1][-2] if value is None else value
    with pytest.raises(InputError, match=cause):
        Problem.from_links(*ends[:: 1 if by_ap else -1], np.ones(60_000), (300, 300))


def test_a_problem_owns_its_data_and_changes_none():
    benefits = np.array([[4.0, NAN], [2.0, 1.0]])
    problem = Problem.from_dense(benefits)
    auction.solve(problem)
    assert np.array_equal(benefits, [[4, NAN], [2, 1]], equal_nan=True)
    benefits[:] = 0
    assert auction.solve(problem).objective == 5
    assert not any(array.flags.writeable for array in problem.links)


@pytest.mark.parametrize("value", [3, -(2**63), 2**64 - 1, 10**40])
@pytest.mark.parametrize("maximize", [True, False])
def test_integers_stay_integers(value, maximize):
    assert Problem.from_dense([[value, -1, NAN * value if value > 2**53 else 0]], maximize).links[2].tolist()[
        :2
    ] == [value, -1]


def test_a_size_past_the_limit_is_refused():
    with pytest.raises(auction.LimitError, match="limit"):
        Problem.from_links([0], [0], [1], (1, 10**12))


def test_a_long_witness_is_shortened_in_the_message_only():
    with pytest.raises(auction.InfeasibleError, match=r"50 APs .* and 42 more reach only 49") as raised:
        auction.solve(np.ones((50, 49)))
    assert pickle.loads(pickle.dumps(raised.value)).aps == tuple(range(50))
