"""How people spell numbers, missing values and names, and the arrays that hold such numbers exactly."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ..exact import Array, magnitude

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
    """The value of a cell, or None if it is no number or is past the range of floats."""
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


def protect(name: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" + name if re.match(r"'*+\s*+[-=+@]|[\t\r]", name) else name


def unprotect(cell: str) -> str:
    """The inverse of `protect`."""
    return cell[1:] if cell[:1] == "'" and protect(cell[1:]) == cell else cell


def exact_array(numbers: list) -> Array:
    """int64 if all are integers, else float64; but Python's own numbers where those would round."""
    sizes = [abs(number) for number in numbers if isinstance(number, int)]
    floats = len(sizes) < len(numbers)
    if max(sizes, default=0) < 2 ** (53 if floats else 63):
        return np.array(numbers, np.float64 if floats else np.int64)
    return np.array([int(x) if abs(x) < 2**53 and x % 1 == 0 else x for x in numbers], object)


def concatenate(parts: Sequence[Array]) -> Array:
    """Join arrays, masked or not, in the type that `exact_array` would give to all their numbers."""
    data = list(map(np.ma.getdata, parts))
    mixed = len({part.dtype.kind for part in data}) > 1
    if mixed and any(x.dtype == object or (x.dtype.kind != "f" and magnitude(x) >= 2**53) for x in data):
        data = [exact_array([number for part in data for number in part.tolist()])]
    if not any(map(np.ma.is_masked, parts)):
        return np.concatenate(data)
    return np.ma.array(np.concatenate(data), mask=np.concatenate(list(map(np.ma.getmaskarray, parts))))
