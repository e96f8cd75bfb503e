"""Solvers that are programs."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bench.execution.matrix import probes

PROGRAM = """
import itertools, sys
from fractions import Fraction
(m, n, _), *links = (line.split() for line in open(sys.argv[1]))
gain = {(int(i), int(j)): Fraction(float(a)) for i, j, a in links}
options = [[i for i, k in gain if k == j] for j in range(int(n))]
feasible = [aps for aps in itertools.product(*options) if len(set(aps)) == int(m)]
best = CHOOSE(feasible, key=lambda aps: sum(gain[i, j] for j, i in enumerate(aps)), default=["infeasible"])
print("chatter")
print(*best, file=open(sys.argv[1] + ".answer", "w"), flush=True)
"""


@pytest.mark.parametrize(("choice", "code"), [("max", 0), ("min", 1)])
def test_a_program_is_verified_through_files_and_without_a_shell(cli, tmp_path, choice, code):
    (tmp_path / "my solver.py").write_text(PROGRAM.replace("CHOOSE", choice))
    command = f"{shlex.quote(sys.executable)} -S 'my solver.py' {{}} ; touch shell"
    assert (
        cli("verify", "--command", command, "--examples", 15, "--max-aps", 3, "--seed", 0).returncode == code
    )
    assert not (tmp_path / "shell").exists()


MATCHER = """
import itertools, sys
(m, n), *rows = ([float(word) for word in line.split()] for line in sys.stdin)
def total(columns):
    return sum(row[j] for row, j in zip(rows, columns) if j < n)
best = CHOOSE(itertools.permutations(range(int(max(m, n))), int(m)), key=total)
print(*["infeasible"] if total(best) == float("inf") else [j if j < n else -1 for j in best])
"""


@pytest.mark.parametrize(("choice", "code"), [("min", 0), ("max", 1)])
def test_a_program_reads_a_matrix_and_prints_a_matching(cli, tmp_path, choice, code):
    (tmp_path / "mine.py").write_text(MATCHER.replace("CHOOSE", choice))
    command = f"{shlex.quote(sys.executable)} -S mine.py"
    result = cli("verify", "--command", command, "--matrix", "--examples", 15, "--max-aps", 3, "--seed", 0)
    assert result.returncode == code
    if code:
        assert cli(*shlex.split(result.stdout.split("replay: auction ")[1])).returncode == 1


@pytest.mark.parametrize(
    ("command", "said"),
    [("echo done", "no matching"), ("false", "exit code 1"), ("no-such-program", "no program")],
)
def test_a_program_that_gives_no_matching_is_told_why(cli, monkeypatch, command, said):
    monkeypatch.setattr("bench.verify.run.SHRINK_STEPS", 0)
    monkeypatch.setattr("bench.execution.matrix.probes", lambda domain, every=probes: [next(every(domain))])
    result = cli("verify", "--command", command, "--matrix", "--seed", 0)
    assert (result.returncode > 0, said in result.stdout + result.stderr) == (True, True)


def from_the_manual(request, name):
    manual = (request.config.rootpath / "docs" / "verify.md").read_text()
    Path(name).write_text(manual.partition(f'title="{name}"\n')[2].partition("```")[0])


def test_the_manual_s_auction_has_its_duals_and_bids_checked_as_a_program(cli, request):
    from_the_manual(request, "bidding.py")
    flags = "--integers-only", "--feasible-only", "--max-magnitude", 100, "--max-aps", 5, "--examples", 8
    command = f"{shlex.quote(sys.executable)} -S bidding.py {{}}"
    checks = json.loads(cli("verify", "--command", command, *flags, "--seed", 0, "--json").stdout)["checks"]
    assert {each["status"] for each in checks.values()} == {"passed"}


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_manual_s_program_passes(cli, request):
    from_the_manual(request, "match.cpp")
    subprocess.run(["c++", "-o", "match", "match.cpp"], check=True)
    result = cli("verify", "--command", "./match", "--matrix", "--max-aps", 3, "--examples", 200, "--seed", 0)
    assert result.returncode == 0
