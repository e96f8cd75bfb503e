"""Tables with one link a row."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ...inputs.threads import both
from ..content import Content, Origin
from ..options import Options
from ..sanity.shapes import could_be_links
from ..spelling import is_number, to_number, to_whole
from . import headings, loads
from .cells import Cells, key, unprotect, usual_width
from .drop import Drop, flag
from .remarks import TITLE_ROWS, is_marked, stands_apart
from .table import Body, Table, error_at

PANDAS = ["", "0", "1", "2"]  # the header of three unnamed columns and an index
STACKED = ["", "", "0"]  # and that of a matrix after stack()
ADVICE = "; if it stands for no link, pass --no-link"


def _named_header(head: Cells) -> int | None:
    """The row that names an AP column and a station column."""
    return next((k for k, row in enumerate(head.rows[:TITLE_ROWS]) if headings.names_both_ends(row)), None)


def is_link_list(head: Cells, options: Options) -> bool:
    """Whether a table is one. Three columns of numbers that could be either are an error."""
    if options.format:
        return options.format == "links"
    if _named_header(head) is not None or (head.rows[0] == STACKED and options.header is None):
        return True
    if options.rows or options.index is not None or (options.columns and options.columns.count(",") != 2):
        return False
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
    dropped = {*drop.numbered("column", range(1, width + 1)), *drop.named(header)}
    demand = headings.demand_column(options.demand, header, width) if options.demand or options.signal else []
    demand = [k for k in demand if k not in dropped]
    used = _columns(header, width, {*dropped, *demand}, options)
    sides = [headings.side([row[k] for row in rows if row[k]]) for k in used[:2]]
    headed = bool(header and headings.names_both_ends(header))
    if not options.columns and not headed and (sides[0] == "stations" or sides[1] == "aps"):
        used[:2] = used[1::-1]

    body = _without(table.body(head.lines[first], width)[0], used, drop)
    (ap, ap_names, m), ((station, station_names, n), values) = both(
        lambda: _ends(body, used[0], options),
        lambda: both(
            lambda: _ends(body, used[1], options),
            lambda: body.numbers(used[2:], options, ADVICE)[:, 0],
            len(body),
        ),
        len(body),
    )
    lines = np.asarray(body.lines)
    content = Content([f"{table.kind} link list"], (m, n), values, ap, station, ap_names, station_names)
    content.lines = lines.__getitem__
    for role, k in zip(("APs", "stations", "values", "demand"), used + demand, strict=False):
        content.how.append(f"{role} in column {headings.listed([k], header)}")
    content.how += [*table.how, *drop.account()]
    source = content.source = Origin(lines, used, [*table.doubts, *body.doubts], has_header=bool(header))
    ap_heading, _, value_heading = (key(header[k]) if header else "" for k in used)
    source.sides_headed = bool(headings.AP.fullmatch(ap_heading) or any(sides))
    source.value_headed = bool(options.columns or headings.MEASURE.fullmatch(value_heading))
    source.edges = ap_heading in ("source", "from")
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
        content.demand, clash = _one_each(loads.read_side_values(body, demand, options)[:, 0], station, n)
        if clash is not None:
            raise error_at(body, clash, demand[0], "this station has another demand elsewhere")
    elif not options.fair:
        spare -= set(limits)
        found = [k for k in headings.about_demand(header) if k in spare]
        if not found and options.signal:
            found = [k for k in spare if _goes_by_station(rows, used[1], k)]
        source.doubts += [headings.unused_demand(k, header) for k in found if len(found) == 1]
    return content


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


def _columns(header: list[str] | None, width: int, aside: set[int], options: Options) -> list[int]:
    """The columns of AP, station and benefit."""

    def headed(*patterns: Any) -> list[int]:
        found = ([k for k in headings.matching(each, header or []) if k not in aside] for each in patterns)
        return next(filter(None, found), [])

    aps = headed(headings.AP, headings.LINK_AP, headings.CELL)
    ends = aps, headed(headings.STATION, headings.LINK_STATION)
    if options.columns:
        used = headings.pick(options.columns, header, width)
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
        used = (
            [*ends[0], *ends[1], *(headed(headings.BENEFIT, headings.VALUE, headings.RADIO) or others)]
            if all(ends)
            else others
        )
    if len(used) != 3:
        raise InputError(
            f"cannot tell the AP, station and benefit columns among "
            f"{headings.listed(list(range(width)), header)}: "
            "pass --columns AP,STATION,BENEFIT with their names or numbers"
        )
    return used


def _without(body: Body, used: list[int], drop: Drop) -> Body:
    """The rows that ``--drop`` leaves."""
    if not drop.items:
        return body
    kept = np.ones(len(body), bool)
    kept[drop.numbered("row", body.lines)] = False
    for side, column in zip(("ap", "station"), used, strict=False):
        codes, labels = body.labels(column)
        kept &= ~np.isin(codes, drop.named(list(map(str, labels)), side))
    if not kept.any():
        raise InputError("the problem is empty: --drop leaves no link")
    return body.take(np.flatnonzero(kept))


def _ends(body: Body, column: int, options: Options) -> tuple[Array, list[str] | None, int]:
    """Indices, names and their number. Whole numbers go in rising order, and 0, 1, 2… need no names."""
    codes, labels = body.labels(column)
    if isinstance(labels, np.ndarray):  # in order already
        counting = labels[0] == 0 and labels[-1] == len(labels) - 1
        return codes, None if counting else list(map(str, labels.tolist())), len(labels)
    if "" in labels:
        row = int(np.argmax(codes == labels.index("")))
        advice = f"to leave the row out, pass {flag([f'row:{body.lines[row]}'], options)}"
        raise error_at(body, row, column, f"the name is missing; {advice}")
    if any(to_whole(text) is None for text in labels):
        protected = "\0'" in "\0" + "\0".join(labels)
        return codes, list(map(unprotect, labels)) if protected else labels, len(labels)
    numbers = np.array(list(map(to_whole, labels)), np.int64)
    order = np.argsort(numbers, kind="stable")
    counting = np.array_equal(numbers[order], np.arange(len(labels)))
    return np.argsort(order)[codes], None if counting else [labels[k] for k in order.tolist()], len(labels)


def _one_each(values: Array, owner: Any, count: int) -> tuple[Array, int | None]:
    """The value of each AP or station from those of its links, and the first link that disagrees."""
    given = values == values
    each = np.full(count, np.nan)
    each[owner[given][::-1]] = values[given][::-1]
    clashes = np.flatnonzero(given & (values != each[owner]))
    return each, int(clashes[0]) if len(clashes) else None


def _add_limit(content: Any, body: Body, column: int, keyword: str, place: str, options: Options) -> None:
    values = loads.read_side_values(body, [column], options)[:, 0]
    each, clash = _one_each(values, content.ap, content.shape[0])
    if clash is None:
        loads.add_limit(content, keyword, each, place, options)
        return
    advice = f"to leave it out, pass {flag([f'column:{column + 1}'], options)}"
    if not (loads.not_counts(values).any() or np.nanmedian(values) > content.shape[1]):
        raise error_at(body, clash, column, f"this AP has another limit elsewhere in this column; {advice}")
    content.source.doubts.append(f"{place} differs among the links of one AP, so it is no limit; {advice}")


def _goes_by_station(rows: list[list[str]], station: int, column: int) -> bool:
    """Whether a column has one number for each station, as demand has, and does not merely count them."""
    pairs = {(row[station], row[column]) for row in rows}
    values = {value for _, value in pairs}
    if len(pairs) != len({name for name, _ in pairs}) or len(rows) < len(pairs) + 2 or len(values) < 2:
        return False
    numbers = [to_number(value.replace(",", ".")) for value in values]
    if not all(number is not None and 0 < number < 1e9 for number in numbers):
        return False
    return max(numbers) - min(numbers) != len(numbers) - 1  # type: ignore[type-var, operator]
