"""Counterexamples as files. Those of each kind of fault are in test_faults.py."""

import json
from pathlib import Path

import pytest
from scipy.optimize import linear_sum_assignment

import auction
from bench.execution.solvers import Domain, describe
from bench.verify.replay import read_call
from bench.verify.run import Verifier
from tests.bench.solvers import correct, loaded
from tests.bench.solvers.here import Here

STORED = Path(__file__).parents[2] / "stored"
COSTS = {"format": "mmwave-auction/problem", "version": 1, "shape": [1, 2], "maximize": False}
COSTS |= {"ap": [0, 0], "station": [0, 1], "benefit": [300, 1]}


@pytest.mark.parametrize(
    ("file", "right", "matrix"),
    [("v1", correct.regret, False), ("v1", linear_sum_assignment, True), ("v2", loaded.solve, False)],
)
def test_a_file_of_an_earlier_release_replays(file, right, matrix):
    for function, failed in (right, []), (lambda given: None, ["infeasibility"]):
        runner = Here(function, Domain(loads=file == "v2"), matrix)
        call = read_call(str(STORED / file / "problem.json"), runner.solver)
        report = Verifier(runner).run([call], replay=True)
        assert (list(report.failures), report.passed["optimality"]) == (failed, not failed)


@pytest.mark.parametrize(
    ("how", "said"),
    [
        ({"layout": "print(1)"}, "layout must be"),
        ({"dtype": "uint8"}, "uint8 cannot hold"),
        ({"earlier": [{}]}, "not as auction verify writes it"),
        ([], "not as auction verify writes it"),
    ],
)
def test_a_malformed_call_is_refused(tmp_path, how, said):
    (path := tmp_path / "stored.json").write_text(json.dumps(COSTS | {"call": how}))
    with pytest.raises(auction.InputError, match=said):
        read_call(str(path), describe("a:b", matrix=True))
