"""``auction verify``."""

import secrets
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from ... import auction
from ...auction.inputs.parameters import require_number
from ..execution import solvers
from .files import keep_input
from .flags import DOMAIN_FLAGS, Matrix, flags_of, with_flags
from .output import FAILED, JsonFlag, print_json, progress, text_stream

OWN_HELP = {  # the parts of a domain that only this command can try
    "loads": "The solver honours loads, so try them.",
    "exact_sums": "No floats whose sums round.",
    "plain_types": "With --matrix, only int64 and float64.",
    "plain_layout": "With --matrix, only writable arrays in C order.",
    "fresh_arrays": "With --matrix, no array twice.",
}
OWN_FLAGS = flags_of(
    (each for each in fields(solvers.Domain) if each.name in OWN_HELP), lambda each: OWN_HELP[each.name]
)


@with_flags("domain", DOMAIN_FLAGS | OWN_FLAGS, solvers.Domain)
def verify(
    domain: solvers.Domain,
    solver: Annotated[str | None, typer.Argument(metavar="SOLVER", help=solvers.HELP)] = None,
    command: Annotated[str | None, typer.Option(help="A program instead, as in './solver {}'.")] = None,
    matrix: Matrix = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="With --matrix, the rest of SciPy's contract too.")
    ] = False,
    survey: Annotated[
        bool, typer.Option("--survey", help="Go on after a failure, and find the widest domain that passes.")
    ] = False,
    examples: Annotated[int, typer.Option(help="How many problems to try.")] = 1800,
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
    from ..verify.checks import checks_for
    from ..verify.replay import read_call
    from ..verify.run import Verifier
    from ..verify.survey import DomainSurvey
    from ..verify.sweep import sweep
    from .verdicts import Printer

    if (solver is None) == (command is None):
        raise auction.InputError("name one solver, or give one --command")
    if survey and replay:
        raise auction.InputError("pass either --survey or --replay")
    name, seed = solver or f"{solvers.COMMAND}{command}", secrets.randbelow(10**6) if seed is None else seed
    described = solvers.describe(name, matrix=matrix, domain=domain)
    if matrix and not described.matrix:
        raise auction.InputError(f"{name} takes a problem, not a matrix: leave out --matrix")
    require_number("examples", examples, 1, whole=True)
    require_number("seed", seed, 0, whole=True)
    require_number("timeout", 1 if timeout is None else timeout, 0.01)
    require_number("memory", memory, 1)
    keep_input(output, name.rpartition(":")[0])
    calls = [read_call(replay, described)] if replay else sweep(seed, examples, described, strict=strict)
    strict |= any(call.edit for call in calls) if replay else False
    checks_for(described, strict)  # refuses --strict without --matrix, before the solver is loaded

    with Runner(described, memory) as runner:
        verifier = Verifier(runner, timeout, strict)
        printer = Printer(verifier, seed, replay, output, text_stream(as_json))
        if survey:
            surveyed = DomainSurvey(verifier, seed, examples)
            with progress(len(surveyed.places) + 1, "surveying") as advance:
                surveyed.run(advance)
            document = printer.survey(surveyed)
        else:
            with progress(1 if replay else examples, "verifying") as advance:
                report = verifier.run(map(advance, calls), replay=bool(replay))
            document = printer.report(report)
    if as_json:
        print_json(document)
    raise typer.Exit(0 if document["ok"] else FAILED)
