"""``auction study``."""

import sys
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from ...auction import InputError
from ...auction.formats.codecs.stored import envelope
from ...auction.formats.options import Options
from ...auction.inputs.parameters import require_number
from ...auction.radio.rates import PHYSICAL
from ..report.tables import aligned
from ..study.config import settings_of
from ..study.settings import PARAMETERS, is_whole
from .files import keep_input, read_file
from .flags import Jobs, Scheduler, flags_of, numbers, with_flags
from .output import FAILED, JsonFlag, print_json, print_lines, print_report, progress, text_stream

TABLES = ("points.csv", "over-time.csv", "handovers.csv", "worst.json", "worst-answer.csv", "worst-moves.csv")
POLICY = "Also run your policy: a function from an auction.Problem to the AP of each station, or -1."
NO_LOAD = "note: load costs nothing here, so RSSI is optimal; try --sharing airtime or --most"
UNFIT = ("least", "unserved", "demand")  # hidden flags, which are taken only to say why they do not fit


def _flags() -> dict[str, Any]:
    """One flag for each parameter, and for each way to read FILE."""
    flags = flags_of(PARAMETERS, _help)
    reading = [option for option in fields(Options) if option.name not in flags]
    return flags | flags_of(reading) | flags_of((each for each in reading if each.name in UNFIT), hidden=True)


def _help(parameter: Field[Any]) -> str:
    varies = " in the paper's model" if parameter.name in PHYSICAL["office"] else ""
    default = "" if parameter.default in ((), None) else f" Default: {parameter.default}{varies}."
    return parameter.metadata["help"] + default


def _given(**given: Any) -> dict[str, Any]:
    """The flags that were passed, with lists of words as numbers."""
    for parameter in PARAMETERS:
        if isinstance(words := given.get(parameter.name), list):
            low, high = parameter.metadata["range"]
            given[parameter.name] = numbers(parameter.name, words, low, high, whole=is_whole(parameter))
    return given


@with_flags("flags", _flags(), _given)
def study(
    flags: dict[str, Any],
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A table of signals or rates to draw stations from."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of parameters, which flags override.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A folder for the results; a study resumes from it.")
    ] = Path("results/study"),
    policy: Annotated[str | None, typer.Option(metavar="file.py:function", help=POLICY)] = None,
    timeout: Annotated[float, typer.Option(help="Seconds that your policy has for one network.")] = 10,
    on_air: Annotated[
        bool, typer.Option("--on-air", help="Only count the rounds and messages of the paper's auction.")
    ] = False,
    epsilon: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Its ε to try, in Mbit/s. Default: 0.01.")
    ] = None,
    round_us: Annotated[float, typer.Option(help="How long one of its rounds takes, in µs.")] = 100,
    partial: Annotated[
        bool, typer.Option("--partial", help="Taken as in solve, but a study always serves whom it can.")
    ] = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how far association policies are from the optimum. Without flags, that is the paper's figure 2."""
    from ..execution.parallel import Workers
    from ..study import tables

    require_number("timeout", timeout, 1e-3, 1e6)
    require_number("round-us", round_us, 1e-3, 1e9)
    if (on_air and policy) or (epsilon and not on_air):
        raise InputError("--epsilon goes only with --on-air, and --policy only without it")
    settings, workers = settings_of(config, flags, file, read_file), Workers(jobs, scheduler, progress)
    for name in TABLES if file else ():
        keep_input(output / name, str(file))
    stream = text_stream(as_json)
    if on_air:
        from ..study.on_air import count

        rows = count(settings, numbers("epsilon", epsilon or ["0.01"], 1e-9, 1e9), round_us, workers)
        heading = f"the median / the most of {settings.trials} networks; a round takes {round_us:g} µs"
        print_lines([heading, *aligned(tables.on_air(rows, settings.blockage_ms))], stream)
        results: dict[str, Any] = {"ok": True, "round_us": round_us, "on_air": rows}
    else:
        from ..study import run

        results = run.into(output, settings, workers, policy, timeout)
        print_lines(tables.lines(settings, results), stream)
        if settings.table and settings.sharing == "none" and settings.table.rates.most is None:
            print(NO_LOAD, file=sys.stderr)
        print_report(results["report"], results["resumed"], stream)
    if as_json:
        print_json({**envelope("study"), "ok": results["ok"], "settings": settings.described(), **results})
    raise typer.Exit(0 if results["ok"] else FAILED)
