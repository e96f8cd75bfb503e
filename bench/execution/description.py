"""The one description of a solver, which verify, compare, gate and study all run from."""

from dataclasses import dataclass, field, replace
from enum import Enum
from pathlib import Path

import numpy as np

from ... import baselines
from ...auction import InputError, Problem
from .command import arguments
from .domain import Domain
from .fingerprint import of_function, of_project

OURS = ("auction", "paper")
ENTRY_POINTS = "mmwave_auction.solvers"
COMMAND = "$ "  # a name that starts so is a command line
WARM_UP_SECONDS, OUR_WARM_UP_SECONDS = 30, 240


class SolverKind(Enum):
    """How a solver loads."""

    OURS = "a method of auction.solve"
    BASELINE = "an adapter in baselines"
    FUNCTION = "a function in a module or file"
    PROGRAM = "a command line"


@dataclass(frozen=True)
class Solver:
    """A solver as plain values, which can cross to another process. Make one with `describe`.

    Attributes:
        name: What the user called it.
        source: How it loads.
        target: What loads: a built-in name, ``module:function``, ``file.py:function`` or a command line.
        matrix: Its input form: a matrix of costs to minimise, and not a `Problem`.
        domain: The problems that it claims to solve.
        folder: Where it runs, and where its modules are looked for first.
        tree, checkout: It lives in the working tree ``tree``, but is to be loaded from the copy ``checkout``.
    """

    name: str
    source: SolverKind
    target: str
    matrix: bool = False
    domain: Domain = field(default_factory=Domain)
    folder: Path = field(default_factory=Path.cwd)
    tree: Path | None = None
    checkout: Path | None = None

    @property
    def built_in(self) -> bool:
        """Whether it comes with this project."""
        return self.source in (SolverKind.OURS, SolverKind.BASELINE)

    @property
    def takes_loads(self) -> bool:
        """Whether it may be handed loads. A built-in solver that cannot hold them says so itself."""
        return self.built_in or self.domain.loads

    @property
    def warm_up_seconds(self) -> float:
        """The limit of a first call, which may have to compile."""
        return OUR_WARM_UP_SECONDS if self.source is SolverKind.OURS else WARM_UP_SECONDS

    def warm_up(self, problem: Problem) -> Problem:
        """What to solve off the clock before a problem: an easy one with the same types and kind of shape.

        Ours compile each kernel when a problem first needs it, so they get the problem itself.
        """
        if self.source is SolverKind.OURS:
            return problem
        (m, n), store = problem.shape, problem._store
        aps = min(m, 3)
        stations = aps if m == n or self.domain.square_only else aps + 1
        ap, station = np.indices((aps, stations)).reshape(2, -1)
        benefit = (station % aps == ap) == problem.maximize
        kept = (ap != 0) | (station != 1) | (aps == 1) | (store.links == m * n)
        benefit = benefit.astype(float if store.gain.dtype.kind == "f" else int)
        easy = Problem.from_links(ap[kept], station[kept], benefit[kept], (aps, stations), problem.maximize)
        return easy.with_loads(least=0, most=2) if problem.has_loads else easy

    def at(self, checkout: Path, tree: Path) -> "Solver":
        """The same solver as it stands in ``checkout``, a copy of the working tree ``tree``."""
        moved = replace(self, tree=tree.resolve(), checkout=checkout.resolve())
        return replace(moved, folder=checkout.resolve() if self.built_in else moved.locate(self.folder))

    def locate(self, path: Path) -> Path:
        """Where a path of the working tree lies in the checkout. Any other path stays as it is."""
        path = path.resolve()
        if self.tree and self.checkout and path.is_relative_to(self.tree):
            return path if path.is_relative_to(self.checkout) else self.checkout / path.relative_to(self.tree)
        return path

    def fingerprint(self) -> str | None:
        """A digest of the source as it is on disk now, with all that it imports. None if that is not known.

        What a program loads cannot be seen from outside, so it never has one.
        """
        if self.source is SolverKind.PROGRAM or self.checkout:
            return None
        return of_project() if self.built_in else of_function(self.target, self.folder)


def describe(name: str, *, matrix: bool = False, domain: Domain | None = None) -> Solver:
    """The solver that a name stands for. This loads nothing.

    ``matrix`` and ``domain`` are what the user declares about their own solvers. A built-in one always takes
    a `Problem`.
    """
    domain = domain or Domain()
    if name in OURS + baselines.NAMES:
        return Solver(name, SolverKind.OURS if name in OURS else SolverKind.BASELINE, name, domain=domain)
    if matrix and domain.loads:
        raise InputError("a matrix cannot hold loads: pass either --matrix or --loads")
    if name.startswith(COMMAND):
        arguments(line := name.removeprefix(COMMAND), matrix)
        return Solver(name, SolverKind.PROGRAM, line, matrix, domain)
    if ":" in name:
        return Solver(name, SolverKind.FUNCTION, name, matrix, domain)
    from importlib.metadata import entry_points  # slow to import

    installed = entry_points(group=ENTRY_POINTS)
    if name not in installed.names:
        known = ", ".join((*OURS, *baselines.NAMES, *sorted(installed.names)))
        raise InputError(f"there is no solver {name!r}: use {known}, module:function or file.py:function")
    entry = installed[name]
    return Solver(name, SolverKind.FUNCTION, f"{entry.module}:{entry.attr or ''}", matrix, domain)
