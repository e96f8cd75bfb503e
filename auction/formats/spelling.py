"""How people spell numbers, and their absence."""

import math
import re

ABSENT = frozenset({"", "-", "–", "—", "−", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"})
_GROUP = " '’\u00a0\u202f"
NUMBER = {
    mark: re.compile(
        rf"[-+−–]?(?:(?:(?:[1-9]\d{{0,2}}(?:[{other}{_GROUP}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+−]?\d+)?|inf|infinity)",
        re.ASCII | re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {
    mark: str.maketrans({"−": "-", "–": "-", mark: ".", **dict.fromkeys(other + _GROUP)})
    for mark, other in (".,", ",.")
}


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in NUMBER.values())


def to_number(cell: str, mark: str = ".") -> int | float | None:
    """The value of a cell, or None if it has none that can be held."""
    if len(cell) > 4000 or not NUMBER[mark].fullmatch(cell):
        return None
    plain = cell.translate(_PLAIN[mark])
    if plain.lstrip("+-").isdigit():
        return int(plain)
    return float(plain) if math.isfinite(float(plain)) or "n" in plain.lower() else None
