"""``auction export``."""

from pathlib import Path
from typing import Annotated

import typer

from ...auction.formats.options import Options
from ...auction.formats.writer import FORMATS, write
from ..report.network.wording import limit_facts
from .files import File, keep_input, read_file, reads_files
from .output import JsonFlag, print_json, print_table, printing_warnings, size, text_stream


@reads_files
def export(
    file: File,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    options: Options,
    to: Annotated[
        str | None, typer.Option(help=f"One of {', '.join(FORMATS)}; by default the output's ending.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a problem in another format, or as a model for an outside solver."""
    keep_input(output, file, options.loads)
    reading = read_file(file, options)
    with printing_warnings() as losses:
        write(reading.problem, output, format=to)
    facts = [("read as", reading.how), ("size", size(reading.problem)), *limit_facts(reading.problem)]
    print_table([*facts, ("saved", str(output))], text_stream(as_json))
    if as_json:
        print_json({"read_as": reading.how, "output": str(output), "warnings": [*reading.warnings, *losses]})
