"""A solver that is a program: it reads a problem from a text file, and writes or prints its answer."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...auction import InputError, Problem
from ...auction.exact import Array
from ...baselines import UnavailableError


class ProgramError(Exception):
    """A program ended with a signal or a code other than 0."""


def arguments(command: str, matrix: bool) -> list[str]:
    """Split a command line as a shell would. No shell runs it. A matrix also comes on standard input."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot split the command {command!r}: {error}") from None
    if not (matrix and words) and not any("{}" in word for word in words[1:]):
        raise InputError(
            f"the command needs {{}} where the problem's file goes, as in './solver {{}}', not {command!r}"
        )
    return words


class ProgramSolver:
    """A command as a solver function. ``times`` has the seconds of each of its runs.

    ``locate`` moves a full path into the checkout under test. With ``loads``, every file states the loads.
    With ``matrix``, the program reads a matrix of costs and prints a matching.
    """

    def __init__(self, command: str, locate: Callable[[Path], Path], loads: bool, matrix: bool) -> None:
        self.words, self.loads, self.matrix = arguments(command, matrix), loads, matrix
        self.times: list[float] = []
        for index, path in enumerate(map(Path, self.words)):
            if path.is_absolute() and locate(path) != path.resolve() and not path.is_relative_to(sys.prefix):
                self.words[index] = str(locate(path))
        if not shutil.which(self.words[0]):
            raise UnavailableError(f"there is no program {self.words[0]!r}")

    def __call__(self, given: Any) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            return (self._match if self.matrix else self._solve)(given, Path(folder, "problem"))

    def _run(self, question: Path, lines: Iterator[str]) -> subprocess.CompletedProcess[bytes]:
        question.write_text("".join(f"{line}\n" for line in lines))
        words = [word.replace("{}", str(question)) for word in self.words]
        with open(question if self.matrix else os.devnull, "rb") as stdin:
            started = time.perf_counter()
            ended = subprocess.run(words, stdin=stdin, stdout=subprocess.PIPE if self.matrix else None)
        self.times.append(time.perf_counter() - started)
        return ended

    def _match(self, costs: Array, question: Path) -> Any:
        ended, answer = self._run(question, matrix_lines(costs)), question.with_suffix(".answer")
        if ended.returncode > 0 and not (costs > -np.inf).all():
            raise ValueError("the program refused NaN or -inf")
        _require_success(ended.returncode)
        words = (answer.read_bytes() if answer.exists() else ended.stdout).decode(errors="replace").split()
        if [word.lower() for word in words] == ["infeasible"]:
            return None
        with suppress(ValueError):
            if len(words) == len(costs):
                return [int(word) for word in words]
        return f"not one column for each of {len(costs)} rows: {' '.join(words)}"

    def _solve(self, problem: Problem, question: Path) -> Any:
        from ...auction.formats.answers import read_answer  # the readers are slow to import

        _require_success(self._run(question, as_lines(problem, self.loads)).returncode)
        answer = question.with_suffix(".answer")
        if not answer.exists():
            return "nothing: the program must write to {}.answer"
        if answer.read_bytes().strip().lower() == b"infeasible":
            return None
        try:
            found = read_answer(answer, Problem.from_links([], [], [], problem.shape))
        except InputError as error:
            return str(error).replace(str(answer), "{}.answer")
        return found if problem.maximize else getattr(found, "assignment", found)


def _require_success(code: int) -> None:
    if code:
        raise ProgramError(f"killed by signal {-code}" if code < 0 else f"ended with exit code {code}")


def matrix_lines(costs: Array) -> Iterator[str]:
    """The matrix that a program reads. Whole numbers have no decimal point, unless they are huge."""
    yield "{} {}".format(*costs.shape)
    for row in costs.tolist():
        yield " ".join(repr(cost).removesuffix(".0") for cost in row)


def as_lines(problem: Problem, loads: bool) -> Iterator[str]:
    """The file that a program reads, always to maximise. ``loads`` adds a line for each AP, and one more."""
    (m, n), sign = problem.shape, 1 if problem.maximize else -1
    yield f"{m} {n} {len(problem.links[0])}"
    for i, j, benefit in zip(*(array.tolist() for array in problem.links), strict=True):
        yield f"{i} {j} {sign * benefit}"
    if not loads:
        return
    costs = np.zeros(0) if problem.load_cost is None else problem.load_cost
    rows = np.broadcast_to(costs, (m, costs.shape[-1])).tolist()
    for least, most, row in zip(*problem._loads.limits(m), rows, strict=True):
        yield " ".join(map(str, [least, min(most, max(n, least)), len(row), *row]))
    unserved = [] if problem.unserved is None else problem._loads.unserved_benefits(n).tolist()
    yield " ".join(map(str, [len(unserved), *(sign * benefit for benefit in unserved)]))
