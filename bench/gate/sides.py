"""The two sides of the gate, and what each is asked to solve."""

import os
import pickle
import shlex
import shutil
from collections.abc import Iterator, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...auction import InputError, Problem
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from ..execution.fingerprint import PROJECT
from ..execution.judging import VERIFIED, Judgement, judge
from ..execution.runner import RunLimits, Runner
from ..execution.solvers import Solver, Source
from . import provenance, revisions

BASE, TREE = "the base", "the working tree"
KERNELS = "auction/engine/__pycache__"


@dataclass(eq=False)
class Workload:
    """An instance to time. With ``earlier``, our solver starts from the solution of that one."""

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

    def __init__(self, label: str, case: Workload, judgement: Judgement) -> None:
        super().__init__(f"{case.name}: lost in {label} ({judgement})")
        self.label, self.case, self.judgement = label, case, judgement


@dataclass
class Side:
    """A solver in its own ``copy`` of the repository ``root``, with the limits of one run."""

    label: str
    solver: Solver
    root: Path
    copy: Path
    limits: RunLimits
    loaded: set[Path] = field(default_factory=set)  # the code that its processes were seen to load

    def prepare(self, build: str | None, changed: Set[Path]) -> None:
        """Build the copy. ``changed`` names the files in which it differs from the other."""
        if not self.solver.folder.is_dir():
            raise InputError(f"{self.label} does not have the current folder: run the gate from {self.root}")
        if build:
            revisions.backdate(self.copy, changed)
            revisions.build(build, self.solver.folder, self.label)
        if self.solver.built_in and (self.copy / KERNELS).parent.is_dir():
            (self.copy / KERNELS).mkdir(exist_ok=True)
            for file in (PROJECT / KERNELS).glob(
                "*.nbi"
            ):  # each is named after its source, so none is mistaken
                shutil.copy(file, self.copy / KERNELS)

    @contextmanager
    def runner(self) -> Iterator[Runner]:
        """A fresh process, not started yet. At the end, all that its calls have loaded is checked."""
        environment = {}
        if self.solver.source is Source.PROGRAM:  # or a script would import an editable install
            given = [Path(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
            paths = *map(self.solver.locate, given), self.copy, self.copy / "src"
            environment["PYTHONPATH"] = os.pathsep.join(map(str, paths))
        with Runner(self.solver, self.limits.memory, environment) as runner:
            yield runner
            self._check_loaded(runner)

    def start(self, runner: Runner) -> None:
        """Load the solver. If that fails, the set-up is broken."""
        try:
            runner.start()
        except UnavailableError as error:
            advice = (
                f"\n{provenance.ADVICE}" if "ModuleNotFoundError" in str(error) and self._installed else ""
            )
            raise InputError(f"cannot import {self.label}: {error}{advice}") from None
        self._check_loaded(runner)

    def time(self, runner: Runner, case: Workload, repeat_for: float = 0, *, checked: bool = True) -> float:
        """The time of a right answer. A user's solver is not charged for making its input."""
        outcome = runner.measure(
            case.arrays, self.limits.seconds, repeat_for, earlier=case.earlier, answer=checked, memory=False
        )
        answer = outcome.answer
        key = pickle.dumps((getattr(answer, "assignment", answer), getattr(answer, "objective", None)))
        if outcome.status != "answer" or (checked and key not in case.verified):
            judgement = judge(case.problem, outcome, self.solver.domain.tolerance)
            if judgement.verdict != VERIFIED:
                raise LostCaseError(self.label, case, judgement)
            case.verified.add(key)
        return outcome.measures["seconds" if self.solver.built_in else "solve_seconds"]

    @cached_property
    def _installed(self) -> set[Path]:
        return provenance.installed_files(self.root)

    def _check_loaded(self, runner: Runner) -> None:
        solver = self.solver
        if solver.source is Source.PROGRAM:  # all that can be seen of it is the files that its command names
            named = (solver.locate(solver.folder / word) for word in shlex.split(solver.target))
            self.loaded |= set(filter(os.path.isfile, named))
        elif files := runner.loaded_files():
            self.loaded |= files
            if not solver.built_in:  # `Revision` sees to our own library
                provenance.require_own_code(solver.name, files, self.copy, self._installed, self.root)
