"""Our own JSON documents. Each names its kind and version, and integers of any size stay exact."""

import json
from typing import Any

import numpy as np

from .. import validation
from ..errors import InputError
from ..problem import Problem
from ..solution import Certificate, Solution, Stats
from .content import Content

# The newest version of each kind. A document carries the oldest version that can hold it.
VERSIONS = {"problem": 2}
LOADS = ("least", "most", "load_cost", "unserved")  # of a problem, from version 2
PROBLEM_KEYS = {
    "format",
    "version",
    "shape",
    "maximize",
    "ap",
    "station",
    "benefit",
    "ap_names",
    "station_names",
}


def envelope(kind: str, version: int | None = None) -> dict[str, Any]:
    """The fields that open a stored document, by default of the kind's newest version."""
    return {"format": f"mmwave-auction/{kind}", "version": version or VERSIONS.get(kind, 1)}


def require_version(version: Any, kind: str = "problem") -> None:
    """Refuse what a later release wrote."""
    newest = VERSIONS.get(kind, 1)
    if version not in range(1, newest + 1):
        raise InputError(
            f"it has format version {version!r:.20}, and this release reads up to {newest}: "
            "upgrade mmwave-auction"
        )


def require_kind(document: Any, kind: str) -> None:
    """Refuse another kind of document."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != envelope(kind)["format"]:
        raise InputError(f'expected "format": "mmwave-auction/{kind}", found {found!r:.60}')
    require_version(document.get("version"), kind)


def loads(text: str) -> Any:
    """Parse JSON, with the place of any fault."""
    try:
        return json.loads(text, object_pairs_hook=_distinct)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not usable JSON: {error}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return fields


def _names(problem: Problem) -> dict[str, Any]:
    names = {"ap_names": problem.ap_names, "station_names": problem.station_names}
    return {field: list(value) for field, value in names.items() if value}


def load_fields(problem: Problem) -> dict[str, Any]:
    """The loads as JSON values: none for problem (2), which stays in version 1."""
    fields = {name: getattr(problem, name) for name in LOADS if problem.has_loads}
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in fields.items()
    }


def problem_document(problem: Problem) -> dict[str, Any]:
    """A problem as JSON values."""
    links = {
        name: array.tolist() for name, array in zip(("ap", "station", "benefit"), problem.links, strict=True)
    }
    return {
        **envelope("problem", 2 if problem.has_loads else 1),
        "shape": list(problem.shape),
        "maximize": problem.maximize,
        **links,
        **load_fields(problem),
        **_names(problem),
    }


def problem_content(document: Any) -> Content:
    """The inverse of `problem_document`."""
    require_kind(document, "problem")
    for field in "shape", "ap", "station", "benefit", "ap_names", "station_names":
        if not isinstance(document.get(field, [] if field.endswith("names") else None), list):
            raise InputError(f'"{field}" must be a list')
    unknown = [key for key in document if key not in PROBLEM_KEYS and key not in LOADS]
    return Content(
        ["JSON link list"],
        validation.dimensions(document["shape"]),
        validation.numeric(document["benefit"], dimensions=1)[0],
        validation.indices(document["ap"], "AP"),
        validation.indices(document["station"], "station"),
        document.get("ap_names"),
        document.get("station_names"),
        maximize=document.get("maximize", True),
        loads={name: document[name] for name in LOADS if name in document},
        warnings=[f"the key {key!r:.40} is not known, and was not used" for key in unknown],
    )


def finite(value: Any) -> Any:
    """JSON has no infinity, so a total past the range of floats is null."""
    return None if isinstance(value, float) and not np.isfinite(value) else value


def solution_document(problem: Problem, solution: Solution) -> dict[str, Any]:
    """A solution as JSON values, with its certificate and the problem's names."""
    document = {
        **envelope("solution"),
        "objective": finite(solution.objective),
        "maximize": problem.maximize,
        "gap": solution.gap,
        "assignment": solution.assignment.tolist(),
        **_names(problem),
    }
    if solution.partial:
        document |= {
            name: getattr(solution, name) for name in ("partial", "idle_aps", "unreachable_stations")
        }
    if proof := solution.certificate:
        duals = {"profits": proof.profits.tolist(), "prices": proof.prices.tolist()}
        document["certificate"] = {**duals, "epsilon": proof.epsilon, "scale": proof.scale}
    if stats := solution.stats:
        document["stats"] = {name: value for name, value in vars(stats).items() if value is not None}
    return document


def answer_of(document: Any) -> Any:
    """A bare assignment as it stands, or a `Solution` whose parts are left for the checker to judge."""
    if not isinstance(document, dict):
        return document
    if "format" in document:
        require_kind(document, "solution")
    try:
        proof, stats = document.get("certificate"), document.get("stats")
        if proof is not None:
            profits, prices = (np.array(proof[name], dtype=object) for name in ("profits", "prices"))
            proof = Certificate(profits, prices, proof["epsilon"], proof.get("scale", 1))
        stats = stats and Stats(**stats)
        parts = document["assignment"], document.get("objective"), document.get("gap")
        return Solution(*parts, proof, stats, partial=document.get("partial") is True)  # type: ignore[arg-type]
    except KeyError as error:
        raise InputError(f"the answer has no {error}") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"the answer's certificate or stats are malformed: {error}") from None
