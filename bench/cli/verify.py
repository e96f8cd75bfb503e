"""``auction verify``."""

import secrets
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ... import auction
from ...auction.inputs.parameters import require_number
from ..execution import solvers
from .files import keep_input
from .flags import Matrix, takes_domain
from .output import FAILED, JsonFlag, print_json, progress, text_stream


@takes_domain
def verify(
    domain: solvers.Domain,
    solver: Annotated[str | None, typer.Argument(metavar="SOLVER", help=solvers.HELP)] = None,
    command: Annotated[str | None, typer.Option(help="A program instead, as in './solver {}'.")] = None,
    matrix: Matrix = False,
    loads: Annotated[bool, typer.Option("--loads", help="The solver honours loads, so try them.")] = False,
    survey: Annotated[
        bool, typer.Option("--survey", help="Go on after a failure, and find the widest domain that passes.")
    ] = False,
    examples: Annotated[int, typer.Option(help="How many problems to try.")] = 1200,
    seed: Annotated[int | None, typer.Option(help="Repeat the run that printed this seed.")] = None,
    replay: Annotated[str | None, typer.Option(help="Try only the problem in this file.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Where to save a counterexample.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(help="Seconds a problem; by default 8, or 25 for a large one.")
    ] = None,
    memory: Annotated[float, typer.Option(help="MiB for the solver and its children.")] = 4096,
    as_json: JsonFlag = False,
) -> None:
    """Try a solver against every property, and show the smallest input that breaks it.

    \b
    def solve(problem: auction.Problem) -> list[int] | auction.Solution | None
        Returns the AP of each station, or None if there is no assignment.
        problem.to_dense() has the benefits, with APs in rows and -inf for no link.

    \b
    def solve(costs: numpy.ndarray)    with --matrix
        Returns rows and columns, a list of pairs, a column for each row, or a tuple
        that holds one of them. inf is no link. Raises ValueError if infeasible.

    The solver runs in a child process, which needs a POSIX system: Linux, macOS or WSL.
    """
    from ..execution.runner import Runner
    from ..verify.run import Verifier
    from ..verify.survey import Survey
    from ..verify.sweep import sweep
    from .verdicts import Printer

    if (solver is None) == (command is None):
        raise auction.InputError("name one solver, or give one --command")
    if survey and replay:
        raise auction.InputError("pass either --survey or --replay")
    name, seed = solver or f"{solvers.COMMAND}{command}", secrets.randbelow(10**6) if seed is None else seed
    described = solvers.describe(name, matrix=matrix, domain=replace(domain, loads=loads))
    if matrix and not described.matrix:
        raise auction.InputError(f"{name} takes a problem, not a matrix: leave out --matrix")
    require_number("examples", examples, 1, whole=True)
    require_number("seed", seed, 0, whole=True)
    require_number("timeout", 1 if timeout is None else timeout, 0.01)
    require_number("memory", memory, 1)
    keep_input(output, name.rpartition(":")[0])
    problems = (
        [_replayed(replay, described)] if replay else sweep(seed, examples, described.domain, matrix=matrix)
    )

    with Runner(described, memory) as runner:
        verifier = Verifier(runner, timeout)
        printer = Printer(verifier, seed, replay, output, text_stream(as_json))
        if survey:
            surveyed = Survey(verifier, seed, examples)
            with progress(len(surveyed.places) + 1, "surveying") as advance:
                surveyed.run(advance)
            document = printer.survey(surveyed)
        else:
            with progress(1 if replay else examples, "verifying") as advance:
                report = verifier.run(map(advance, problems), replay=bool(replay))
            document = printer.report(report)
    if as_json:
        print_json(document)
    raise typer.Exit(0 if document["ok"] else FAILED)


def _replayed(path: str, solver: solvers.Solver) -> auction.Problem:
    """The problem of a file. For a matrix solver, its numbers are the costs as they stand."""
    from ..verify.matching import fits_a_matrix

    problem = auction.read(path)
    if problem.has_loads and not solver.takes_loads:
        advice = "a matrix cannot hold them" if solver.matrix else "pass --loads if the solver honours them"
        raise auction.InputError(f"{path} has loads: {advice}")
    if solver.matrix and not fits_a_matrix(problem):
        raise auction.InputError(f"{path} has integers that a matrix cannot hold exactly")
    return problem.derive(maximize=False) if solver.matrix else problem
