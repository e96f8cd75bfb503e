"""Tables with one link a cell: where the numbers begin, and which side are the APs."""

from collections.abc import Callable

import numpy as np

from auction.errors import InputError
from auction.formats import headings
from auction.formats.cells import ABSENT, Cells, is_number, key, unprotect, usual_width
from auction.formats.options import Content, Options

IsWord = Callable[[str], bool]


def read(cells: Cells, options: Options, how: str) -> Content:
    """Read a matrix. A guess that could be wrong is a warning, and a coin toss is an error."""
    warnings: list[str] = []

    def is_word(cell: str) -> bool:
        return not (cell.lower() in ABSENT or cell == options.no_link or is_number(cell))

    filled = [k for k, row in enumerate(cells.rows) if any(row)]
    table = _without_title(cells.take(filled), is_word, options)
    has_header = _has_header(table, is_word, options, warnings)
    header, body = (table.rows[0], table.take(range(1, len(table)))) if has_header else (None, table)
    if header and headings.matching(headings.BENEFIT, header) and not (options.columns or options.format):
        raise table.error(
            0, 0, "a link list needs an ap and a station column: name them with --format links --columns"
        )
    if not body.rows:
        raise InputError("the problem is empty: there is a header but no number")
    width = usual_width(body.rows)
    if header and len(header) == width - 1 and not any(row[-1] for row in body.rows):
        width -= 1
    elif header and len(header) == width - 1 and (options.index or _holds_names(body, is_word)):
        header = ["", *header]  # as R writes it
    elif header and (len(header) < width or any(header[width:])):
        raise table.error(
            0, min(len(header), width), f"the header has {len(header)} names, but rows have {width} values"
        )
    body.require_width(width)

    has_index = _has_index(header, body, is_word, options, warnings)
    demand = [k for k, name in enumerate(header or ()) if key(name) == "demand"]
    demand = headings.pick(options.demand, header, width, "--demand") if options.demand else demand
    columns = (
        headings.pick(options.columns, header, width) if options.columns else list(range(has_index, width))
    )
    columns = [k for k in columns if k not in demand[:1]]
    has_index = has_index and 0 not in columns
    blank = {k for k in columns if not (header and header[k]) and not any(row[k] for row in body.rows)}
    if blank and not options.columns:
        columns = [k for k in columns if k not in blank]
        warnings += [f"empty column {min(blank) + 1} was left out; write NA if it has no link"] * (not header)
    gaps = [
        line
        for line, row in zip(cells.lines, cells.rows, strict=True)
        if not any(row) and body.lines[0] < line < body.lines[-1]
    ]
    if gaps and not has_index:
        warnings.append(f"empty line {gaps[0]} was left out; write NA if it is a row without links")

    advice = "; if it stands for no link pass --no-link, and to leave its column out pass --columns"
    values = body.numbers(columns, options, advice)
    content = Content(
        [f"{how} matrix", f"columns {headings.listed(columns, header)}"],
        values.shape,
        values,
        warnings=warnings,
    )
    for k, row in enumerate(body.rows):
        if has_index and not row[0]:
            raise body.error(k, 0, "the name is missing")
    content.ap_names = _names([row[0] for row in body.rows]) if has_index else None
    content.station_names = _names([header[k] for k in columns]) if header else None
    content.how += [
        f"names in {place}" for place in [f"line {table.lines[0]}"] * has_header + ["column 1"] * has_index
    ]
    for names in content.ap_names, content.station_names:
        if names and key(names[-1]) in ("total", "sum", "mean", "average"):
            raise InputError(
                f"{names[-1]!r} looks like a summary, not an AP or station: remove it or rename it"
            )
    if demand and (options.demand or options.signal):
        content.demand = np.ma.filled(
            body.numbers(demand[:1], Options(decimal=options.decimal))[:, 0].astype(float), np.nan
        )
        content.how.append(f"demand in column {headings.listed(demand[:1], header)}")
    across = {"aps": "stations", "stations": "aps"}.get(headings.side(content.station_names) or "")
    corner = headings.side(header[:1]) if header and has_index else None
    return content.orient(
        options, "stations" if demand else across or corner or headings.side(content.ap_names)
    )


def _without_title(table: Cells, is_word: IsWord, options: Options) -> Cells:
    """Drop the rows of text above the header, or above the numbers if there is no header."""
    rows, width = table.rows, usual_width(table.rows)

    def is_data(row: list[str]) -> bool:
        return (
            not is_word(row[0])
            if width == 1
            else (any(map(is_number, row)) and (len(row) >= width or not is_word(row[0])))
        )

    start = next((k for k, row in enumerate(rows) if is_data(row)), 0)
    for k in reversed(range(start)):
        if k and len(rows[k - 1]) == width and all(map(headings.UNIT.fullmatch, rows[k])):
            return table.take([k - 1, *range(k + 1, len(rows))])
        if len(rows[k]) >= width - 1 and any(map(is_word, rows[k][width > 1 :])):
            return table.take(range(k, len(rows)))
    labelled = is_word(rows[start][0]) and is_word(rows[-1][0]) and not _is_corner(rows[start][0])
    kept = (
        k
        for k, row in enumerate(rows)
        if k >= start or not is_word(row[0]) or (labelled and len(row) == width)
    )
    return table.take(kept)


def _is_corner(cell: str) -> bool:
    """Whether a heading says that its column holds names, as ``id`` or ``AP/station`` does."""
    name = key(cell.replace("\\", "/").partition("/")[0])
    return any(pattern.fullmatch(name) for pattern in (headings.AP, headings.STATION, headings.INDEX))


def _counts(cells: list[str], *starts: int) -> bool:
    """Whether cells count up from one of the starts."""
    return any(cells == [str(start + k) for k in range(len(cells))] for start in starts)


def _holds_names(body: Cells, is_word: IsWord) -> bool:
    first = [row[0] for row in body.rows]
    return all(map(is_word, first)) or _counts(first, 0, 1)


def _has_header(table: Cells, is_word: IsWord, options: Options, warnings: list[str]) -> bool:
    if options.header is not None:
        return options.header
    (corner, *rest), below = table.rows[0], table.take(range(1, len(table)))
    side = [row[0] for row in below.rows]
    doubt = table.error(0, 0, "this row can be a header or values: pass --header or --no-header")
    if any(map(is_word, rest or [corner])):
        if not any(map(is_number, [corner, *rest])):
            return True
        column = next(k for k, cell in enumerate(rest, 1) if is_word(cell))
        if all(column < len(row) and is_word(row[column]) for row in below.rows):
            return False  # a column of text
        raise table.error(
            0,
            column,
            f"{rest[column - 1]!r:.40} is not a number: if this row holds names pass --header; "
            "if it stands for no link, --no-link",
        )
    if not side or not all(map(is_number, rest)):
        return False
    if is_word(corner):
        if _is_corner(corner) or (len(rest) > 2 and _counts(rest, 0)):
            return True
        if not all(map(is_word, side)):
            raise doubt
    elif corner == "":
        if all(map(is_word, side)) or (_counts(rest, 0, 1) and _counts(side, 0, 1)):
            return True
        if any(side) and (
            _counts(rest, 0, 1) or (len(side) > 1 and _counts(side, 0, 1)) or all(map(all, below.rows))
        ):
            raise doubt
    elif rest and _counts([corner, *rest], 0):
        if len(rest) == 1 and not any("." in cell or "," in cell for row in below.rows for cell in row):
            raise doubt
        warnings.append(
            f"line {table.lines[0]} counts 0, 1, 2… and was taken for a header; "
            "if it holds values, pass --no-header"
        )
        return True
    return False


def _has_index(
    header: list[str] | None, body: Cells, is_word: IsWord, options: Options, warnings: list[str]
) -> bool:
    if options.index is not None:
        return options.index
    first = [row[0] for row in body.rows]
    if len(body.rows[0]) == 1 or not any(first):
        return False
    if all(map(is_word, first)) or (header and _is_corner(header[0])):
        return len(set(first)) == len(first) or not options.columns
    if options.columns or len(first) < 3 or (header and (headings.side(header) or _counts(header, 0))):
        return False
    if header and _counts(first, 0, 1):
        raise body.error(
            0, 0, "this column counts up, so it can be names or values: pass --index or --no-index"
        )
    if _counts(first, 0):
        warnings.append(
            "column 1 counts 0, 1, 2… and was taken for an index; if it holds values, pass --no-index"
        )
        return True
    return False


def _names(cells: list[str]) -> list[str] | None:
    return None if _counts(cells, 0) else [unprotect(cell) for cell in cells]
