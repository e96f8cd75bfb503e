"""What the headings of a table mean, and which columns ``--columns`` picks."""

import re
from fnmatch import fnmatchcase

from ...errors import InputError
from .cells import key

_ID = "s?(id|name|index|number|no|mac)?"
AP = re.compile(f"(w?ap|accesspoint|bssid|basestation){_ID}")
STATION = re.compile(f"(sta|station|client|user|ue|device|scan){_ID}")
LINK_AP = re.compile(f"{AP.pattern}|row|i|source|from|worker|agent")
LINK_STATION = re.compile(f"{STATION.pattern}|col|column|j|target|to|task|job")
BENEFIT = re.compile("benefit|cost")
VALUE = re.compile(
    "(weight|value|rate|throughput|rssi?|signal|dbm|[kmg]bps|score|utility|profit|gain)(dbm|[kmg]bps)?"
)
UNIT = re.compile(r"(?i)|-|[(\[].*[)\]]|dbm?|[kmg]?(bps|bit/s)")
INDEX = re.compile("|unnamed0|index|id|no|nr|name|label|row")


def matching(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    """The columns whose heading has this meaning."""
    return [column for column, name in enumerate(header) if pattern.fullmatch(key(name))]


def side(names: list[str] | None) -> str | None:
    """``aps`` for names such as AP1, AP2; ``stations`` for such as sta_1; else None."""
    for meaning, pattern in ("aps", AP), ("stations", STATION):
        if names and all(
            pattern.fullmatch(re.sub(r"([\W_]+\w|\d+)$", "", name).replace("_", "").strip(" -").lower())
            for name in names
        ):
            return meaning
    return None


def is_corner(name: str) -> bool:
    """Whether a heading says that its column holds names, as ``id`` or ``AP/station`` does."""
    first = key(name.replace("\\", "/").partition("/")[0])
    return any(pattern.fullmatch(first) for pattern in (AP, STATION, INDEX))


def is_header(row: list[str]) -> bool:
    """Whether a row is plainly the header of a matrix."""
    return bool(side(row[1:]) or (key(row[0]) and is_corner(row[0]) and all(row)))


def demand_column(wanted: str | None, header: list[str] | None, width: int) -> list[int]:
    """The wanted column, else the one named demand, else none."""
    named = [k for k, name in enumerate(header or ()) if key(name) == "demand"]
    return (pick(wanted, header, width, "--demand") if wanted else named)[:1]


def pick(wanted: str, header: list[str] | None, width: int, flag: str = "--columns") -> list[int]:
    """The columns for a list of numbers from 1, ranges, names and patterns, in that order."""
    names = [name.casefold() for name in header or ()]
    picked: list[int] = []
    for item in (item.strip() for item in wanted.split(",")):
        if span := re.fullmatch(r"([0-9]{1,9})(-([0-9]{0,9}))?", item):
            first = int(span[1])
            last = int(span[3] or width) if span[2] else first
            if not 1 <= first <= last <= width:
                raise InputError(f"{flag} {item}: the columns run from 1 to {width}")
            found = list(range(first - 1, last))
        else:
            found = [k for k, name in enumerate(names) if name == item.casefold()]
            found = found or [k for k, name in enumerate(names) if fnmatchcase(name, item.casefold())]
        if not found:
            there = (
                f"the header has {', '.join(header[:8])}{', …' * (width > 8)}"
                if header
                else "there is no header"
            )
            raise InputError(f"{flag} {item!r} matches no column: {there}")
        picked += found
    return list(dict.fromkeys(picked))


def listed(columns: list[int], header: list[str] | None) -> str:
    """Columns for the summary, such as ``1-7`` or ``1-520 (WAP001 … WAP520)``."""
    runs: list[list[int]] = []
    for column in columns:
        if runs and runs[-1][-1] == column:
            runs[-1][1:] = [column + 1]
        else:
            runs.append([column + 1])
    numbers = ",".join("-".join(map(str, run)) for run in runs)
    if not header:
        return numbers
    names = [header[column] for column in columns]
    return f"{numbers} ({', '.join(names) if len(names) <= 4 else f'{names[0]} … {names[-1]}'})"
