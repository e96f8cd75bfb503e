"""``verify --loads``."""

import json
import shlex
import sys

import numpy as np
import pytest

import auction
from bench.execution import solvers
from bench.execution.command import as_lines
from bench.execution.runner import Runner
from bench.execution.solvers import Domain
from bench.verify.case import proven
from tests.bench.solvers import correct, loaded
from tests.bench.solvers.here import swept, verify

CAPPED = auction.Problem.from_dense([[4, 1, 3], [2, 0, 5]]).with_loads(least=0, most=2)


@pytest.mark.parametrize("bug", loaded.BUGS)
def test_a_load_bug_is_caught_and_shrunk_to_the_one_load_that_it_needs(bug):
    ((check, failure),) = verify(getattr(loaded, bug), loads=True).failures.items()
    problem = failure.case.problem
    assert check in loaded.BUGS[bug]
    assert sum(problem.shape) <= 6
    assert (problem.load_cost is not None) == ("cost" in bug)
    assert problem.has_loads


@pytest.mark.parametrize("bug", ["cap_off_by_one", "unserved_counts_as_zero"])
def test_a_load_bug_does_not_show_without_loads(bug):
    assert not verify(getattr(loaded, bug), 30, max_aps=4).failures


def test_a_right_solver_of_loads_passes():
    report = verify(loaded.solve, 150, loads=True, max_aps=6)
    assert (report.failures, report.inconclusive_reason, report.with_loads > 60) == ({}, None, True)


def test_a_solver_that_declines_loads_does_not_pass():
    def solver(problem):
        if problem.has_loads:
            raise auction.LimitError("no loads")
        return correct.regret(problem)

    assert "with loads" in verify(solver, 20, loads=True, max_aps=3).inconclusive_reason


@pytest.mark.parametrize("flags", [{}, {"feasible_only": True, "non_negative": True, "max_magnitude": 5}])
def test_every_kind_of_load_is_drawn_within_the_domain(flags):
    domain = Domain(loads=True, max_aps=6, **flags)
    drawn = swept(0, 150, loads=True, max_aps=6, **flags)
    assert all(map(domain.holds, drawn))
    assert all(map(proven, drawn)) == domain.feasible_only
    for name, dimensions in ("least", 1), ("most", 1), ("load_cost", 2), ("unserved", 1):
        assert {dimensions - 1, dimensions} <= {np.ndim(getattr(problem, name)) for problem in drawn}


def test_our_solver_passes_with_loads(cli):
    result = cli(
        "verify", "auction", "--loads", "--minimize", "--examples", 40, "--max-aps", 5, "--seed", 0, "--json"
    )
    assert json.loads(result.stdout)["checks"]["(7)"]["status"] == "passed"
    assert result.returncode == 0


def test_loads_are_not_handed_to_a_solver_that_is_not_declared_to_honour_them(cli, tmp_path):
    name = f"{correct.__name__}:regret"
    assert Runner(name).solve(CAPPED, 5).status == "declined"
    auction.write(CAPPED, tmp_path / "capped.json")
    for arguments in ("verify", name, "--replay", "capped.json"), ("solve", "capped.json", "--solver", name):
        result = cli(*arguments)
        assert (result.returncode, "loads" in result.stderr) == (2, True)


def test_a_program_reads_the_loads_after_the_links():
    problem = auction.Problem.from_dense([[4, 1]], False).with_loads(least=0, load_cost=[1, 3], unserved=7)
    assert list(as_lines(problem, True)) == ["1 2 2", "0 0 -4", "0 1 -1", "0 2 2 1 3", "2 -7 -7"]
    assert list(as_lines(auction.Problem.from_dense([[4]]), True)) == ["1 1 1", "0 0 4", "1 1 0", "0"]


PROGRAM = """
import itertools, sys
from fractions import Fraction
(m, n, count), *lines = ([Fraction(float(word)) for word in line.split()] for line in open(sys.argv[1]))
gain = {(int(i), int(j)): a for i, j, a in lines[: int(count)]}
gain |= {(-1, j): a for j, a in enumerate(lines[-1][1:])}
limits = list(enumerate(lines[int(count) : -1]))
def worth(aps):
    paid = sum((c or [0])[min(k, len(c) - 1)] for i, (_, _, _, *c) in limits for k in range(aps.count(i)))
    return sum(gain[i, j] for j, i in enumerate(aps)) - paid
every = itertools.product(*([i for i, k in gain if k == j] for j in range(int(n))))
feasible = [aps for aps in every if all(low <= aps.count(i) <= high + SLACK for i, (low, high, *_) in limits)]
print(*max(feasible, key=worth, default=["infeasible"]), file=open(sys.argv[1] + ".answer", "w"), flush=True)
"""


@pytest.mark.parametrize("slack", [0, 1])
def test_a_program_is_verified_with_loads_and_its_failure_replays(cli, tmp_path, slack):
    (tmp_path / "mine.py").write_text(PROGRAM.replace("SLACK", str(slack)))
    command = f"{shlex.quote(sys.executable)} -S mine.py {{}}"
    examples = 200 if slack else 25
    result = cli(
        "verify", "--command", command, "--loads", "--examples", examples, "--max-aps", 2, "--seed", 0
    )
    assert result.returncode == slack
    if slack:
        assert "loads: least=" in result.stdout
        assert cli(*shlex.split(result.stdout.split("replay: auction ")[1])).returncode == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_command_catches_every_load_bug_and_passes_our_solver(cli, monkeypatch, request, seed):
    monkeypatch.syspath_prepend(request.config.rootpath)
    for bug in loaded.BUGS:
        assert cli("verify", f"{loaded.__name__}:{bug}", "--loads", "--seed", seed).returncode == 1
    assert cli("verify", "auction", "--loads", "--seed", seed).returncode == 0


def test_another_solver_of_loads_gets_the_feasibility_of_the_loads():
    idle = auction.Problem.from_links([0, 0], [0, 1], [3, 4], (2, 2)).with_loads(least=0)
    assert solvers.solve("brute-force", idle, partial=False).objective == 7
    with pytest.raises(auction.InfeasibleError) as raised:
        solvers.solve("brute-force", idle.with_loads(most=1), partial=False)
    assert raised.value.stations == (0, 1)
