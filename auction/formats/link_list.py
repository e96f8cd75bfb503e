"""Tables with one link a row."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np

from auction.errors import InputError
from auction.exact import Array
from auction.formats import headings
from auction.formats.cells import ABSENT, Cells, is_number, key, unprotect, usual_width
from auction.formats.options import Content, Options

BULK_FROM = 2**20  # characters; less is read before Arrow would have loaded


def find_header(head: Cells) -> int | None:
    """The row that names an AP column and a station column."""
    for index, row in enumerate(head.rows[:30]):
        if (
            len(row) < 200
            and headings.matching(headings.LINK_AP, row)
            and headings.matching(headings.LINK_STATION, row)
        ):
            return index
    return None


def is_link_list(head: Cells, options: Options) -> bool:
    """Whether a table is one. Three columns of numbers that could be either are an error."""
    if options.format:
        return options.format == "links"
    if find_header(head) is not None:
        return True
    if options.rows or options.index is not None:
        return False
    rows = [row for row in head.rows if any(row)]
    width = usual_width(rows)
    rows = [row for row in rows if len(row) == width and is_number(row[-1])]
    if width != 3 or not rows or (options.columns and options.columns.count(",") != 2):
        return False
    if all(_is_word(row[1], options) for row in rows):
        return True
    if (
        all(row[1].isdecimal() for row in rows)
        and len({tuple(row[:2]) for row in rows}) >= 0.75 * len(rows) > 1
    ):
        first, second = ({row[k] for row in rows} for k in (0, 1))
        numbered = all(text.isdecimal() for text in first)
        counted = all(
            ids in ({str(k + base) for k in range(len(ids))} for base in (0, 1)) for ids in (first, second)
        )
        repeats = (
            len(first) < len(rows) if not numbered else 3 < len(rows) >= 1.5 * min(len(first), len(second))
        )
        if (counted or repeats) and not any(headings.side(row[-2:]) for row in head.rows[:5]):
            raise InputError(
                "three columns can be a link list (AP, station, benefit) or a matrix: "
                "pass --format links or --format matrix, or add the header ap,station,benefit"
            )
    return False


def _is_word(cell: str, options: Options) -> bool:
    return not (is_number(cell) or cell.lower() in ABSENT or cell == options.no_link)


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
        wordy = all(_is_word(cell, options) for cell in head.rows[start] if cell)
        at = start if (wordy if options.header is None else options.header) else None
    first = start if at is None else at + 1
    header = None if at is None else head.rows[at]
    width = width if header is None else max(k + 1 for k, name in enumerate(header) if name)
    used = _columns(header, width, options)
    if first >= len(head):
        raise InputError("the problem is empty: there is a header but no link")
    content = None
    if text is not None and len(text) > BULK_FROM:
        from auction.formats.bulk import Bulk, UntidyError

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
    demand = headings.pick(options.demand, header, width, "--demand")[:1] if options.demand else []
    if options.signal and not demand:
        demand = [k for k, name in enumerate(names) if key(name) == "demand"][:1]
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
        used = [k for k in range(width) if k not in demand]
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
        if len(set(folded := "\0".join(names).casefold().split("\0"))) < len(names):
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


def _numbered(codes: Array, texts: list[str]) -> tuple[Array, list[str] | None, int]:
    """Indices and names. Whole numbers go in rising order, and 0, 1, 2… need no names."""
    try:
        ids = np.array(texts, np.int64)
        order = np.argsort(ids)
    except (ValueError, OverflowError):
        return (
            codes,
            [unprotect(text) for text in texts] if "\n'" in "\n" + "\n".join(texts) else texts,
            len(texts),
        )
    rank = np.empty(len(ids), np.int64)
    rank[order] = np.arange(len(ids))
    return rank[codes], None if (rank == ids).all() else [texts[k] for k in order.tolist()], len(ids)
