"""What came of one call to a solver, in plain values that can cross between processes."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ...auction import Certificate, InfeasibleError, LimitError, Solution, Stats
from ...baselines import UnavailableError
from .command import ProgramError

STATUSES = {  # any other error is an "exception"
    InfeasibleError: "infeasible",
    LimitError: "declined",
    UnavailableError: "unavailable",
    MemoryError: "out of memory",
    ProgramError: "crash",
    SystemExit: "crash",
}
FATAL = ("crash", "time-out", "out of memory")  # these cost the child process
FAULTS = ("exception", *FATAL)
HERE = Path(__file__).parent


@dataclass(frozen=True)
class Outcome:
    """A status (``answer``, or one of the above), with the answer or a message, and what was measured."""

    status: str
    answer: Any = None
    message: str = ""
    measures: dict[str, Any] = field(default_factory=dict)
    raised: tuple[str, ...] = ()  # the names of an exception's class and of its bases
    error: str = ""  # its class and text, without the place


def attempt(call: Callable[[], Any]) -> Outcome:
    """Call a solver, and let no error through."""
    try:
        answer = call()
        if isinstance(answer, Outcome):
            return replace(answer, answer=_plain(answer.answer))
        return Outcome("infeasible") if answer is None else Outcome("answer", _plain(answer))
    except (Exception, SystemExit) as error:
        status = next((status for kind, status in STATUSES.items() if _is_instance(error, kind)), "exception")
        if status != "exception" and not isinstance(error, SystemExit):
            return Outcome(status, message=str(error))
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = "" if Path(frame.filename).parent == HERE else f" ({frame.filename}, line {frame.lineno})"
        raised = tuple(kind.__name__ for kind in type(error).__mro__)
        text = f"{type(error).__name__}: {error}"
        return Outcome(status, message=text + where, raised=raised, error=text)


def _is_instance(value: Any, kind: type) -> bool:
    """`isinstance`, which also knows the same class in another revision of this project."""
    home = kind.__module__.removeprefix("mmwave_auction.")
    return any(
        each.__name__ == kind.__name__ and each.__module__.endswith(home) for each in type(value).__mro__
    )


def _plain(value: Any) -> Any:
    """Numbers, arrays and our own types as they are, and anything else as text."""
    if value is None or type(value) in (int, float, bool, str, Fraction):
        return value
    if isinstance(value, np.generic):
        return value.item()
    for kind, parts in (
        (Solution, ("assignment", "objective", "gap", "certificate", "stats")),
        (Certificate, ("profits", "prices", "epsilon", "scale")),
        (Stats, tuple(Stats.__dataclass_fields__)),
    ):
        if _is_instance(value, kind):
            return kind(**{part: _plain(getattr(value, part)) for part in parts if hasattr(value, part)})
    if hasattr(value, "__array__") and not np.asarray(value).dtype.hasobject:
        return np.asarray(value)
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, list | range | np.ndarray):
        return [_plain(item) for item in value]
    return repr(value)[:200]
