"""The one list of properties. Each check returns if it holds, and else raises `Broken` or `Skip`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from ... import auction, baselines
from ...auction import Problem, Solution, Violation
from ...auction.certificate import infeasibilities, show, slackness
from ...auction.exact import Array, fraction, total
from ...auction.verdict import as_assignment, chosen_benefits, misreported
from ..isolation.outcome import FAULTS, Outcome
from .instances import Domain


class Broken(Exception):
    """A property does not hold."""


class Skip(Exception):
    """A check does not apply to this case, for the reason given."""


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
        """Our optimum, whose certificate has passed the checker; None if our witness has passed."""
        ap, station, _ = self.problem.links
        try:
            best = auction.solve(self.problem)
        except auction.InfeasibleError as error:
            reached = set(station[np.isin(ap, error.aps)].tolist())
            if len(reached) < len(error.aps) or not np.isin(error.stations, station).all():
                return None
            raise AssertionError("our own witness of infeasibility is false") from error
        if not auction.verdict.is_optimal(self.problem, best, auction.check(self.problem, best)):
            raise AssertionError("our own solution failed its check")
        return best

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
        """Where the assignment breaks (2b) or (2c)."""
        return list(infeasibilities(self.problem, self.assignment))

    @cached_property
    def chosen(self) -> Array:
        """The benefits of the solver's assignment, if that is feasible."""
        if self.violations:
            raise Skip("the solver returned no feasible assignment")
        return chosen_benefits(self.problem, self.assignment)

    @cached_property
    def slack(self) -> Fraction:
        """The declared tolerance, in units of benefit."""
        if not (self.best and self.domain.tolerance):
            return Fraction()
        return Fraction(self.domain.tolerance) * total(
            abs(chosen_benefits(self.problem, self.best.assignment))
        )

    @cached_property
    def dual_violations(self) -> list[Violation]:
        """Where the solver's duals break (5), (6) or (7). Duals in floats may carry their rounding."""
        proof, _ = self.part("certificate", "duals"), self.chosen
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


def well_formed(case: Case) -> None:
    """The solver ends, with one whole number for each station or with a claim of infeasibility."""
    if case.outcome.status in (*FAULTS, "unavailable"):
        raise Broken(case.outcome.message)
    if case.outcome.status == "declined":
        raise Skip(f"the solver declined: {case.outcome.message}")
    if case.outcome.status == "answer":
        try:
            _ = case.assignment
        except Skip as reason:
            raise Broken(str(reason)) from None


def infeasibility(case: Case) -> None:
    """Infeasibility is claimed exactly when it is true."""
    if case.outcome.status not in ("answer", "infeasible"):
        raise Skip("the solver gave no verdict")
    if case.outcome.status == "infeasible" and case.best:
        raise Broken("the solver calls a feasible problem infeasible")
    if case.outcome.status == "answer" and not case.best:
        raise Broken("the problem is infeasible, but the solver returned an answer")


def constraint(condition: str, case: Case) -> None:
    """(2b): every AP has a station. (2c): every station has an AP that it is linked to."""
    for violation in case.violations:
        if violation.condition == condition:
            raise Broken(violation.message)


def optimality(case: Case) -> None:
    """No assignment is better, beyond the declared tolerance."""
    objective = total(case.chosen)
    assert case.best
    optimum = total(chosen_benefits(case.problem, case.best.assignment))
    shortfall = (optimum - objective) * (1 if case.problem.maximize else -1)
    if shortfall > case.slack:
        raise Broken(
            f"the answer totals {show(objective)}, which is {show(shortfall)} worse than the optimum"
        )


def cross_check(case: Case) -> None:
    """CBC and both of OR-Tools' solvers agree with the optimum that answers are judged by."""
    compared = False
    for name in "cbc", "ortools-ilp", "ortools-flow":
        try:
            solution = baselines.solve(case.problem, name)
            if solution.gap:  # it had to round
                continue
            theirs = solution.objective
        except auction.InfeasibleError:
            theirs = None
        except (auction.LimitError, baselines.UnavailableError):
            continue
        ours, compared = case.best.objective if case.best else None, True
        if theirs != ours and (theirs is None or ours is None or abs(theirs - ours) > case.slack):
            raise Broken(f"not the solver's fault: {name} finds {theirs}, and our certified reference {ours}")
    if not compared:
        raise Skip("neither CBC nor OR-Tools could take the problem")


def objective(case: Case) -> None:
    """The reported objective is the total of the assignment."""
    for violation in misreported(case.part("objective", "objective"), case.chosen):
        if violation.amount is None or violation.amount > case.slack:
            raise Broken(violation.message)


def duals(condition: str, case: Case) -> None:
    """One of the conditions of ε-complementary slackness."""
    for violation in case.dual_violations:
        if violation.condition in (condition, "certificate"):
            raise Broken(violation.message)


def _bids(case: Case) -> tuple[int, Fraction, Any]:
    """The reverse bids, ε in the certificate's units, and the stats."""
    stats, proof = case.part("stats", "counts of bids"), case.part("certificate", "ε")
    if any(violation.amount is None for violation in case.dual_violations):
        raise Skip("the certificate is malformed")
    if not isinstance(getattr(stats, "reverse_bids", None), int) or stats.reverse_bids < 0:
        raise Broken("stats must be an auction.Stats, whose reverse_bids is a count")
    if not proof.epsilon:
        raise Skip("ε is 0, for which there is no bound")
    return stats.reverse_bids, fraction(proof.epsilon), stats


def iteration_bound(case: Case) -> None:
    """Proposition 2, with its exception for Δ = 0: at most n²·max(1, ⌈Δ/ε⌉) reverse bids."""
    (bids, epsilon, _), benefit = _bids(case), case.problem.links[2]
    spread = (fraction(benefit.max()) - fraction(benefit.min())) * fraction(
        case.outcome.answer.certificate.scale
    )
    bound = case.problem.shape[1] ** 2 * max(1, math.ceil(spread / epsilon))
    if bids > bound:
        raise Broken(f"{bids} reverse bids are more than n²⌈Δ/ε⌉ = {bound}")


def sharp_bound(case: Case) -> None:
    """At most (n − m) + Σ ⌈(λ − π_i)/ε⌉ reverse bids, with π as Algorithm 1 left it."""
    (bids, epsilon, stats), (m, n) = _bids(case), case.problem.shape
    if stats.forward_profits is None:
        raise Skip("the solver returns no stats.forward_profits")
    try:
        profits = [fraction(profit) for profit in stats.forward_profits]
        ceiling = max(profits)
    except (TypeError, ValueError, OverflowError):
        raise Broken("stats.forward_profits must be finite numbers") from None
    bound = n - m + sum(math.ceil((ceiling - profit) / epsilon) for profit in profits)
    if bids > bound:
        raise Broken(f"{bids} reverse bids are more than (n − m) + Σ⌈(λ − π)/ε⌉ = {bound}")


def _same_optimum(case: Case, twin: Problem, change: Fraction, how: str) -> None:
    before = total(case.chosen)
    if not case.domain.holds(twin):
        raise Skip("the changed problem would leave the domain")
    other = replace(case, problem=twin)
    if other.outcome.status == "declined":
        raise Skip("the solver declined the changed problem")
    try:
        after = total(other.chosen) - change
    except Skip as reason:
        raise Broken(f"{how}, {other.outcome.message or reason}", other) from None
    if abs(after - before) > case.slack + other.slack:
        raise Broken(f"{how}, the total is off by {show(after - before)}", other)


def relabelling(case: Case) -> None:
    """The optimum is the same when APs, stations and links come in another order."""
    (m, n), (ap, station, benefit) = case.problem.shape, case.problem.links
    rng = np.random.default_rng(len(ap))
    order = rng.permutation(len(ap))
    links = rng.permutation(m)[ap[order]], rng.permutation(n)[station[order]], benefit[order]
    _same_optimum(
        case, Problem.from_links(*links, (m, n), case.problem.maximize), Fraction(), "with other labels"
    )


def shift(case: Case) -> None:
    """A constant added to one station's links changes the optimum by that constant."""
    (ap, station, benefit), j = case.problem.links, len(case.problem.links[0]) % len(case.chosen)
    size = abs(benefit.astype(object)).max() or 1
    constant = -size if benefit[station == j].max() > 0 else size
    moved = np.where(station == j, benefit.astype(object) + constant, benefit.astype(object))
    twin = Problem.from_links(ap, station, moved, case.problem.shape, case.problem.maximize)
    if total(twin.links[2]) - total(benefit) != fraction(constant) * int((station == j).sum()):
        raise Skip("adding a constant would round")
    _same_optimum(case, twin, fraction(constant), f"with {constant} added to station {j}")


CHECKS: dict[str, Callable[[Case], None]] = {
    "well-formed": well_formed,
    "infeasibility": infeasibility,
    **{condition: partial(constraint, condition) for condition in ("(2c)", "(2b)")},
    "optimality": optimality,
    "objective": objective,
    **{condition: partial(duals, condition) for condition in ("(5)", "(6)", "(7)")},
    "iteration bound": iteration_bound,
    "sharp bound": sharp_bound,
    "relabelling": relabelling,
    "shift": shift,
    "cross-check": cross_check,
}
