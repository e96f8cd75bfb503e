"""Range checks whose errors name the parameter and its range."""

import math
import numbers
from collections.abc import Collection
from typing import Any

from ..errors import InputError


def require_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, whole: bool = False
) -> None:
    """Raise `InputError` unless the value is a finite number from ``low`` to ``high``."""
    kind = numbers.Integral if whole else numbers.Real
    number: Any = value
    if (
        isinstance(value, bool)
        or not isinstance(value, kind)
        or not low <= number <= high
        or abs(number) == math.inf
    ):
        start, end = (f"{bound:,}" if isinstance(bound, int) else f"{bound:g}" for bound in (low, high))
        span = (f" from {start}" if low > -math.inf else "") + (f" to {end}" if high < math.inf else "")
        raise InputError(
            f"{name} must be a {'whole' if whole else 'finite'} number{span}, not {_shown(value)}"
        )


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Raise `InputError` unless the value is one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {_shown(value)}")


def _shown(value: Any) -> str:
    try:
        text = repr(value)
    except ValueError:  # Python refuses to write so many digits
        return "a number of thousands of digits"
    return text if len(text) <= 80 else f"{text[:80]}…"
