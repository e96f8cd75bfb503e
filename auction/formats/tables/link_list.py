"""Link lists: tables with AP, station and value in each row."""

import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs.threads import both
from ..content import Content, Origin
from ..options import Options
from ..spelling import is_number, to_number, to_whole, unprotect
from . import headings, loads
from .cells import Cells, error_at, key, usual_width
from .drop import Drop, flag, missing_name
from .remarks import TITLE_ROWS, is_marked, stands_apart
from .table import Body, Table, joined_labels

PANDAS = ["", "0", "1", "2"]  # the header of three unnamed columns and an index
STACKED = ["", "", "0"]  # and that of a matrix after stack()
ADVICE = "; if it stands for no link, name it with --no-link"


def _named_header(head: Cells) -> int | None:
    """The row that names an AP column and a station column."""
    return next((k for k, row in enumerate(head.rows[:TITLE_ROWS]) if headings.names_both_ends(row)), None)


def is_link_list(head: Cells, options: Options) -> bool:
    """Whether a table is a link list. Three columns of numbers that could be either are an error."""
    if options.format:
        return options.format == "links"
    if _named_header(head) is not None or (head.rows[0] == STACKED and options.header is None):
        return True
    if options.rows or options.index is not None or (options.columns and options.columns.count(",") != 2):
        return False
    if options.columns and _picks_links(head, options.columns, options):
        return True
    rows = [row[1:] for row in head.rows[1:]] if head.rows[0] == PANDAS and len(head) > 1 else head.rows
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


def _picks_links(head: Cells, wanted: str, options: Options) -> bool:
    """Whether three picked columns are AP, station and value, and not three columns of a matrix."""
    header, first, width = _start(head, options)
    try:
        used, joined = headings.pick_joined(wanted, header, width)
    except InputError:
        return False
    rows = [row for row in head.rows[first:] if len(row) >= width]
    if len(used) != 3 or not rows or (header and headings.side([header[k] for k in used[1:]])):
        return False
    named = [k in joined or 2 * sum(options.is_word(row[k]) for row in rows) > len(rows) for k in used[:2]]
    links = [[row[k] for k in used] for row in rows]
    if named[1]:
        return True
    if not all(link[1].isdecimal() for link in links):
        return False
    if named[0]:
        return len({link[0] for link in links}) < len(links)  # else they are the names of a matrix's rows
    if not header or not re.search(r"[^\d\s,]", wanted):
        return False
    indexed = len({row[0] for row in rows if options.is_word(row[0])}) == len(rows)
    return bool(headings.matching(headings.MEASURE, [header[used[2]]])) or (
        not indexed and _could_be_pairs(links)
    )


def could_be_links(grid: Array) -> bool:
    """Whether three rows of floats look like AP, station and value: two whole, in mostly distinct pairs."""
    ends, values, length = grid[:2], grid[2][grid[2] == grid[2]], grid.shape[1]
    if length < 2 or not are_counts(ends):
        return False
    pairs, distinct = len(np.unique(ends[0] + 1j * ends[1])), [len(np.unique(row)) for row in grid]
    numbered = all(ends[k].min() <= 1 and np.ptp(ends[k]) == distinct[k] - 1 for k in (0, 1))
    if pairs < 0.75 * length and (are_counts(values) or length <= 5):
        return False
    if numbered and pairs == length:
        return True
    if not (numbered or 3 < length >= 1.5 * min(distinct[:2])):
        return False
    tops = [*ends.max(axis=1), values.max(initial=0)]
    grouped = length > 5 and any((np.diff(row) >= 0).all() for row in ends)
    alike = max(tops) <= 2.5 * min(tops) and (length < 20 or max(distinct) <= 2 * min(distinct))
    return not are_counts(values) or grouped or not alike


def are_counts(values: Array) -> bool:
    """Whether all are whole numbers from 0."""
    return bool(((values >= 0) & (values == np.floor(values))).all())


def _could_be_pairs(rows: list[list[str]]) -> bool:
    """Whether the first two columns look like APs and stations."""
    first, second = ([to_whole(row[k]) for row in rows] for k in (0, 1))
    if None in second:
        return False
    if not any(is_number(row[0]) for row in rows) and all(row[0] for row in rows):
        return len({row[0] for row in rows}) < len(rows) <= len({tuple(row[:2]) for row in rows}) / 0.75
    third = [to_number(row[2]) if len(row[2]) < 300 else None for row in rows]
    return could_be_links(np.array([first, second, third], float))


def read(table: Table, options: Options) -> Content:
    """Read a link list, with any demand and limits in further columns."""
    head, drop = table.head, Drop(options)
    header, first, width = _start(head, options)
    if first >= len(head):
        raise InputError("the problem is empty: there is a header but no link")
    rows = [row for row in head.rows[first:] if len(row) >= width]
    dropped = drop.columns(header, width)
    demand = headings.demand_column(options.demand, header, width) if options.demand or options.signal else []
    demand = [k for k in demand if k not in dropped]
    used, joined = _columns(header, width, {*dropped, *demand}, options)
    sides = [headings.side([row[k] for row in rows if row[k]]) for k in used[:2]]
    headed = bool(header and headings.names_both_ends(header))
    if not options.columns and not headed and (sides[0] == "stations" or sides[1] == "aps"):
        used[:2] = used[1::-1]

    ends = [joined.get(k, [k]) for k in used[:2]]
    body = _without(table.body(head.lines[first], width), ends, drop)
    (ap, ap_names, m), (station, station_names, n) = both(
        lambda: _ends(body, ends[0], options), lambda: _ends(body, ends[1], options), len(body)
    )
    values = body.numbers(used[2:], options, ADVICE)[:, 0]
    content = Content([f"{table.kind} link list"], (m, n), values, ap, station, ap_names, station_names)
    for role, k in zip(("APs", "stations", "values", "demand"), used + demand, strict=False):
        content.how.append(f"{role} in column {headings.listed(joined.get(k, [k]), header)}")
    content.how += drop.account()
    content.lines = np.asarray(body.lines)
    content.doubts += body.doubts
    ap_heading, _, value_heading = (key(header[k]) if header else "" for k in used)
    content.origin = Origin(used, has_header=bool(header), edges=ap_heading in ("source", "from"))
    if not (options.columns or any(sides) or _says_sides(header, used)):
        content.guessed_sides = (
            f"column {headings.listed(used[:1], header)} was taken for the APs; if it holds the stations, "
            f"pass --columns {used[1] + 1},{used[0] + 1},{used[2] + 1}"
        )
    if options.maximize is None and value_heading == "cost":
        content.warnings.append(
            "the values are headed cost, yet are maximised: pass --minimize, or --maximize"
        )
    elif options.maximize is None and not options.signal and headings.LOSS.fullmatch(value_heading):
        content.warnings.append(
            "the values are headed loss, yet are maximised: "
            "pass --signal loss-db with a --budget, or --minimize, or --maximize"
        )

    spare = set(range(width)) - {*used, *demand, *dropped}
    limits = {k: keyword for k, keyword in headings.limits(header).items() if k in spare}
    for k, keyword in limits.items():
        _add_limit(content, body, k, keyword, f"column {headings.listed([k], header)}", options)
    if demand:
        content.demand, clash = loads.one_each(loads.floats_in(body, demand, options)[:, 0], station, n)
        if clash is not None:
            raise error_at(body, clash, demand[0], "this station has another demand elsewhere")
    elif len(found := [k for k in headings.about_demand(header) if k in spare]) == 1 and not options.fair:
        content.doubts.append(headings.unused_demand(found[0], header))
    return content


def _says_sides(header: list[str] | None, used: list[int]) -> bool:
    """Whether a heading tells the APs from the stations, as ``source`` or ``row`` does not."""
    meanings = (headings.AP, 0), (headings.CELL, 0), (headings.STATION, 1)
    return header is not None and any(pattern.fullmatch(key(header[used[k]])) for pattern, k in meanings)


def _start(head: Cells, options: Options) -> tuple[list[str] | None, int, int]:
    """The header if there is one, the first row of links, and the width."""
    at = _named_header(head) if options.header is not False else None
    if at is None:
        width = usual_width(head.rows)
        wide = [k for k, row in enumerate(head.rows) if len(row) == width and any(row[1:])]
        full = next((k for k in wide[:TITLE_ROWS] if all(head.rows[k])), 0)
        wide = [k for k in wide if k >= full or not _is_title(head, k)] or [len(head) - 1]
        at = full if full in wide and _is_header(head.rows[full], options) else wide[0]
        if not (_is_header(head.rows[at], options) if options.header is None else options.header):
            return None, at, width
    header = head.rows[at]
    return header, at + 1, max(k + 1 for k, name in enumerate(header) if name)


def _is_title(head: Cells, k: int) -> bool:
    row = head.rows[k]
    return not row[-1] and (is_marked(row[0], head.rows[k + 1 :]) or stands_apart(head, k))


def _is_header(row: list[str], options: Options) -> bool:
    if row in (PANDAS, STACKED):
        return True
    return any(row[2:]) and all(map(options.is_word, filter(None, row)))


def _columns(
    header: list[str] | None, width: int, aside: set[int], options: Options
) -> tuple[list[int], dict[int, list[int]]]:
    """The columns of AP, station and benefit, and those that ``x+y`` joins."""

    def headed(*patterns: Any) -> list[int]:
        found = ([k for k in headings.matching(each, header or []) if k not in aside] for each in patterns)
        return next(filter(None, found), [])

    aps = headed(headings.AP, headings.LINK_AP, headings.CELL)
    ends = aps, headed(headings.STATION, headings.LINK_STATION)
    used, joined = headings.pick_joined(options.columns, header, width)
    if used:
        used = [*ends[0], *ends[1], *used] if len(used) == 1 else used
    else:
        if all(ends):
            aside = {*aside, *ends[0], *ends[1], *headed(headings.INDEX)}
        elif header and width > 3 and not header[0]:
            aside = {*aside, 0}
        others = [k for k in range(width) if k not in aside]
        extras = {*headings.limits(header), *headings.about_demand(header)}
        if len(others) - len(extras) >= (1 if all(ends) else 3):  # else a capacity is that of the link
            others = [k for k in others if k not in extras]
        values = headed(headings.BENEFIT, headings.VALUE, headings.RADIO)
        used = [*ends[0], *ends[1], *(values or others)] if all(ends) else others
    if len(used) != 3 or used[2] in joined:
        advice = "--columns must name three" if options.columns else "pass --columns AP,STATION,BENEFIT"
        raise InputError(
            f"cannot tell the AP, station and benefit columns among "
            f"{headings.listed(list(range(width)), header)}: {advice}, by their names or numbers"
        )
    return used, joined


def _without(body: Body, ends: list[list[int]], drop: Drop) -> Body:
    """The rows that ``--drop`` leaves."""
    if not drop.items:
        return body
    kept = np.ones(len(body), bool)
    kept[drop.numbered("row", body.lines)] = False
    for side, columns in zip(("ap", "station"), ends, strict=True):
        codes, labels = joined_labels(body, columns)
        kept &= ~np.isin(codes, drop.named(list(map(str, labels)), side))
    if not kept.any():
        raise InputError("the problem is empty: --drop leaves no link")
    return body.take(np.flatnonzero(kept))


def _ends(body: Body, columns: list[int], options: Options) -> tuple[Array, list[str] | None, int]:
    """Indices, names and their number. Whole numbers go in rising order, and 0, 1, 2… need no names."""
    codes, labels = joined_labels(body, columns)
    if isinstance(labels, np.ndarray):  # in order already
        counting = labels[0] == 0 and labels[-1] == len(labels) - 1
        return codes, None if counting else list(map(str, labels.tolist())), len(labels)
    if "" in labels:
        raise missing_name(body, int(np.argmax(codes == labels.index(""))), columns[0], options)
    if any(to_whole(text) is None for text in labels):
        protected = "\0'" in "\0" + "\0".join(labels)
        return codes, list(map(unprotect, labels)) if protected else labels, len(labels)
    numbers = np.array(list(map(to_whole, labels)), np.int64)
    order = np.argsort(numbers, kind="stable")
    counting = np.array_equal(numbers[order], np.arange(len(labels)))
    return np.argsort(order)[codes], None if counting else [labels[k] for k in order.tolist()], len(labels)


def _add_limit(content: Any, body: Body, column: int, keyword: str, place: str, options: Options) -> None:
    values = loads.floats_in(body, [column], options)[:, 0]
    each, clash = loads.one_each(values, content.ap, content.shape[0])
    if clash is None:
        loads.add_limit(content, keyword, each, place)
        return
    advice = f"to leave it out, pass {flag([f'column:{column + 1}'], options)}"
    if not (loads.not_counts(values).any() or np.nanmedian(values) > content.shape[1]):
        raise error_at(body, clash, column, f"this AP has another limit elsewhere in this column; {advice}")
    content.doubts.append(f"{place} differs among the links of one AP, so it is no limit; {advice}")
