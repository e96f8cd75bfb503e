"""The association as it stands, from an answer that may be for an earlier state of the network."""

from typing import Any

from ..errors import InputError
from ..exact import Array
from ..handover import Handover
from ..problem import Problem, describe
from ..solution import Solution
from ..verdict import as_assignment
from .answers import load_answer
from .source import naming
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
    """The association in a file. A station that it does not have is new, and has no AP."""
    answer, _, unknown = load_answer(path, problem, earlier=True)
    with naming(path):
        given = answer.assignment if isinstance(answer, Solution) else answer
        current = _assignment(problem, given, "it is no association of this problem")
        if unknown and (current < 0).all():
            raise InputError(f"it is for another network: this one has no {unknown[0]!r:.40}")
    if unknown:
        gone = describe("name", range(len(unknown)), unknown)
        warnings.append(f"{path} has the {gone}, which this network lacks; those links were left out")
    return current


def _assignment(problem: Problem, given: Any, what: str) -> Array:
    try:
        assignment = as_assignment(problem, given)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if assignment.min() < -1 or assignment.max() >= problem.shape[0]:
        raise InputError(f"{what}: APs run from 0 to {problem.shape[0] - 1}, and -1 is none")
    return assignment
