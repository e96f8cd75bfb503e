"""Names that may mean one thing, or nothing."""

import re
import unicodedata
from collections import Counter
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from ..spelling import to_whole
from ..tables import drop
from .repeats import FLAG, as_links, first_repeat

SIDES = ("ap", "AP"), ("station", "station")
NO_DIGITS = str.maketrans("", "", "0123456789")


def loosely(name: str) -> str:
    """A name without case, width, spacing and punctuation. 1_12 and 11_2 still differ, as do −1 and 1."""
    if (number := to_whole(name)) is not None:
        return str(number)
    name = re.sub(r"(?<![^\W_])-(?=\d)", "−", unicodedata.normalize("NFKC", name).casefold())
    spaced = "".join(" " if unicodedata.category(c)[0] in "PZC" else c for c in name).split()
    if re.fullmatch("[0-9a-f]{12}", "".join(spaced)):  # a MAC address
        return "".join(spaced)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(spaced)) or name


def _alike(names: list[str], distinct: bool) -> list[str] | None:
    """A key for each name, or None if all keys differ. A rough test on all names at once comes first."""
    joined = "\0".join([*names, ""])
    stem = names[0].rstrip("0123456789")
    if stem.strip("+-.") and joined.translate(NO_DIGITS) == f"{stem}\0" * len(names):  # sta1, sta2…
        return None if distinct or len(set(names)) == len(names) else names
    joined = joined[:-1].casefold()
    if joined.isascii():
        rough = (
            joined.encode().translate(None, bytes(k for k in range(1, 128) if not chr(k).isalnum())).decode()
        )
    else:
        rough = re.sub(r"[^\w\0]|_", "", unicodedata.normalize("NFKC", joined).casefold())
    if to_whole(names[0]) is not None:
        rough = re.sub(r"(?<![^\0])0++", "", rough) if "." not in joined else "\0" * (len(names) - 1)
    keys = rough.split("\0")
    if len(keys) == len(names):
        if len(set(keys)) == len(keys):
            return None
        counts = Counter(keys)
        keys = [
            loosely(name) if counts[key] > 1 else f"\0{key}" for name, key in zip(names, keys, strict=True)
        ]
    else:
        keys = list(map(loosely, names))
    return keys if len(set(keys)) < len(keys) else None


def join_names(content: Content, options: Options) -> list[str]:
    """Join the names that are one, and give the doubts about those that may be."""
    doubts, listed = [], content.ap is not None
    for side, what in SIDES:
        names = getattr(content, f"{side}_names")
        keys = _alike(names, distinct=listed) if names else None
        if keys is None:
            continue
        if len(set(names)) < len(names) and not options.repeats:
            twice = Counter(names).most_common(1)[0][0]
            raise InputError(f"two {what}s are named {twice!r:.40}; {FLAG}; for a link list, --format links")
        numbers = listed and all(to_whole(name) is not None for name in names)
        loose = options.names == "loose" or (
            options.names is None and numbers and _can_join(content, side, keys)
        )
        twins = _twins(names, keys)
        if twins and options.names is None:
            pair = f"the {what}s {twins[0]!r:.40} and {twins[1]!r:.40}"
            doubts.append(
                f"{pair} are one number, and were joined (--names loose); if they are two, pass --names exact"
                if loose
                else f"{pair} differ only in letter case, spacing or punctuation, and were kept apart "
                "(--names exact); if they are one, pass --names loose"
            )
        if loose or len(set(names)) < len(names):
            _join(content, side, keys if loose else names)
    return doubts


def _twins(names: list[str], keys: list[str]) -> tuple[str, str] | None:
    """Two spellings that have one key."""
    first: dict[str, str] = {}
    for name, key in zip(names, keys, strict=True):
        if first.setdefault(key, name) != name:
            return first[key], name
    return None


def _places(keys: list[str]) -> tuple[Array, Array]:
    """The new place of each, and the first of each that remains."""
    seen: dict[str, int] = {}
    places = np.array([seen.setdefault(key, len(seen)) for key in keys])
    return places, np.unique(places, return_index=True)[1]


def _can_join(content: Any, side: str, keys: list[str]) -> bool:
    """Whether joining repeats no link that was not repeated before."""
    ends = {"ap": content.ap, "station": content.station}
    joined = ends | {side: _places(keys)[0][ends[side]]}
    return first_repeat(**joined) is None or first_repeat(**ends) is not None


def _join(content: Content, side: str, keys: list[str]) -> None:
    as_links(content)
    places, firsts = _places(keys)
    names = [getattr(content, f"{side}_names")[k] for k in firsts]
    setattr(content, side, places[getattr(content, side)])
    setattr(content, f"{side}_names", names)
    if side == "ap":
        content.shape = len(names), content.shape[1]
        content.loads = {
            name: _agreed(limits, places, firsts, name) for name, limits in content.loads.items()
        }
    else:
        content.shape = content.shape[0], len(names)
        if content.demand is not None:
            demand = [None if value != value else value for value in content.demand.tolist()]
            content.demand = np.array(_agreed(demand, places, firsts, "demand"), float)


def _agreed(values: list[Any], places: Array, firsts: Array, what: str) -> list[Any]:
    joined = [None] * len(firsts)
    for value, place in zip(values, places.tolist(), strict=True):
        if value is not None:
            if joined[place] not in (None, value):
                raise InputError(
                    f"two names that are joined disagree on {what}: {joined[place]:g} and {value:g}"
                )
            joined[place] = value
    return joined


def strays(content: Content, options: Options) -> list[str]:
    """The doubt about a single word among the numbers of a link list's APs or stations, such as NaN."""
    for side, what in SIDES:
        names = getattr(content, f"{side}_names") or []
        words = list(
            islice((name for name in filterfalse(str.isdecimal, names) if to_whole(name) is None), 2)
        )
        if len(words) == 1 and len(names) > 2:
            advice = drop.flag([f"{side}:{drop.as_pattern(words[0])}"], options)
            return [
                f"{words[0]!r:.40} is the only {what} that is not a number; to leave it out, pass {advice}"
            ]
    return []
