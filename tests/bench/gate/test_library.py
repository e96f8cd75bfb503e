"""The gate on a copy of our own library, and its rules for counts and times."""

import copy
import json
import shutil
from pathlib import Path

import pytest

import auction
from bench.execution.runner import RunLimits
from bench.execution.solvers import describe
from bench.gate import cases, counts, library, revisions, timing
from bench.gate.findings import Findings
from bench.gate.run import both_sides

from .conftest import git

ROOT = Path(__file__).parents[3]
RELEASED_BASELINE = ROOT / "tests/stored/v1/baseline.json"
WRAPPER = """
import time
from mmwave_auction.auction.solution import Solution, Stats
exact, time.now, SECONDS, BIDS, SHIFT = solve, 0, 1, 1, 0
time.perf_counter = lambda: time.now

def solve(problem, **options):
    time.now += SECONDS
    found, links = exact(problem, **options), len(problem.links[0])
    stats = Stats(forward_bids=BIDS * links, links_scanned=links)
    return Solution(found.assignment + SHIFT, found.objective, found.gap, found.certificate, stats)
"""


@pytest.fixture
def edit(cli, tmp_path, monkeypatch):
    """A committed library whose counts and clock the test sets, and a way to change the working tree."""
    small = {"PLAIN": ("ties",), "WITH_LOADS": (), "COUNT_SIZES": (0.001, 0.01), "TIME_SIZE": 0.001}
    for name, value in small.items():
        monkeypatch.setattr(cases, name, value)
    monkeypatch.setattr(timing, "FEWEST_PAIRS", 2)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    shutil.copytree(ROOT / "auction", tmp_path / "auction", ignore=shutil.ignore_patterns("__pycache__"))
    start = tmp_path / "auction/__init__.py"
    start.write_text(text := start.read_text() + WRAPPER)
    (tmp_path / counts.BASELINE).parent.mkdir(parents=True)
    git("init", "-q")
    assert cli("gate", "--update-baseline").returncode == 0
    git("add", ".")
    git("commit", "-qm", "Start")
    return lambda line: start.write_text(f"{text}\n{line}\n")


@pytest.mark.slow
def test_the_base_is_timed_on_the_cases_that_it_can_run(cli, edit, monkeypatch):
    edit("if hasattr(Problem, 'with_loads'): del Problem.with_loads")
    git("commit", "-qam", "Hold no loads")
    edit("SECONDS = 1.3")
    monkeypatch.setattr(cases, "WITH_LOADS", ("capped",))
    assert "the baseline has no cases with loads" in cli("gate", "--counts-only").stdout
    assert cli("gate", "--update-baseline").returncode == 0
    result = cli("gate", "--base", "HEAD", "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, document["failures"]) == (1, ["ties: 1.30× the time of HEAD"])
    assert document["notes"] == ["the base cannot run capped, so these are not timed"]


@pytest.mark.slow
def test_counts_and_set_up_decide_the_exit_code(cli, edit, tmp_path):
    for line, code, message in [
        ("BIDS = 0", 0, "passed"),
        ("BIDS = 2", 1, "ties: bids rose"),
        ("SHIFT = 1", 1, "ties: lost in the working tree (wrong"),
        ("solve = lambda *_, **__: __import__('os').abort()", 1, "ties: lost in the working tree (crash"),
        ("not python", 2, "cannot import the working tree"),
    ]:
        edit(line)
        result = cli("gate", "--counts-only")
        assert (result.returncode, message in result.stdout + result.stderr) == (code, True), line
    assert "no revision 'absent'" in cli("gate", "--base", "absent").stderr
    (tmp_path / counts.BASELINE).write_text(
        '{"format": "mmwave-auction/baseline", "version": 1, "cases": {}}'
    )
    assert "empty or damaged" in cli("gate", "--counts-only").stderr
    (tmp_path / counts.BASELINE).unlink()
    assert cli("gate", "--counts-only").returncode == 2


@pytest.mark.slow
@pytest.mark.parametrize(("release", "declined"), [("47e5c7b", True), ("545e2f6", False)])
def test_the_library_can_be_timed_against_each_release(release, declined, monkeypatch):
    try:
        revisions.commit_of(ROOT, release)
    except auction.InputError:
        pytest.skip(f"this clone does not have the commit {release}")
    small = {"PLAIN": ("sparse-square/warm", "crowded/floats"), "WITH_LOADS": ("capped",), "TIME_SIZE": 0.03}
    for name, value in small.items():
        monkeypatch.setattr(cases, name, value)
    findings = Findings("auction", release, threshold=10)
    with both_sides(findings, describe("auction"), ROOT, None, RunLimits(60, 8192)) as (base, tree):
        library.run(findings, base, tree, None, lambda item: item)
    assert (findings.failures, len(findings.timings)) == ([], 3 - declined)
    assert findings.notes == ["the base cannot run capped, so these are not timed"] * declined


def test_the_committed_baseline_has_every_case():
    assert list(counts.read(ROOT / counts.BASELINE)) == [*cases.PLAIN, *cases.WITH_LOADS]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda now: now.pop("ties"), "was not measured"),
        (lambda now: now.update(new=now["ties"]), "no such instances"),
        (lambda now: now["ties"][1].update(objective=1), "the objective is 1"),
        (lambda now: now["ties"][1].update(links_scanned=0), "counts are broken"),
    ],
)
def test_each_departure_from_a_version_1_baseline_is_named(change, message):
    baseline = counts.read(RELEASED_BASELINE)
    assert not list(counts.differences(baseline, baseline))
    change(now := copy.deepcopy(baseline))
    fails, text = next(counts.differences(baseline, now))
    assert (fails, message in text) == (True, True)


@pytest.mark.parametrize(
    ("small", "large", "fails", "cautions"),
    [(0.8, 0.9, False, True), (0.1, 1, False, True), (0.9, 0.8, False, False), (0.8, 1.01, True, False)],
)
def test_steeper_growth_fails_only_if_it_costs_work(small, large, fails, cautions):
    now = copy.deepcopy(baseline := counts.read(RELEASED_BASELINE))
    for size, factor in zip(now["ties"], (small, large), strict=True):
        size["bids"] = round(size["bids"] * factor)
    found = [(failure, "grow with exponent" in text) for failure, text in counts.differences(baseline, now)]
    assert found == [(True, True)] * fails + [(False, True)] * cautions


@pytest.mark.parametrize(
    ("ratios", "regressed", "needs_more"),
    [
        ([1.3] * 3, False, True),
        ([1.3, 1.28, 1.33, 1.31], True, False),
        ([1.05] * 4, False, False),
        ([0.9, 1.1] * 2, False, True),
        ([0.9, 1.1] * 4, False, False),
        ([0.8, 2] * 4, False, True),
        ([0.8, 2] * 6, False, False),
    ],
)
def test_a_slowdown_must_be_large_and_significant_and_doubt_buys_more_pairs(ratios, regressed, needs_more):
    found = timing.Timing("case", ratios)
    assert (found.regressed(0.12), found.needs_more(0.12)) == (regressed, needs_more)
