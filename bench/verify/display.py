"""A failure as text that a person can follow, in the solver's own terms."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.loads import NO_CAP
from ...auction.objective import objective_of
from ..execution.command import matrix_lines
from ..execution.description import Solver, SolverKind
from ..execution.matrix import as_matrix
from ..report.tables import aligned
from .case import Case, Skip
from .checks import STRICT_CHECKS
from .matching import MatrixCase, cheapest_matching
from .report import Failure
from .traits import ARRAYS, NARROWINGS, ORDINARY, Traits

WIDEST, MOST_LINKS = 24, 400  # columns of a table; links in a list


def headline(failure: Failure) -> str:
    """What went wrong, in one line."""
    named = failure.kind == failure.check
    return f"{failure.kind}{'' if named else ' (' + failure.check.strip('()') + ')'}: {failure.message}"


def explain(failure: Failure, solver: Solver, expression: str, path: str | None = None) -> str:
    """The broken condition, the problem, the solver's answer and a better one. ``path`` has the problem."""
    case, lines = failure.case, []
    if solver.matrix and solver.source is SolverKind.FUNCTION:
        lines += [
            _title(case.problem),
            "",
            textwrap.indent(snippet(failure, solver, expression, path), "    "),
        ]
    else:
        for earlier in case.call.earlier:
            lines += ["after a call on", *_problem(earlier.problem, solver.matrix), ""]
        lines += _problem(case.problem, solver.matrix)
        lines += [f"changed to have {case.call.edit}"] if case.call.edit else []
        lines += ["", *_answers(case)]
    lines += [f"\nhint: {text}"] if (text := hint(failure)) else []
    if not failure.repeats:
        lines += ["", "It does not fail so as the first call of a new process, nor after the last few calls."]
        lines += ["The solver may keep state for longer, corrupt memory, or draw at random."]
    return "\n".join([headline(failure), "", *lines])


def hint(failure: Failure) -> str | None:
    """The likely cause, and the flag that leaves it out. A shrunk case has only the traits that matter."""
    case, traits = failure.case, Traits.of(failure.case)
    if failure.check in STRICT_CHECKS or failure.check == "cross-check" or not failure.repeats:
        return None
    if case.call.earlier:
        return "it fails only after the earlier call, so the solver keeps state between calls"
    if arrays := [name for name in ARRAYS if name in traits.names]:
        flags = dict.fromkeys("--" + NARROWINGS[name].field.replace("_", "-") for name in arrays)
        return (
            f"the array seems to be the cause ({', '.join(arrays)}): to leave it out, pass {' '.join(flags)}"
        )
    if isinstance(case, MatrixCase) and (text := _convention(failure, case, traits)):
        return text
    hints = []
    if failure.kind == "time-out" and traits.magnitude > ORDINARY:
        hints.append(
            "a price war lasts longer as the numbers grow: if that is expected, pass --max-magnitude"
        )
    elif "forbidden values" in traits.plain and "floats" in traits.names:
        return f"if the solver takes no value as large as {traits.magnitude:g}, pass --max-magnitude"
    if "floats" in traits.names:
        hints.append("floats seem to be the cause: if the solver takes none, pass --integers-only")
        if "sums that round" in traits.names:
            hints.append("if it takes those whose sums never round, pass --exact-sums")
    return "; ".join(hints) or None


def _convention(failure: Failure, case: MatrixCase, traits: Traits) -> str | None:
    """Where a solver of matrices may follow another contract than SciPy's."""
    if case.reading and case.reading.hint:
        return case.reading.hint
    if case.best is None:
        return "SciPy raises ValueError on an infeasible matrix. If the solver need not, pass --feasible-only"
    if failure.check in ("exception", "crash", "well-formed", "one-to-one"):
        if "not square" in traits.names:
            return "if the solver takes only square matrices, pass --square-only"
        if "missing links" in traits.names:
            return "if the solver takes no inf, pass --dense-only"
    return None


def snippet(failure: Failure, solver: Solver, expression: str, path: str | None = None) -> str:
    """Python that shows the failure of a matrix solver, and needs only NumPy and that solver.

    A matrix that is too long to print is read from the replay file at ``path``.
    """
    place, first = solver.target.rpartition(":")[0], expression.partition(".")[0].removesuffix("()")
    module, call = place.removesuffix(".py"), failure.case.call
    lines = ["import numpy as np", f"from {module} import {first}"]
    if place.endswith(".py") and not module.isidentifier():
        folder, stem = str(Path(place).parent), Path(place).stem
        lines[1:] = ["import importlib, sys", f"sys.path.insert(0, {folder!r})"]
        lines.append(f"{first} = importlib.import_module({stem!r}).{first}")
    if "()" in expression and (call.earlier or call.reuse):  # all calls go to one object
        lines, expression = [*lines, f"solve = {expression}"], "solve"
    for index, each in enumerate((*call.earlier, call)):
        stored = path and f"json.load(open({path!r}))" + f"['call']['earlier'][{index}]" * (each is not call)
        steps = [*_array(each.problem, stored), *each.lines(expression)]
        steps += [] if each is call else [f"{expression}(costs)", f"earlier_{index} = costs"]
        if cheapest_matching(each.problem) is None or (each.edit and each is not call):  # it may raise
            steps = [
                f"try: {step}\nexcept Exception: pass" if step == f"{expression}(costs)" else step
                for step in steps
            ]
        lines += steps
    return "\n".join(
        [*lines, f"print({expression}(costs))", *(f"# {line}" for line in _answers(failure.case))]
    )


def _array(problem: Problem, stored: str | None) -> list[str]:
    """Python for the plain matrix: in full, as one value and its exceptions, or from a stored problem."""
    matrix, shape = as_matrix(problem), problem.shape
    values, counts = np.unique(matrix, return_counts=True)
    rows, columns = np.nonzero(matrix != (usual := values[counts.argmax()]))
    if stored and len(rows) > MOST_LINKS:
        fill = "np.inf" if matrix.dtype.kind == "f" else "0"
        lines = ["import json", f"stored = {stored}", f"costs = np.full({shape}, {fill})"]
        return [*lines, "costs[stored['ap'], stored['station']] = stored['benefit']"]
    if max(shape) > WIDEST and 3 * len(rows) < matrix.size:
        lines = [f"costs = np.full({shape}, {usual.item()!r})", f"rows = {rows.tolist()}"]
        lines += [f"columns = {columns.tolist()}", f"costs[rows, columns] = {matrix[rows, columns].tolist()}"]
        lines = lines if len(rows) else lines[:1]
    elif len(text := str(matrix.tolist())) < 80:
        lines = [f"costs = np.array({text})"]
    else:
        lines = ["costs = np.array([", *(f"    {row}," for row in matrix.tolist()), "])"]
    return [line.replace("inf", "np.inf") for line in lines]


def as_lists(problem: Problem) -> list[list[Any]]:
    """The matrix for JSON, with None for ``inf``."""
    return [[None if cost == np.inf else cost for cost in row] for row in as_matrix(problem).tolist()]


def _title(problem: Problem) -> str:
    return "{} × {}, ".format(*problem.shape) + (
        "benefits to maximise" if problem.maximize else "costs to minimise"
    )


def _problem(problem: Problem, matrix: bool) -> list[str]:
    if problem.shape[1] > WIDEST or problem.shape[0] > 2 * WIDEST:
        return [_title(problem), *_list(problem), *_loads(problem)]
    if matrix:
        return [
            _title(problem),
            *aligned((line.split() for line in list(matrix_lines(as_matrix(problem)))[1:]), right=True),
        ]
    return [f"{_title(problem)} (. is no link)", *_table(problem), *_loads(problem)]


def _answers(case: Case) -> list[str]:
    if case.call.edit:
        return [f"solver: {_shortened(case.outcome.error or repr(case.outcome.answer))}"]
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
        shown = f"pairs {case.pairs}" if isinstance(case, MatrixCase) else str(case.assignment.tolist())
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
    return aligned(rows, right=True)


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
