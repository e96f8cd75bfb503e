"""Turn the description of a solver into a function. This is for the child process: it changes `sys.path`."""

import ast
import importlib.util
import inspect
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ... import _aliases, auction, baselines
from ...baselines import UnavailableError
from .command import ProgramSolver
from .description import Solver, SolverKind, describe

Function = Callable[..., Any]


def load(solver: Solver | str) -> Function:
    """The function that a solver stands for. Raises `UnavailableError` if it cannot be loaded."""
    solver = describe(solver) if isinstance(solver, str) else solver
    if solver.source is SolverKind.OURS:
        return partial(auction.solve, method=solver.target)
    if solver.source is SolverKind.BASELINE:
        baselines.registry.adapter(solver.target)
        return partial(baselines.solve, name=solver.target)
    try:
        os.chdir(solver.folder)
        if solver.source is SolverKind.PROGRAM:
            return ProgramSolver(solver.target, solver.locate, solver.domain.loads, solver.matrix)
        function = _find(solver)
    except UnavailableError:
        raise
    except (Exception, SystemExit) as error:
        raise UnavailableError(f"cannot load {solver.name}: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise UnavailableError(f"cannot load {solver.name}: it is no function")
    return function


def _find(solver: Solver) -> Any:
    """The user's folders come first, as they would for Python itself, so their ``bench`` is theirs."""
    sys.dont_write_bytecode = True  # a cached file would hide an edit of the same size in the same second
    place, _, names = solver.target.rpartition(":")
    first = [solver.folder]
    if solver.checkout:
        moved = (solver.locate(Path(path)) for path in sys.path)
        first += [*(path for path in moved if path.is_relative_to(solver.checkout)), solver.checkout]
        first.append(solver.checkout / "src")
    sys.path[:0] = map(str, first)
    found = _run(solver.locate(Path(place))) if place.endswith(".py") else _import(place)
    for name in names.split("."):
        if inspect.isclass(found) and inspect.isfunction(inspect.getattr_static(found, name, None)):
            found = found()  # a method needs an object
        found = getattr(found, name)
    return found


def _import(name: str) -> ModuleType:
    own_file = Path(f"{name}.py").resolve()
    return _run(own_file) if own_file.is_file() and name.isidentifier() else import_module(name)


def _run(path: Path) -> ModuleType:
    """Import a file under its own name, unless that is taken."""
    if (path.parent / "__init__.py").is_file() and _imports(path, None):
        top = next(folder for folder in path.parents if not (folder / "__init__.py").is_file())
        sys.path.insert(0, str(top))
        return import_module(".".join(path.relative_to(top).with_suffix("").parts))
    if path.stem in _aliases.PACKAGES and _imports(path, path.stem):  # it cannot mean itself
        _aliases.alias(path.stem)
    sys.path.insert(0, str(path.parent))
    name = f"solver_{path.stem}" if path.stem in sys.modules else path.stem
    specification: Any = importlib.util.spec_from_file_location(name, path)
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def _imports(path: Path, package: str | None) -> bool:
    """Whether a file imports from a package; for None, whether it has a relative import."""
    names: list[str | None] = []
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            names += [alias.name.partition(".")[0] for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names.append(None if node.level else str(node.module).partition(".")[0])
    return package in names


def loaded_files() -> list[str]:
    """The files of all modules in this process and, on Linux, of its shared libraries."""
    files = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    with suppress(OSError):
        files += re.findall(
            r"^\S+ ..x. [^/\n]*(/.*)", os.fsdecode(Path("/proc/self/maps").read_bytes()), re.M
        )
    return [os.path.realpath(file) for file in files if isinstance(file, str) and os.path.isfile(file)]
