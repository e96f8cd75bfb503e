"""The benchmarks' own machinery: who counts as a rival, and what the summary says."""

import itertools
import os

import numpy as np
import pytest

from baselines.arrays import Arrays

races = pytest.importorskip("bench.benchmarks.races", reason="the wheel has no benchmarks")
summary = pytest.importorskip("bench.benchmarks.summary")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_rival_that_is_wrong_crashes_or_hangs_does_not_count():
    calls = {
        "wrong": lambda: np.array([1, 0]),
        "crashes": lambda: os._exit(1),
        "right": lambda: np.array([0, 1]),
        "hangs": lambda: sum(itertools.count()),
    }
    race, faults = races.of_solve(Arrays((2, 2), np.eye(2)), set()), set()
    race = race._replace(theirs={name: races.Entrant(call) for name, call in calls.items()})
    assert list(race.finalists(faults)) == ["right"]
    assert sorted(fault.split()[0] for fault in faults) == ["crashes", "wrong"]


def test_a_rival_of_the_drop_in_must_pair_one_to_one_at_the_least_total():
    race = races.of_drop_in(np.array([[1.0, 1, 5], [2, 3, 9]]), False, set())
    assert all(race.is_right(read(call())) for call, read in race.theirs.values())
    assert not any(race.is_right(np.array(wrong)) for wrong in ([0, 1, -1], [0, 0, -1], [-1, 1, -1]))


def test_the_summary_shows_the_median_seed_and_the_mean():
    results = summary.Summary()
    for case, ratio in ("a", 9), ("a", 1), ("a", 4), ("b", 0.25):
        results.add(summary.MATRICES, case, {"Auction": summary.Seconds(ratio / 1000), "Ratio": ratio})
    assert list(results.lines())[2:5] == [
        "| a | 4.00 ms | 4.00 | 1.00 to 9.00 |",
        "| b | 250 µs | 0.25 |  |",
        "| geometric mean |  | 1.00 |  |",
    ]
