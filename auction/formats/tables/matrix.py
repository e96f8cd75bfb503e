"""Tables with one link a cell."""

import numpy as np

from ...errors import InputError
from ..content import Content
from ..options import Options
from . import headings
from .cells import Cells, key, unprotect
from .layout import Layout, counts

SUMMARIES = ("total", "grandtotal", "all", "sum", "mean", "average")
ADVICE = "; if it stands for no link pass --no-link, and to leave its column out pass --columns"


def read(cells: Cells, options: Options, how: str) -> Content:
    """Read a matrix, and find out which side are the APs."""
    layout = Layout(cells, options)
    header, body = layout.header, layout.body
    demand = headings.demand_column(options.demand, header, layout.width)
    if options.columns:
        columns = [k for k in headings.pick(options.columns, header, layout.width) if k not in demand]
    else:
        columns = _value_columns(layout, demand, options)
    has_index = layout.has_index and 0 not in columns
    values = body.numbers(columns, options, ADVICE)
    content = Content([f"{how} matrix", f"columns {headings.listed(columns, header)}"], values.shape, values)
    content.warnings = layout.warnings
    if header:
        content.station_names = _names([header[k] for k in columns])
        content.how.append(f"names in line {layout.table.lines[0]}")
    if has_index:
        codes, labels = body.labels(0)
        content.ap_names = _names([labels[code] for code in codes])
        content.how.append("names in column 1")
    else:
        empty = (line for line, row in zip(cells.lines, cells.rows, strict=True) if not any(row))
        for line in [line for line in empty if body.lines[0] < line < body.lines[-1]][:1]:
            content.warnings.append(f"empty line {line} was left out; write NA if it is a row without links")
    if demand and (options.demand or options.signal):
        demands = body.numbers(demand, Options(decimal=options.decimal))[:, 0]
        content.demand = np.ma.filled(demands.astype(float), np.nan)
        content.how.append(f"demand in column {headings.listed(demand, header)}")
    across = {"aps": "stations", "stations": "aps"}.get(headings.side(content.station_names) or "")
    corner = headings.side(header[:1]) if header and has_index else None
    return content.orient(
        options, "stations" if demand else across or corner or headings.side(content.ap_names)
    )


def _value_columns(layout: Layout, demand: list[int], options: Options) -> list[int]:
    """All columns but the names, the demand and blank ones. Headings that do not belong are an error."""
    header, columns = layout.header, []
    for k in range(layout.has_index, layout.width):
        if (header and header[k]) or any(row[k] for row in layout.body.rows):
            columns += [k] * (k not in demand)
        elif not header:
            layout.warnings.append(f"empty column {k + 1} was left out; write NA if it has no link")
    if header is None:
        return columns
    if options.format is None and any(
        headings.matching(kind, header[1:]) for kind in (headings.BENEFIT, headings.VALUE)
    ):
        raise layout.table.error(
            0,
            0,
            "this looks like a link list without an ap and a station heading: "
            "pass --format links, or --format matrix",
        )
    odd = [k for k in columns if not headings.side([header[k]]) or headings.is_corner(header[k])]
    if odd and (
        len(columns) - len(odd) > len(odd) or any(header[k] and headings.is_corner(header[k]) for k in odd)
    ):
        raise layout.table.error(
            0,
            odd[0],
            f"{header[odd[0]]!r:.40} is unlike the other headings: "
            "pick the values with --columns, or pass --index if column 1 holds names",
        )
    return columns


def _names(cells: list[str]) -> list[str] | None:
    if cells and key(cells[-1]) in SUMMARIES:
        raise InputError(f"{cells[-1]!r} looks like a summary, not an AP or station: remove it or rename it")
    return None if counts(cells, 0) else [unprotect(cell) for cell in cells]
