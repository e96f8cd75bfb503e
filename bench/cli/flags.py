"""Flags that several commands take, and the one way to make flags from the fields of a dataclass."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from functools import wraps
from typing import Annotated, Any

import typer

from ...auction.formats.spelling import to_number
from ...auction.inputs.parameters import require_number
from ..execution.domain import Domain

Command = Callable[..., None]

Jobs = Annotated[int, typer.Option("--jobs", "-j", help="Processes to run in.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
]
Matrix = Annotated[
    bool, typer.Option("--matrix", help="The solver takes a matrix of costs to minimise, as SciPy's does.")
]

SPELLINGS = {
    "maximize": ["--maximize/--minimize"],
    "sheet": ["--sheet", "--array"],
    "one_to_one": ["--one-to-one"],
}
METAVARS = {"loads": "FILE", "unserved": "NUMBER", "budget": "DBM", "signal": "KIND", "rates": "MODEL"}
METAVARS |= {"within": "DB", "range": "A3:D6", "no_link": "VALUE"}
DOMAIN_HELP = {
    "integers_only": "No floats.",
    "non_negative": "No number below 0.",
    "max_magnitude": "The largest absolute benefit or cost.",
    "square_only": "As many stations as APs.",
    "dense_only": "No missing link, so no inf in a matrix.",
    "feasible_only": "Only problems that have an answer.",
    "max_aps": "The most APs, with up to twice the stations.",
    "tolerance": "The relative shortfall that is allowed.",
    "minimize": "Also problems with maximize=False.",
}


def flags_of(
    chosen: Iterable[Field[Any]], text: Callable[[Field[Any]], str] | None = None, **options: Any
) -> dict[str, Any]:
    """A flag for each field, as Typer's annotation. Its help is ``text``, or else the field's own.

    A ``bool`` is a switch, a ``bool | None`` also has a ``--no-`` form, and a tuple is a list of words.
    """
    flags = {}
    for field in chosen:
        name, many = field.name, isinstance(field.default, tuple)
        kind: Any = list[str] if many else field.type
        names = [f"--{name.replace('_', '-')}"] if kind is bool else SPELLINGS.get(name, [])
        told, metavar = (
            text(field) if text else field.metadata["help"],
            "LIST" if many else METAVARS.get(name),
        )
        flags[name] = Annotated[kind | None, typer.Option(*names, help=told, metavar=metavar, **options)]
    return flags


def with_flags(
    parameter: str, flags: dict[str, Any], gather: Callable[..., Any]
) -> Callable[[Command], Command]:
    """Give a command more flags. ``gather`` makes its one ``parameter`` from those that the user passed."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**values: Any) -> None:
            given = {name: value for name in flags if (value := values.pop(name)) is not None}
            command(**values, **{parameter: gather(**given)})

        own = [each for name, each in inspect.signature(command).parameters.items() if name != parameter]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in flags.items()
        ]
        vars(run)["__signature__"] = inspect.Signature(own + added)
        run.__annotations__ = {each.name: each.annotation for each in own + added}
        return run

    return decorate


DOMAIN_FLAGS = flags_of(
    (field for field in fields(Domain) if field.name in DOMAIN_HELP), lambda field: DOMAIN_HELP[field.name]
)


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
