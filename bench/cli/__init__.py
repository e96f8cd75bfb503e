"""The ``auction`` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import gc
import sys
from importlib import import_module

import typer

from ...auction.errors import AuctionError, InfeasibleError, InputError, LimitError
from ...auction.runtime.compiled import spare_small_problems
from ...auction.runtime.notice import on_compile
from .output import BAD_INPUT, INFEASIBLE, report_error
from .streams import guarded_streams, open_closed_streams

COMMANDS = ("solve", "check", "export", "verify", "compare", "gate", "study", "demo", "compile")


def main() -> None:
    """Run the command line, and turn our errors into a message and an exit code."""
    with guarded_streams() as output, on_compile(_say_compiling):
        code = _run_command()
        output.flush()
        if output.failure:
            code = code or BAD_INPUT
            if not isinstance(output.failure, BrokenPipeError):  # a reader such as `head` has had enough
                reason = output.failure.strerror or output.failure
                report_error(InputError(f"cannot write to standard output: {reason}"), as_json=False)
    sys.exit(code)


def run() -> None:
    """`main`, as a process of its own."""
    gc.set_threshold(200_000)  # imports and big files make many objects and no garbage
    open_closed_streams()
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    if sys.argv[1:2] in (["solve"], ["check"]):  # the others solve many problems, or time them
        spare_small_problems()
    try:
        main()
    finally:
        gc.freeze()  # spares the exit a walk over all of Numba


def _run_command() -> int | str | None:
    """The exit code of the command that the arguments name."""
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
    except SystemExit as stop:
        return stop.code
    except AuctionError as error:
        report_error(error, as_json="--json" in sys.argv)
        return INFEASIBLE if isinstance(error, InfeasibleError) else BAD_INPUT
    except MemoryError:
        report_error(LimitError("out of memory"), as_json="--json" in sys.argv)
        return BAD_INPUT
    return 0


def _say_compiling() -> None:
    if sys.argv[1:2] != ["compile"]:
        print("compiling the solver for this kind of problem; later runs will not need to", file=sys.stderr)
