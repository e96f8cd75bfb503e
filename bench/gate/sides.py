"""The two sides of the gate, and what each is asked to solve."""

import pickle
import re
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
from ..execution.outcome import Outcome
from ..execution.runner import RunLimits, Runner
from ..execution.solvers import Solver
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
        self.declined = judgement.verdict == "declined"


class Side:
    """A solver in its own ``copy`` of the repository ``root``, with the limits of one run."""

    def __init__(self, label: str, solver: Solver, root: Path, copy: Path, limits: RunLimits) -> None:
        self.label, self.root, self.copy, self.limits = label, root, copy.resolve(), limits
        self.solver = solver.at(copy, root)
        self.loaded = provenance.LoadedCode(self.solver, root, self.copy)
        self.runner = Runner(self.solver, limits.memory, self.loaded.environment())

    def prepare(self, build: str | None, changed: Set[Path]) -> None:
        """Build the copy. ``changed`` names the files in which it differs from the other."""
        if not self.solver.folder.is_dir():
            raise InputError(f"{self.label} does not have the current folder: run the gate from {self.root}")
        if build:
            revisions.backdate(self.copy, changed)
            revisions.build(build, self.solver.folder, self.label)
        if self.solver.built_in and (self.copy / KERNELS).parent.is_dir():
            (self.copy / KERNELS).mkdir(exist_ok=True)
            for file in (PROJECT / KERNELS).glob("*.nbi"):  # named after their source, so none can be stale
                shutil.copy(file, self.copy / KERNELS)

    @contextmanager
    def fresh_process(self) -> Iterator[None]:
        """The calls of this block share a process. At the end, all that they have loaded is checked."""
        with self.runner:
            yield
            self.loaded.check(self.runner)

    def start(self) -> None:
        """Load the solver. If that fails, the set-up is broken."""
        try:
            self.runner.start()
        except UnavailableError as error:
            raise self._cannot_import(str(error)) from None
        self.loaded.check(self.runner)

    def solve(self, case: Workload, repeat_for: float = 0, *, checked: bool = True) -> Outcome:
        """A timed answer. Raises `LostCaseError` if there is none, or if it is ``checked`` and wrong."""
        outcome = self.runner.measure(
            case.arrays, self.limits.seconds, repeat_for, earlier=case.earlier, answer=checked, memory=False
        )
        if "ImportError" in outcome.raised and self.label == TREE:  # from an import inside the function
            raise self._cannot_import(outcome.message)
        answer = outcome.answer
        key = pickle.dumps((getattr(answer, "assignment", answer), getattr(answer, "objective", None)))
        if outcome.status != "answer" or (checked and key not in case.verified):
            judgement = judge(case.problem, outcome, self.solver.domain.tolerance)
            if judgement.verdict != VERIFIED:
                raise LostCaseError(self.label, case, judgement)
            case.verified.add(key)
        return outcome

    def time(self, case: Workload, repeat_for: float = 0, *, checked: bool = True) -> float:
        """The seconds of `solve`. A user's solver is not charged for making its input."""
        measures = self.solve(case, repeat_for, checked=checked).measures
        return measures["seconds" if self.solver.built_in else "solve_seconds"]

    def _cannot_import(self, cause: str) -> InputError:
        unbuilt = not self.solver.built_in and re.search("ImportError|ModuleNotFoundError|OSError", cause)
        advice = f"\nIf what is missing is the repository's own code, {provenance.ADVICE}" if unbuilt else ""
        return InputError(f"cannot import {self.label}: {cause}{advice}")
