"""What the commands that take problem files share."""

import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from ...auction import InputError
from ...auction.formats.options import Options
from ...auction.formats.reader import Reading, load
from .flags import flags_of, with_flags
from .output import print_lines

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem in any known format, or - for standard input.")
]
Current = Annotated[
    str | None, typer.Option(metavar="ANSWER", help="The association as it stands, to move the fewest from.")
]
HandoverCost = Annotated[
    str | None,
    typer.Option(
        "--handover",
        metavar="COST",
        help="What a station pays for leaving its current AP, in units of benefit (with --fair, of ln rate).",
    ),
]
reads_files = with_flags("options", flags_of(fields(Options)), Options)


def read_file(path: str, options: Options) -> Reading:
    """Read a problem, and print the warnings."""
    reading = load(path, options)
    print_lines((f"warning: {path}: {warning}" for warning in reading.warnings), sys.stderr)
    return reading


def keep_input(output: Path | None, *inputs: str | None) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    if output is None or not output.exists():
        return
    for name in filter(None, inputs):
        try:
            same = os.path.samestat(
                output.stat(), os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
            )
        except OSError:
            continue
        if same and output.is_file():
            raise InputError(f"the output {output} is the input: choose another name")
