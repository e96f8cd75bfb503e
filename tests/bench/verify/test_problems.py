"""The harness itself, on solvers whose faults are known."""

import json
import shlex
import subprocess
import sys
from dataclasses import asdict, replace
from functools import partial
from importlib.util import find_spec
from itertools import count

import pytest

import auction
import baselines
from bench.execution.calls import Call
from bench.execution.outcome import Outcome
from bench.verify import Domain, solver_tests
from bench.verify.case import Broken, Case, Skip
from bench.verify.checks import CHECKS
from bench.verify.display import explain
from bench.verify.run import Verifier
from tests.bench.solvers import broken, correct, public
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


def test_the_sweep_has_large_and_infeasible_problems_within_its_domain():
    drawn = swept(1, 300)
    assert all(map(Domain().holds, drawn))
    assert max(problem.shape[0] for problem in drawn) > 256
    assert {problem.links[2].dtype.kind for problem in drawn} == {"i", "f"}


PROBLEM = auction.Problem.from_dense([[4, 1, 3], [2, 0, 5]])
PAPERS = auction.solve(PROBLEM, method="paper")


@pytest.mark.parametrize(
    ("check", "answer"),
    [
        ("(7)", auction.Solution([0, 0, 1], 10, 0, auction.Certificate([0, 1], [4, 1, 4], 0))),
        ("sharp bound", replace(PAPERS, stats=replace(PAPERS.stats, reverse_bids=20))),
        ("relabelling", [1, 0, 1]),
        ("shift", [1, 0, 1]),
    ],
)
def test_a_check_that_others_precede_can_fail(check, answer):
    case = Case(PROBLEM, lambda p: Outcome("answer", answer if p is PROBLEM else auction.solve(p)), Domain())
    with pytest.raises(Broken):
        CHECKS[check](case)


def test_the_cross_check_fails_when_an_outside_solver_disagrees(monkeypatch):
    monkeypatch.setattr(baselines, "solve", lambda problem, name: auction.Solution([], 11))
    with pytest.raises(Broken, match="cbc finds 11"):
        CHECKS["cross-check"](Case(PROBLEM, None, Domain()))


def test_the_cross_check_leaves_out_a_solver_that_had_to_round(monkeypatch):
    monkeypatch.setattr(baselines, "solve", lambda problem, name: auction.Solution([], 11, gap=1.0))
    with pytest.raises(Skip):
        CHECKS["cross-check"](Case(PROBLEM, None, Domain()))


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


def test_the_pytest_helper_makes_one_test_for_each_check(tmp_path):
    (tmp_path / "test_mine.py").write_text("""
from bench.verify import Domain, solver_tests

def mine(problem):
    return problem.to_dense().argmax(axis=0)

test_mine = solver_tests(mine, examples=15, domain=Domain(max_aps=3))
""")
    output = subprocess.run(
        [sys.executable, "-m", "pytest", "-v"], cwd=tmp_path, capture_output=True, text=True
    ).stdout
    assert all(
        line in output
        for line in ("[(2b)] FAILED", "[well-formed] PASSED", "[(5)] SKIPPED", f"{len(CHECKS)} items")
    )


def test_the_pytest_helper_fails_the_faulty_solver_of_or_tools_even_at_one_example():
    domain = Domain(square_only=True, integers_only=True, max_magnitude=1000, max_aps=10)
    if public.ortools_is_mended():
        pytest.skip("this OR-Tools no longer has the fault")
    test = solver_tests(public.ortools_on_a_problem, domain=domain, examples=1)
    with pytest.raises(pytest.fail.Exception, match="calls a feasible problem infeasible"):
        test("infeasibility")


def test_the_pytest_helper_refuses_what_a_child_cannot_load():
    with pytest.raises(auction.InputError, match="top level"):
        solver_tests(lambda problem: None)


@pytest.mark.parametrize(("calls", "said"), [(2, "after a call on"), (60, "first call of a new process")])
def test_a_failure_that_needs_earlier_calls_is_marked_so(cli, tmp_path, calls, said):
    (tmp_path / "tired.py").write_text("calls = []\ndef solve(problem):\n    calls.append(1)\n"
        f"    return [0] * problem.shape[1] if len(calls) < {calls} else 1 / 0\n")  # fmt: skip
    result = cli("verify", "tired.py:solve", "--max-aps", 1, "--dense-only", "--feasible-only", "--seed", 0)
    assert (result.returncode, said in result.stdout) == (1, True)
