"""Flags that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from ...auction.formats.spelling import to_number
from ...auction.parameters import require_number

Jobs = Annotated[int, typer.Option("--jobs", "-j", help="Processes to run in.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
]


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
