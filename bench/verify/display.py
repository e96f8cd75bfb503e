"""A failure as text that a person can follow, in the solver's own terms."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.loads import NO_CAP
from ...auction.objective import objective_of
from ..execution.description import Solver
from ..execution.matrix import as_matrix
from .case import Case, Skip
from .matching import MatrixCase
from .run import Failure

WIDEST, MOST_LINKS = 24, 400  # columns of a table; links in a list


def headline(failure: Failure) -> str:
    """What went wrong, in one line."""
    named = failure.kind == failure.check
    return f"{failure.kind}{'' if named else ' (' + failure.check.strip('()') + ')'}: {failure.message}"


def explain(failure: Failure, solver: Solver, expression: str) -> str:
    """The broken condition, the problem, the solver's answer and a better one."""
    case, (m, n) = failure.case, failure.case.problem.shape
    sense = "benefits to maximise" if case.problem.maximize else "costs to minimise"
    if isinstance(case, MatrixCase):
        lines = [
            f"{m} × {n}, {sense}",
            "",
            *textwrap.indent(snippet(failure, solver, expression), "    ").split("\n"),
        ]
        lines += [f"\nhint: {text}"] if (text := hint(failure)) else []
    else:
        table = _table(case.problem) if n <= WIDEST and m <= 2 * WIDEST else []
        lines = [f"{m} × {n}, {sense}{' (. is no link)' if table else ''}", *(table or _list(case.problem))]
        lines += [*_loads(case.problem), "", *_answers(case)]
    if not failure.repeats:
        lines += ["", "It does not fail so as the first call of a new process."]
        lines += ["The solver may keep state between calls, corrupt memory, or draw at random."]
    return "\n".join([headline(failure), "", *lines])


def hint(failure: Failure) -> str | None:
    """The likely cause, where it is a matter of convention."""
    case, (m, n) = failure.case, failure.case.problem.shape
    if not isinstance(case, MatrixCase):
        return None
    if case.reading and case.reading.hint:
        return case.reading.hint
    if case.best is None:
        return "SciPy raises ValueError on an infeasible matrix. If the solver need not, pass --feasible-only"
    if failure.check in ("exception", "well-formed", "one-to-one"):
        if m != n:
            return "if the solver takes only square matrices, pass --square-only"
        if len(case.problem.links[0]) < m * n:
            return "if the solver takes no inf, pass --dense-only"
    return None


def snippet(failure: Failure, solver: Solver, expression: str) -> str:
    """Python that shows the failure of a matrix solver, and needs only NumPy and that solver."""
    place, first = solver.target.rpartition(":")[0], expression.partition(".")[0].removesuffix("()")
    module = place.removesuffix(".py")
    load = [f"from {module} import {first}"]
    if place.endswith(".py") and not module.isidentifier():
        folder, stem = str(Path(place).parent), Path(place).stem
        load = ["import importlib, sys", f"sys.path.insert(0, {folder!r})"]
        load.append(f"{first} = importlib.import_module({stem!r}).{first}")
    comments = [f"# {line}" for line in _answers(failure.case)]
    return "\n".join(
        ["import numpy as np", *load, *_array(failure.case.problem), f"print({expression}(costs))", *comments]
    )


def _array(problem: Problem) -> list[str]:
    (m, n), (rows, columns, costs) = problem.shape, problem.links
    if n > WIDEST and 3 * len(costs) < m * n:
        lines = [
            f"costs = np.full(({m}, {n}), np.inf)",
            f"rows = {rows.tolist()}",
            f"columns = {columns.tolist()}",
        ]
        return [*lines, f"costs[rows, columns] = {costs.tolist()}"]
    matrix = np.full((m, n), "np.inf", object)
    matrix[rows, columns] = list(map(repr, costs.tolist()))
    listed = [f"[{', '.join(row)}]" for row in matrix]
    if sum(map(len, listed)) < 70:
        return [f"costs = np.array([{', '.join(listed)}])"]
    return ["costs = np.array([", *(f"    {row}," for row in listed), "])"]


def as_lists(problem: Problem) -> list[list[Any]]:
    """The matrix for JSON, with None for ``inf``."""
    return [[None if cost == np.inf else cost for cost in row] for row in as_matrix(problem).tolist()]


def _answers(case: Case) -> list[str]:
    best = "infeasible"
    if case.best:
        best = f"{_shortened(_as_the_solver_would(case, case.best.assignment))}, total {case.best.objective}"
    return [f"solver: {_answer(case)}", f"optimum: {best}"]


def _as_the_solver_would(case: Case, assignment: Any) -> str:
    if isinstance(case, MatrixCase):
        return f"pairs {sorted((row, column) for column, row in enumerate(assignment.tolist()) if row >= 0)}"
    return str(assignment.tolist())


def _answer(case: Case) -> str:
    if case.outcome.status != "answer":
        return _shortened(case.outcome.error or case.outcome.status)
    try:
        shown = (
            f"pairs {sorted(case.pairs)}" if isinstance(case, MatrixCase) else str(case.assignment.tolist())
        )
        total = "" if case.violations else f", total {objective_of(case.problem, case.assignment)}"
    except Skip:
        return _shortened(repr(case.outcome.answer))
    return _shortened(shown) + total


def _shortened(text: str) -> str:
    return textwrap.shorten(text, 300)


def _table(problem: Problem) -> list[str]:
    m, n = problem.shape
    rows = [["station", *map(str, range(n))], *([f"AP {i}", *"." * n] for i in range(m))]
    for i, j, benefit in zip(*(array.tolist() for array in problem.links), strict=True):
        rows[i + 1][j + 1] = str(benefit)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]


def _list(problem: Problem) -> list[str]:
    links = [f"({i},{j},{value})" for i, j, value in zip(*(a.tolist() for a in problem.links), strict=True)]
    more = f" and {len(links) - MOST_LINKS:,} more" if len(links) > MOST_LINKS else ""
    return textwrap.wrap(f"links as (AP,station,value): {' '.join(links[:MOST_LINKS])}{more}", 100)


def _loads(problem: Problem) -> list[str]:
    if not problem.has_loads:
        return []
    values = {
        name: np.asarray(getattr(problem, name)).tolist()
        for name in ("least", "most", "load_cost", "unserved")
    }
    if isinstance(values["most"], list):
        values["most"] = [None if cap == NO_CAP else cap for cap in values["most"]]
    return ["loads: " + ", ".join(f"{name}={value}" for name, value in values.items() if value is not None)]
