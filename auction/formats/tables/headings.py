"""What the headings of a table mean, and which columns ``--columns`` picks."""

import re
from fnmatch import fnmatchcase

from ...errors import InputError
from ..options import Options
from .cells import key
from .table import WIDE

Header = list[str] | None
_ID = "s?(id|name|index|number|no|mac)?"
AP = re.compile(f"(w?ap|accesspoint|bssid|basestation){_ID}")
STATION = re.compile(f"(sta|station|client|user|ue|device|scan){_ID}")
LINK_AP = re.compile(f"{AP.pattern}|row|i|source|from|worker|agent|level0")
LINK_STATION = re.compile(f"{STATION.pattern}|col|column|j|target|to|task|job|level1")
CELL = re.compile(f"([ge]n(ode)?b|bs|pci|cell|sector){_ID}")  # an AP, unless another column is
BENEFIT = re.compile("benefit|cost")
VALUE = re.compile(
    "(weight|value|rate|throughput|rssi?|signal|dbm|[kmg]bps|score|utility|profit|gain)(dbm|[kmg]bps)?"
)
LOSS = re.compile("(path)?loss(db)?")
RADIO = re.compile(f"{LOSS.pattern}|(rsrp|pathgain|rxpower)(dbm?)?")  # a value, unless another column is
MEASURE = re.compile(f"{BENEFIT.pattern}|{VALUE.pattern}|{RADIO.pattern}")
UNIT = re.compile(r"(?i)|-|[(\[].*[)\]]|dbm?|[kmg]?(bps|bit/s)")
INDEX = re.compile("|unnamed0|index|id|no|nr|name|label|row")
CORNER = re.compile(f"{AP.pattern}|{STATION.pattern}|{INDEX.pattern}")
# A capacity in Mbit/s or dB is that of a link, and no limit.
LIMIT = re.compile(r"(?i)\W*+(capacity|most|least)\s*+([(\[](?!.*(bps|b(it)?/s|dbm?\b)).*+|\W*+)")


def matching(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    """The columns, among the first thousand, whose heading has this meaning."""
    return [column for column, name in enumerate(header[:WIDE]) if pattern.fullmatch(key(name))]


def names_both_ends(row: list[str]) -> bool:
    """Whether a row is the header of a link list: it names an AP column and a station column."""
    if len(row) >= 200 or (len(row) > 3 and {"i", "j", "k"} <= set(map(key, row))):  # a matrix's columns
        return False
    cells = matching(CELL, row) and matching(MEASURE, row)  # else a serving cell
    return bool((matching(LINK_AP, row) or cells) and matching(LINK_STATION, row))


def side(names: list[str] | None) -> str | None:
    """``aps`` for names such as AP1, AP2; ``stations`` for such as sta_1; else None."""
    for meaning, pattern in ("aps", AP), ("stations", STATION):
        if names and all(pattern.fullmatch(_stem(name)) for name in names[:WIDE]):
            return meaning
    return None


def _stem(name: str) -> str:
    """A name without the number or the single letter that ends it."""
    ending = re.match(r"\w[\W_]++|\d++", name[::-1])  # backwards, since a search from the left is quadratic
    return name[: len(name) - (ending.end() if ending else 0)].replace("_", "").strip(" -").lower()


def is_corner(name: str) -> bool:
    """Whether a heading says that its column holds names, as ``id`` or ``AP/station`` does."""
    return bool(CORNER.fullmatch(key(name.replace("\\", "/").partition("/")[0])))


def is_header(row: list[str]) -> bool:
    """Whether a row is surely the header of a matrix."""
    return bool(side(row[1:WIDE]) or (key(row[0]) and is_corner(row[0]) and all(row)))


def counts(cells: list[str], *starts: int) -> bool:
    """Whether cells count up from one of the starts."""
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in starts)


def holds_names(rows: list[list[str]], options: Options) -> bool:
    """Whether the first cells of these rows are surely names."""
    first = [row[0] for row in rows]
    return bool(options.index) or all(map(options.is_word, first)) or (len(first) > 2 and counts(first, 0, 1))


def limits(names: list[str] | None) -> dict[int, str]:
    """The places of the names that head limits, each with its keyword: ``least`` or ``most``."""
    found = enumerate(map(LIMIT.fullmatch, names or ()))
    return {k: "least" if match[1].lower() == "least" else "most" for k, match in found if match}


def demand_column(wanted: str | None, header: Header, width: int) -> list[int]:
    """The wanted column, else the one named demand, else none."""
    named = [k for k in about_demand(header) if header and key(header[k]) == "demand"]
    return (pick(wanted, header, width, "--demand") if wanted else named)[:1]


def about_demand(header: Header) -> list[int]:
    """The columns whose heading speaks of demand."""
    return [k for k, name in enumerate(header or ()) if "demand" in name.lower()]


def unused_demand(column: int, header: Header) -> str:
    """The doubt about a column that seems to hold demand."""
    return (
        f"column {listed([column], header)} seems to hold each station's demand, but was not used as that; "
        f"to weigh the links by it, pass --demand {column + 1}"
    )


def pick(wanted: str, header: Header, width: int, flag: str = "--columns") -> list[int]:
    """The columns for a list of numbers from 1, ranges, names and patterns, in that order."""
    picked: list[int] = []
    for item in (item.strip() for item in wanted.split(",")):
        if span := re.fullmatch(r"([0-9]{1,9})(-([0-9]{0,9}))?", item):
            first = int(span[1])
            last = int(span[3] or width) if span[2] else first
            if not 1 <= first <= last <= width:
                raise InputError(f"{flag} {item}: the columns run from 1 to {width}")
            found = list(range(first - 1, last))
        else:
            found = named(item, header or [])
        if not found:
            there = f"the header has {_shown(header, 8)}" if header else "there is no header"
            raise InputError(f"{flag} {item!r} matches no column: {there}")
        picked += found
    return list(dict.fromkeys(picked))


def pick_joined(wanted: str | None, header: Header, width: int) -> tuple[list[int], dict[int, list[int]]]:
    """As `pick`, with ``x+y`` as its first column; and by that column, all that such an item joins."""
    items, joined = wanted.split(",") if wanted else [], {}
    for k, item in enumerate(items):
        if "+" in item and not named(item.strip(), header or []):
            group = pick(item.replace("+", ","), header, width)
            items[k], joined[group[0]] = str(group[0] + 1), group
    return pick(",".join(items), header, width) if items else [], joined


def named(item: str, names: list[str]) -> list[int]:
    """The places of a name in any letter case, else of the names that match it as a pattern."""
    item, folded = item.casefold(), [name.casefold() for name in names]
    found = [k for k, name in enumerate(folded) if name == item]
    return found or [k for k, name in enumerate(folded) if fnmatchcase(name, item)]


def _shown(names: list[str], most: int) -> str:
    shown = [name if name.isprintable() and len(name) <= 60 else f"{name!r:.60}" for name in names[:most]]
    return ", ".join([*shown, "…"] if len(names) > most else shown)


def listed(columns: list[int], header: Header) -> str:
    """Columns for the summary, such as ``1-7`` or ``1-520 (WAP001 … WAP520)``."""
    starts = [k for k, before in zip(columns, [-2, *columns], strict=False) if k != before + 1]
    ends = [k for k, after in zip(columns, [*columns[1:], -2], strict=False) if k != after - 1]
    numbers = ",".join(f"{a + 1}-{b + 1}" if b > a else str(a + 1) for a, b in zip(starts, ends, strict=True))
    if not header:
        return numbers
    if len(columns) <= 4:
        return f"{numbers} ({_shown([header[column] for column in columns], 4)})"
    return f"{numbers} ({_shown([header[columns[0]]], 1)} … {_shown([header[columns[-1]]], 1)})"
