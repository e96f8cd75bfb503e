"""Solvers by name: built in, installed, in a module or file, or a program."""

from ... import auction, baselines
from ...auction.verdict import assignment_of
from .description import COMMAND, OURS, Solver, SolverKind, describe
from .domain import Domain
from .loading import Function, load

__all__ = ["COMMAND", "OURS", "Domain", "Function", "Solver", "SolverKind", "describe", "load"]

HELP = f"{', '.join(OURS + baselines.NAMES)}, an installed solver, module:function or file.py:function."


def solve(name: str, problem: auction.Problem, *, partial: bool) -> auction.Solution:
    """One answer. Our own methods run here; any other solver runs in a child process."""
    solver = describe(name)
    if solver.source is SolverKind.OURS:
        return auction.solve(problem, method=name, partial=partial)
    if partial:
        raise auction.InputError("--partial needs the default solver")
    from ...auction.engine.dispatch import require_feasible
    from .runner import Runner

    if problem.has_loads and not solver.takes_loads:
        raise auction.InputError(
            f"the problem has loads, which {name} is not known to honour: "
            "use the default solver, or judge its answer with auction check"
        )
    require_feasible(problem)  # for the witness
    with Runner(solver) as runner:
        outcome = runner.solve(problem, seconds=None)
    if outcome.status != "answer":
        raise auction.AuctionError(f"{name} gave no answer ({outcome.status}): {outcome.message}")
    answer = outcome.answer
    try:
        assignment = assignment_of(problem, answer)
    except ValueError as error:
        raise auction.AuctionError(f"{name} gave no assignment: {error}") from None
    objective = auction.verdict.objective_of(problem, assignment)
    if not isinstance(answer, auction.Solution):
        return auction.Solution(assignment, objective)
    return auction.Solution(assignment, objective if answer.objective is None else answer.objective)
