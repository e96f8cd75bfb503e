"""The flags with which compare and gate describe a user's solver, and choose instances for it."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, TextIO

import typer

from ...auction import InputError, solve
from ...auction.formats.options import Options
from ...auction.inputs.parameters import require_number
from .. import families
from ..execution.instances import Instance, Selection, family_names
from ..execution.solvers import Domain, Solver
from .files import read_file
from .flags import DOMAIN_FLAGS, numbers, with_flags, words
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
Timeout = Annotated[float, typer.Option(help="Seconds for one run.")]
Memory = Annotated[float, typer.Option(help="MiB for a solver and its children.")]
TakesLoads = Annotated[
    bool | None, typer.Option("--takes-loads", help="Your solver honours the loads of a problem.")
]


# Beside a FILE, --minimize and --loads say how to read it. So the domain takes neither name.
declares_domain = with_flags(
    "domain",
    {name: flag for name, flag in DOMAIN_FLAGS.items() if name != "minimize"} | {"takes_loads": TakesLoads},
    lambda takes_loads=False, **given: Domain(**given, loads=takes_loads),
)


def in_one_domain(solvers: Sequence[Solver], options: Options) -> list[Solver]:
    """The solvers get costs to minimise only if all take them, or if the user says so with ``--minimize``."""
    takes_costs = options.maximize is False or all(each.built_in or each.matrix for each in solvers)
    return [replace(each, domain=replace(each.domain, minimize=takes_costs)) for each in solvers]


def select(
    files: Sequence[str],
    options: Options,
    stream: TextIO,
    family: Families,
    sizes: list[str] | None,
    seed: int,
    floats: bool,
) -> Selection:
    """What the flags select. Each file is read once, and an infeasible one raises with its witness."""
    require_number("seed", seed, 0)
    names, shares, instances = family_names(words(family)), numbers("sizes", sizes, 1e-6, 1000), []
    if not files:
        _reject_file_flags(options)
    for file in dict.fromkeys(files):
        reading = read_file(file, options)
        print_table([(file, f"read as {reading.how}")], stream)
        solve(reading.problem)
        instances.append(Instance.given(file, reading.problem))
    return Selection(instances, names, shares, seed, floats)


def _reject_file_flags(options: Options) -> None:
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
