"""``auction compare``."""

from pathlib import Path
from typing import Annotated

import typer

from ...auction.formats.options import Options
from ...auction.formats.stored import envelope
from ...auction.parameters import require_number
from ...baselines.arrays import Arrays
from .. import families, solvers
from .files import keep_input, read_file, reads_files
from .flags import Jobs, Scheduler, numbers, words
from .output import FAILED, JsonFlag, print_json, print_table, progress, text_stream

DEFAULT_SOLVERS = (
    "auction",
    "paper",
    "cbc",
    "ortools-ilp",
    "ortools-flow",
    "scipy",
    "highs",
    "lemon",
    "lapjv",
    "cplex",
)


@reads_files
def compare(
    options: Options,
    files: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE]...", help="Problems to compare on.")
    ] = None,
    family: Annotated[
        list[str] | None,
        typer.Option("--families", "--family", help=f"all, or some of {', '.join(families.FAMILIES)}."),
    ] = None,
    sizes: Annotated[
        list[str] | None, typer.Option(help="Shares of a family's full size in links; by default 0.01,0.1,1.")
    ] = None,
    floats: Annotated[bool, typer.Option("--floats", help="Give the families float benefits.")] = False,
    seed: Annotated[int, typer.Option(help="The first seed.")] = 0,
    seeds: Annotated[int, typer.Option(help="How many instances of each family and size.")] = 1,
    solver: Annotated[
        list[str] | None,
        typer.Option("--solvers", "--solver", help=f"By default all built in. {solvers.HELP}"),
    ] = None,
    command: Annotated[list[str] | None, typer.Option(help="Also a program, as in './solver {}'.")] = None,
    timeout: Annotated[float, typer.Option(help="Seconds for one run.")] = 10,
    memory: Annotated[float, typer.Option(help="MiB for a solver and its children.")] = 8192,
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
    from ...auction.engine.feasibility import require_feasible
    from ..compare import run, scores
    from ..runs.journal import Journal
    from ..runs.parallel import Workers

    names = [*(words(solver) or DEFAULT_SOLVERS), *(solvers.COMMAND + line for line in command or ())]
    for name in names:
        solvers.require_known(name)
    for label, value, least in (
        ("timeout", timeout, 0.01),
        ("memory", memory, 1),
        ("repeat_for", repeat_for, 0),
        ("seed", seed, 0),
    ):
        require_number(label, value, least)
    require_number("seeds", seeds, 1, 10_000, whole=True)
    chosen, workers = words(family), Workers(jobs, scheduler)
    chosen = list(families.FAMILIES) if "all" in chosen or (sizes and not chosen) else chosen
    instances = [
        run.Instance.generated(name, size, each, floats)
        for name in chosen
        for size in numbers("sizes", sizes, 1e-6, 1000) or (0.01, 0.1, 1)
        for each in range(seed, seed + seeds)
    ]
    folder = output or (Path("results/compare") if chosen else None)
    for file in dict.fromkeys(files or ()):
        for written in ("results.csv", "results.jsonl", "report.html") if folder else ():
            keep_input(folder and folder / written, file)
        reading = read_file(file, options)
        print_table((), [(file, f"read as {reading.how}")], text_stream(as_json))
        require_feasible(reading.problem)
        instances.append(run.Instance.given(file, Arrays.of(reading.problem)))
    instances = instances or [
        run.Instance.given("paper's network", families.papers_network(seed)),
        run.Instance.generated("sparse-square", 0.025, seed, floats),
    ]

    limits = run.Limits(timeout, memory, repeat_for)
    with (
        Journal(folder and folder / "results.jsonl", "compare") as journal,
        progress(len(instances) * len(names), "comparing") as advance,
    ):
        records, resumed = run.measure_all(instances, names, limits, journal, workers, advance)
    stream, rows = text_stream(as_json), scores.rows_of(records)
    print_table((), scores.detail_table(records), stream)
    if "auction" in names:
        print(file=stream)
        print_table((), scores.ratio_table(rows), stream)
    if len(rows) > 1 and (mean := scores.mean_ratio(rows)):
        print(f"geometric mean of the ratios at the largest sizes: {mean:.3g}", file=stream)
    report = None
    if folder:
        from ..compare import page

        settings = {"Limits": f"{timeout:g} s and {memory:g} MiB a run", "Seeds": f"{seeds}, from {seed}"}
        report = str(
            page.write(
                folder,
                records,
                settings | ({"Parallel": f"{jobs} jobs shared the machine"} if jobs > 1 else {}),
            )
        )
        print(f"report: {report}" + f" ({resumed} results were there already)" * (resumed > 0), file=stream)
    verdicts = {record["verdict"] for record in records}
    lost = any(r["verdict"] == "unavailable" and r["solver"] not in DEFAULT_SOLVERS for r in records)
    ok = run.VERIFIED in verdicts and not verdicts & {run.WRONG, "exception", "crash"} and not lost
    if as_json:
        ratios = [{"instance": row.label, "rival": row.rival, "ratio": row.ratio} for row in rows]
        print_json(
            {
                **envelope("compare"),
                "ok": ok,
                "results": records,
                "ratios": ratios,
                "resumed": resumed,
                "report": report,
            }
        )
    raise typer.Exit(0 if ok else FAILED)
