"""The checks of ``auction verify`` as pytest tests."""

import inspect
import sys
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from ...auction import InputError
from ...auction.inputs.parameters import require_number
from ..execution import solvers
from ..execution.domain import Domain
from ..execution.runner import MEMORY, Runner
from .checks import checks_for
from .display import explain
from .report import Report
from .run import Verifier
from .sweep import EXAMPLES, sweep


def solver_tests(
    solver: solvers.Function | str | None = None,
    *,
    command: str | None = None,
    matrix: bool = False,
    domain: Domain | None = None,
    examples: int = EXAMPLES,
    seed: int = 0,
    timeout: float | None = None,
    memory: float = MEMORY,
    strict: bool = False,
) -> Callable[[str], None]:
    """A test function with one test for each check: ``test_solver = solver_tests(my_solver)``.

    The solver is a function at the top level of a module, or a name as ``auction verify`` takes it.
    The tests share one run, in a child process. A check that does not apply is skipped with its reason.
    With ``matrix``, the solver takes a matrix of costs, and ``strict`` adds the rest of SciPy's contract.
    The short chains are tried beside the ``examples``.
    """
    import pytest

    if (solver is None) == (command is None):
        raise InputError("pass either a solver or a command")
    require_number("examples", examples, 1, whole=True)
    name = solvers.COMMAND + command if command else _name(solver)
    described = solvers.describe(name, matrix=matrix, domain=domain)

    @cache
    def report() -> Report:
        calls = sweep(seed, examples, described, strict=strict, all_chains=True)
        with Runner(described, memory) as runner:
            return Verifier(runner, timeout, strict).run(calls, keep_going=True)

    @pytest.mark.parametrize("check", checks_for(described, strict))
    def test_solver(check: str) -> None:
        status, detail = report().status(check)
        if status == "failed":
            failure = report().failures[check]
            pytest.fail(explain(failure, described, report().expression), pytrace=False)
        if reason := report().inconclusive_reason:
            pytest.fail(f"nothing was shown: {reason}", pytrace=False)
        if status == "skipped":
            pytest.skip(detail)
        if note := report().notes.get(check):
            warnings.warn(note, stacklevel=1)

    return test_solver


def _name(solver: Any) -> str:
    if isinstance(solver, str):
        return solver
    function, module = (
        getattr(solver, "__qualname__", "<"),
        sys.modules.get(getattr(solver, "__module__", "")),
    )
    if "<" in function or module is None:
        raise InputError(
            "the solver runs in a child process, so it must be a function at the top level of a module"
        )
    importable = not hasattr(module, "__file__") or (
        module.__package__ and sys.modules.get(module.__package__.split(".")[0])
    )
    return f"{module.__name__ if importable else inspect.getfile(module)}:{function}"
