import contextlib
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import auction
from baselines import UnavailableError
from baselines.arrays import Arrays
from bench.execution.runner import Runner
from bench.execution.solvers import COMMAND

PROBLEM = auction.Problem.from_dense([[1]])
SOLVERS = """
import ctypes, os, subprocess, sys, time

def pid(problem):
    os.write(1, b"noise" * 100_000)
    return [os.getpid()]

def raises(problem):
    return {}["key"]

def exits(problem):
    sys.exit(0)

def crashes(problem):
    print("last words", flush=True)
    ctypes.string_at(0)

def hoards(problem):
    hoard = b"x" * 2**28
    time.sleep(60)

def hangs(problem):
    child = subprocess.Popen(["sleep", "60"], start_new_session=problem.maximize)
    with open(__file__ + ".new", "w") as file:
        print(os.getpid(), child.pid, file=file)
    os.rename(__file__ + ".new", __file__ + ".pids")
    ctypes.PyDLL(None).sleep(60)

def odd(problem):
    return (i for i in range(1))
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "mine.py").write_text(SOLVERS)
    return tmp_path / "mine.py"


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


def have_ended(file):
    for pid in file.with_suffix(".py.pids").read_text().split():
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                return False
    return True


@pytest.mark.parametrize(
    ("function", "status", "message"),
    [
        ("raises", "exception", "KeyError: 'key'"),
        ("exits", "crash", "SystemExit"),
        ("crashes", "crash", "last words"),
        ("hoards", "out of memory", "200 MiB"),
        ("missing", "unavailable", "no attribute 'missing'"),
        ("odd", "answer", ""),
    ],
)
def test_each_way_to_fail_is_its_own_outcome(file, function, status, message):
    with Runner(f"{file}:{function}", memory=200) as runner:
        outcome = runner.solve(PROBLEM, 30)
    assert outcome.status == status
    assert message in outcome.message


def test_the_child_is_reused_and_its_output_is_kept_aside(file, capfd):
    with Runner(f"{file}:pid") as runner:
        first, second = (runner.solve(PROBLEM, 30).answer for _ in range(2))
    assert first == second != [psutil.Process().pid]
    assert capfd.readouterr() == ("", "")


def test_a_time_out_kills_the_solver_s_children_too(file, monkeypatch):
    monkeypatch.setattr("bench.execution.description.WARM_UP_SECONDS", 0)
    with Runner(f"{file}:hangs") as runner:
        assert runner.solve(PROBLEM, 0.5, retry=False).status == "time-out"
        assert eventually(lambda: have_ended(file))


def test_a_killed_harness_leaves_no_solver_behind(file):
    script = f"""
import auction, bench.execution.runner
bench.execution.runner.Runner("{file}:hangs").solve(auction.Problem.from_dense([[1]], False), 60)
"""
    with subprocess.Popen([sys.executable, "-c", script]) as harness:
        assert eventually(file.with_suffix(".py.pids").exists)
        harness.kill()
    assert eventually(lambda: have_ended(file))


SLOW = """
import os, time
seen = set()

def compiles(problem):
    kind = problem.links[2].dtype.kind
    time.sleep(0 if kind in seen else 0.8)
    seen.add(kind)
    return [0]

def stalls_once(problem):
    if problem.links[2][0] == 5 and not os.path.exists(__file__ + ".stalled"):
        open(__file__ + ".stalled", "w").close()
        time.sleep(60)
    return [0]
"""


def test_compiling_for_each_kind_of_number_is_no_time_out(file):
    file.write_text(SLOW)
    with Runner(f"{file}:compiles") as runner:
        outcomes = [runner.solve(auction.Problem.from_dense([[x]]), 0.4, retry=False) for x in (5, 0.5)]
    assert [outcome.status for outcome in outcomes] == ["answer", "answer"]


@pytest.mark.parametrize(("retry", "status"), [(True, "answer"), (False, "time-out")])
def test_a_time_out_is_tried_once_more(file, retry, status):
    file.write_text(SLOW)
    with Runner(f"{file}:stalls_once") as runner:
        assert runner.solve(auction.Problem.from_dense([[5]]), 0.4, retry=retry).status == status


def test_a_program_s_own_time_is_measured_apart_from_its_files():
    arrays = Arrays((1, 1), np.ones((1, 1), int))
    with Runner(COMMAND + "true {}") as runner:
        measures = runner.measure(arrays, 30, 0).measures
    assert 0 < measures["solve_seconds"] < measures["seconds"] - measures["build_seconds"]


def test_another_system_than_posix_is_named_as_the_cause(file, monkeypatch):
    monkeypatch.setattr("bench.execution.child.POSIX", False)
    with pytest.raises(UnavailableError, match="needs a POSIX system"):
        Runner(f"{file}:pid").start()
