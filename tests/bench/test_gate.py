"""The gate, on a small stand-in for the library whose work and speed the test sets."""

import copy
import json
import subprocess
from pathlib import Path

import psutil
import pytest

from bench.gate import cases, counts, timing

LIBRARY = """
import time
from types import SimpleNamespace as Bag
SECONDS, BIDS, OK = 0.001, 1, True

class Problem:
    from_links = lambda ap, station, benefit, shape: Bag(links=[ap])

def solve(problem):
    time.sleep(SECONDS)
    links = len(problem.links[0])
    return Bag(objective=links, stats=Bag(forward_bids=BIDS * links, reverse_bids=0, links_scanned=links))

check = lambda problem, solution: Bag(ok=OK)
"""


def git(*arguments):
    return subprocess.check_output(
        ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments]
    )


@pytest.fixture
def edit(cli, tmp_path, monkeypatch):
    """A committed stand-in with its baseline, and a way to change the working tree."""
    for name, value in ("NAMES", ("ties",)), ("COUNT_SIZES", (0.001, 0.01)), ("TIME_SIZE", 0.001):
        monkeypatch.setattr(cases, name, value)
    monkeypatch.setattr(timing, "TURNS", 3)
    monkeypatch.setattr(timing, "SAMPLE_SECONDS", 0)
    (library := tmp_path / "auction/__init__.py").parent.mkdir()
    (tmp_path / counts.BASELINE).parent.mkdir(parents=True)
    library.write_text(LIBRARY)
    git("init", "-q")
    assert cli("gate", "--update-baseline").returncode == 0
    git("add", ".")
    git("commit", "-qm", "Start")
    return lambda line: library.write_text(f"{LIBRARY}\n{line}\n")


def test_the_clock_reaches_both_revisions_and_the_tree_is_left_alone(cli, edit, monkeypatch):
    edit("SECONDS = 0.002")
    before, ask = git("status", "--porcelain", "--ignored"), timing.Probe.ask

    def reads_the_planned_time(probe, *request):
        source = Path(psutil.Process(probe.process.pid).cwd(), "auction/__init__.py").read_text()
        return ask(probe, *request) | {"seconds": 1.3 if "0.002" in source else 1}

    monkeypatch.setattr(timing.Probe, "ask", reads_the_planned_time)
    result = cli("gate", "--base", "HEAD", "--json")
    assert (result.returncode, json.loads(result.stdout)["failures"]) == (1, ["ties: 1.30× the time of HEAD"])
    assert git("status", "--porcelain", "--ignored") == before


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("", 0, "passed"),
        ("BIDS = 0", 0, "passed"),
        ("BIDS = 2", 1, "ties: bids rose"),
        ("OK = False", 1, "ties: lost in the working tree"),
        ("solve = lambda problem: __import__('os').abort()", 1, "ties: lost"),
        ("not python", 2, "cannot import the working tree"),
    ],
)
def test_counts_decide_the_exit_code(cli, edit, line, code, message):
    edit(line)
    result = cli("gate", "--counts-only")
    assert (result.returncode, message in result.stdout + result.stderr) == (code, True)


def test_a_broken_set_up_exits_2(cli, edit, tmp_path):
    assert cli("gate", "--base", "no-such-revision").returncode == 2
    (tmp_path / counts.BASELINE).write_text(
        '{"format": "mmwave-auction/baseline", "version": 1, "cases": {}}'
    )
    assert cli("gate", "--counts-only").returncode == 2
    (tmp_path / counts.BASELINE).unlink()
    assert cli("gate", "--counts-only").returncode == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda now: now.pop("ties"), "was not measured"),
        (lambda now: now.update(new=now["ties"]), "no such instances"),
        (lambda now: now["ties"][0].update(bids=100), "grow with exponent"),
        (lambda now: now["ties"][1].update(objective=1), "the objective is 1"),
        (lambda now: now["ties"][1].update(links_scanned=0), "counts are broken"),
    ],
)
def test_each_departure_from_a_version_1_baseline_is_named(change, message):
    baseline = counts.read(Path(__file__).parents[1] / "stored/v1/baseline.json")
    assert not list(counts.regressions(baseline, baseline))
    change(now := copy.deepcopy(baseline))
    assert message in next(counts.regressions(baseline, now))


@pytest.mark.parametrize(
    ("ratios", "regressed"),
    [([1.3, 1.28, 1.33, 1.31, 1.27, 1.3], True), ([1.05] * 6, False), ([0.8, 2, 1.1, 1.9, 0.9, 1.6], False)],
)
def test_a_slowdown_must_be_both_large_and_significant(ratios, regressed):
    assert timing.Timing("case", ratios).regressed(0.12) == regressed
