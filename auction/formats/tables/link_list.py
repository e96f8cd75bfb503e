"""Tables with one link a row."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from ..spelling import is_number, to_number
from . import headings
from .cells import Cells, key, unprotect, usual_width

BULK_FROM = 2**20  # characters; less is read before Arrow would have loaded
PANDAS = ["", "0", "1", "2"]  # the header of three unnamed columns and an index


def find_header(head: Cells) -> int | None:
    """The row that names an AP column and a station column."""
    for index, row in enumerate(head.rows[:30]):
        lettered = len(row) > 3 and {"i", "j", "k"} <= set(map(key, row[:200]))  # a matrix's columns
        ends = (headings.matching(kind, row) for kind in (headings.LINK_AP, headings.LINK_STATION))
        if len(row) < 200 and all(ends) and not lettered:
            return index
    return None


def is_link_list(head: Cells, options: Options) -> bool:
    """Whether a table is one. Three columns of numbers that could be either are an error."""
    if options.format:
        return options.format == "links"
    if find_header(head) is not None:
        return True
    if options.rows or options.index is not None or (options.columns and options.columns.count(",") != 2):
        return False
    rows = [row for row in head.rows if any(row)]
    rows = [row[1:] for row in rows[1:]] if rows[0] == PANDAS and len(rows) > 1 else rows
    links = [row for row in rows if len(row) == 3 and is_number(row[2])]
    if usual_width(rows) != 3 or not links:
        return False
    if all(options.is_word(row[1]) for row in links):
        return True
    if _could_be_pairs(links) and not any(headings.side(row[-2:]) for row in rows[:5]):
        raise InputError(
            "three columns can be a link list (AP, station, benefit) or a matrix: "
            "pass --format links or --format matrix, or add the header ap,station,benefit"
        )
    return False


def _could_be_pairs(rows: list[list[str]]) -> bool:
    """Whether the first two columns look like AP and station numbers: few values, in distinct pairs."""
    first, second = ([_whole(row[k]) for row in rows] for k in (0, 1))
    if None in second or not len({tuple(row[:2]) for row in rows}) >= 0.75 * len(rows) > 1:
        return False
    if None in first:
        return len({row[0] for row in rows}) < len(rows)
    ids = set(first), set(second)
    counted = all(each in (set(range(len(each))), set(range(1, len(each) + 1))) for each in ids)
    return counted or 3 < len(rows) >= 1.5 * min(map(len, ids))


def _whole(cell: str) -> int | None:
    number = to_number(cell)
    return int(number) if number is not None and 0 <= number < 2**53 and number == int(number) else None


def read(head: Cells, text: str | None, options: Options, how: str) -> Content:
    """Read a link list. ``head`` is the whole table, or the first rows of ``text``."""
    at = find_header(head) if options.header is not False else None
    width = usual_width([row for row in head.rows[at or 0 :] if any(row)])
    if at is None:
        start = next(
            k
            for k, row in enumerate(head.rows)
            if len(row) == width and (width < 3 or any(row[1:]) or k == len(head) - 1)
        )
        wordy = head.rows[start] == PANDAS or all(options.is_word(cell) for cell in head.rows[start] if cell)
        at = start if (wordy if options.header is None else options.header) else None
    first = start if at is None else at + 1
    header = None if at is None else head.rows[at]
    width = width if header is None else max(k + 1 for k, name in enumerate(header) if name)
    used = _columns(header, width, options)
    if first >= len(head):
        raise InputError("the problem is empty: there is a header but no link")
    sides = [
        headings.side([row[k] for row in head.rows[first:] if len(row) > k and row[k]]) for k in used[:2]
    ]
    if not options.columns and find_header(head) is None and (sides[0] == "stations" or sides[1] == "aps"):
        used[:2] = used[1::-1]
    content = None
    if text is not None and len(text) > BULK_FROM:
        from .bulk import Bulk, UntidyError

        with suppress(UntidyError):
            content = _content(Bulk(text, head, first, width, used), used, options)
    if content is None:
        cells = head if text is None else Cells.split(text, head.delimiter)
        body = cells.take(k for k in range(first, len(cells)) if any(cells.rows[k]))
        body.require_width(width)
        content = _content(body, used, options)
    roles = ("APs", "stations", "values", "demand")
    content.how = [
        f"{how} link list",
        *(f"{role} in column {headings.listed([k], header)}" for role, k in zip(roles, used, strict=False)),
    ]
    if header and key(header[used[2]]) == "cost" and options.maximize is None:
        content.warnings.append(
            "the values are headed cost, yet are maximised: pass --minimize, or --maximize"
        )
    return content


def _columns(header: list[str] | None, width: int, options: Options) -> list[int]:
    """The columns of AP, station, benefit and, if there is one, demand."""
    names = header or []
    demand = headings.demand_column(options.demand, header, width) if options.demand or options.signal else []
    ap = headings.matching(headings.AP, names) or headings.matching(headings.LINK_AP, names)
    station = headings.matching(headings.STATION, names) or headings.matching(headings.LINK_STATION, names)
    if options.columns:
        used = headings.pick(options.columns, header, width)
        used = ap + station + used if len(used) == 1 else used
    elif ap and station:
        others = [
            k
            for k in range(width)
            if k not in ap + station + demand + headings.matching(headings.INDEX, names)
        ]
        named = headings.matching(headings.BENEFIT, names) or headings.matching(headings.VALUE, names)
        used = ap + station + (named or others)
    else:
        used = [k for k in range(header == PANDAS, width) if k not in demand]
    if len(used) != 3:
        raise InputError(
            f"cannot tell the AP, station and benefit columns among "
            f"{headings.listed(list(range(width)), header)}: "
            "pass --columns AP,STATION,BENEFIT with their names or numbers"
        )
    return used + demand


def _content(body: Any, used: list[int], options: Options) -> Content:
    (ap, ap_names, m), (station, station_names, n) = (_numbered(*body.labels(column)) for column in used[:2])
    values = body.numbers(used[2:3], options, "; if it stands for no link, pass --no-link")[:, 0]
    content = Content([], (m, n), values, ap, station, ap_names, station_names, lines=body.line)
    for names in filter(None, (ap_names, station_names)):
        if not "".join(names).isdecimal() and len(
            set(folded := "\0".join(names).casefold().split("\0"))
        ) < len(names):
            twice = Counter(folded).most_common(1)[0][0]
            content.warnings.append(
                f"{twice!r} is written in more than one letter case, which count as different names"
            )
    if len(used) > 3:
        each = np.ma.filled(
            body.numbers(used[3:], Options(decimal=options.decimal))[:, 0].astype(float), np.nan
        )
        content.demand = np.full(n, np.nan)
        content.demand[station[each == each]] = each[each == each]
        for link in np.flatnonzero((each == each) & (each != content.demand[station])):
            raise InputError(
                f"line {body.line(link)}, column {used[3] + 1}: this station has another demand elsewhere"
            )
    return content


def _numbered(codes: Array, labels: Any) -> tuple[Array, list[str] | None, int]:
    """Indices and names. Whole numbers go in rising order, and 0, 1, 2… need no names."""
    if isinstance(labels, np.ndarray):  # numbers that are in order already
        return (
            codes,
            None if labels[0] == 0 and labels[-1] == len(labels) - 1 else labels.astype(str).tolist(),
            len(labels),
        )
    try:
        pointed = all("." in text for text in labels)  # as numpy.savetxt writes whole numbers
        numbers = np.array([_whole(text) for text in labels] if pointed else labels, np.int64)
    except (ValueError, OverflowError, TypeError):
        protected = "\0'" in "\0" + "\0".join(labels)
        return codes, [unprotect(text) for text in labels] if protected else labels, len(labels)
    ids, first, rank = np.unique(numbers, return_index=True, return_inverse=True)
    names = None if np.array_equal(ids, np.arange(len(ids))) else [labels[k] for k in first.tolist()]
    return rank[codes], names, len(ids)
