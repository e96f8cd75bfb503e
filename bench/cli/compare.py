"""``auction compare``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from ...auction import InputError
from ...auction.formats.codecs.stored import envelope
from ...auction.formats.options import Options
from ...auction.inputs.parameters import require_number
from ...baselines.registry import COMPARED
from .. import families
from ..execution import solvers
from ..execution.instances import Instance, family_names, inside, outside
from .files import keep_input, reads_files
from .flags import Jobs, Matrix, Scheduler, numbers, words
from .instances import Families, Files, Floats, Memory, Seed, declares_domain, read_instances
from .output import FAILED, JsonFlag, print_json, print_lines, print_table, progress, text_stream

if TYPE_CHECKING:
    from ..execution.journal import Record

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
    timeout: Annotated[float, typer.Option(help="Seconds for one run.")] = 10,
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
    from ..compare import run, scores
    from ..execution.journal import Journal
    from ..execution.parallel import Workers

    programs = [solvers.COMMAND + line for line in dict.fromkeys(command or ())]
    entrants = [
        solvers.describe(name, matrix=matrix and name not in programs, domain=domain)
        for name in (*(words(solver) or (*solvers.OURS, *COMPARED)), *programs)
    ]
    takes_costs = options.maximize is False or all(each.built_in or each.matrix for each in entrants)
    domain = replace(domain, minimize=takes_costs)
    entrants = [replace(each, domain=domain) for each in entrants]
    for label, value, least in (
        ("timeout", timeout, 0.01),
        ("memory", memory, 1),
        ("repeat_for", repeat_for, 0),
        ("seed", seed, 0),
    ):
        require_number(label, value, least)
    require_number("seeds", seeds, 1, 10_000, whole=True)
    chosen = family_names(words(family) or (["all"] if sizes else []))
    folder, stream = output or (Path("results/compare") if chosen else None), text_stream(as_json)
    for name in WRITTEN:
        keep_input(folder and folder / name, *files or ())
    workers, shares = Workers(jobs, scheduler), numbers("sizes", sizes, 1e-6, 1000) or (0.01, 0.1, 1)

    instances = list(read_instances(files or (), options, stream))
    if not (chosen or instances):
        instances = [
            Instance.given("paper's network", inside(families.papers_network(seed), domain).problem())
        ]
        chosen, shares = ["dense-square" if domain.dense_only else "sparse-square"], [0.025]
    flags = {each.family: domain.excludes(each.make().problem()) for each in instances}
    skipped = {name: flag for name, flag in (flags | {n: outside(n, domain) for n in chosen}).items() if flag}
    print_lines((f"{name}: skipped, as {flag} rules it out" for name, flag in skipped.items()), stream)
    drawn = (
        Instance.generated(name, size, each, floats, domain)
        for name in chosen
        if name not in skipped
        for size in shares
        for each in range(seed, seed + seeds)
    )
    distinct = {(each.family, each.identity, each.seed): each for each in drawn}
    instances = [each for each in instances if each.family not in skipped] + list(distinct.values())
    if not instances:
        raise InputError(f"no instance is inside the domain: {', '.join(dict.fromkeys(skipped.values()))}")

    limits = run.Limits(timeout, memory, repeat_for)
    with (
        Journal(folder and folder / "results.jsonl", "compare") as journal,
        progress(len(instances) * len(entrants), "comparing") as advance,
    ):
        records, resumed = run.measure_all(instances, entrants, limits, journal, workers, advance)
    absent = _absent(records, entrants)
    shown = [record for record in records if record["solver"] not in absent]
    _print(shown, absent, stream)
    report = None
    if folder:
        from ..compare import page

        settings = {"Limits": f"{timeout:g} s and {memory:g} MiB a run", "Seeds": f"{seeds}, from {seed}"}
        settings |= {"Parallel": f"{jobs} jobs shared the machine"} if jobs > 1 else {}
        settings |= {"Skipped": ", ".join(f"{n} ({flag})" for n, flag in skipped.items())} if skipped else {}
        report = str(page.write(folder, records, settings))
        print(
            f"report: {report}" + (f" ({resumed} results were there already)" if resumed else ""), file=stream
        )
    verdicts = {record["verdict"] for record in shown}
    ok = run.VERIFIED in verdicts and not verdicts & {run.WRONG, "exception", "crash", "unavailable"}
    if as_json:
        rows = scores.rows_of(shown)
        document = {
            "ok": ok,
            "results": records,
            "ratios": [
                {"instance": row.label, "rival": row.rival, "ratio": row.ratio, "group": row.group}
                for row in scores.rows_of(records)
            ],
            "headline": {"geometric_means": scores.headlines(rows), "checking_included": False},
            "ranking": [rank._asdict() for rank in scores.ranking(scores.split(rows)[0] or rows)],
            "skipped": skipped,
        }
        print_json({**envelope("compare"), **document, "resumed": resumed, "report": report})
    raise typer.Exit(0 if ok else FAILED)


def _absent(records: "list[Record]", entrants: list[solvers.Solver]) -> dict[str, str]:
    """The built-in rivals that cannot run here, each with the reason. That is no error."""
    from ..compare.run import OTHER_SOURCE

    optional = {each.name for each in entrants if each.source is solvers.Source.BASELINE}
    ran = {r["solver"] for r in records if r["verdict"] not in ("unavailable", "declined")}
    lost = (r for r in records if r["verdict"] == "unavailable" and r["detail"] != OTHER_SOURCE)
    return {record["solver"]: record["detail"] for record in lost if record["solver"] in optional - ran}


def _print(records: "list[Record]", absent: dict[str, str], stream: TextIO) -> None:
    from ..compare import scores, tables

    rows, names = scores.rows_of(records), {record["solver"] for record in records}
    contended, uncontended = scores.split(rows)
    for table in (
        tables.detail_table(records),
        tables.uncontended_table(uncontended),
        tables.ranking_table(contended or rows) if len(names) > 1 else [],
        tables.ratio_table(contended) if "auction" in names and len(names) > 1 else [],
    ):
        if len(table) > 1:
            print_table(table, stream)
            print(file=stream)
    print_lines((f"left out: {reason}" for reason in absent.values()), stream)
    if len(contended) > 1 and (headline := tables.headline(rows)):
        print(headline, file=stream)
