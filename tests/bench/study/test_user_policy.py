"""A user's policy in the study."""

import csv
import json

import numpy as np
import pytest

import auction
from bench.study import page
from bench.study.user_policy import within_limits

POLICIES = """
import os, time
import auction
def strongest(problem): return problem.to_dense().argmax(axis=0)
def exact(problem): return auction.solve(problem)
def raises(problem): return 1 / 0
def dies(problem): os._exit(7)
def hangs(problem): time.sleep(60 if problem.shape[1] > 5 else 0); return strongest(problem)
def nothing(problem): pass
def nonsense(problem): return "north"
"""
NETWORKS = "--aps", 3, "--stations", 18, "--hotspots", 0.6, "--blockage", 0, "--trials", 6, "--duration", 0


@pytest.fixture
def tried(cli, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(POLICIES)
    monkeypatch.setattr(page, "write_report", lambda folder, *rest: folder)  # figures take long

    def run(name, *flags):
        flags = *NETWORKS, "--sharing", "airtime", "-o", "out", "--json", *flags
        result = cli("study", "--policy", f"mine.py:{name}", *flags)
        return result, json.loads(result.stdout)

    return run


def test_a_policy_sees_the_same_networks_and_its_worst_is_saved_with_the_moves(tried, cli):
    result, document = tried("strongest")
    policies, worst = document["points"][0]["policies"], document["policy"]["worst"]
    assert (result.returncode, document["policy"]["broken"]) == (0, {})
    assert policies["user"] == policies["rssi"]
    assert 0 < document["policy"]["gap"] < worst["gap"]
    assert cli("check", "out/worst.json", "out/worst-answer.csv").returncode == 1

    with open("out/worst-answer.csv") as answer, open("out/worst-moves.csv") as moves:
        aps, moves = [int(row["ap"]) for row in csv.DictReader(answer)], list(csv.DictReader(moves))
    problem = auction.read("out/worst.json")
    before = auction.check(problem, aps).objective
    for move in moves:
        assert aps[int(move["station"])] == int(move["from"])
        aps[int(move["station"])] = int(move["to"])
    after = auction.check(problem, aps)
    assert after.ok
    assert 1 - np.exp((before - after.objective) / 18) == pytest.approx(worst["gap"])


@pytest.mark.slow
def test_an_exact_policy_has_no_gap_and_an_edit_is_never_missed(tried, tmp_path):
    account = tried("exact", "--most", 5)[1]["policy"]
    assert (account["ok"], account["gap"], account["worst"]["moves"]) == (True, pytest.approx(0), [])
    (tmp_path / "mine.py").write_text(POLICIES + "exact = strongest")
    document = tried("exact", "--most", 5)[1]
    assert (document["resumed"], document["policy"]["ok"]) == (6, False)


@pytest.mark.slow
def test_a_broken_cap_is_reported_and_gains_nothing_also_in_two_processes(tried):
    result, document = tried("strongest", "--most", 6)
    assert result.returncode == 1
    assert "past its cap of 6" in document["policy"]["broken"]["most"]["first"]
    assert document["points"][0]["policies"]["user"]["above_optimum"] == 0
    assert tried("strongest", "--most", 6, "--jobs", 2)[1] == document | {"resumed": 6}


def test_without_a_link_or_a_place_a_station_is_not_served():
    problem = auction.Problem.from_dense([[1, 1, 1, 1, 1], [1, np.nan, 1, 1, 1]]).with_loads(most=[1, 2])
    assert within_limits(problem, np.array([0, 1, 0, 9, 1])).tolist() == [0, -1, -1, -1, 1]


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("raises", "exception", "ZeroDivisionError"),
        pytest.param("dies", "crash", "exit code 7", marks=pytest.mark.slow),
        pytest.param("hangs", "time-out", "0.2 s", marks=pytest.mark.slow),
        ("nothing", "no answer", "None"),
        ("nonsense", "no assignment", "one AP for each of 18 stations"),
    ],
)
def test_a_fault_is_reported_with_its_network_and_the_study_goes_on(tried, name, status, cause):
    result, document = tried(name, "--timeout", 0.2)
    assert (result.returncode, document["policy"]["fault"]["status"]) == (1, status)
    assert cause in result.stderr
    assert auction.read("out/worst.json").shape == (3, 18)
    assert "user" not in document["points"][0]["policies"]


def test_a_policy_that_cannot_be_loaded_is_bad_input(tried):
    result, document = tried("missing")
    assert (result.returncode, "missing" in document["message"]) == (2, True)
