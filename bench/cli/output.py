"""What all commands share: exit codes, tables, progress and JSON."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, TextIO

import typer

from ...auction import AuctionError, InfeasibleError, Problem

FAILED, BAD_INPUT, INFEASIBLE = 1, 2, 3

JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print one JSON document; all other text goes to standard error.")
]


def text_stream(as_json: bool) -> TextIO:
    """Where text for people goes."""
    return sys.stderr if as_json else sys.stdout


@contextmanager
def progress(total: int, label: str) -> Iterator[Callable[[Any], Any]]:
    """A bar on standard error, or a line every 10 s in a log. Pass each finished item through the result."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console, done, shown = Console(stderr=True), 0, time.monotonic()
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=2, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=total)

        def advance(item: Any) -> Any:
            nonlocal done, shown
            done += 1
            bar.advance(task)
            if not console.is_terminal and time.monotonic() - shown > 10:
                shown = time.monotonic()
                print(f"{label}: {done} of {total}", file=sys.stderr)
            return item

        yield advance


def _printable(text: str) -> str:
    """Control characters in users' text must not reach the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], stream: TextIO) -> None:
    """Print aligned columns, never cut to the terminal's width."""
    lines = [[_printable(cell) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip(), file=stream)


def size(problem: Problem) -> str:
    """The size of a problem, for a summary."""
    return "{:,} APs, {:,} stations, {:,} links".format(*problem.shape, len(problem.links[0]))


def print_summary(facts: dict[str, str], stream: TextIO) -> None:
    """Print labelled lines."""
    print_table((), facts.items(), stream)


def print_json(document: dict[str, Any]) -> None:
    """Print the one document of a ``--json`` run."""
    print(json.dumps(document, allow_nan=False))


def report_error(error: AuctionError, *, as_json: bool) -> None:
    """Print an error, with the notes that were added to it."""
    print(f"error: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
    if as_json:
        document: dict[str, Any] = {"error": type(error).__name__, "message": str(error)}
        if isinstance(error, InfeasibleError):
            document |= {"aps": error.aps, "stations": error.stations}
        print_json(document)
