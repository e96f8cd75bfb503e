"""The verdict on what a solver gave for a feasible problem."""

from typing import NamedTuple

from ... import auction
from ...auction.exact import fraction, total
from ...auction.objective import terms
from ...auction.verdict import as_assignment, is_optimal
from .outcome import Outcome

VERIFIED, WRONG = "verified", "wrong"


class Judgement(NamedTuple):
    """``verified``, ``wrong``, or the status of an outcome without an answer."""

    verdict: str
    detail: str = ""
    objective: int | float | None = None

    def __str__(self) -> str:
        return f"{self.verdict}: {self.detail}" if self.detail else self.verdict


def judge(problem: auction.Problem, outcome: Outcome, tolerance: float = 0) -> Judgement:
    """An answer must be optimal, or fall short by at most ``tolerance`` of its summed magnitude."""
    if outcome.status == "infeasible":
        return Judgement(WRONG, "it calls a feasible problem infeasible")
    if outcome.status != "answer":
        return Judgement(outcome.status, outcome.message)
    answer = outcome.answer
    assignment = getattr(answer, "assignment", answer)
    verdict = auction.check(problem, answer)
    if verdict.ok and not is_optimal(problem, answer, verdict):
        verdict = auction.check(problem, assignment)
    right = verdict.ok
    if tolerance and [violation.condition for violation in verdict.violations] == ["optimality"]:
        magnitude = total(abs(terms(problem, as_assignment(problem, assignment))))
        right = fraction(verdict.gap) <= fraction(tolerance) * magnitude
    if right:
        return Judgement(VERIFIED, objective=verdict.objective)
    return Judgement(WRONG, str(verdict.violations[0]), verdict.objective)
