"""What the commands that take problem files share."""

import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from auction import InputError
from auction.formats.options import Options
from auction.formats.reader import Reading, load

File = Annotated[str, typer.Argument(metavar="FILE", help="A problem in any known format, or - for standard input.")]
FLAGS = {"maximize": ["--maximize/--minimize"], "sheet": ["--sheet", "--array"]}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command one flag for each field of `Options`, and hand it their values as ``options``."""
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "options"]
    flags = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[field.type, typer.Option(*FLAGS.get(field.name, ()), help=field.metadata["help"])],
        )
        for field in fields(Options)
    ]
    return with_parameters(lambda **given: command(options=Options(**{flag.name: given.pop(flag.name) for flag in flags}), **given), command, own + flags)


def with_parameters(run: Callable[..., None], like: Callable[..., None], parameters: list[inspect.Parameter]) -> Any:
    """Make Typer see a function under another's name and with these parameters."""
    wrapper: Any = wraps(like)(run)
    wrapper.__signature__ = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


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
            same = os.path.samestat(output.stat(), os.fstat(sys.stdin.fileno()) if name == "-" else os.stat(name))
        except OSError:
            continue
        if same and output.is_file():
            raise InputError(f"the output {output} is the input: choose another name")
