"""Names that stand twice, or in two spellings."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from ..spelling import to_whole
from ..tables.cells import encode
from ..tables.loads import one_each
from .repeats import FLAG, as_links, first_repeat

NO_DIGITS = str.maketrans("", "", "0123456789")
NO_PUNCTUATION = dict.fromkeys(code for code in range(1, 128) if not chr(code).isalnum())


def loosely(name: str) -> str:
    """A name without case, width, spacing and punctuation. 1_12 and 11_2 still differ, as do −1 and 1."""
    if (number := to_whole(name)) is not None:
        return str(number)
    name = re.sub(r"(?<![^\W_])-(?=\d)", "−", unicodedata.normalize("NFKC", name).casefold())
    spaced = "".join(" " if unicodedata.category(c)[0] in "PZC" else c for c in name).split()
    if re.fullmatch("[0-9a-f]{12}", "".join(spaced)):  # a MAC address
        return "".join(spaced)
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(spaced)) or name


def _loose_keys(names: list[str]) -> list[str] | None:
    """A key for each name, equal for those that are `loosely` alike, or None if no two are.

    A rough key of letters and digits is made for all names at once, and is refined only where it repeats.
    """
    joined, stem = "\0".join([*names, ""]), names[0].rstrip("0123456789")
    if stem.strip("+-.") and joined.translate(NO_DIGITS) == f"{stem}\0" * len(names):  # sta1, sta2…
        return None
    rough = unicodedata.normalize("NFKC", joined[:-1]).casefold()
    rough = rough.translate(NO_PUNCTUATION) if rough.isascii() else re.sub(r"[^\w\0]|_", "", rough)
    if to_whole(names[0]) is not None:
        rough = re.sub(r"(?<![^\0])0++", "", rough) if "." not in joined else ""
    keys = rough.split("\0") if rough.count("\0") + 1 == len(names) else [""] * len(names)
    if len(counts := Counter(keys)) == len(keys):
        return None
    keys = [loosely(name) if counts[key] > 1 else f"\0{key}" for name, key in zip(names, keys, strict=True)]
    return keys if len(set(keys)) < len(keys) else None


def join_names(content: Content, options: Options) -> None:
    """Join the names that are one, and doubt those that may be."""
    is_matrix = content.ap is None
    for side, what in ("ap", "AP"), ("station", "station"):
        if not (names := getattr(content, f"{side}_names")):
            continue
        repeated = is_matrix and len(set(names)) < len(names)
        if repeated and not options.repeats:
            if not options.as_is:
                raise InputError(
                    f"two {what}s are named {Counter(names).most_common(1)[0][0]!r:.40}; if they are two, "
                    f"pass --as-is, which numbers them; if they are one, {FLAG}"
                    + ("" if options.format else "; for a link list, pass --format links")
                )
            names[:], repeated = _numbered(names), False
        keys = _loose_keys(names) or names
        twins = None if keys is names else _twins(names, keys)
        loose = options.names == "loose"
        if twins and options.names is None:
            numbers = not is_matrix and all(to_whole(name) is not None for name in names)
            loose = numbers and _can_join(content, side, keys)
            content.doubts.append(
                f"the {what}s {twins[0]!r:.40} and {twins[1]!r:.40} "
                + (
                    "are one number, and were joined (--names loose); if they are two, pass --names exact"
                    if loose
                    else "differ only in letter case, spacing or punctuation, and were kept apart "
                    "(--names exact); if they are one, pass --names loose"
                )
            )
        if (loose and twins) or repeated:
            _join(content, side, keys if loose else names)


def _numbered(names: list[str]) -> list[str]:
    """The names, with (2), (3)… after each repeat."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def _twins(names: list[str], keys: list[str]) -> tuple[str, str] | None:
    """Two spellings that have one key."""
    first: dict[str, str] = {}
    for name, key in zip(names, keys, strict=True):
        if first.setdefault(key, name) != name:
            return first[key], name
    return None


def _can_join(content: Any, side: str, keys: list[str]) -> bool:
    """Whether joining repeats no link that was not repeated before."""
    ends = {"ap": content.ap, "station": content.station}
    joined = ends | {side: encode(keys)[0][ends[side]]}
    return first_repeat(**joined) is None or first_repeat(**ends) is not None


def _join(content: Content, side: str, keys: list[str]) -> None:
    """Make one AP or station of those that have one key. The first name stays."""
    as_links(content)
    index = encode(keys)[0]
    names = [getattr(content, f"{side}_names")[k] for k in np.unique(index, return_index=True)[1]]
    setattr(content, side, index[getattr(content, side)])
    setattr(content, f"{side}_names", names)

    def agreed(values: Array, what: str) -> Array:
        joined, clash = one_each(values, index, len(names))
        if clash is not None:
            raise InputError(f"the names that are joined as {names[index[clash]]!r:.40} disagree on {what}")
        return joined

    if side == "ap":
        content.shape = len(names), content.shape[1]
        content.limits = {name: agreed(values, name) for name, values in content.limits.items()}
    else:
        content.shape = content.shape[0], len(names)
        content.demand = None if content.demand is None else agreed(content.demand, "demand")
