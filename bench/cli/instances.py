"""The flags with which compare and gate describe a user's solver, and choose instances for it."""

import sys
from collections.abc import Iterator, Sequence
from typing import Annotated, TextIO

import typer

from ...auction import InputError, solve
from ...auction.formats.options import Options
from .. import families
from ..execution.instances import Instance
from ..execution.solvers import Domain
from .files import read_file
from .flags import DOMAIN_FLAGS, with_flags
from .output import print_table

LOADS = ("fair", "least", "most", "loads", "unserved")

Files = Annotated[list[str] | None, typer.Argument(metavar="[FILE]...", help="Problems to run on.")]
Families = Annotated[
    list[str] | None,
    typer.Option(
        "--families",
        "--family",
        help=f"all, groups ({', '.join(families.GROUPS)}), or some of {', '.join(families.FAMILIES)}.",
    ),
]
Floats = Annotated[bool, typer.Option("--floats", help="Give the families float benefits.")]
Seed = Annotated[int, typer.Option(help="The first seed.")]
Memory = Annotated[float, typer.Option(help="MiB for a solver and its children.")]
TakesLoads = Annotated[
    bool | None, typer.Option("--takes-loads", help="Your solver honours the loads of a problem.")
]


# Beside a FILE, --minimize and --loads say how to read it. The domain's own two give way.
declares_domain = with_flags(
    "domain",
    {name: flag for name, flag in DOMAIN_FLAGS.items() if name != "minimize"} | {"takes_loads": TakesLoads},
    lambda takes_loads=False, **given: Domain(**given, loads=takes_loads),
)


def read_instances(files: Sequence[str], options: Options, stream: TextIO) -> Iterator[Instance]:
    """Each file once. An infeasible problem raises, with its witness."""
    if not files:
        _mind_unused(options)
    for file in dict.fromkeys(files):
        reading = read_file(file, options)
        print_table([(file, f"read as {reading.how}")], stream)
        solve(reading.problem)
        yield Instance.given(file, reading.problem)


def _mind_unused(options: Options) -> None:
    """Without a FILE, refuse loads, and warn of the other ways to read one. ``--minimize`` has a use."""
    given = [name for name, value in vars(options).items() if value is not None and name != "maximize"]
    if loads := [name for name in given if name in LOADS and getattr(options, name) is not False]:
        raise InputError(
            f"--{loads[0]} applies to a FILE, and none is given; families bring their own loads: "
            "pass --families loads, with --takes-loads for a solver of yours"
        )
    if given:
        flag = given[0].replace("_", "-")
        print(f"warning: --{flag} says how to read a FILE, and none is given", file=sys.stderr)
