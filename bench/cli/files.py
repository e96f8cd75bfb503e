"""What the commands that take problem files share."""

import os
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from ...auction import InputError
from ...auction.formats.options import Options
from ...auction.formats.reader import Reading, load
from .flags import with_flags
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
FLAGS = {"maximize": ["--maximize/--minimize"], "sheet": ["--sheet", "--array"]}
METAVARS = {"loads": "FILE", "unserved": "NUMBER", "budget": "DBM", "signal": "KIND", "rates": "MODEL"}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command one flag for each field of `Options`, and hand it their values as ``options``."""
    flags = {
        field.name: Annotated[
            field.type,
            typer.Option(
                *FLAGS.get(field.name, ()), help=field.metadata["help"], metavar=METAVARS.get(field.name)
            ),
        ]
        for field in fields(Options)
    }
    return with_flags(command, "options", flags, Options)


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
