"""The one way to judge an answer: is it feasible and optimal, whatever it claims about itself?"""

from dataclasses import replace
from typing import Any, NamedTuple

from ... import auction
from ...auction.exact import fraction, total
from ...auction.handover import Handover
from ...auction.objective import terms
from ...auction.verdict import assignment_of, is_optimal
from .outcome import Outcome

VERIFIED, WRONG = "verified", "wrong"


class Judgement(NamedTuple):
    """``verified``, ``wrong``, or the status of an outcome without an answer."""

    verdict: str
    detail: str = ""
    objective: int | float | None = None

    def __str__(self) -> str:
        return f"{self.verdict}: {self.detail}" if self.detail else self.verdict


def check_optimal(
    problem: auction.Problem, answer: Any, handover: Handover | None = None, *, partial: bool = False
) -> tuple[auction.Verdict, bool]:
    """The verdict on an answer, and whether that rests on the answer's own certificate.

    `auction.check` accepts a certificate that proves only the gap that its answer claims. If that gap is
    too wide to show optimality, the assignment is checked again, against our own optimum.
    """
    check = handover.check if handover else auction.check
    verdict = check(problem, answer, partial=partial)
    if verdict.ok and not is_optimal(handover.priced(problem) if handover else problem, answer, verdict):
        return check(problem, replace(answer, gap=None, certificate=None), partial=partial), False
    return verdict, isinstance(answer, auction.Solution) and answer.certificate is not None


def judge(problem: auction.Problem, outcome: Outcome, tolerance: float = 0) -> Judgement:
    """Judge a solver's outcome on a feasible problem.

    An answer may fall short by ``tolerance`` times the summed magnitude of its terms.
    """
    if outcome.status == "infeasible":
        return Judgement(WRONG, "it calls a feasible problem infeasible")
    if outcome.status != "answer":
        return Judgement(outcome.status, outcome.message)
    verdict = check_optimal(problem, outcome.answer)[0]
    right = verdict.ok
    if tolerance and [violation.condition for violation in verdict.violations] == ["optimality"]:
        magnitude = total(abs(terms(problem, assignment_of(problem, outcome.answer))))
        right = fraction(verdict.gap) <= fraction(tolerance) * magnitude
    if right:
        return Judgement(VERIFIED, objective=verdict.objective)
    return Judgement(WRONG, str(verdict.violations[0]), verdict.objective)
