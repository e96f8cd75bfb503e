"""Flags that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from ...auction.formats.spelling import to_number
from ...auction.inputs.parameters import require_number
from ..execution.solvers import Domain

Jobs = Annotated[int, typer.Option("--jobs", "-j", help="Processes to run in.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
]
Matrix = Annotated[
    bool,
    typer.Option(
        "--matrix",
        help="The solver takes a matrix of costs to minimise, as SciPy's does.",
    ),
]


def _declares(kind: Any, text: str, *names: str) -> Any:
    return Annotated[kind | None, typer.Option(*names, help=text, rich_help_panel="The solver's domain")]


DOMAIN_FLAGS = {
    "integers_only": _declares(bool, "No floats.", "--integers-only"),
    "non_negative": _declares(bool, "No number below 0.", "--non-negative"),
    "max_magnitude": _declares(float, "The largest absolute benefit or cost."),
    "square_only": _declares(bool, "As many stations as APs.", "--square-only"),
    "dense_only": _declares(bool, "No missing link, so no inf in a matrix.", "--dense-only"),
    "feasible_only": _declares(bool, "Only problems that have an answer.", "--feasible-only"),
    "max_aps": _declares(int, "The most APs, with up to twice the stations."),
    "tolerance": _declares(float, "The relative shortfall that is allowed."),
    "minimize": _declares(bool, "Also problems with maximize=False.", "--minimize"),
}


def takes_domain(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the domain flags, as its parameter ``domain``."""

    def gather(**given: Any) -> Domain:
        return Domain(**{name: value for name, value in given.items() if value is not None})

    return with_flags(command, "domain", DOMAIN_FLAGS, gather)


def with_flags(
    command: Callable[..., None], parameter: str, flags: dict[str, Any], gather: Callable[..., Any]
) -> Callable[..., None]:
    """Give a command more flags, by name and annotation. ``gather`` makes one parameter of their values."""

    @wraps(command)
    def run(**given: Any) -> None:
        gathered = gather(**{name: given.pop(name) for name in flags})
        command(**given, **{parameter: gathered})

    own = [each for name, each in inspect.signature(command).parameters.items() if name != parameter]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in flags.items()
    ]
    vars(run)["__signature__"] = inspect.Signature(own + added)
    run.__annotations__ = {each.name: each.annotation for each in own + added}
    return run


def words(values: list[str] | None) -> list[str]:
    """The distinct items of a flag that can be repeated, or hold a list with commas."""
    return list(dict.fromkeys(word.strip() for value in values or () for word in value.split(",")))


def numbers(
    name: str, values: list[str] | None, low: float, high: float, *, whole: bool = False
) -> list[Any]:
    """`words` that must be numbers in a range."""
    found = [word if to_number(word) is None else to_number(word) for word in words(values)]
    for number in found:
        require_number(name, number, low, high, whole=whole)
    return found
