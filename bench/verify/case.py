"""One problem put to a solver: its answer, and the proven optimum that the answer is judged by."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ... import auction
from ...auction import Problem, Solution, Violation
from ...auction.checker.feasibility import infeasibilities
from ...auction.checker.slackness import slackness
from ...auction.exact import Array, fraction, total
from ...auction.objective import FLOAT_GAP, terms
from ...auction.verdict import is_optimal
from ..execution.calls import Call
from ..execution.domain import EXACT, Domain, forbidden, has_exact_sums, numbers_of
from ..execution.judging import assignment_of
from ..execution.outcome import Outcome

EXACT_IN_FLOAT32 = 2**21  # as EXACT is for float64
ROUNDING, ROUNDING_IN_FLOAT32 = Fraction(1, 2**44), Fraction(1, 2**19)  # of the largest number


class Broken(Exception):
    """A property does not hold. ``twin`` is the changed problem on which that showed, if there was one."""

    def __init__(self, message: str, twin: "Case | None" = None) -> None:
        super().__init__(message)
        self.twin = twin


class Skip(Exception):
    """A check does not apply to this case, for the reason given."""


class Note(Skip):
    """The same, for a reason that the user should read even if the check passes on other cases."""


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
    """One problem, a function that asks the solver about any problem, and the call that it came from."""

    problem: Problem
    ask: Callable[[Problem], Outcome]
    domain: Domain
    made_by: Call | None = None

    @property
    def call(self) -> Call:
        """How this problem is put to the solver."""
        return replace(self.made_by, problem=self.problem) if self.made_by else Call(self.problem)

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
        try:
            return assignment_of(self.problem, self.outcome.answer)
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
    def best_terms(self) -> Array:
        """The numbers that add up to the optimum."""
        return terms(self.problem, self.best.assignment) if self.best else np.zeros(0, int)

    @property
    def needs_forbidden(self) -> bool:
        """Whether the optimum has to take a value that is past the domain's bound."""
        return bool(abs(self.best_terms).max(initial=0) > self.domain.largest(self.problem.shape[1]))

    @cached_property
    def rounding(self) -> Fraction:
        """How far a right solver that works in floats may fall short. It is 0 where all sums are exact.

        A forbidden value that the optimum does not take is no excuse for rounding, except in float32.
        """
        numbers, n, single = numbers_of(self.problem), self.problem.shape[1], self.call.dtype == "float32"
        if not single:
            if numbers.dtype.kind != "f":
                return Fraction()
            numbers = np.append(numbers[~forbidden(self.problem)], self.best_terms)
        if has_exact_sums(numbers, n, EXACT_IN_FLOAT32 if single else EXACT):
            return Fraction()
        each = fraction(abs(numbers).max()) * (ROUNDING_IN_FLOAT32 if single else ROUNDING)
        return len(self.best_terms) * each + FLOAT_GAP * total(abs(self.best_terms))

    @cached_property
    def slack(self) -> Fraction:
        """How far the solver's answer may fall short: by rounding, and by the declared tolerance."""
        if not self.domain.tolerance:
            return self.rounding
        summed = max(total(abs(self.best_terms)), total(abs(self.terms)))
        return self.rounding + Fraction(self.domain.tolerance) * summed

    @cached_property
    def duals(self) -> tuple[list[Violation], Fraction | None]:
        """Where the solver's duals break (5), (6) or (7), or else the gap that they prove."""
        proof, _ = self.part("certificate", "duals"), self.terms
        if not isinstance(proof, auction.Certificate):
            return [Violation("certificate", "it must be an auction.Certificate")], None
        return slackness(self.problem, self.assignment, proof)

    @cached_property
    def dual_slack(self) -> Fraction:
        """How far well-formed duals may be off: as far as the answer and, in floats, by their rounding."""
        proof = self.outcome.answer.certificate
        numbers = [*np.ravel(proof.profits).tolist(), *np.ravel(proof.prices).tolist(), proof.epsilon]
        if not any(isinstance(number, float) for number in numbers):
            return self.slack
        return (
            self.slack + max(abs(fraction(number)) for number in numbers) / fraction(proof.scale) * ROUNDING
        )

    @cached_property
    def dual_violations(self) -> list[Violation]:
        """The violations that rounding does not explain."""
        return [each for each in self.duals[0] if each.amount is None or each.amount > self.dual_slack]

    def part(self, name: str, what: str) -> Any:
        """A field of the solver's `Solution`."""
        if not isinstance(self.outcome.answer, Solution) or getattr(self.outcome.answer, name) is None:
            raise Skip(f"the solver returns no {what}")
        return getattr(self.outcome.answer, name)
