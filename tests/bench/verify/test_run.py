"""The harness itself, on solvers whose faults are known."""

import json
import shlex
import sys
from dataclasses import asdict
from functools import partial
from importlib.util import find_spec
from itertools import count

import pytest

import auction
import baselines
from bench.execution.calls import Call
from bench.verify import Domain
from bench.verify.display import explain
from bench.verify.run import Verifier
from tests.bench.solvers import broken, correct
from tests.bench.solvers.here import Here, swept, verify

BUGS = broken.SWITCHES + broken.OTHERS
FATAL = ("loops_when_infeasible", "crashes_on_one_ap", "lapjv_wrapper", "sparse_matcher_wrapper")
CAUGHT_BY = {
    "ignores_idle_aps": "(2b)",
    "counts_from_one": "(2c)",
    "rejects_square": "infeasibility",
    "needs_two_links": "exception",
    "greedy_reverse": "optimality",
    "objective_without_extras": "objective",
    "understates_epsilon": "(5)",
    "stale_price": "(6)",
    "bids_too_often": "iteration bound",
}


@pytest.fixture(autouse=True)
def _importable(request, monkeypatch):
    monkeypatch.syspath_prepend(request.config.rootpath)


@pytest.mark.parametrize("bug", [bug for bug in BUGS if bug not in FATAL + broken.ONLY_LARGE])
def test_a_bug_is_caught_on_a_small_problem(bug):
    ((check, failure),) = verify(getattr(broken, bug)).failures.items()
    assert check == CAUGHT_BY.get(bug, check)
    assert failure.case.problem.shape[0] <= 4
    assert failure.case.problem.shape[1] <= 6


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
@pytest.mark.parametrize("seed", range(5))
def test_the_command_catches_every_bug(cli, seed, bug):
    if bug == "lapjv_wrapper" and not find_spec("lap"):
        pytest.skip("lap is not installed")
    result = cli(
        "verify",
        f"{broken.__name__}:{bug}",
        "--seed",
        seed,
        "--json",
        *["--square-only"] * (bug in broken.ONLY_SQUARE),
    )
    m, n = json.loads(result.stdout)["failure"]["problem"]["shape"]
    assert result.returncode == 1
    assert (m <= 4 and n <= 6) or bug in broken.ONLY_LARGE


@pytest.mark.parametrize("name", correct.NAMES)
def test_no_correct_solver_is_accused(name, monkeypatch):
    monkeypatch.setattr(sys.stdin, "read", str, raising=False)
    report = verify(getattr(correct, name), 150, max_aps=30)
    assert (report.failures, report.inconclusive_reason, report.contended > 40) == ({}, None, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [*(f"{correct.__name__}:{name}" for name in correct.NAMES), "auction", "paper", "ortools-flow", "scipy"],
)
@pytest.mark.parametrize("seed", range(5))
def test_the_command_accuses_no_correct_solver(cli, seed, name):
    assert cli("verify", name, "--seed", seed).returncode == 0


def test_a_declared_domain_is_kept_to():
    assert not verify(broken.float32, 200, integers_only=True, max_magnitude=2**24, max_aps=5).failures
    assert not verify(
        broken.float32, 200, tolerance=1e-4, max_magnitude=1000, integers_only=True, max_aps=5
    ).failures
    assert not verify(broken.greedy_reverse, 200, square_only=True, max_aps=5).failures
    assert verify(correct.regret, 200, minimize=True).failures


@pytest.mark.parametrize("error", [baselines.UnavailableError, OSError])
def test_a_cross_check_that_cannot_run_is_skipped_aloud(cli, monkeypatch, error):
    def solve(problem, name):
        if name == "cbc":
            raise error("Bad CPU type in executable")
        return auction.solve(problem)

    monkeypatch.setattr(baselines, "solve", solve)
    result = cli("verify", f"{correct.__name__}:regret", "--examples", 10, "--seed", 0)
    assert result.returncode == 0
    assert "the cross-check with cbc was skipped, as it cannot run: Bad CPU type" in result.stdout
    assert "every AP has a station (2b)" in result.stdout
    assert result.stdout.count("no duals") == 1


def test_the_help_gives_the_signatures_and_what_the_system_must_be(cli):
    shown = cli("verify", "--help").stdout
    assert all(part in shown for part in ("def solve(problem", "def solve(costs", "POSIX"))


@pytest.mark.parametrize("seed", [1, 3])
def test_a_chain_at_the_declared_magnitude_exposes_lap(seed):
    pytest.importorskip("lap")
    assert verify(broken.lapjv_wrapper, 50, seed, square_only=True, max_magnitude=1e5, max_aps=20).failures


@pytest.mark.parametrize("seed", range(3))
def test_a_large_failure_shrinks_whatever_the_clock_says(seed, monkeypatch):
    def solver(problem):  # wrong only where five APs and a large number meet
        answer, benefit = correct.regret(problem), problem.links[2]
        return None if problem.shape[0] >= 5 and len(benefit) and abs(benefit).max() > 1000 else answer

    domain = Domain(square_only=True, integers_only=True, feasible_only=True)
    problems = [
        p for p in swept(seed, 100, **asdict(domain)) if p.shape[0] > 15 and abs(p.links[2]).max() > 1000
    ]
    monkeypatch.setattr("time.monotonic", partial(next, count(0, 1000)))
    (failure,) = Verifier(Here(solver, domain)).run([Call(problems[0])]).failures.values()
    assert failure.case.problem.shape == (5, 5)


def test_a_failure_that_stays_large_is_printed_too():
    problem = auction.Problem.from_links(range(40), range(40), range(100, 140))
    runner = Here(lambda problem: None, Domain())
    (failure,) = Verifier(runner).run([Call(problem)], replay=True).failures.values()
    assert "(39,39,139)" in explain(failure, runner.solver, "")


def test_a_run_that_checked_nothing_fails():
    def declines(problem):
        raise auction.LimitError("too hard")

    assert "declined 20 of 20" in verify(declines, 20, max_aps=3).inconclusive_reason


def test_a_failure_is_shown_saved_replayed_and_repeatable(cli, tmp_path):
    arguments = "verify", f"{broken.__file__}:greedy_reverse", "--seed", 1
    result = cli(*arguments)
    assert (result.returncode, result.stdout) == (1, cli(*arguments).stdout)
    assert all(
        part in result.stdout
        for part in ("wrong answer (optimality)", "AP 1", "solver: [", "optimum: [", "contended")
    )
    replay = shlex.split(result.stdout.split("replay: auction ")[1])
    assert cli(*replay).returncode == 1
    assert cli("verify", f"{correct.__name__}:regret", *replay[2:]).returncode == 0


def test_a_hang_is_a_time_out_on_a_small_problem(cli, monkeypatch):
    monkeypatch.setattr("bench.verify.run.SHRINK_STEPS", 100)
    result = cli(
        "verify", f"{broken.__name__}:loops_when_infeasible", "--seed", 0, "--timeout", 0.4, "--json"
    )
    document = json.loads(result.stdout)
    assert (result.returncode, document["failure"]["kind"]) == (1, "time-out")
    assert [each["title"] for each in document["checks"].values() if each["status"] == "failed"] == [
        "does not hang"
    ]


def test_an_installed_solver_is_found_by_its_entry_point(cli, tmp_path, monkeypatch):
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[mmwave_auction.solvers]\ntheirs = {correct.__name__}:noisy\n")
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("verify", "theirs", "--examples", 15, "--seed", 0, "--json")
    assert json.loads(result.stdout)["checks"]["(5)"] == {
        "status": "skipped",
        "detail": "the solver returns no duals",
        "title": "profit and price cover each link (5)",
    }
    assert result.returncode == 0


@pytest.mark.parametrize(("calls", "said"), [(2, "after a call on"), (60, "first call of a new process")])
def test_a_failure_that_needs_earlier_calls_is_marked_so(cli, tmp_path, calls, said):
    (tmp_path / "tired.py").write_text("calls = []\ndef solve(problem):\n    calls.append(1)\n"
        f"    return [0] * problem.shape[1] if len(calls) < {calls} else 1 / 0\n")  # fmt: skip
    result = cli("verify", "tired.py:solve", "--max-aps", 1, "--dense-only", "--feasible-only", "--seed", 0)
    assert (result.returncode, said in result.stdout) == (1, True)
