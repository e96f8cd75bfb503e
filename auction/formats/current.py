"""The association as it stands, from an answer that may be for an earlier state of the network."""

from typing import Any

from ..errors import InputError
from ..exact import Array
from ..handover import Handover
from ..problem import Problem, describe
from ..solution import Solution
from ..verdict import as_assignment
from .answers import load_answer
from .codecs.stored import plain
from .reader import naming
from .side_tables import places_of
from .spelling import to_number


def read_handover(
    problem: Problem, path: str | None, cost: str | None, warnings: list[str], stored: Any = None
) -> Handover | None:
    """What ``--current`` and ``--handover`` say and, where they are silent, an answer's `handover_fields`."""
    if stored is not None and not (isinstance(stored, dict) and stored.keys() >= {"cost", "current"}):
        raise InputError('the answer\'s "handover" needs "cost" and "current"')
    if path is not None:
        current = _read_current(problem, path, warnings)
    elif stored is not None:
        current = _assignment(problem, stored["current"], 'the answer\'s "handover"')
    elif cost is None:
        return None
    else:
        raise InputError("--handover needs --current ANSWER, the association that stations would leave")
    if cost is None:
        return Handover(current, stored["cost"] if stored else 0)
    value = to_number(cost.strip())
    return Handover(current, cost if value is None else value)  # type: ignore[arg-type]


def handover_fields(handover: Handover) -> dict[str, Any]:
    """What a stored answer needs, so that its proof can be checked without the earlier one."""
    return {"cost": handover.cost, "current": handover.current}


def _read_current(problem: Problem, path: str, warnings: list[str]) -> Array:
    """APs and stations are matched by name where both sides have names. A new station has no AP."""
    answer, document, unknown = load_answer(path, problem, earlier=True)
    given: Any = answer.assignment if isinstance(answer, Solution) else answer
    aps, stations = plain(document.get("ap_names")), plain(document.get("station_names"))
    with naming(path):
        if problem.ap_names and aps:
            places = [*_places(aps, problem.ap_names, unknown), -1]
            given = [places[i] for i in _indices(given, len(aps))]
        if problem.station_names and stations:
            places = _places(stations, problem.station_names, unknown)
            if len(_indices(given, problem.shape[0])) != len(places):
                raise InputError("it needs one AP for each of its station_names")
            earlier = dict(zip(places, given, strict=True))
            given = [earlier.get(j, -1) for j in range(problem.shape[1])]
        current = _assignment(problem, given, "it is no association of this problem")
        if unknown and (current < 0).all():
            raise InputError(f"it is for another network: this one has no {unknown[0]!r:.40}")
    if unknown:
        gone = describe("name", range(len(unknown)), unknown)
        warnings.append(f"{path} has the {gone}, which this network lacks; those links were left out")
    return current


def _places(earlier: Any, names: tuple[str, ...], unknown: list[str]) -> list[int]:
    """The place that each earlier name has now, or −1 for one that joins the ``unknown``."""
    if not (isinstance(earlier, list) and all(isinstance(name, str) for name in earlier)):
        raise InputError("its names must be a list of texts")
    places = places_of(names, len(names))
    unknown += [name for name in earlier if name not in places]
    return [places.get(name, -1) for name in earlier]


def _indices(aps: Any, count: int) -> list[int]:
    aps = plain(aps)
    if not (isinstance(aps, list) and aps and all(type(i) is int and -1 <= i < count for i in aps)):
        raise InputError(f"its assignment must list APs from 0 to {count - 1}, or -1 for none")
    return aps


def _assignment(problem: Problem, given: Any, what: str) -> Array:
    try:
        assignment = as_assignment(problem, given)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if assignment.min() < -1 or assignment.max() >= problem.shape[0]:
        raise InputError(f"{what}: APs run from 0 to {problem.shape[0] - 1}, and -1 is none")
    return assignment
