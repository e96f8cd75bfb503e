"""Compiled validation keeps and refuses what NumPy's does."""

import numpy as np
import pytest

import auction
from auction.inputs import copying
from auction.inputs.validation import RepeatedLinkError


@pytest.fixture(autouse=True)
def kernels():
    copying.use_kernels()


@pytest.mark.parametrize(
    ("benefits", "cause"),
    [([[1, np.inf]], "infinitely good"), (np.zeros((0, 3)), "empty"), ([1.0, 2.0], "a matrix")],
)
def test_a_wrong_array_is_refused_as_a_list_is(benefits, cause):
    for call in auction.solve, auction.Problem.from_dense:
        with pytest.raises(auction.InputError, match=cause):
            call(np.array(benefits))


@pytest.mark.parametrize(
    ("ap", "station", "benefit", "shape", "cause"),
    [
        ([0, -1], [0, 1], [1.0, 2.0], None, "link 1 has AP -1"),
        ([0, 2**32], [0, 1], [1.0, 2.0], (2, 2), "link 1 has AP 4294967296"),
        ([0, 1], [0, 2], [1.0, 2.0], (2, 2), "link 1 has station 2"),
        ([0, 1], [0, 1], [1.0, np.inf], None, "AP 1 to station 1 is infinitely good"),
        ([0, 1], [0, 1], [1.0], None, "lengths are 2, 2 and 1"),
        ([0, 1], [0, 1], [1.0, 2.0], (2.0, 2.0), "shape must be"),
    ],
)
def test_wrong_links_in_arrays_are_refused(ap, station, benefit, shape, cause):
    with pytest.raises(auction.InputError, match=cause):
        auction.Problem.from_links(*map(np.array, (ap, station, benefit)), shape)


@pytest.mark.parametrize("order", ["ap", "station", "none"])
@pytest.mark.parametrize("shape", [(7, 9), (9, 7), (250, 250)])
def test_a_repeat_is_found_in_any_order_and_nowhere_else(order, shape):
    ap, station = np.random.default_rng(0).permutation(np.indices(shape).reshape(2, -1), axis=1)

    def made(ap, station):
        place = np.argsort({"ap": ap, "station": station, "none": 0 * ap}[order], kind="stable")
        return auction.Problem.from_links(ap[place], station[place], np.ones(len(ap)))

    assert made(ap, station)._store.links == len(ap)
    with pytest.raises(RepeatedLinkError, match="AP 3 to station 5 is repeated"):
        made(np.append(ap, 3), np.append(station, 5))


@pytest.mark.parametrize("maximize", [True, False])
def test_compiled_validation_stores_what_numpy_stores(monkeypatch, maximize):
    worst = -np.inf if maximize else np.inf
    benefits = np.random.default_rng(0).choice([np.nan, -np.nan, worst, -2.5, 0.0, 1e300], (9, 41))
    ap, station = np.indices(benefits.shape).reshape(2, -1)

    def stores():
        yield auction.Problem.from_dense(benefits, maximize)._store[:6]
        yield auction.Problem.from_dense(benefits.T, maximize)._store[:6]
        for values in benefits.ravel(), np.nan_to_num(benefits.ravel()), ap - station:
            yield auction.Problem.from_links(ap, station, values, maximize=maximize)._store[:6]

    compiled = list(stores())
    monkeypatch.setattr(copying, "_compiled", False)
    np.testing.assert_equal(compiled, list(stores()))


@pytest.mark.parametrize("benefit", [np.uint32([2**32 - 1, 0]), np.int8([-128, 5]), np.float32([0.1, 3])])
def test_links_of_narrow_types_keep_their_values(benefit):
    ap, station = np.int32([1, 0]), np.uint8([0, 200])
    links = auction.Problem.from_links(ap, station, benefit, maximize=False).links
    assert [part.tolist() for part in links] == [[1, 0], [0, 200], benefit.tolist()]
