"""``auction gate``."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...auction import InputError
from ...auction.atomic import atomic_write
from ...auction.formats.options import Options
from ...auction.inputs.parameters import require_number
from ..execution import solvers
from .files import keep_input, reads_files
from .flags import Matrix
from .instances import Families, Files, Floats, Memory, Seed, Timeout, declares_domain, in_one_domain, select
from .output import FAILED, JsonFlag, print_json, print_lines, progress, text_stream

if TYPE_CHECKING:
    from ..gate.findings import Findings


@reads_files
@declares_domain
def gate(
    options: Options,
    domain: solvers.Domain,
    solver: Annotated[
        str | None,
        typer.Argument(
            metavar="[SOLVER]",
            help="module:function, file.py:function or an installed solver, in this git repository. "
            "Without one, a checkout of this project gates its own library.",
        ),
    ] = None,
    files: Files = None,
    base: Annotated[str | None, typer.Option(metavar="REF", help="The git revision to time against.")] = None,
    command: Annotated[
        str | None, typer.Option(help="A program in the place of SOLVER, as in './solver {}'.")
    ] = None,
    build: Annotated[str | None, typer.Option(help="A shell command that builds each revision.")] = None,
    matrix: Matrix = False,
    family: Families = None,
    sizes: Annotated[
        list[str] | None,
        typer.Option(help="Shares of a family's full size in links; by default what takes 10 ms or so."),
    ] = None,
    floats: Floats = False,
    seed: Seed = 0,
    threshold: Annotated[float, typer.Option(help="The slowdown that fails if it is significant.")] = 0.12,
    timeout: Timeout = 10,
    memory: Memory = 8192,
    summary: Annotated[
        Path | None,
        typer.Option(metavar="FILE.md", help="Write a Markdown summary. GitHub Actions gets one unasked."),
    ] = None,
    counts_only: Annotated[
        bool, typer.Option("--counts-only", help="Compare our library's counts, and time nothing.")
    ] = False,
    update_baseline: Annotated[
        bool, typer.Option("--update-baseline", help="Store our library's counts as the baseline.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fail if a solver in the working tree answers wrongly, or is slower than at a git revision."""
    from ..execution.runner import RunLimits
    from ..gate import counts, library, revisions, timing, user_solver
    from ..gate.findings import Findings
    from ..gate.run import both_sides

    paths = list(files or ())
    if command:  # there is no SOLVER then, so the first argument is a file too
        solver, paths = solvers.COMMAND + command, [solver, *paths] if solver else paths
    if solver and (base is None or counts_only or update_baseline):
        raise InputError("a solver needs --base REF; --counts-only and --update-baseline are for our library")
    if not solver and (base is not None) + counts_only + update_baseline != 1:
        raise InputError("pass one of --base REF, --counts-only and --update-baseline")
    if not solver and (build or matrix or family or sizes or floats or seed or domain.flags()):
        raise InputError("our library is gated on fixed cases: name a SOLVER to choose instances or a build")
    require_number("threshold", threshold, 0, 10)
    limits = RunLimits(timeout, memory)
    keep_input(summary, *paths, solver and solver.rpartition(":")[0])
    described = solvers.describe(solver or "auction", matrix=matrix, domain=domain)
    [described] = in_one_domain([described], options)
    root, stream = revisions.working_tree(), text_stream(as_json)
    if described.built_in:
        library.require_checkout(root)
    baseline = None if solver or update_baseline else counts.read(root / counts.BASELINE)
    selection = select(paths, options, stream, family, sizes, seed, floats)

    findings = Findings(described.name, base, threshold)
    with (
        progress(timing.MOST_PAIRS, "pairs, until the result is clear") as advance,
        both_sides(findings, described, root, build, limits) as (old, new),
    ):
        if solver and old:
            user_solver.run(findings, old, new, selection, advance)
        else:
            library.run(findings, old, new, baseline, advance)
    if update_baseline and not findings.failures:
        counts.write(root / counts.BASELINE, findings.counts)
        findings.notes.append(f"wrote {counts.BASELINE}")

    print_lines(findings.lines(), stream)
    _summarise(findings, summary)
    if as_json:
        print_json(findings.document())
    raise typer.Exit(FAILED if findings.failures else 0)


def _summarise(findings: "Findings", path: Path | None) -> None:
    if path:
        with atomic_write(path) as file:
            file.write(findings.markdown())
    page = os.environ.get("GITHUB_STEP_SUMMARY")
    if page and not (path and path.resolve() == Path(page).resolve()):
        try:
            with open(page, "a", encoding="utf-8") as file:  # earlier commands of the step may have written
                file.write("\n" + findings.markdown())
        except OSError as error:
            raise InputError(f"cannot write {page}: {error.strerror}") from None
