"""What all commands share: exit codes, consoles and JSON."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from auction.errors import AuctionError, InfeasibleError

if TYPE_CHECKING:
    from rich.console import Console

FAILED, BAD_INPUT, INFEASIBLE = 1, 2, 3

JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print one JSON document; all other text goes to standard error.")
]


def console(*, stderr: bool = False) -> "Console":
    """A console that prints users' text as it is. Pass ``stderr=True`` under ``--json``."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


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
