import csv
import json
import math
import shutil
from pathlib import Path

import pytest

import auction
from bench import families
from bench.compare import page, scores
from bench.runs.journal import Journal

STORED = Path(__file__).parents[1] / "stored" / "v1"
MINE = """
import time
def wrong(problem): return [0] * problem.shape[1]
def slow(problem): time.sleep(60 * (problem.shape[0] > 4))
"""


def compare(cli, *arguments):
    result = cli("compare", "--repeat-for", 0, "--json", *arguments)
    return result.returncode, json.loads(result.stdout)


def test_the_demo_has_the_papers_network_and_a_contended_one(cli):
    code, document = compare(cli, "--solvers", "auction,cbc,ortools-flow")
    results = document["results"]
    assert (code, [result["verdict"] for result in results]) == (0, ["verified"] * 6)
    assert [(result["aps"], result["contended"]) for result in results[::3]] == [(10, False), (500, True)]
    assert all(0 < result["build_seconds"] < result["seconds"] for result in results)


def test_failures_stay_visible_and_never_score_and_a_run_resumes(cli, tmp_path):
    name = "=<script>$x^$.json"
    auction.write(families.instance("ties", 0.001).problem(), tmp_path / name)
    (tmp_path / "mine.py").write_text(MINE)
    arguments = (
        name,
        "--solvers",
        "auction,scipy,mine.py:wrong,mine.py:slow,mine.py:absent",
        "--timeout",
        0.5,
        "-o",
        "out",
    )
    code, first = compare(cli, *arguments)
    assert (code, first["ratios"][0]["rival"]) == (1, "scipy")
    assert [result["verdict"] for result in first["results"]] == [
        "verified",
        "verified",
        "wrong",
        "time-out",
        "unavailable",
    ]
    html = (tmp_path / "out/report.html").read_text()
    assert ("<script" in html, "&lt;script&gt;" in html, "time-out" in html, "://" in html) == (
        False,
        True,
        True,
        False,
    )
    assert {path.stem for path in (tmp_path / "out").glob("*.png")} == {
        "ratios",
        "scaling",
        "profile",
        "bids",
    }
    with (tmp_path / "out/results.csv").open() as file:
        assert {row["family"] for row in csv.DictReader(file)} == {"'" + name}

    journal = tmp_path / "out/results.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])  # as a kill leaves it
    _, second = compare(cli, *arguments)
    assert (second["resumed"], second["results"]) == (4, first["results"])
    (tmp_path / "helper.py").write_text("edited = True")
    assert compare(cli, *arguments)[1]["resumed"] == 2


def test_a_run_in_which_nothing_was_verified_fails(cli):
    assert compare(cli, "--solvers", "brute-force")[0] == 1


def test_a_run_that_lost_the_users_solver_fails(cli):
    assert compare(cli, "--solvers", "scipy,absent:solver")[0] == 1


def record(solver, seconds, aps=10, verdict="verified"):
    return {
        "family": "f",
        "aps": aps,
        "stations": aps,
        "links": aps,
        "solver": solver,
        "seconds": seconds,
        "verdict": verdict,
    }


def test_scores_follow_from_verified_times():
    rows = scores.rows_of(
        [
            *(record("auction", 1), record("a", 4), record("b", 0.1, verdict="wrong"), record("paper", 2)),
            *(
                record("auction", 100, 100),
                record("a", 50, 100),
                record("b", 25, 100),
                record("b", 1, 100, "wrong"),
            ),
        ]
    )
    assert [(row.rival, row.ratio) for row in rows] == [("a", 4), ("a", 0.5)]
    assert (scores.mean_ratio(rows), scores.exponent([10, 100], [1, 100])) == pytest.approx((0.5, 2))
    assert [scores.slowdowns(rows, solver) for solver in ("auction", "b")] == [[1, 2], [math.inf] * 2]


def test_version_1_results_open(tmp_path):
    with Journal(Path(shutil.copy(STORED / "results.jsonl", tmp_path)), "compare") as journal:
        assert "sparse-square 20 × 20" in page.write(tmp_path, list(journal.records.values()), {}).read_text()
