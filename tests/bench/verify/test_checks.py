"""Each check passes, fails and is skipped where it should, right up to its edge."""

import re
from fractions import Fraction

import numpy as np
import pytest

import auction
import baselines
from auction import Certificate, Problem, Solution, Stats
from bench.execution.calls import Call
from bench.execution.matrix import AnswerForm, Notation
from bench.execution.outcome import FAULTS, Outcome
from bench.execution.solvers import Domain, describe
from bench.verify.case import Broken, Case, Note, Skip
from bench.verify.checks import CHECKS, LOAD_CHECKS, MATRIX_CHECKS, STRICT_CHECKS, checks_for
from bench.verify.matching import MatrixCase

PROBLEM = Problem.from_dense([[4, 1, 3], [2, 0, 5]])
BEST, SECOND = [0, 0, 1], [0, 1, 1]  # they total 10 and 9
INFEASIBLE = Problem.from_dense([[1], [1]])
EXACT = Certificate([0, 0], [4, 1, 5], 0)
CONTENDED = Problem.from_dense([[9, 8], [6, 1]])  # its optimum is [1, 0], at 14


def verdict(check, answer, problem=PROBLEM, others=None, **domain):
    """How a check ends, in words. ``others`` answers the changed problems."""

    def ask(each):
        given = answer if each is problem else others(each)
        return given if isinstance(given, Outcome) else Outcome("answer", given)

    return judged(LOAD_CHECKS[check], Case(problem, ask, Domain(**domain)))


def judged(check, case):
    try:
        return f"passed {check(case) or ''}".strip()
    except (Broken, Skip) as error:
        kind = "failed" if isinstance(error, Broken) else "noted" if isinstance(error, Note) else "skipped"
        return f"{kind}: {error}"


@pytest.mark.parametrize("status", [*FAULTS, "infeasible"])
@pytest.mark.parametrize("check", FAULTS)
def test_each_way_to_end_fails_its_own_check_alone(check, status):
    expected = "failed" if check == status else "skipped" if status in FAULTS else "passed"
    assert verdict(check, Outcome(status)).startswith(expected)


@pytest.mark.parametrize(
    ("check", "answer", "problem", "expected"),
    [
        ("well-formed", BEST, PROBLEM, "passed"),
        ("well-formed", Outcome("infeasible"), PROBLEM, "passed"),
        ("well-formed", [0, 1], PROBLEM, "failed"),
        ("well-formed", Outcome("crash"), PROBLEM, "skipped"),
        ("well-formed", Outcome("declined"), PROBLEM, "skipped: the solver declined"),
        ("infeasibility", BEST, PROBLEM, "passed"),
        ("infeasibility", [0], INFEASIBLE, "failed"),
        ("infeasibility", Outcome("infeasible"), PROBLEM, "failed"),
        ("infeasibility", Outcome("infeasible"), INFEASIBLE, "passed"),
        ("infeasibility", Outcome("declined"), PROBLEM, "skipped"),
        ("(2b)", [0, 0, 0], PROBLEM, "failed"),
        ("(2c)", [0, 0, 0], PROBLEM, "passed"),
        ("(2c)", [0, 1, 2], PROBLEM, "failed"),
        ("most", BEST, PROBLEM.with_loads(most=[1, 2]), "failed"),
        ("most", BEST, PROBLEM.with_loads(most=[2, 1]), "passed"),
        ("optimality", BEST, PROBLEM, "passed"),
        ("optimality", SECOND, PROBLEM, "failed: the answer totals 9, which is 1 worse"),
        ("optimality", [0, 1], CONTENDED.derive(maximize=False), "passed"),
        ("optimality", [1, 0], CONTENDED.derive(maximize=False), "failed: the answer totals 14, which is 4"),
        ("objective", Solution(BEST, 10), PROBLEM, "passed"),
        ("objective", Solution(BEST, 11), PROBLEM, "failed"),
        ("objective", Solution(BEST, "ten"), PROBLEM, "failed"),
        ("objective", BEST, PROBLEM, "skipped"),
    ],
)
def test_an_answer_is_judged(check, answer, problem, expected):
    assert verdict(check, answer, problem).startswith(expected)


@pytest.mark.parametrize(("tolerance", "expected"), [(0.25, "passed"), (0.24, "failed")])
def test_a_tolerance_holds_up_to_its_edge(tolerance, expected):
    problem = Problem.from_dense([[2, 1], [2, 2]])
    assert verdict("optimality", [1, 0], problem, tolerance=tolerance).startswith(expected)
    assert verdict("objective", Solution([0, 1], 5), problem, tolerance=tolerance).startswith(expected)


@pytest.mark.parametrize(("off", "expected"), [(1e-16, "passed"), (1e-7, "failed")])
def test_sums_that_round_are_forgiven_only_their_rounding(off, expected):
    problem = Problem.from_dense([[0.1, 0.2], [0.2, 0.3 + off]])
    assert verdict("optimality", [1, 0], problem).startswith(expected)


@pytest.mark.parametrize(
    ("proof", "failing"),
    [
        (EXACT, []),
        (Certificate([0, 4], [4, 1, 1], 0), ["(5)", "(7)"]),
        (Certificate([0, 0], [5, 1, 5], 0), ["(6)"]),
        (Certificate([0, 1], [4, 1, 4], 0), ["(7)"]),
        (Certificate([0], [4, 1, 5], 0), ["(5)", "(6)", "(7)"]),
    ],
)
def test_each_condition_on_the_duals_has_its_check(proof, failing):
    answer = Solution(BEST, 10, 0, proof)
    assert [name for name in ("(5)", "(6)", "(7)") if verdict(name, answer) != "passed"] == failing
    assert verdict("gap", answer).startswith("skipped" if failing else "passed")


COARSE = Certificate([0, 0], [6, 8], 100)  # it holds for any answer, and here proves a gap of 3
THIRDS = Certificate([0, 1], [17, 24], 100, 3)  # a gap of 10/3
ROUNDED = [3.0, 0.0], [6.0 + 1e-15, 5.0]  # (6) holds only up to rounding


@pytest.mark.parametrize(
    ("proof", "gap", "expected"),
    [
        (COARSE, 0, "failed: a gap of 0 is claimed, but the certificate proves only 3"),
        (COARSE, 2.999, "failed"),
        (COARSE, 3, "passed"),
        (COARSE, None, "noted: the duals prove nothing"),
        (COARSE, -1, "failed: the gap must be a number"),
        (COARSE, "0", "failed: the gap must be a number"),
        (COARSE, float("nan"), "failed: the gap must be a number"),
        (Certificate([3, 0], [6, 5], 0), None, "passed"),
        (Certificate([3, 0], [6, 5], 0), 0, "passed"),
        (Certificate([5, 0], [12, 11], 1, 2), None, "noted"),
        (Certificate([8, 0], [18, 16], 1, 3), None, "passed"),
        (THIRDS, Fraction(10, 3) - Fraction(1, 10**30), "failed"),
        (Certificate([0, 2], [16, 24], 100, 3), 11 / 3, "passed"),  # the nearest float is below 11/3
        (Certificate(*ROUNDED, 0.4), 0, "passed"),
        (Certificate(*ROUNDED, 2.0), 4 - 6e-13, "passed"),
        (Certificate(*ROUNDED, 2.0), 4 - 1e-12, "failed"),
        (Certificate([6.0, 0.0], [12.0 + 2e-15, 10.0], 4.0, 2), 4, "passed"),
    ],
)
def test_a_claimed_gap_must_follow_from_the_certificate(proof, gap, expected):
    assert verdict("gap", Solution([1, 0], 14, gap, proof), CONTENDED).startswith(expected)


def bidding(bids, profits=(7, 0), proof=Certificate([0, 0], [12, 3, 15], 2, 3)):  # noqa: B008
    return Solution(BEST, 10, 0, proof, Stats(reverse_bids=bids, forward_profits=profits))


@pytest.mark.parametrize(
    ("check", "problem", "bound"),
    [
        ("iteration bound", PROBLEM, 3**2 * 8),  # Δ/ε = 5 / (2/3)
        ("iteration bound", PROBLEM.derive(benefit=PROBLEM.links[2] + 2), 3**2 * 8),
        ("iteration bound", Problem.from_dense([[1] * 3] * 2), 3**2),
        ("sharp bound", PROBLEM, 1 + 4),  # n − m, and ⌈7/2⌉
    ],
)
def test_a_bound_on_bids_passes_when_equal_and_fails_at_one_more(check, problem, bound):
    assert [verdict(check, bidding(bids, (9, 2)), problem) for bids in (0, bound)] == ["passed"] * 2
    assert verdict(check, bidding(bound + 1, (9, 2)), problem).startswith(f"failed: {bound + 1} reverse bids")


@pytest.mark.parametrize(
    ("answer", "problem", "expected"),
    [
        (bidding(-1), PROBLEM, "failed: stats must be"),
        (bidding(1.5), PROBLEM, "failed: stats must be"),
        (bidding(1, (np.nan, 0)), PROBLEM, "failed: stats.forward_profits"),
        (bidding(1, None), PROBLEM, "skipped: the solver returns no stats.forward_profits"),
        (bidding(1, proof=EXACT), PROBLEM, "skipped: ε is 0"),
        (bidding(1, proof="duals"), PROBLEM, "skipped: the certificate is malformed"),
        (bidding(1), PROBLEM.with_loads(most=2), "skipped: the bounds"),
    ],
)
def test_counts_that_cannot_be_judged_do_not_pass(answer, problem, expected):
    assert verdict("sharp bound", answer, problem).startswith(expected)


@pytest.mark.parametrize("check", ["relabelling", "shift"])
@pytest.mark.parametrize(
    ("answer", "others", "domain", "expected"),
    [
        (BEST, auction.solve, {}, "passed"),
        (SECOND, auction.solve, {}, "failed: .* off by 1$"),
        (SECOND, auction.solve, {"tolerance": 0.07}, "passed"),
        (BEST, lambda problem: Outcome("crash", message="signal 11"), {}, "failed: .* signal 11"),
        (BEST, lambda problem: Outcome("declined"), {}, "skipped: the solver declined"),
        (BEST, auction.solve, {"square_only": True}, "skipped: the changed problem would leave"),
    ],
)
def test_a_changed_problem_must_have_the_same_optimum(check, answer, others, domain, expected):
    found = verdict(check, answer, others=others, **domain)
    assert re.match(expected, found)


def changed(check, problem, **domain):
    """The problem that a check asks about, once that has passed."""
    asked = []
    others = lambda each: asked.append(each) or auction.solve(each)  # noqa: E731
    assert verdict(check, auction.solve(problem), problem, others, **domain) == "passed"
    return asked[0]


def test_relabelling_changes_the_labels():
    problem = Problem.from_dense(np.arange(20).reshape(4, 5))
    benefits = changed("relabelling", problem).to_dense()
    assert sorted(benefits.ravel()) == list(range(20))
    assert all((np.diff(benefits, axis=axis) < 0).any() for axis in (0, 1))


@pytest.mark.parametrize(
    ("rows", "domain", "expected"),
    [
        ([[4, 1, 3]], {}, [4, -3, 3]),
        ([[4, 1, 3]], {"non_negative": True}, [4, 5, 3]),
        ([[4, 0, 3]], {}, [4, 4, 3]),
        ([[4, 0], [-1, 2]], {}, [0, 0, -5, 2]),
        ([[0, 0, 0]], {}, [0, 1, 0]),
        ([[2**62, 2**62]], {"non_negative": True, "max_magnitude": 1e30}, [2**62, 2**63]),
    ],
)
def test_a_shift_moves_one_station_toward_zero_if_the_domain_allows(rows, domain, expected):
    assert changed("shift", Problem.from_dense(rows), **domain).links[2].tolist() == expected


def test_a_shift_moves_the_benefit_of_staying_unserved_too():
    assert changed("shift", Problem.from_dense([[4, 1, 3]]).with_loads(unserved=2)).unserved.tolist() == [
        2,
        -2,
        2,
    ]


@pytest.mark.parametrize(
    ("answer", "problem", "expected"),
    [
        ([0, 0], Problem.from_dense([[1.0, 1e-30]]), "skipped: adding a constant would round"),
        (
            [-1],
            Problem.from_links([], [], [], (1, 1)).with_loads(least=0, unserved=0),
            "skipped: there is no",
        ),
    ],
)
def test_a_shift_that_cannot_be_made_is_skipped(answer, problem, expected):
    assert verdict("shift", answer, problem).startswith(expected)


RIGHT, UNAVAILABLE = Solution([], 10), OSError("no binary")


@pytest.mark.parametrize(
    ("answers", "problem", "expected"),
    [
        ([RIGHT] * 3, PROBLEM, "passed"),
        ([RIGHT, RIGHT, Solution([], 11)], PROBLEM, "failed: not the solver's fault: ortools-flow finds 11"),
        ([auction.InfeasibleError()] * 3, PROBLEM, "failed: not the solver's fault: cbc finds None"),
        ([auction.InfeasibleError()] * 3, INFEASIBLE, "passed"),
        ([RIGHT] * 3, INFEASIBLE, "failed: not the solver's fault: cbc finds 10"),
        ([Solution([], 0.1 + 0.2 - 1e-16)] * 3, Problem.from_dense([[0.1, 0.2]]), "passed"),
        ([Solution([], 11, gap=1.0), auction.LimitError(), RIGHT], PROBLEM, "passed"),
        ([auction.LimitError()] * 3, PROBLEM, "skipped: neither CBC nor OR-Tools could take the problem"),
        ([UNAVAILABLE, RIGHT, RIGHT], PROBLEM, "passed the cross-check with cbc was skipped"),
        ([UNAVAILABLE] * 3, PROBLEM, "skipped: the cross-check with cbc was skipped"),
    ],
)
def test_the_cross_check_compares_those_who_can_answer_exactly(monkeypatch, answers, problem, expected):
    waiting = iter(answers)

    def solve(problem, name):
        if isinstance(answer := next(waiting), Exception):
            raise answer
        return answer

    monkeypatch.setattr(baselines, "solve", solve)
    found = verdict("cross-check", None, problem)
    assert found == expected if expected == "passed" else found.startswith(expected)


@pytest.mark.parametrize(
    ("check", "outcome", "expected"),
    [
        ("unchanged", Outcome("answer", measures={"changed_input": True}), "failed"),
        ("unchanged", Outcome("answer", measures={"changed_input": False}), "passed"),
        ("sorted", Outcome("answer", [(1, 0), (0, 1)]), "failed"),
        ("sorted", Outcome("answer", [(0, 1), (1, 0)]), "passed"),
        ("empty", Outcome("answer", []), "passed"),
        ("empty", Outcome("answer", [(0, 0)]), "failed"),
        ("empty", Outcome("exception", message="IndexError"), "failed: on an empty matrix: IndexError"),
        ("invalid", Outcome("exception"), "passed"),
        ("invalid", Outcome("answer", []), "failed"),
        (
            "invalid",
            Outcome("time-out", message="hung"),
            "failed: a matrix with NaN first is not refused: hung",
        ),
    ],
)
def test_the_rest_of_scipy_s_contract_is_judged(check, outcome, expected):
    call = Call(CONTENDED, edit="NaN first")
    case = MatrixCase(CONTENDED, lambda problem: outcome, Domain(), call, AnswerForm(Notation.PAIRS))
    assert judged(STRICT_CHECKS[check], case).startswith(expected)


def test_a_solver_gets_the_checks_of_its_form():
    plain, matrix = describe("a:b"), describe("a:b", matrix=True)
    assert (checks_for(plain), checks_for(describe("a:b", domain=Domain(loads=True)))) == (
        CHECKS,
        LOAD_CHECKS,
    )
    assert (checks_for(matrix), checks_for(matrix, True)) == (MATRIX_CHECKS, MATRIX_CHECKS | STRICT_CHECKS)
    with pytest.raises(auction.InputError, match="--matrix"):
        checks_for(plain, True)
