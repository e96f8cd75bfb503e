"""The one list of properties. Each check returns if it holds, and else raises `Broken` or `Skip`."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ... import auction, baselines
from ...auction import Problem, Violation
from ...auction.checker.objective_step import has_step_above
from ...auction.exact import Array, fraction, to_float, total
from ...auction.objective import has_floats
from ...auction.verdict import misreported
from ...auction.violation import show
from ..execution.description import Solver
from ..execution.outcome import FATAL, FAULTS
from .case import Broken, Case, Note, Skip
from .matching import MatrixCase


@dataclass(frozen=True)
class Check:
    """A property in words, and its test. One that solves again sees only one problem in ``every``.

    The test may return a note on a part of it that could not be done.
    """

    title: str
    test: Callable[[Case], str | None]
    every: int = 1

    def __call__(self, case: Case) -> str | None:
        return self.test(case)


def free_of(fault: str, case: Case) -> None:
    """The call did not end in this way."""
    if case.outcome.status == fault:
        raise Broken(case.outcome.message)
    if case.outcome.status in FAULTS:
        raise Skip("the solver gave no verdict")


def well_formed(case: Case) -> None:
    """The answer is one whole number for each station, or a claim of infeasibility."""
    if case.outcome.status in FAULTS:
        raise Skip("the solver gave no verdict")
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


def _report(violations: Iterable[Violation]) -> None:
    if first := next(iter(violations), None):
        raise Broken(first.message)


def constraint(condition: str, case: Case) -> None:
    """One of the conditions of feasibility."""
    _report(each for each in case.violations if each.condition == condition)


def optimality(case: Case) -> None:
    """No assignment is better, beyond rounding and the declared tolerance."""
    objective = total(case.terms)
    shortfall = (total(case.best_terms) - objective) * (1 if case.problem.maximize else -1)
    if shortfall > 0 and shortfall > case.slack:
        raise Broken(
            f"the answer totals {show(objective)}, which is {show(shortfall)} worse than the optimum"
        )


def cross_check(case: Case) -> str | None:
    """CBC and both of OR-Tools' solvers agree with the optimum that answers are judged by."""
    compared, missing = False, []
    for name in "cbc", "ortools-ilp", "ortools-flow":
        try:
            solution = baselines.solve(case.problem, name)
            if solution.gap:  # it had to round
                continue
            theirs = solution.objective
        except auction.InfeasibleError:
            theirs = None
        except auction.LimitError:
            continue
        except Exception as error:  # whatever keeps it from running is no fault of the solver under test
            missing.append(f"the cross-check with {name} was skipped, as it cannot run: {error}")
            continue
        ours, compared = case.best.objective if case.best else None, True
        if theirs != ours and (theirs is None or ours is None or abs(theirs - ours) > case.rounding):
            raise Broken(f"not the solver's fault: {name} finds {theirs}, and our certified reference {ours}")
    if not compared:
        raise Skip("; ".join(missing) or "neither CBC nor OR-Tools could take the problem")
    return "; ".join(missing) or None


def objective(case: Case) -> None:
    """The reported objective is the total of the assignment."""
    found = misreported(case.part("objective", "objective"), case.terms, floats=has_floats(case.problem))
    _report(each for each in found if each.amount is None or each.amount > case.slack)


def duals(condition: str, case: Case) -> None:
    """One of the conditions of ε-complementary slackness."""
    _report(each for each in case.dual_violations if each.condition in (condition, "certificate"))


def gap(case: Case) -> None:
    """The certificate proves the gap that the solution claims or, if it claims none, optimality."""
    if case.dual_violations:
        raise Skip("the duals do not fit")
    (m, n), proven, answer = case.problem.shape, case.duals[1], case.outcome.answer
    if proven is None:  # the duals fit only up to rounding, so Proposition 1 is applied to ε as it is stated
        proven = m * fraction(answer.certificate.epsilon) / fraction(answer.certificate.scale)
        proven = Fraction() if has_step_above(case.problem, proven) else proven
    needed = proven - n * case.dual_slack if proven else proven
    if answer.gap is None:
        if needed > 0:
            raise Note("the duals prove nothing: ε is too coarse for Proposition 1, and no gap is claimed")
    elif not isinstance(answer.gap, int | float | Fraction) or not answer.gap >= 0:
        raise Broken(f"the gap must be a number, at least 0, not {answer.gap!r}")
    elif answer.gap < (to_float(needed) if isinstance(answer.gap, float) else needed):
        raise Broken(f"a gap of {answer.gap} is claimed, but the certificate proves only {show(proven)}")


def _bids(case: Case) -> tuple[int, Fraction, Any]:
    """The reverse bids, ε in the certificate's units, and the stats."""
    stats, proof = case.part("stats", "counts of bids"), case.part("certificate", "ε")
    if case.problem.has_loads:
        raise Skip("the bounds on bids are those of problem (2)")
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
    before = total(case.terms)
    if not case.domain.holds(twin):
        raise Skip("the changed problem would leave the domain")
    other = replace(case, problem=twin)
    if other.outcome.status == "declined":
        raise Skip("the solver declined the changed problem")
    try:
        after = total(other.terms) - change
    except Skip as reason:
        raise Broken(f"{how}, {other.outcome.message or reason}", other) from None
    if abs(after - before) > case.slack + other.slack:
        raise Broken(f"{how}, the total is off by {show(after - before)}", other)


def relabelling(case: Case) -> None:
    """The optimum is the same when APs, stations and links come in another order."""
    (m, n), (ap, station, benefit) = case.problem.shape, case.problem.links
    rng = np.random.default_rng(len(ap))
    order = rng.permutation(len(ap))
    links = ap[order], station[order], benefit[order]
    twin = case.problem.derive(links=links, aps=rng.permutation(m), stations=rng.permutation(n))
    _same_optimum(case, twin, Fraction(), "with other labels")


def shift(case: Case) -> None:
    """A constant added to all choices of one station changes the optimum by that constant."""
    problem, _ = case.problem, case.terms
    (_, station, benefit), n = problem.links, problem.shape[1]
    if len(station) == 0:
        raise Skip("there is no link")
    j = int(station[len(station) // 2])
    size = max(abs(benefit).tolist()) or 1
    constant = -size if benefit[station == j].max() > 0 and not case.domain.non_negative else size

    def moved(values: Array, mask: Array) -> Array:
        result = values + constant * mask.astype(object if size >= 2**61 else int)
        if total(result[mask]) - total(values[mask]) != fraction(constant) * int(mask.sum()):
            raise Skip("adding a constant would round")
        return result

    twin = problem.derive(benefit=moved(benefit, station == j))
    if problem.unserved is not None:
        twin = twin.with_loads(unserved=moved(problem._loads.unserved_benefits(n), np.arange(n) == j))
    _same_optimum(case, twin, fraction(constant), f"with {constant} added to station {j}")


def unchanged(case: Case) -> None:
    """The matrix is the same after the call."""
    if case.outcome.measures.get("changed_input"):
        raise Broken("the solver changes its input")


def rows_sorted(case: Case) -> None:
    """The pairs come in the order of their rows."""
    assert isinstance(case, MatrixCase)
    if case.pairs != sorted(case.pairs):
        raise Broken("the rows do not come sorted")


def empty(case: Case) -> None:
    """A matrix without rows or columns has the empty matching."""
    assert isinstance(case, MatrixCase)
    try:
        pairs = case.pairs
    except Skip as reason:
        raise Broken(f"on an empty matrix: {case.outcome.message or reason}") from None
    if pairs:
        raise Broken("an empty matrix has no pairs")


def invalid(case: Case) -> None:
    """A matrix with NaN or -inf gets an error, and no matching."""
    if case.outcome.status in ("answer", *FATAL):
        raise Broken(
            f"a matrix with {case.call.edit} is not refused: {case.outcome.message or 'it is answered'}"
        )


_ENDS = {
    "time-out": Check("does not hang", partial(free_of, "time-out")),
    "crash": Check("does not crash", partial(free_of, "crash")),
    "out of memory": Check("stays within its memory", partial(free_of, "out of memory")),
    "exception": Check("raises no exception", partial(free_of, "exception")),
}
_INFEASIBILITY = Check("says infeasible exactly when it is", infeasibility)
_FEASIBLE = {
    **_ENDS,
    "well-formed": Check("returns an AP for each station", well_formed),
    "infeasibility": _INFEASIBILITY,
    "(2c)": Check("every station is on one of its links (2c)", partial(constraint, "(2c)")),
    "(2b)": Check("every AP has a station (2b)", partial(constraint, "(2b)")),
}
_OPTIMAL = {
    "optimality": Check("the answer is optimal", optimality),
    "objective": Check("the reported objective is true", objective),
    "(5)": Check("profit and price cover each link (5)", partial(duals, "(5)")),
    "(6)": Check("they add up on each chosen link (6)", partial(duals, "(6)")),
    "(7)": Check("the profits suit the loads (7)", partial(duals, "(7)")),
    "gap": Check("the duals prove the gap that is claimed", gap),
    "iteration bound": Check("bids are within the paper's bound", iteration_bound),
    "sharp bound": Check("bids are within the sharp bound", sharp_bound),
    "relabelling": Check("other labels change nothing", relabelling, 3),
    "shift": Check("a constant on a station changes nothing", shift, 3),
    "cross-check": Check("CBC and OR-Tools confirm our optimum", cross_check, 40),
}
CHECKS = _FEASIBLE | _OPTIMAL
LOAD_CHECKS = {
    **_FEASIBLE,
    "(2b)": Check("every AP has its minimum of stations (2b)", partial(constraint, "(2b)")),
    "most": Check("no AP is past its cap", partial(constraint, "most")),
    **_OPTIMAL,
}
MATRIX_CHECKS = {
    **_ENDS,
    "well-formed": Check("returns a matching", well_formed),
    "infeasibility": _INFEASIBILITY,
    "one-to-one": Check("the matching is one to one, and full", partial(constraint, "one-to-one")),
    "(2c)": Check("no pair costs inf", partial(constraint, "(2c)")),
    "optimality": _OPTIMAL["optimality"],
}
STRICT_CHECKS = {
    "unchanged": Check("leaves its input unchanged", unchanged),
    "sorted": Check("the rows come sorted", rows_sorted),
    "empty": Check("an empty matrix has no pairs", empty),
    "invalid": Check("refuses NaN and -inf", invalid),
}


def checks_for(solver: Solver, strict: bool = False) -> dict[str, Check]:
    """The checks that go with a solver's input form and domain."""
    if solver.matrix:
        return MATRIX_CHECKS | STRICT_CHECKS if strict else MATRIX_CHECKS
    if strict:
        raise auction.InputError("--strict is SciPy's contract for a solver of matrices: pass --matrix too")
    return LOAD_CHECKS if solver.domain.loads else CHECKS
