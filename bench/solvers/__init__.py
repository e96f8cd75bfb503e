"""Find a solver by name: built in, installed, in a module or file, or a program."""

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable
from functools import partial, reduce
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from ... import auction, baselines
from ...auction.verdict import as_assignment
from ...baselines import UnavailableError

Solver = Callable[[auction.Problem], Any]

OURS = ("auction", "paper")
ENTRY_POINTS = "mmwave_auction.solvers"
COMMAND = "$ "  # a name that starts so is a command line
HELP = f"{', '.join(OURS + baselines.NAMES)}, an installed solver, module:function or file.py:function."


def require_known(name: str) -> None:
    """Raise `InputError` for a name that cannot stand for a solver. This loads nothing."""
    if name.startswith(COMMAND):
        from .command import arguments

        arguments(name.removeprefix(COMMAND))
    elif ":" not in name and name not in OURS + baselines.NAMES:
        installed = entry_points(group=ENTRY_POINTS).names
        if name not in installed:
            known = ", ".join((*OURS, *baselines.NAMES, *sorted(installed)))
            raise auction.InputError(
                f"there is no solver {name!r}: use {known}, module:function or file.py:function"
            )


def load(name: str) -> Solver:
    """The function that a name stands for. Raises `UnavailableError` if it cannot be loaded."""
    require_known(name)
    if name in OURS:
        return partial(auction.solve, method=name)
    if name in baselines.NAMES:
        baselines.registry.adapter(name)
        return partial(baselines.solve, name=name)
    if name.startswith(COMMAND):
        from .command import program

        return program(name.removeprefix(COMMAND))
    try:
        place, colon, function = name.rpartition(":")
        solver = (
            reduce(getattr, function.split("."), _module(place))
            if colon
            else entry_points(group=ENTRY_POINTS)[name].load()
        )
    except (Exception, SystemExit) as error:
        raise UnavailableError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    if not callable(solver):
        raise UnavailableError(f"cannot load {name}: it is no function")
    return solver


def _module(place: str) -> Any:
    if not place.endswith(".py"):
        sys.path.append(os.getcwd())
        return importlib.import_module(place)
    path = Path(place).resolve()
    sys.path.append(str(path.parent))  # last, so that a user's auction.py does not hide ours
    name = f"solver_{path.stem}" if path.stem in sys.modules else path.stem
    specification: Any = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def solve(name: str, problem: auction.Problem, *, partial: bool) -> auction.Solution:
    """One answer. Our own methods run here; any other solver runs in a child process."""
    if name in OURS:
        return auction.solve(problem, method=name, partial=partial)
    if partial:
        raise auction.InputError("--partial needs the default solver")
    from ...auction.engine.feasibility import require_feasible
    from ..isolation.runner import Runner

    require_known(name)
    require_feasible(problem)  # for the witness
    with Runner(name) as runner:
        outcome = runner.solve(problem, seconds=None)
    if outcome.status != "answer":
        raise auction.AuctionError(f"{name} gave no answer ({outcome.status}): {outcome.message}")
    answer = outcome.answer
    try:
        assignment = as_assignment(problem, getattr(answer, "assignment", answer))
    except ValueError as error:
        raise auction.AuctionError(f"{name} gave no assignment: {error}") from None
    objective = auction.verdict.objective_of(problem, assignment)
    if not isinstance(answer, auction.Solution):
        return auction.Solution(assignment, objective)
    return auction.Solution(assignment, objective if answer.objective is None else answer.objective)
