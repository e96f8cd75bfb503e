"""The ``auction`` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import sys
from importlib import import_module

import typer

from auction.errors import AuctionError, InfeasibleError
from bench.cli.output import BAD_INPUT, INFEASIBLE, report_error

COMMANDS = ("solve", "check", "export", "verify", "compare", "gate", "study")


def main() -> None:
    """Run the command line, and turn our errors into a message and an exit code."""
    app = typer.Typer(
        help="Assign stations to access points, and check that a solver does so right and fast.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for name in [name for name in COMMANDS if sys.argv[1:2] == [name]] or COMMANDS:
        app.command(name)(getattr(import_module(f"bench.cli.{name}"), name))
    try:
        app(prog_name="auction")
    except AuctionError as error:
        report_error(error, as_json="--json" in sys.argv)
        sys.exit(INFEASIBLE if isinstance(error, InfeasibleError) else BAD_INPUT)
