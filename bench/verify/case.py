"""One problem put to a solver: its answer, and the proven optimum that the answer is judged by."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ... import auction
from ...auction import Problem, Solution, Violation
from ...auction.checker.feasibility import infeasibilities
from ...auction.checker.slackness import slackness
from ...auction.exact import Array, fraction, total
from ...auction.objective import terms
from ...auction.verdict import as_assignment, is_optimal
from ..execution.domain import Domain
from ..execution.outcome import Outcome


class Broken(Exception):
    """A property does not hold. ``twin`` is the changed problem on which that showed, if there was one."""

    def __init__(self, message: str, twin: "Case | None" = None) -> None:
        super().__init__(message)
        self.twin = twin


class Skip(Exception):
    """A check does not apply to this case, for the reason given."""


def proven(problem: Problem) -> Solution | None:
    """Our optimum, whose certificate has passed the checker; None if our witness has passed."""
    try:
        best = auction.solve(problem)
    except auction.InfeasibleError as error:
        if _is_witness(problem, list(error.aps), list(error.stations)):
            return None
        raise AssertionError("our own witness of infeasibility is false") from error
    if not is_optimal(problem, best, auction.check(problem, best)):
        raise AssertionError("our own solution failed its check")
    return best


def _is_witness(problem: Problem, aps: list[int], stations: list[int]) -> bool:
    """Whether these APs need more stations than they reach, or these stations more places."""
    (ap, station, _), (least, most) = problem.links, problem._loads.limits(problem.shape[0])
    if least[aps].sum() > len(np.unique(station[np.isin(ap, aps)])):
        return True
    return problem.unserved is None and len(stations) > most[np.unique(ap[np.isin(station, stations)])].sum()


@dataclass
class Case:
    """One problem, and a way to put problems to the solver."""

    problem: Problem
    ask: Callable[[Problem], Outcome]
    domain: Domain

    @cached_property
    def outcome(self) -> Outcome:
        """What the solver made of the problem."""
        return self.ask(self.problem)

    @cached_property
    def best(self) -> Solution | None:
        """The optimum, or None if there is none."""
        return proven(self.problem)

    @cached_property
    def assignment(self) -> Array:
        """The solver's assignment, if it gave a well-formed one."""
        if self.outcome.status != "answer":
            raise Skip("the solver returned no assignment")
        answer = self.outcome.answer
        try:
            return as_assignment(self.problem, answer.assignment if isinstance(answer, Solution) else answer)
        except ValueError as error:
            raise Skip(str(error)) from None

    @cached_property
    def violations(self) -> list[Violation]:
        """Where the assignment is not feasible."""
        return list(infeasibilities(self.problem, self.assignment))

    @cached_property
    def terms(self) -> Array:
        """The numbers that add up to the solver's objective, if its assignment is feasible."""
        if self.violations:
            raise Skip("the solver returned no feasible assignment")
        return terms(self.problem, self.assignment)

    @cached_property
    def slack(self) -> Fraction:
        """The declared tolerance, in units of benefit."""
        if not (self.domain.tolerance and self.best):
            return Fraction()
        return Fraction(self.domain.tolerance) * total(abs(terms(self.problem, self.best.assignment)))

    @cached_property
    def dual_violations(self) -> list[Violation]:
        """Where the solver's duals break (5), (6) or (7). Duals in floats may carry their rounding."""
        proof, _ = self.part("certificate", "duals"), self.terms
        if not isinstance(proof, auction.Certificate):
            return [Violation("certificate", "it must be an auction.Certificate")]
        found, rounding = slackness(self.problem, self.assignment, proof)[0], self.slack
        if found and found[0].amount is not None:
            numbers = [*np.ravel(proof.profits).tolist(), *np.ravel(proof.prices).tolist(), proof.epsilon]
            if any(isinstance(number, float) for number in numbers):
                rounding += max(abs(fraction(number)) for number in numbers) / fraction(proof.scale) / 2**44
        return [violation for violation in found if violation.amount is None or violation.amount > rounding]

    def part(self, name: str, what: str) -> Any:
        """A field of the solver's `Solution`."""
        if not isinstance(self.outcome.answer, Solution) or getattr(self.outcome.answer, name) is None:
            raise Skip(f"the solver returns no {what}")
        return getattr(self.outcome.answer, name)
