"""What all commands share: exit codes, tables, progress and JSON."""

import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, TextIO

import typer

from ...auction import AuctionError, InfeasibleError, Problem
from ...auction.formats.codecs.stored import write_json
from ..report.tables import aligned, printable
from .streams import guarded_streams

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

    terminal: Any = getattr(sys.stderr, "stream", sys.stderr)  # the bar is drawn with escape sequences
    console, done, shown = Console(file=terminal), 0, time.monotonic()
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(
        *columns, console=console, transient=True, refresh_per_second=2, disable=not console.is_terminal
    )
    with bar, guarded_streams():  # the bar puts streams of its own in place
        task = bar.add_task(printable(label), total=total)

        def advance(item: Any) -> Any:
            nonlocal done, shown
            done += 1
            bar.advance(task)
            if not console.is_terminal and time.monotonic() - shown > 10:
                shown = time.monotonic()
                print(f"{label}: {done} of {total}", file=sys.stderr)
            return item

        yield advance


def print_table(rows: Iterable[Sequence[str]], stream: TextIO) -> None:
    """Print rows, or labelled lines, in columns."""
    print_lines(aligned(rows), stream)


def size(problem: Problem) -> str:
    """The size of a problem, for a summary."""
    return "{:,} APs, {:,} stations, {:,} links".format(*problem.shape, len(problem.links[0]))


def print_report(path: str, resumed: int, stream: TextIO) -> None:
    """Say where the page of a run is, and how much of the run was resumed."""
    print(f"report: {path}" + (f" ({resumed:,} results were there already)" if resumed else ""), file=stream)


def print_lines(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines that hold users' text."""
    for line in lines:
        print(printable(line), file=stream)


@contextmanager
def printing_warnings() -> Iterator[list[str]]:
    """When the block ends, print the library's warnings, and those that it put in the list itself."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield texts
    texts += [str(warning.message) for warning in caught or ()]
    print_lines((f"warning: {text}" for text in texts), sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    """Print the one document of a ``--json`` run. It may hold arrays."""
    write_json(sys.stdout, document)
    print()


def report_error(error: AuctionError, *, as_json: bool) -> None:
    """Print an error, with the notes that were added to it."""
    notes = getattr(error, "__notes__", [])
    for text in f"error: {error}", *notes:  # indented, a line from a file cannot pass for one of ours
        print(text.replace("\n", "\n  "), file=sys.stderr)
    if as_json:
        document: dict[str, Any] = {"error": type(error).__name__, "message": str(error), "notes": notes}
        if isinstance(error, InfeasibleError):
            document |= {"aps": error.aps, "stations": error.stations, "least_cap": error.least_cap}
        print_json(document)
