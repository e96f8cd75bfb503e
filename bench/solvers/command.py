"""A solver that is a program: it reads a problem from one file, and writes its answer to another."""

import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...auction import InputError, Problem
from ...auction.formats.answers import read_answer
from ...baselines import UnavailableError


class ProgramError(Exception):
    """A program ended with a signal or a code other than 0."""


def arguments(command: str) -> list[str]:
    """Split a command line as a shell would. No shell runs it."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot split the command {command!r}: {error}") from None
    if not any("{}" in word for word in words[1:]):
        raise InputError(
            f"the command needs {{}} where the problem's file goes, as in './solver {{}}', not {command!r}"
        )
    return words


def program(command: str, locate: Callable[[Path], Path]) -> Callable[[Problem], Any]:
    """The command as a solver function. ``locate`` moves a full path into the checkout that is under test."""
    words = arguments(command)
    for index, path in enumerate(map(Path, words)):
        if path.is_absolute() and locate(path) != path.resolve() and not path.is_relative_to(sys.prefix):
            words[index] = str(locate(path))
    if not shutil.which(words[0]):
        raise UnavailableError(f"there is no program {words[0]!r}")

    def solver(problem: Problem) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            question, answer = Path(folder, "problem"), Path(folder, "problem.answer")
            links, sign = [array.tolist() for array in problem.links], 1 if problem.maximize else -1
            lines = [
                (*problem.shape, len(links[0])),
                *((i, j, sign * a) for i, j, a in zip(*links, strict=True)),
            ]
            question.write_text("".join("{} {} {}\n".format(*line) for line in lines))
            code = subprocess.run(
                [word.replace("{}", str(question)) for word in words], check=False
            ).returncode
            if code:
                raise ProgramError(
                    f"killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
                )
            if not answer.exists():
                return "nothing: the program must write to {}.answer"
            if answer.read_bytes().strip().lower() == b"infeasible":
                return None
            try:
                found = read_answer(answer, Problem.from_links([], [], [], problem.shape))
            except InputError as error:
                return str(error).replace(str(answer), "{}.answer")
            return found if problem.maximize else getattr(found, "assignment", found)

    return solver
