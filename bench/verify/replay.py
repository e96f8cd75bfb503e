"""A counterexample as a file: a stored problem, with one more key if it matters how the call was made."""

import json
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import auction
from ...auction.formats.codecs.stored import LINKS, LOADS, problem_document
from ...auction.inputs.parameters import require_choice
from ..execution.calls import CHOICES, Call
from ..execution.description import Solver


def call_document(call: Call) -> dict[str, Any]:
    """A call as JSON values."""
    how: dict[str, Any] = {name: value for name in CHOICES if (value := getattr(call, name))}
    if call.earlier:
        how["earlier"] = list(map(call_document, call.earlier))
    return problem_document(call.problem) | ({"call": how} if how else {})


def read_call(path: str, solver: Solver) -> Call:
    """The call of a counterexample, or a plain one for any other file. A matrix has the numbers as costs."""
    document = None
    with suppress(OSError, ValueError, RecursionError):  # `auction.read` says what is wrong
        document = json.loads(Path(path).read_bytes()) if Path(path).is_file() else None
    how = document.get("call", {}) if isinstance(document, dict) else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*unknown keys were not used: 'call'[^,]*$")
        problem = auction.read(path, as_is=True)
    try:
        return _call(problem, how, solver)
    except auction.InputError as error:
        raise auction.InputError(f"{path}: {error}") from None
    except (AttributeError, KeyError, TypeError):
        raise auction.InputError(f'{path}: "call" is not as auction verify writes it') from None


def _call(problem: auction.Problem, how: dict[str, Any], solver: Solver) -> Call:
    if problem.has_loads and not solver.takes_loads:
        advice = "a matrix cannot hold them" if solver.matrix else "pass --loads if the solver honours them"
        raise auction.InputError(f"it has loads: {advice}")
    earlier = tuple(_call(_problem(each), each.get("call", {}), solver) for each in how.get("earlier", ()))
    if not solver.matrix:
        return Call(problem, earlier=earlier)
    chosen = {name: how[name] for name in CHOICES if name in how}
    for name, value in chosen.items():
        require_choice(name, value, tuple(CHOICES[name]))
    call = replace(Call(problem.derive(maximize=False), earlier=earlier), **chosen)
    if not call.fits():
        raise auction.InputError(f"it has numbers that a matrix of {call.type_name} cannot hold exactly")
    return call


def _problem(document: dict[str, Any]) -> auction.Problem:
    ap, station, benefit = (document[name] for name in LINKS)
    problem = auction.Problem.from_links(ap, station, benefit, tuple(document["shape"]), document["maximize"])
    return problem.with_loads(**{name: document[name] for name in LOADS if name in document})
