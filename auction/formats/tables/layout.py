"""Whether a matrix has a header and an index. A guess that could be wrong warns; an even chance is an error.

This goes by the kinds of the cells alone. `sanity` doubts numbers that look like names.
"""

from dataclasses import dataclass, field

from ...errors import InputError
from ..options import Options
from ..spelling import is_number, to_whole
from . import headings, remarks
from .cells import Cells, error_at, usual_width
from .drop import Drop
from .headings import counts
from .table import WIDE


@dataclass
class Layout:
    """The first rows of a matrix, without its title."""

    rows: Cells  # those below the header
    width: int = 0
    header: list[str] | None = None
    header_line: int = 0
    has_index: bool = False
    sizes: list[int] | None = None  # the numbers of rows and columns, if a short first row declares them
    doubts: list[str] = field(default_factory=list)


def find_layout(head: Cells, options: Options) -> Layout:
    """Set aside the title, the sizes and the header, and look at the first column."""
    layout = Layout(head)
    layout.rows = remarks.below_title(head, options, layout.doubts)
    layout.sizes = _sizes(layout.rows)
    if layout.sizes:
        layout.rows = layout.rows.take(range(1, len(layout.rows)))
    if _has_header(layout, options) if options.header is None else options.header:
        layout.header, layout.header_line = layout.rows.rows[0], layout.rows.lines[0]
        layout.rows = layout.rows.take(range(1, len(layout.rows)))
    if not layout.rows:
        raise InputError("the problem is empty: there is a header but no number")
    layout.width = usual_width(layout.rows.rows)
    if layout.header:
        _fit_header(layout, layout.header, options)
        _refuse_link_list(layout, layout.header, options)
    layout.rows.require_width(layout.width)
    layout.has_index = _has_index(layout, options) if options.index is None else options.index
    return layout


def _sizes(table: Cells) -> list[int] | None:
    first, width = table.rows[0], usual_width(table.rows)
    if len(first) != 2 or width == 2 or str(width) not in first or not all(map(str.isdecimal, first)):
        return None
    return [to_whole(cell) or 0 for cell in first]


def _fit_header(layout: Layout, header: list[str], options: Options) -> None:
    """Allow for a delimiter at the end of each row, or for a header without a corner."""
    rows, width = layout.rows.rows, layout.width
    if len(header) == width - 1 and not any(row[-1] for row in rows):
        layout.width -= 1
    elif len(header) == width - 1 and headings.holds_names(rows, options):
        layout.header = ["", *header]
    elif len(header) < width or any(header[width:]):
        raise InputError(
            f"line {layout.header_line}, column {min(len(header), width) + 1}: "
            f"the header has {len(header)} names, but rows have {width} values"
        )


def _refuse_link_list(layout: Layout, header: list[str], options: Options) -> None:
    """A heading such as ``rssi`` names the values of a link list, and no AP or station."""
    if options.format or options.columns or options.as_is:
        return
    dropped = Drop(options).columns(header, layout.width)
    if set(headings.matching(headings.MEASURE, header)) - {0, *dropped}:
        raise InputError(
            f"line {layout.header_line}, column 1: this looks like a link list without an ap and a station "
            "heading: pass --format links with --columns AP,STATION,BENEFIT, or else --format matrix"
        )


def _has_header(layout: Layout, options: Options) -> bool:
    """A row of words is a header, and a row of numbers may be. A mix of both needs a flag."""
    first, *below = (row[:WIDE] for row in layout.rows.rows)
    corner, rest = first[0], first[1:]
    if not any(map(options.is_word, rest or [corner])):
        return bool(below) and all(map(is_number, rest)) and _numbers_are_names(layout, options)
    if not any(map(is_number, first)):
        return not all(cell.startswith("=") for cell in rest or [corner])  # formulas are values
    column = next(k for k, cell in enumerate(rest, 1) if options.is_word(cell))
    if all(column < len(row) and options.is_word(row[column]) for row in below):
        return False  # a column of text
    advice = "if this row holds names pass --header; if it stands for no link, --no-link"
    raise error_at(layout.rows, 0, column, f"{first[column]!r:.40} is not a number: {advice}")


def _numbers_are_names(layout: Layout, options: Options) -> bool:
    """Whether a first row of numbers is a header. Its corner tells: a word, nothing, or a 0."""
    first, *below = (row[:WIDE] for row in layout.rows.rows)
    corner, rest, side = first[0], first[1:], [row[0] for row in below]
    rows_are_named = all(map(options.is_word, side))
    if options.is_word(corner):
        if headings.is_corner(corner) or (len(rest) > 2 and counts(rest, 0)):
            return True
        ambiguous = not rows_are_named
    elif corner == "":
        if rows_are_named or (counts(rest, 0, 1) and counts(side, 0, 1)):
            return True
        counting = counts(rest, 0, 1) or (len(side) > 1 and counts(side, 0, 1))
        ambiguous = any(side) and (counting or all(map(all, below)))
    elif rest and counts(first, 0):
        ambiguous = len(first) == 2 and not any("." in cell or "," in cell for row in below for cell in row)
        if not ambiguous:
            line = layout.rows.lines[0]
            layout.doubts.append(
                f"line {line} counts 0, 1, 2… and was taken for a header (--header); if not, pass --no-header"
            )
            return True
    else:
        ambiguous = False
    if ambiguous:
        raise error_at(layout.rows, 0, 0, "this row can be a header or values: pass --header or --no-header")
    return False


def _has_index(layout: Layout, options: Options) -> bool:
    """A column of words, or one under a heading such as ``station``, is an index. One that counts may be."""
    header, first = layout.header, layout.rows.column(0)
    if layout.width == 1 or not any(first):
        return False
    worded = all(map(options.is_word, first if all(first[:-1]) and first[-1] else first[:-1]))
    if worded or headings.limits(first) or (header and headings.is_corner(header[0])):
        return len(set(first)) == len(first) or not options.columns or bool(options.repeats)
    all_alike = header and (headings.side(header) or counts(header, 0))
    if options.columns or len(first) < 3 or all_alike:
        return False
    if header and counts(first, 0, 1):
        fault = "this column counts up, so it can be names or values: pass --index or --no-index"
        raise error_at(layout.rows, 0, 0, fault)
    if counts(first, 0):
        layout.doubts.append(
            "column 1 counts 0, 1, 2… and was taken for an index (--index); if not, pass --no-index"
        )
    return counts(first, 0)
