"""How often `auction gate` errs, in a new repository that has a ``bench/`` and a ``baselines.py`` of its own.

Run it as ``python bench/benchmarks/gate_rates.py [--runs 10]``. It exits 1 if the gate erred.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from bench.report.tables import markdown

SOLVER = """
import numpy as np
from baselines import linear_sum_assignment
from bench.regrets import regrets

def solve(problem):
    loss = regrets(problem)
    aps, stations = linear_sum_assignment(loss)
    assignment = loss.argmin(axis=0)
    assignment[stations] = aps
    return assignment
"""
FILES = {
    "solver.py": SOLVER,
    "baselines.py": "from scipy.optimize import linear_sum_assignment\n",
    "bench/__init__.py": "",
    "bench/regrets.py": "def regrets(problem):\n    return (gain := problem.to_dense()).max(axis=0) - gain\n",
}
SLOWER = """
import time
as_before = solve

def solve(problem):
    started = time.perf_counter()
    assignment = as_before(problem)
    end = started + 1.3 * (time.perf_counter() - started)
    while time.perf_counter() < end:
        pass
    return assignment
"""
GREEDY = """
def linear_sum_assignment(loss):
    free, stations = np.ones(loss.shape[1], bool), []
    for row in loss:
        stations.append(np.flatnonzero(free)[row[free].argmin()])
        free[stations[-1]] = False
    return np.arange(len(loss)), stations
"""
TRIALS = {  # what is added to the solver, and the words of the failure that is due
    "unchanged": ("", None),
    "30% slower": (SLOWER, "the time of HEAD"),
    "faster but wrong": (GREEDY, "(wrong"),
}


def make_repository(folder: Path) -> None:
    (folder / "bench").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    git = ["git", "-c", "user.name=gate", "-c", "user.email=gate@example.com", "-c", "commit.gpgsign=false"]
    for arguments in ["init", "-q"], ["add", "."], ["commit", "-qm", "Start"]:
        subprocess.run([*git, *arguments], cwd=folder, check=True)


def gate(folder: Path, seed: int) -> tuple[dict, float]:
    """The gate's document, and the seconds that it took."""
    command = ["gate", "solver.py:solve", "--base", "HEAD", "--seed", str(seed), "--json"]
    started = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-m", "mmwave_auction", *command], cwd=folder, capture_output=True, text=True
    )
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(done.stderr)
    return json.loads(done.stdout), time.monotonic() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="for each kind of change")
    runs, errors = parser.parse_args().runs, 0
    rows = [["Change", "Right verdicts", "Measured ratios", "Seconds: median, longest"]]
    with tempfile.TemporaryDirectory() as name:
        make_repository(folder := Path(name))
        for change, (addition, due) in TRIALS.items():
            (folder / "solver.py").write_text(SOLVER + addition)
            documents, seconds = zip(*(gate(folder, 100 * run) for run in range(runs)), strict=True)
            right = sum(due in str(each["failures"]) if due else each["ok"] for each in documents)
            ratios = [timing["ratio"] for each in documents for timing in each["timings"]]
            span = f"{min(ratios):.2f} to {max(ratios):.2f}" if ratios else "not timed"
            rows.append([change, f"{right} of {runs}", span, f"{median(seconds):.0f}, {max(seconds):.0f}"])
            errors += runs - right
    print(markdown(rows))
    sys.exit(errors > 0)


if __name__ == "__main__":
    main()
