"""``auction study``."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from ...auction.formats.stored import envelope
from ..study.settings import PARAMETERS, settings_of
from .flags import Jobs, Scheduler, numbers, with_flags
from .output import FAILED, JsonFlag, print_json, print_table, progress, text_stream


def _takes_parameters(command: Callable[..., None]) -> Callable[..., None]:
    """One flag for each parameter. A list is given with commas."""
    flags = {}
    for parameter in PARAMETERS:
        listed, default = isinstance(parameter.default, tuple), parameter.default
        text = parameter.metadata["help"] + (f" Default: {default}." if default != () else "")
        flags[parameter.name] = Annotated[
            (list[str] if listed else type(default)) | None, typer.Option(help=text)
        ]
    return with_flags(
        command,
        "flags",
        flags,
        lambda **values: {name: value for name, value in values.items() if value is not None},
    )


@_takes_parameters
def study(
    flags: dict[str, Any],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of parameters, which flags override.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A folder for the results; a study resumes from it.")
    ] = Path("results/study"),
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Reproduce the paper's figure 2, and follow a changing network."""
    ranges = {parameter.name: parameter.metadata.get("range", ()) for parameter in PARAMETERS}
    lists = {
        name: numbers(name, value, *ranges[name], whole=True)
        for name, value in flags.items()
        if isinstance(value, list)
    }
    settings = settings_of(config, flags | lists)

    from ..runs.journal import Journal
    from ..runs.parallel import Workers
    from ..study import page, run

    workers = Workers(jobs, scheduler)
    with (
        Journal(output / "trials.jsonl", "study") as journal,
        progress(run.steps(settings), "simulating") as advance,
    ):
        results = run.study(settings, journal, workers, advance)
    report, points, stream = page.write(output, settings, results), results["points"], text_stream(as_json)
    print("mean total weighted throughput, in Mbit/s", file=stream)
    for table in page.throughput_table(points), page.idle_table(points):
        print_table((), table, stream)
        print(file=stream)
    agreed, trials = page.agreement(points)
    print(f"Auction equals Optimal in {agreed:,} of {trials:,} trials", file=stream)
    print(
        f"report: {report}"
        + f" ({results['resumed']:,} results were there already)" * (results["resumed"] > 0),
        file=stream,
    )
    if as_json:
        print_json(
            {
                **envelope("study"),
                "ok": agreed == trials,
                "settings": asdict(settings),
                **results,
                "report": str(report),
            }
        )
    raise typer.Exit(0 if agreed == trials else FAILED)
