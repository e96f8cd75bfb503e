"""The checks of ``auction verify`` as pytest tests."""

import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from ...auction import InputError
from .. import solvers
from ..isolation.runner import MEMORY, Runner
from .checks import CHECKS
from .display import explain
from .instances import Domain, sweep
from .run import EXAMPLES, Report, Verifier


def solver_tests(
    solver: solvers.Function | str | None = None,
    *,
    command: str | None = None,
    domain: Domain | None = None,
    examples: int = EXAMPLES,
    seed: int = 0,
    timeout: float | None = None,
    memory: float = MEMORY,
) -> Callable[[str], None]:
    """A test function with one test for each check: ``test_solver = solver_tests(my_solver)``.

    The solver is a function at the top level of a module, or a name as ``auction verify`` takes it.
    The tests share one run, in a child process. A check that does not apply is skipped with its reason.
    """
    import pytest

    if (solver is None) == (command is None):
        raise InputError("pass either a solver or a command")
    name, domain = solvers.COMMAND + command if command else _name(solver), domain or Domain()
    solvers.require_known(name)

    @cache
    def report() -> Report:
        with Runner(name, memory) as runner:
            return Verifier(runner, domain, timeout).run(sweep(seed, examples, domain), keep_going=True)

    @pytest.mark.parametrize("check", CHECKS)
    def test_solver(check: str) -> None:
        status, detail = report().status(check)
        if status == "failed":
            pytest.fail(explain(report().failures[check]), pytrace=False)
        if hollow := report().hollow:
            pytest.fail(f"nothing was shown: {hollow}", pytrace=False)
        if status == "skipped":
            pytest.skip(detail)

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
