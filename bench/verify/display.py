"""A failure as text that a person can follow."""

import textwrap

from ...auction import Problem
from ...auction.verdict import objective_of
from .checks import Case, Skip
from .run import Failure

WIDEST = 12  # APs or stations in a table


def explain(failure: Failure) -> str:
    """The broken condition, the problem, the solver's answer and a better one."""
    case, (m, n) = failure.case, failure.case.problem.shape
    title = f"{failure.kind} ({failure.check.strip('()')}): {failure.message}"
    sense = "benefits to maximise" if case.problem.maximize else "costs to minimise"
    best = f"{case.best.assignment.tolist()}, total {case.best.objective}" if case.best else "infeasible"
    table = _table(case.problem) if max(m, n) <= WIDEST else []
    answers = (textwrap.shorten(line, 300) for line in (f"solver: {_answer(case)}", f"optimum: {best}"))
    return "\n".join(
        [title, "", f"{m} × {n}, {sense}" + " (. is no link)" * bool(table), *table, "", *answers]
    )


def _answer(case: Case) -> str:
    if case.outcome.status != "answer":
        return case.outcome.status
    try:
        return f"{case.assignment.tolist()}" + (
            "" if case.violations else f", total {objective_of(case.problem, case.assignment)}"
        )
    except Skip:
        return repr(case.outcome.answer)


def _table(problem: Problem) -> list[str]:
    m, n = problem.shape
    rows = [["station", *map(str, range(n))], *([f"AP {i}", *"." * n] for i in range(m))]
    for i, j, benefit in zip(*(array.tolist() for array in problem.links), strict=True):
        rows[i + 1][j + 1] = str(benefit)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
