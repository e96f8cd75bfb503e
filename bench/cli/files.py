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

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem in any known format, or - for standard input.")
]
FLAGS = {"maximize": ["--maximize/--minimize"], "sheet": ["--sheet", "--array"]}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command one flag for each field of `Options`, and hand it their values as ``options``."""
    flags = {
        field.name: Annotated[
            field.type, typer.Option(*FLAGS.get(field.name, ()), help=field.metadata["help"])
        ]
        for field in fields(Options)
    }
    return with_flags(command, "options", flags, Options)


def read_file(path: str, options: Options) -> Reading:
    """Read a problem, and print the warnings."""
    reading = load(path, options)
    for warning in reading.warnings:
        print(f"warning: {path}: {warning}", file=sys.stderr)
    return reading


def keep_input(output: Path | None, *inputs: str) -> None:
    """Refuse an output that is one of the inputs, under any name."""
    if output is None or not output.exists():
        return
    for name in inputs:
        try:
            same = os.path.samestat(
                output.stat(), os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name)
            )
        except OSError:
            continue
        if same and output.is_file():
            raise InputError(f"the output {output} is the input: choose another name")
