"""The benchmarks' own machinery: who counts as a rival, and what the summary says."""

import os
import time

import numpy as np
import pytest

from baselines.arrays import Arrays

rivals = pytest.importorskip("bench.benchmarks.rivals", reason="the wheel has no benchmarks")
summary = pytest.importorskip("bench.benchmarks.summary")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_rival_that_is_wrong_crashes_or_hangs_does_not_count(monkeypatch):
    calls = {
        "wrong": lambda: np.array([1, 0]),
        "crashes": lambda: os._exit(1),
        "right": lambda: np.array([0, 1]),
        "hangs": lambda: time.sleep(600),
    }
    monkeypatch.setattr(rivals, "RIVALS", tuple(calls))
    monkeypatch.setattr(rivals, "call_of", lambda name, arrays: calls[name])
    faults = set()
    assert list(rivals.finalists(Arrays((2, 2), np.eye(2)), faults)) == ["right"]
    assert sorted(fault.split()[0] for fault in faults) == ["crashes", "wrong"]


def test_the_summary_shows_the_median_seed_and_a_missed_goal():
    results = summary.Summary()
    for case, ratio in ("a", 9), ("a", 1), ("a", 4), ("b", 0.25):
        results.add(summary.MATRICES, case, {"Auction": summary.Seconds(ratio / 1000), "Ratio": ratio})
    results.add(summary.FILLER, "c", {"Ratio": 1.5})
    lines = list(results.lines())
    assert lines[2:5] == [
        "| a | 4.00 ms | 4.00 | 1.00 to 9.00 |",
        "| b | 250 µs | 0.25 |  |",
        "| geometric mean |  | 1.00 |  |",
    ]
    assert "| matrices (least of 2) | ≥ 0.8 | 0.25 | **no** |" in lines
    assert "| a huge filler over a modest one (most of 1) | ≤ 2 | 1.50 | yes |" in lines
