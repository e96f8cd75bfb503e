"""Our own JSON documents. Each names its kind and version, and integers of any size stay exact."""

import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields as declared_fields
from difflib import get_close_matches
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs import validation
from ...problem import Problem
from ...solution import Certificate, Solution, Stats
from .. import arrow
from ..content import Content

# The newest version of each kind. A document carries the oldest version that can hold it.
VERSIONS = {"problem": 2}
LINKS, NAMES = ("ap", "station", "benefit"), ("ap_names", "station_names")
LOADS = ("least", "most", "load_cost", "unserved")  # of a problem, from version 2
LEFT_OUT = ("idle_aps", "unreachable_stations")
PROBLEM_KEYS = ("format", "version", "shape", "maximize", *LINKS, *NAMES, *LOADS)
SOLUTION_KEYS = (
    *("format", "version", "objective", "maximize", "gap", "assignment", "certificate", "stats"),
    *("partial", "handover", *NAMES, *LEFT_OUT),
)
ARROW_FROM = 10**5  # numbers; fewer are written before Arrow would have loaded


def envelope(kind: str, version: int | None = None) -> dict[str, Any]:
    """The fields that open a stored document, by default of the kind's newest version."""
    return {"format": f"mmwave-auction/{kind}", "version": version or VERSIONS.get(kind, 1)}


def require_version(version: Any, kind: str = "problem") -> None:
    """Refuse what a later release wrote."""
    newest = VERSIONS.get(kind, 1)
    if not isinstance(version, int | float):
        raise InputError(f'"version" must be a number, not {version!r:.20}')
    if version not in range(1, newest + 1):
        raise InputError(
            f"it has format version {version!r:.20}, and this release reads up to {newest}: "
            "upgrade mmwave-auction"
        )


def require_kind(document: Any, kind: str) -> None:
    """Refuse another kind of document."""
    found = plain(document.get("format")) if isinstance(document, dict) else None
    if found != envelope(kind)["format"]:
        raise InputError(f'expected "format": "mmwave-auction/{kind}", found {found!r:.60}')
    require_version(document.get("version"), kind)


def loads(text: str, finish: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """Parse JSON, with the place of any fault. ``finish`` may replace each object."""
    try:
        hook = (lambda pairs: finish(_distinct(pairs))) if finish else _distinct
        return json.loads(text, object_pairs_hook=hook)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("not usable JSON: it is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not usable JSON: {error}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return fields


def plain(value: Any) -> Any:
    """A value with lists in place of its arrays and Arrow tables."""
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if hasattr(value, "to_pylist"):
        return value.to_pylist()
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def pieces(value: Any) -> Iterator[str | memoryview]:
    """A value as JSON, piece by piece. It may hold arrays."""
    if isinstance(value, dict) and value:
        for place, (name, item) in enumerate(value.items()):
            yield f"{', ' if place else '{'}{json.dumps(str(name))}: "
            yield from pieces(item)
        yield "}"
    elif isinstance(value, np.ndarray) and _is_long_list(value):
        yield f"[{value[0]}"
        yield from arrow.lines(", ", value[1:])
        yield "]"
    else:
        yield json.dumps(plain(value), allow_nan=False)


def _is_long_list(array: Array) -> bool:
    return array.ndim == 1 and len(array) >= ARROW_FROM and array.dtype.kind in "if"


def write_json(file: IO[str], document: dict[str, Any]) -> None:
    """Write a document that may hold arrays."""
    file.writelines(piece if isinstance(piece, str) else str(piece, "ascii") for piece in pieces(document))


def unknown_keys(keys: Iterable[str], known: tuple[str, ...]) -> list[str]:
    """A warning about the keys that are not known, if there are any."""
    unknown, shown = [key for key in keys if key not in known], []
    for key in unknown[:5]:
        meant = get_close_matches(key[:40].lower(), known, 1)
        shown.append(f"{key!r:.40} (is {meant[0]!r} meant?)" if meant else f"{key!r:.40}")
    more = f" and {len(unknown) - 5:,} more" if len(unknown) > 5 else ""
    return [f"unknown keys were not used: {', '.join(shown)}{more}"] if unknown else []


def _names(problem: Problem) -> dict[str, Any]:
    return {field: list(names) for field in NAMES if (names := getattr(problem, field))}


def problem_fields(problem: Problem) -> dict[str, Any]:
    """All that a problem holds. Problem (2) stays in version 1, which has no loads."""
    return {
        **envelope("problem", 2 if problem.has_loads else 1),
        "shape": list(problem.shape),
        "maximize": problem.maximize,
        **dict(zip(LINKS, problem.links, strict=True)),
        **{name: getattr(problem, name) for name in LOADS if problem.has_loads},
        **_names(problem),
    }


def problem_document(problem: Problem) -> dict[str, Any]:
    """A problem as JSON values."""
    return plain(problem_fields(problem))


def problem_json(problem: Problem) -> Iterator[str | memoryview]:
    """A problem as the pieces of a JSON file."""
    return pieces(problem_fields(problem))


def problem_content(fields: dict[str, Any], how: str) -> Content:
    """The inverse of `problem_fields`, once the kind and version are known to be right."""
    for name in *LINKS, *(name for name in ("shape", *NAMES) if name in fields):
        value = fields.get(name)
        if not (isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim)):
            raise InputError(f'"{name}" must be a list')
    ap, station = _indices(fields["ap"], "AP"), _indices(fields["station"], "station")
    shape = plain(fields.get("shape", (int(ap.max(initial=-1)) + 1, int(station.max(initial=-1)) + 1)))
    values, absent = validation.numeric(fields["benefit"], dimensions=1)
    if not len(ap) == len(station) == len(values):
        lengths = f"{len(ap):,}, {len(station):,} and {len(values):,}"
        raise InputError(f'"ap", "station" and "benefit" must be of one length, not {lengths}')
    values = values if absent is None else np.ma.array(values, mask=absent)
    content = Content([how], validation.dimensions(shape), values, ap, station)
    content.ap_names, content.station_names = (plain(fields.get(name)) for name in NAMES)
    content.maximize = plain(fields.get("maximize", True))
    content.loads = {name: plain(fields[name]) for name in LOADS if name in fields}
    content.warnings += unknown_keys(fields, PROBLEM_KEYS)
    if content.loads and plain(fields.get("version", 1)) == 1:
        content.warnings.append(
            f"{', '.join(content.loads)} belong to version 2, and were used; "
            "set the version to 2, or an earlier release will solve this problem without them"
        )
    return content


def _indices(values: Any, what: str) -> Array:
    return validation.indices(values.tolist() if np.ma.is_masked(values) else values, what)


def finite(value: Any) -> Any:
    """JSON has no infinity, so a total past the range of floats is null."""
    return None if isinstance(value, float) and not np.isfinite(value) else value


def solution_fields(problem: Problem, solution: Solution) -> dict[str, Any]:
    """A solution with its certificate and the problem's names, as `write_json` takes it."""
    document = {
        **envelope("solution"),
        "objective": finite(solution.objective),
        "maximize": problem.maximize,
        "gap": solution.gap,
        "assignment": solution.assignment,
        **_names(problem),
    }
    if solution.partial or solution.idle_aps or solution.unreachable_stations:
        document |= {name: getattr(solution, name) for name in ("partial", *LEFT_OUT)}
    if proof := solution.certificate:
        document["certificate"] = {name: getattr(proof, name) for name in _field_names(Certificate)}
    if stats := solution.stats:
        counts = {name: getattr(stats, name) for name in _field_names(Stats)}
        document["stats"] = {name: count for name, count in counts.items() if count is not None}
    return document


def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in declared_fields(kind))


def answer_of(document: Any) -> Any:
    """A bare assignment, or a `Solution` whose parts are left for the checker to judge."""
    if not isinstance(document, dict):
        return _assignment(document)
    if "format" in document:
        require_kind(document, "solution")
    if "format" in document and "verified" not in document:  # that marks the longer report of solve --json
        _warn(unknown_keys(document, SOLUTION_KEYS))
    try:
        return Solution(
            _assignment(document["assignment"]),
            plain(document.get("objective")),
            plain(document.get("gap")),
            _part(document, "certificate", Certificate, _certificate),
            _part(document, "stats", Stats, _stats),
            partial=document.get("partial") is True,
            idle_aps=tuple(plain(document.get("idle_aps", ()))),
            unreachable_stations=tuple(plain(document.get("unreachable_stations", ()))),
        )
    except KeyError as error:
        raise InputError(f"the answer has no {error}") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"the answer is malformed: {error}") from None


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(f"in the answer, {text}", stacklevel=2)


def _assignment(aps: Any) -> Any:
    """null is a station without an AP."""
    if isinstance(aps, list):
        aps = [-1 if ap is None else ap for ap in aps]
        return _exact(aps) if set(map(type, aps)) == {int} else aps
    return np.ma.filled(aps, -1) if isinstance(aps, np.ndarray) else aps


def _exact(numbers: Any) -> Array:
    """An int64 array where that holds them all, and else the numbers as they are."""
    if type(numbers) is np.ndarray:
        return numbers
    numbers = plain(numbers)
    fits = set(map(type, numbers)) == {int} and -(2**63) < min(numbers) <= max(numbers) < 2**63
    return np.array(numbers, np.int64 if fits else object)


def _certificate(proof: dict[str, Any]) -> Certificate:
    profits, prices = _exact(proof["profits"]), _exact(proof["prices"])
    return Certificate(profits, prices, proof["epsilon"], proof.get("scale", 1))


def _stats(counts: dict[str, Any]) -> Stats:
    given = {name: plain(count) for name, count in counts.items() if name in _field_names(Stats)}
    if given.get("forward_profits") is not None:
        given["forward_profits"] = tuple(given["forward_profits"])
    return Stats(**given)


def _part(document: dict[str, Any], key: str, kind: type, make: Callable[[dict[str, Any]], Any]) -> Any:
    """The certificate or the stats of an answer, if it has any."""
    if (fields := document.get(key)) is None:
        return None
    if not isinstance(fields, dict):
        raise TypeError(f"the {key} must be an object")
    _warn(unknown_keys(fields, _field_names(kind)))
    return make(fields)
