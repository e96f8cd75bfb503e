"""The two sides of the gate, and what each is asked to solve."""

import os
import pickle
import shutil
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...auction import InputError, Problem
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from ..execution.judging import VERIFIED, Judgement, judge
from ..execution.runner import Runner
from ..execution.solvers import Solver, Source
from . import revisions

BASE, TREE = "the base", "the working tree"
KERNELS = "auction/engine/__pycache__"


@dataclass(eq=False)
class Case:
    """An instance. With ``earlier``, our solver starts from the solution of that one."""

    name: str
    arrays: Arrays
    earlier: Arrays | None = None
    verified: set[bytes] = field(default_factory=set)  # answers that need no second check

    @cached_property
    def problem(self) -> Problem:
        """What answers are checked against."""
        return self.arrays.problem()


class LostCaseError(Exception):
    """One side gave no answer to a case, or a wrong one."""

    def __init__(self, label: str, case: Case, judgement: Judgement) -> None:
        super().__init__(f"{case.name}: lost in {label} ({judgement})")
        self.label, self.case, self.judgement = label, case, judgement


@dataclass(frozen=True)
class Side:
    """A solver in one copy of the repository, with the limits of one run."""

    label: str
    solver: Solver
    seconds: float
    memory: float
    environment: dict[str, str] = field(default_factory=dict)

    def runner(self) -> Runner:
        """A fresh process, which is not started yet."""
        return Runner(self.solver, self.memory, self.environment)

    def start(self, runner: Runner) -> None:
        """Load the solver. If that fails, the set-up is broken."""
        try:
            runner.start()
        except UnavailableError as error:
            raise InputError(f"cannot import {self.label}: {error}") from None

    def time(self, runner: Runner, case: Case, repeat_for: float = 0, *, checked: bool = True) -> float:
        """The time of a right answer. A user's solver is not charged for making its input."""
        outcome = runner.measure(
            case.arrays, self.seconds, repeat_for, earlier=case.earlier, answer=checked, memory=False
        )
        key = _key(outcome.answer)
        if outcome.status != "answer" or (checked and key not in case.verified):
            judgement = judge(case.problem, outcome, self.solver.domain.tolerance)
            if judgement.verdict != VERIFIED:
                raise LostCaseError(self.label, case, judgement)
            case.verified.add(key)
        return outcome.measures["seconds" if self.solver.built_in else "solve_seconds"]


@dataclass(frozen=True)
class Maker:
    """Makes sides in a temporary ``folder``. Both are copies, so that they are built and loaded alike."""

    solver: Solver
    root: Path
    folder: Path
    build: str | None
    seconds: float
    memory: float

    def base(self, revision: str) -> Side:
        """The solver at a revision."""
        return self._side(BASE, revisions.copy_revision(self.root, revision, self.folder / "base"))

    def tree(self) -> Side:
        """The solver as it stands, committed or not."""
        return self._side(TREE, revisions.copy_tree(self.root, self.folder / "tree"))

    def _side(self, label: str, copy: Path) -> Side:
        solver, environment = self.solver.at(copy, self.root), {}
        if not solver.folder.is_dir():
            raise InputError(f"{label} does not have the current folder: run the gate from {self.root}")
        if self.build:
            revisions.build(self.build, solver.folder, label)
        if solver.built_in:
            _lend_kernels(copy)
        if solver.source is Source.PROGRAM:  # or a script would import the working tree's editable install
            given = [Path(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
            paths = *map(solver.locate, given), copy / "src", copy
            environment["PYTHONPATH"] = os.pathsep.join(map(str, paths))
        return Side(label, solver, self.seconds, self.memory, environment)


def _lend_kernels(copy: Path) -> None:
    """Spare our library some compiling. A kernel's file is named after its source, so none is mistaken."""
    if (copy / KERNELS).parent.is_dir():
        (copy / KERNELS).mkdir(exist_ok=True)
        for file in (Path(__file__).parents[2] / KERNELS).glob("*.nbi"):
            shutil.copy(file, copy / KERNELS)


def _key(answer: object) -> bytes:
    return pickle.dumps((getattr(answer, "assignment", answer), getattr(answer, "objective", None)))
