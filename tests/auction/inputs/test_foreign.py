"""Problems as Python users hold them."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import auction
from auction import InfeasibleError, InputError, Problem
from auction.inputs import foreign

NAN = float("nan")


def test_a_data_frame_keeps_its_labels_and_the_answer_is_a_table_by_name():
    frame = pd.DataFrame([[4, 1, 3], [2, 0, 5]], index=["hall", "lab"], columns=["a", "b", "c"])
    table = pd.DataFrame(auction.solve(frame).rows(frame))
    assert table.to_dict("list") == {
        "station": list("abc"),
        "ap": ["hall", "hall", "lab"],
        "benefit": [4, 1, 5],
    }


def test_rows_give_numbers_without_names_and_none_for_a_station_without_an_ap():
    matrix = [[1.5, NAN]]
    assert auction.solve(matrix, partial=True).rows(matrix) == [(0, 0, 1.5), (1, None, None)]
    with pytest.raises(InputError, match="2 stations"):
        auction.solve(matrix, partial=True).rows([[1, 2, 3]])


@pytest.mark.parametrize("index", [None, ["twin", "twin"]])
def test_labels_that_tell_nothing_are_not_names(index):
    assert Problem.from_dense(pd.DataFrame([[1, 2], [3, 4]], index=index)).ap_names is None


@pytest.mark.parametrize(
    "matrix",
    [
        [[2**60 + 1, None], [3, 4]],
        [[2**60 + 1, pd.NA], [3, 4]],
        [np.ma.array([2**60 + 1, 9], mask=[0, 1]), np.ma.array([3, 4])],
        [np.ma.array([2**60 + 1, 9], mask=[0, 1]), [3, 4]],
        pd.DataFrame([[2**60 + 1, None], [3, 4]], dtype=object).astype("Int64"),
    ],
)
def test_a_missing_value_is_no_link_and_integers_stay_exact(matrix):
    assert [part.tolist() for part in Problem.from_dense(matrix).links] == [
        [0, 1, 1],
        [0, 0, 1],
        [2**60 + 1, 3, 4],
    ]


def test_links_may_be_given_by_name_or_by_whole_floats():
    table = pd.DataFrame({"ap": ["lab", "hall", "lab"], "station": [0.0, 1.0, 1.0], "rate": [1, 2, 3]})
    problem = Problem.from_links(table.ap, table.station, table.rate)
    assert (problem.ap_names, problem.links[0].tolist(), problem.shape) == (
        ("lab", "hall"),
        [0, 1, 0],
        (2, 2),
    )
    ordered = Problem.from_links(table.ap, table.station, table.rate, ap_names=["hall", "lab", "attic"])
    assert (ordered.links[0].tolist(), ordered.shape) == ([1, 0, 1], (3, 2))


@pytest.mark.parametrize(
    ("ap", "names", "message"),
    [([0.5], None, "whole numbers"), (["a"], ["b"], "not among"), (["a", None], None, "link 1 is None")],
)
def test_a_link_with_an_unusable_ap_is_refused(ap, names, message):
    with pytest.raises(InputError, match=message):
        Problem.from_links(ap, range(len(ap)), [1] * len(ap), ap_names=names)


def test_maxsize_may_stand_among_floats():
    problem = Problem.from_dense([[0.5, sys.maxsize], [sys.maxsize, 0.25]], maximize=False)
    assert auction.solve(problem).objective == 0.75


@pytest.mark.parametrize(
    ("make", "error", "advice"),
    [
        (lambda: np.ones((3, 2)), InfeasibleError, "transpose"),
        (lambda: Problem.from_links([1, 2], [1, 2], [5, 6]), InfeasibleError, "numbered from 1"),
        (lambda: Problem.from_links([1, 2], [1, 2], [5, 6], (2, 2)), InputError, "numbered from 1"),
        (lambda: {("a", "x"): 1}, InputError, r"from_links\(\*zip"),
        (lambda: {"a": {"x": 1}}, InputError, "DataFrame"),
        (lambda: SimpleNamespace(nodes=[], edges=[]), InputError, "graph.edges"),
    ],
)
def test_a_common_mistake_gets_advice_that_fits(make, error, advice):
    with pytest.raises(error, match=advice):
        auction.solve(make())


def test_the_advice_on_dicts_works():
    pairs, nested = {("a", "x"): 1, ("a", "y"): 2}, {"a": {"x": 1, "y": 2}}
    for problem in (
        Problem.from_links(*zip(*pairs, strict=True), list(pairs.values())),
        pd.DataFrame(nested).T,
    ):
        assert auction.solve(problem).rows(problem) == [("x", "a", 1), ("y", "a", 2)]


def test_a_frame_of_another_library_is_taken_as_an_array():
    class Frame:
        dtypes, columns, to_numpy = [int, int], ["a", "b"], None

        def __array__(self, dtype=None, copy=None):
            return np.array([[4, 1]])

    assert auction.solve(Frame()).objective == 5


def test_an_integer_column_beside_floats_is_never_rounded():
    assert Problem.from_dense(pd.DataFrame({"a": [3], "b": [0.5]})).links[2].tolist() == [3, 0.5]
    with pytest.raises(InputError, match="no float equals it"):
        Problem.from_dense(pd.DataFrame({"a": [2**60 + 1], "b": [0.5]}))


@pytest.mark.parametrize(
    ("series", "aps", "expected"),
    [
        (pd.Series([1, 0, 0], ["c", "a", "b"]), ("x", "y"), [0, 0, 1]),
        (pd.Series([1, 0, 0]), ("x", "y"), [1, 0, 0]),
        (pd.Series(["y", None, "x"], ["c", "a", "b"]), ("x", "y"), [-1, 0, 1]),
        (pd.Series([102, 101, NAN], ["c", "a", "b"]), ("101", "102"), [0, -1, 1]),
        (pd.Series([1, 1, 1]), ("1", "2"), [1, 1, 1]),
    ],
)
def test_a_series_is_matched_by_its_labels_and_may_hold_names_of_aps(series, aps, expected):
    assert list(foreign.aligned(series, ("a", "b", "c"), "the answer", aps)) == expected


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (pd.Series([0, 0], ["a", "z"]), "only one side has 'z'"),
        (pd.Series([0], ["a"]), "only one side has 'b'"),
        (pd.Series([0, 0, 0], ["a", "b", "a"]), "stands twice"),
        (pd.Series(["x", "X"], ["a", "b"]), "no AP 'X': it has 'x'"),
    ],
)
def test_names_that_do_not_match_are_an_error(series, cause):
    with pytest.raises(InputError, match=cause):
        foreign.aligned(series, ("a", "b"), "the answer", ("x", "y"))
