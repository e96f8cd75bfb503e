"""How people spell numbers, and their absence."""

import math
import re
import unicodedata

ABSENT = frozenset({"", "-", "–", "—", "−", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"})
_GROUP = " '’\u00a0\u202f"
NUMBER = {
    mark: re.compile(
        rf"[-+−–]?(?:[1-9]\d{{0,2}}(?:[{other}{_GROUP}]\d{{3}})++(?:[{mark}]\d*+)?"
        rf"|(?:\d++(?:[{mark}]\d*+)?|[{mark}]\d++)(?:e[-+−]?\d++)?|inf|infinity)",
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
    return bool(NUMBER["."].fullmatch(cell) or NUMBER[","].fullmatch(cell))


def to_number(cell: str, mark: str = ".") -> int | float | None:
    """The value of a cell, or None if it has none that can be held."""
    if len(cell) > 4000 or not NUMBER[mark].fullmatch(cell):
        return None
    plain = cell.translate(_PLAIN[mark])
    if plain.lstrip("+-").isdigit():
        return int(plain)
    return float(plain) if math.isfinite(float(plain)) or "n" in plain.lower() else None


def to_whole(cell: str) -> int | None:
    """The value of a cell such as 7, 007 or 7.0e+00, which can number an AP or a station."""
    if re.fullmatch(r"[-+]?[0-9]{1,18}", cell):
        return int(cell)
    number = to_number(cell) if "." in cell else None
    return int(number) if number is not None and 0 <= number < 2**53 and number == int(number) else None


def to_cell(value: object) -> str:
    """A typed value as text. 1.234 gets an exponent, so that it cannot be taken for a thousand."""
    text = "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
    return f"{text}e0" if isinstance(value, float) and NUMBER[","].fullmatch(text) and "." in text else text
