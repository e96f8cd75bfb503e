"""``auction compare``."""

from pathlib import Path
from typing import Annotated

import typer

from ...auction import InputError
from ...auction.formats.codecs.stored import envelope
from ...auction.formats.options import Options
from ...auction.inputs.parameters import require_number
from ...baselines.registry import COMPARED
from ..execution import solvers
from .files import keep_input, reads_files
from .flags import Jobs, Matrix, Scheduler, words
from .instances import Families, Files, Floats, Memory, Seed, Timeout, declares_domain, in_one_domain, select
from .output import FAILED, JsonFlag, print_json, print_lines, print_report, progress, text_stream

WRITTEN = ("results.csv", "results.jsonl", "report.html")


@reads_files
@declares_domain
def compare(
    options: Options,
    domain: solvers.Domain,
    files: Files = None,
    family: Families = None,
    sizes: Annotated[
        list[str] | None, typer.Option(help="Shares of a family's full size in links; by default 0.01,0.1,1.")
    ] = None,
    floats: Floats = False,
    seed: Seed = 0,
    seeds: Annotated[int, typer.Option(help="How many instances of each family and size.")] = 1,
    solver: Annotated[
        list[str] | None,
        typer.Option("--solvers", "--solver", help=f"By default ours and the usual rivals. {solvers.HELP}"),
    ] = None,
    command: Annotated[list[str] | None, typer.Option(help="Also a program, as in './solver {}'.")] = None,
    matrix: Matrix = False,
    timeout: Timeout = 10,
    memory: Memory = 8192,
    repeat_for: Annotated[float, typer.Option(help="Repeat a short run for this many seconds.")] = 0.25,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="A folder for results and report; a run resumes from it. "
            "By default results/compare for families, else none.",
        ),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Run solvers side by side: on files, on families, or else on the paper's network and a contended one."""
    from ..compare import run, scores, tables
    from ..execution.journal import Journal
    from ..execution.parallel import Workers
    from ..execution.runner import RunLimits

    programs = [solvers.COMMAND + line for line in dict.fromkeys(command or ())]
    names = *(words(solver) or (*solvers.OURS, *COMPARED)), *programs
    described = [solvers.describe(n, matrix=matrix and n not in programs, domain=domain) for n in names]
    entrants = in_one_domain(described, options)
    limits, workers = RunLimits(timeout, memory, repeat_for), Workers(jobs, scheduler, progress)
    require_number("seeds", seeds, 1, 10_000, whole=True)
    family = family or (["all"] if sizes else None)
    folder, stream = output or (Path("results/compare") if family else None), text_stream(as_json)
    for name in WRITTEN:
        keep_input(folder and folder / name, *files or ())
    selection = select(files or (), options, stream, family, sizes, seed, floats)
    instances, skipped = run.instances_of(selection, seeds, entrants[0].domain)
    print_lines((f"{name}: skipped, as {flag} rules it out" for name, flag in skipped.items()), stream)
    if not instances:
        raise InputError(f"no instance is inside the domain: {', '.join(dict.fromkeys(skipped.values()))}")

    with Journal(folder and folder / "results.jsonl", "compare") as journal:
        records, resumed = run.measure_all(instances, entrants, limits, journal, workers)
    absent = run.absent_rivals(records, entrants)
    shown = [record for record in records if record["solver"] not in absent]
    print_lines(tables.lines(shown, absent), stream)
    report = None
    if folder:
        from ..compare import page

        settings = {"Limits": f"{timeout:g} s and {memory:g} MiB a run", "Seeds": f"{seeds}, from {seed}"}
        settings |= {"Parallel": f"{jobs} jobs shared the machine"} if jobs > 1 else {}
        settings |= {"Skipped": ", ".join(f"{n} ({flag})" for n, flag in skipped.items())} if skipped else {}
        report = str(page.write(folder, records, settings))
        print_report(report, resumed, stream)
    ok = scores.passed(shown)
    if as_json:
        document = {"ok": ok, "results": records, **scores.document(records, shown), "skipped": skipped}
        print_json({**envelope("compare"), **document, "resumed": resumed, "report": report})
    raise typer.Exit(0 if ok else FAILED)
