"""Matrices: tables with a cell for each pair of AP and station."""

import numpy as np

from ...errors import InputError
from ..content import Content, Origin
from ..options import Options
from ..spelling import unprotect
from . import headings, loads
from .drop import Drop, flag, missing_name
from .layout import Layout, find_layout
from .table import WIDE, Body, Table, joined_labels

OTHER = {"aps": "stations", "stations": "aps"}


def read(table: Table, options: Options) -> Content:
    """Read a matrix, with the names, demand and limits at its edges."""
    layout, drop = find_layout(table.head, options), Drop(options)
    header = layout.header
    body = table.body(layout.rows.lines[0], layout.width)
    if layout.sizes and sorted(layout.sizes) != sorted([len(body), layout.width]):
        raise InputError(
            f"line {layout.rows.lines[0] - 1}, column 1: this row declares {layout.sizes[0]} by "
            f"{layout.sizes[1]} values, but there are {len(body)} by {layout.width}"
        )
    dropped = drop.columns(header, layout.width)
    picked, joined = headings.pick_joined(options.columns, header, layout.width)
    picked = [k for k in picked if k not in joined]
    demand = [k for k in headings.demand_column(options.demand, header, layout.width) if k not in dropped]
    taken = {*dropped, *picked}
    limits = {k: name for k, name in headings.limits(header).items() if k not in taken}
    aside = {*dropped, *demand, *limits, *(k for group in joined.values() for k in group)}
    columns = [k for k in picked or _filled_columns(layout, body) if k not in aside]
    if header and not picked:
        _require_alike(layout, header, columns, options)
    index = next(iter(joined.values()), [0] if layout.has_index and 0 not in columns else [])
    names = _row_names(body, index)
    gone = {*drop.numbered("row", body.lines), *drop.named(names)}
    limit_rows = {k: name for k, name in headings.limits(names).items() if k not in gone}
    whole = body
    if gone or limit_rows:
        kept = np.delete(np.arange(len(body)), [*gone, *limit_rows])
        body, names = body.take(kept), names and [names[k] for k in kept]
    if names and "" in names:
        raise missing_name(body, names.index(""), 0, options)

    values = body.numbers(columns, options, _advice(options))
    how = [f"{table.kind} matrix", f"columns {headings.listed(columns, header)}"]
    content = Content(how, values.shape, values, ap_names=_names(names))
    if header:
        content.station_names = _names([header[k] for k in columns])
        how.append(f"names in line {layout.header_line}")
    if index:
        how.append(f"names in column {'+'.join(str(k + 1) for k in index)}")
    how += drop.account()
    content.lines, content.origin = np.asarray(body.lines), Origin(columns, bool(header), bool(index))
    content.doubts += [*layout.doubts, *body.doubts]
    gaps = np.diff(whole.lines) > 1
    if gaps.any() and not index and not (gaps.all() and len(gaps) > 1):  # else it is double-spaced
        content.doubts.append(
            f"line {whole.lines[gaps.argmax()] + 1} was left out; write NA if it is a row without links"
            + ("" if options.range else ", or pass --range if it parts two tables")
        )
    if demand and (options.demand or options.signal):
        content.demand = loads.floats_in(body, demand, options)[:, 0]
        how.append(f"demand in column {headings.listed(demand, header)}")
    elif len(spoken := headings.about_demand(header)) == 1 and spoken[0] not in dropped and not options.fair:
        content.doubts.append(headings.unused_demand(spoken[0], header))

    hint = "stations" if demand or joined else _named_side(content, header if index else None)
    if picked and (options.rows or hint) == "stations":
        limits = {}  # a column that was not picked, and cannot be about the APs
    hint = _side_of_limits(bool(limits), bool(limit_rows), options.rows or hint) or hint
    for k, keyword in limits.items():
        place = f"column {headings.listed([k], header)}"
        loads.add_limit(content, keyword, loads.floats_in(body, [k], options)[:, 0], place)
    for k, keyword in limit_rows.items():
        row_of_limits = loads.floats_in(whole.take([k]), columns, options)[0]
        loads.add_limit(content, keyword, row_of_limits, f"line {whole.lines[k]}")
    return content.orient(options, hint)


def _row_names(body: Body, index: list[int]) -> list[str] | None:
    if len(index) < 2:
        return body.column(index[0]) if index else None
    codes, names = joined_labels(body, index)
    return [names[code] for code in codes.tolist()]


def _advice(options: Options) -> str:
    """What to do about a cell that is no number."""
    columns = "" if options.columns else ", to leave its column out pass --columns"
    links = "" if options.format else ", and for a link list pass --format links"
    return f"; if it stands for no link name it with --no-link{columns}{links}"


def _filled_columns(layout: Layout, body: Body) -> list[int]:
    """All columns but the index, and those with neither a heading nor a value."""
    columns, header = range(layout.has_index, layout.width), layout.header
    first = layout.rows.rows[0]
    blank = body.blank([k for k in columns if not first[k] and not (header and header[k])])
    if blank and not header:
        layout.doubts.append(f"empty column {blank[0] + 1} was left out; write NA if it has no link")
    return sorted(set(columns).difference(blank)) if blank else list(columns)


def _require_alike(layout: Layout, header: list[str], columns: list[int], options: Options) -> None:
    """Refuse headings that do not belong above the values of a matrix."""
    unnamed = [f"column:{k + 1}" for k in columns if not header[k]]
    where = f"line {layout.header_line}, column"
    if len(unnamed) > 1:
        advice = f"to leave such columns out, pass {flag(unnamed[:8], options)}"
        raise InputError(f"{where} {unnamed[0][7:]}: the name is missing; {advice}")
    columns = columns if len(columns) <= WIDE else columns[: WIDE // 2] + columns[-WIDE // 2 :]
    corners = [k for k in columns if header[k] and headings.is_corner(header[k])]
    odd = sorted({*corners, *(k for k in columns if not headings.side([header[k]]))})
    if not options.as_is and (corners or 0 < 2 * len(odd) < len(columns)):
        raise InputError(
            f"{where} {odd[0] + 1}: {header[odd[0]]!r:.40} is unlike the other headings: pick the values "
            "with --columns; or pass --index if column 1 holds names, --demand for a demand, or --as-is"
        )


def _names(cells: list[str] | None) -> list[str] | None:
    return None if cells is None or headings.counts(cells, 0) else list(map(unprotect, cells))


def _named_side(content: Content, header: list[str] | None) -> str | None:
    """What the rows are, by the names of the columns, else by the corner, else by their own names."""
    across = OTHER.get(headings.side(content.station_names) or "")
    return across or headings.side(header and header[:1]) or headings.side(content.ap_names)


def _side_of_limits(in_column: bool, in_row: bool, said: str | None) -> str | None:
    """What the rows are, given that each AP has its limit."""
    if not (in_column or in_row):
        return None
    rows = "aps" if in_column else "stations"
    if (in_column and in_row) or said not in (None, rows):
        raise InputError(
            f"a {'column' if in_column else 'row'} headed capacity, most or least holds the limits of APs, "
            f"but the {'rows' if in_column else 'columns'} seem to be stations: pass --rows {rows}, "
            "or leave it out with --drop"
        )
    return rows
