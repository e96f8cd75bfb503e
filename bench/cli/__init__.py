"""The ``auction`` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import gc
import sys
from importlib import import_module

import typer

from ...auction.errors import AuctionError, InfeasibleError, LimitError
from .output import BAD_INPUT, INFEASIBLE, report_error

COMMANDS = ("solve", "check", "export", "verify", "compare", "gate", "study")


def main() -> None:
    """Run the command line, and turn our errors into a message and an exit code."""
    app = typer.Typer(
        help="Assign stations to access points, and check that a solver does so right and fast.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for name in [name for name in COMMANDS if sys.argv[1:2] == [name]] or COMMANDS:
        app.command(name)(getattr(import_module(f".{name}", __package__), name))
    try:
        app(prog_name="auction")
    except AuctionError as error:
        report_error(error, as_json="--json" in sys.argv)
        sys.exit(INFEASIBLE if isinstance(error, InfeasibleError) else BAD_INPUT)


def run() -> None:
    """`main`, as a process of its own."""
    gc.set_threshold(200_000)  # imports and big files make many objects and no garbage
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        main()
    except MemoryError:
        report_error(LimitError("out of memory"), as_json="--json" in sys.argv)
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # spares the exit a walk over all of Numba
