"""A user's repository. The solver sets the clock itself, so no test depends on real time."""

import json
import subprocess

import pytest

from bench.gate import timing

SOLVER = """
import time
import baselines
from bench.settings import SECONDS

now = 0
time.perf_counter = lambda: now

def solve(costs):
    global now
    now += SECONDS * len(costs)
    return baselines.match(costs)
"""
EXACT = """
from itertools import permutations
def match(costs):
    rows = range(len(costs))
    return list(min(permutations(range(costs.shape[1]), len(costs)), key=lambda p: costs[rows, p].sum()))
"""
GATE = "gate", "solver:solve", "costs.csv", "--minimize", "--matrix", "--base", "HEAD"


@pytest.fixture
def write(cli, tmp_path, monkeypatch):
    """A committed repository with a bench/ and a baselines.py, and a way to change its files."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    for name in "FEWEST_PAIRS", "USUAL_PAIRS", "MOST_PAIRS":
        monkeypatch.setattr(timing, name, 2)
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)
    write("solver.py", SOLVER)
    write("baselines.py", EXACT)
    write("bench/settings.py", "SECONDS = 1")
    write("costs.csv", "1,2,9\n2,9,9\n9,9,1\n")
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Start")
    return write


def gate(cli, *arguments):
    result = cli(*arguments, "--json")
    return result.returncode, json.loads(result.stdout)


def git(*arguments):
    return subprocess.check_output(
        ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *arguments]
    )
