import csv
import json
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import auction
import baselines
from bench import families
from bench.compare import page, scores, tables
from bench.execution import instances, machine
from bench.execution.fingerprint import imports_of
from bench.execution.journal import Journal
from bench.execution.solvers import Domain

STORED = Path(__file__).parents[2] / "stored" / "v1"
MINE = """
import time
def wrong(problem): return [0] * problem.shape[1]
def slow(problem): time.sleep(60 * (problem.shape[0] > 4))
"""
RIGHT = """
from itertools import permutations
def solve(problem):
    benefit, stations = problem.to_dense(), range(problem.shape[1])
    return list(max(permutations(stations), key=lambda aps: benefit[aps, stations].sum()))
"""
WRONG = "def solve(problem): return [0] * problem.shape[1]\n"
TINY = "--family", "dense-square", "--sizes", 0.0001, "--max-aps", 5


def compare(cli, *arguments):
    result = cli("compare", "--repeat-for", 0, "--json", *arguments)
    return result.returncode, json.loads(result.stdout)


@pytest.mark.slow
def test_by_default_it_takes_the_papers_network_and_a_contended_one(cli):
    code, document = compare(cli, "--solvers", "auction,cbc,ortools-flow")
    results = document["results"]
    assert (code, [result["verdict"] for result in results]) == (0, ["verified"] * 6)
    assert [(result["aps"], result["contended"]) for result in results[::3]] == [(10, False), (500, True)]
    assert all(0 < result["build_seconds"] < result["seconds"] for result in results)


@pytest.mark.slow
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
    assert (second["resumed"], second["results"][:3]) == (3, first["results"][:3])


@pytest.mark.slow
def test_a_resumed_run_tries_a_time_out_again(cli, tmp_path):
    (tmp_path / "mine.py").write_text(RIGHT)
    arguments = *TINY, "--solvers", "mine.py:solve", "-o", "out"
    compare(cli, *arguments)
    journal = tmp_path / "out/results.jsonl"
    journal.write_text(journal.read_text().replace('"verified"', '"time-out"'))
    code, document = compare(cli, *arguments)
    assert (code, document["resumed"], document["results"][0]["verdict"]) == (0, 0, "verified")


@pytest.mark.slow
def test_an_edit_behind_an_entry_point_is_measured_anew(cli, tmp_path, monkeypatch):
    (about := tmp_path / "site/mine-1.dist-info").mkdir(parents=True)
    (about / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[mmwave_auction.solvers]\nmine = front:solve\n")
    (tmp_path / "site/front.py").write_text("from back import solve")
    (tmp_path / "site/back.py").write_text(RIGHT)
    monkeypatch.syspath_prepend(tmp_path / "site")
    arguments = *TINY, "--solvers", "mine", "-o", "out"
    assert [compare(cli, *arguments)[1]["resumed"] for _ in range(2)] == [0, 1]
    (tmp_path / "site/back.py").write_text(WRONG)
    assert compare(cli, *arguments)[1]["results"][0]["verdict"] == "wrong"


def test_a_new_version_of_a_rival_is_measured_anew(cli, tmp_path, monkeypatch):
    pytest.importorskip("laprust")
    monkeypatch.setattr(machine, "versions", machine.versions.__wrapped__)
    arguments = *TINY, "--solvers", "laprust", "-o", "out"
    assert [compare(cli, *arguments)[1]["resumed"] for _ in range(2)] == [0, 1]
    (about := tmp_path / "site/laprust-99.dist-info").mkdir(parents=True)
    (about / "METADATA").write_text("Name: laprust\nVersion: 99\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    document = compare(cli, *arguments)[1]
    assert (document["resumed"], document["results"][0]["versions"]["laprust"]) == (0, "99")


def test_every_installed_package_that_an_adapter_imports_has_its_version_recorded():
    imported = set().union(*map(imports_of, Path(baselines.__file__).parent.glob("*.py")))
    outside = imported - sys.stdlib_module_names - {"mmwave_auction"}
    assert {"scipy", "pulp", "ortools"} <= set(filter(find_spec, outside)) <= machine.versions().keys()


@pytest.mark.slow
def test_what_cannot_be_fingerprinted_is_never_reused(cli, tmp_path):
    (tmp_path / "mine.py").write_text(f"exec({RIGHT!r})")
    arguments = *TINY, "--solvers", "mine.py:solve", "-o", "out"
    assert [compare(cli, *arguments)[1]["resumed"] for _ in range(2)] == [0, 0]


@pytest.mark.slow
def test_a_dask_worker_never_answers_from_code_that_was_edited(cli, tmp_path, cluster):
    arguments = *TINY, "--solvers", "mine.py:solve", "--scheduler", cluster.scheduler_address
    for source, verdict in (RIGHT, "verified"), (WRONG, "wrong"):
        (tmp_path / "mine.py").write_text(source)
        assert compare(cli, *arguments)[1]["results"][0]["verdict"] == verdict


def test_a_solver_that_is_not_the_fingerprinted_one_does_not_score(cli, tmp_path):
    (tmp_path / "mine.py").write_text(RIGHT + "with open(__file__, 'a') as file: file.write('#')\n")
    code, document = compare(cli, *TINY, "--solvers", "mine.py:solve")
    assert (code, "it was edited" in document["results"][0]["detail"]) == (1, True)


def test_matrix_solvers_are_ranked_without_ours_inside_their_domain(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def diagonal(costs): return list(range(len(costs)))")
    names = "mine.py:diagonal,scipy.optimize:linear_sum_assignment"
    flags = "--matrix", "--dense-only", "--max-aps", 9, "--families", "ties,product,dense-square"
    code, document = compare(cli, "--solvers", names, *flags)
    assert (code, document["skipped"]) == (1, {"ties": "--dense-only"})
    assert {(result["aps"], result["stations"]) for result in document["results"]} == {(9, 18), (9, 9)}
    assert [(rank["verified"], rank["wrong"]) for rank in document["ranking"]] == [(2, 0), (1, 1)]


@pytest.mark.parametrize("family", ["plane", "gated", "skewed"])
def test_a_family_is_drawn_inside_the_domain(family):
    domain = Domain(integers_only=True, max_magnitude=500, max_aps=12, non_negative=True)
    problem = instances.Instance.generated(family, 1, 0, False, domain).make().problem()
    assert (domain.excludes(problem), problem.maximize) == (None, True)
    assert len(set(problem.links[2].tolist())) > 1


@pytest.mark.slow
def test_a_solver_that_cannot_hold_loads_says_so(cli, tmp_path):
    (tmp_path / "table.csv").write_text("4,3,3\n2,0,1\n")
    (tmp_path / "mine.py").write_text("def solve(problem): return [0, 0, 0]")
    arguments = "table.csv", "--least", 0, "--solvers", "mine.py:solve,brute-force", "-o", "out"
    for flags, verdicts, objective in [
        (("--most", 3), ["declined", "verified"], 10),
        (("--most", 2, "--takes-loads"), ["wrong", "verified"], 8),
    ]:
        results = compare(cli, *arguments, *flags)[1]["results"]
        assert ([result["verdict"] for result in results], results[1]["objective"]) == (verdicts, objective)


def test_a_tolerance_lets_a_small_shortfall_pass(cli, tmp_path):
    (tmp_path / "table.csv").write_text("100,99\n100,100\n")
    (tmp_path / "mine.py").write_text("def solve(problem): return [1, 0]")
    arguments = "table.csv", "--solvers", "mine.py:solve", "--tolerance"
    assert [compare(cli, *arguments, tolerance)[0] for tolerance in (0.004, 0.006)] == [1, 0]


def test_an_absent_rival_is_no_error(cli, tmp_path, monkeypatch):
    (tmp_path / "cplex.py").write_text("raise ImportError('not here')")
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("compare", *TINY, "--solvers", "brute-force,cplex", "--repeat-for", 0)
    assert (result.returncode, result.stdout.count("left out: cplex"), "  cplex" in result.stdout) == (
        0,
        1,
        False,
    )


def test_a_rival_that_was_not_called_has_a_note(cli):
    flags = "--families", "radio,crowded", "--sizes", 0.001, "--solvers", "ortools-flow,cbc"
    noted = [each for each in compare(cli, *flags)[1]["results"] if "was not called" in each["detail"]]
    assert [(each["family"], each["solver"]) for each in noted] == [("radio", "ortools-flow")]


def test_a_run_in_which_nothing_was_verified_fails(cli):
    assert compare(cli, "--solvers", "brute-force")[0] == 1


@pytest.mark.slow
def test_a_run_that_lost_the_users_solver_fails(cli):
    assert compare(cli, *TINY, "--solvers", "brute-force,absent:solver")[0] == 1


def record(solver, seconds, aps=10, verdict="verified", family="ties"):
    return {
        "family": family,
        "seed": 0,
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
    assert [scores.slowdowns(rows, solver) for solver in ("auction", "b")] == [[1, 2], []]


def test_uncontended_families_stay_out_of_the_headline():
    ratios = {"radio": 100, "ties": 2, "skewed": 8, "fair": 3}
    rows = scores.rows_of(
        [
            record(name, t, family=f)
            for f, ratio in ratios.items()
            for name, t in [("auction", 1), ("a", ratio)]
        ]
    )
    assert scores.headlines(rows) == pytest.approx({"contended": 4, "loads": 3})
    assert "contended 4, loads 3 (without checking" in tables.headline(rows)


def test_version_1_results_open(tmp_path):
    with Journal(Path(shutil.copy(STORED / "results.jsonl", tmp_path)), "compare") as journal:
        assert "sparse-square 20 × 20" in page.write(tmp_path, list(journal.records.values()), {}).read_text()


@pytest.mark.parametrize("flag", ["--fair", "--most 3", "--least 0", "--unserved 0", "--loads caps.csv"])
def test_loads_without_a_file_are_refused(cli, flag):
    result = cli("compare", *TINY, *flag.split())
    assert (result.returncode, f"{flag.split()[0]} applies to a FILE" in result.stderr) == (2, True)


def test_a_way_to_read_without_a_file_draws_a_warning(cli):
    result = cli("compare", *TINY, "--solvers", "brute-force", "--repeat-for", 0, "--no-link", 0)
    assert (result.returncode, "warning: --no-link says how" in result.stderr) == (0, True)
