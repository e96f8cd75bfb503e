"""What stands around a table: titles above it, and footnotes below."""

import re
from itertools import pairwise

from ..options import Options
from ..spelling import is_number
from . import headings
from .cells import SIGNAL_WITH_UNIT, Cells, usual_width
from .dialect import TextRow
from .table import HEAD, WIDE, Body, Table, body_of, head_of

MARKS = [  # of a remark; each counts unless the table's own names have it too
    re.compile(mark)
    for mark in (
        r"[*※†‡©¹²³]|(#|%+|//)( |$)",
        r"[(\[]?\w{1,2}[)\]] |\(.*\)$",
        r".*?(:( |$)|：| = )",
        r".*[^\W\d]\.$",
    )
]
TITLE_ROWS = 30  # a header is looked for in so many rows


def table_of_cells(cells: Cells, kind: str, options: Options) -> Table:
    """The table in some rows, without its footnotes, and without the unit that ``--signal`` names."""
    if options.signal:
        unit = re.compile(SIGNAL_WITH_UNIT[options.signal], re.IGNORECASE).fullmatch
        cells.rows = [[found[1] if (found := unit(cell)) else cell for cell in row] for row in cells.rows]
    records, filled = list(map(TextRow, cells.lines, cells.rows)), cells.without_empty_rows()
    notes = first_footnote(head_of(records), filled.take(range(len(filled))[-HEAD:]), options)
    records = [record for record in records if notes is None or record.line < notes]

    def body(first: int, width: int) -> Body:
        return body_of((record for record in records if record.line >= first), width, cells.delimiter)

    how = [] if notes is None else [f"footnotes from line {notes}"]
    return Table(kind, head_of(records), body, lambda: filled, how=how)


def is_marked(text: str, rows: list[list[str]]) -> bool:
    """Whether a text is punctuated as a remark, unlike the first cells of these rows."""
    return any(mark.match(text) and not any(mark.match(row[0], 0, 200) for row in rows) for mark in MARKS)


def is_prose(text: str, rows: list[list[str]]) -> bool:
    """Whether a text is punctuated as a remark, or has more words than the names of these rows."""
    longest = max([1, *(len(row[0][:200].split()) for row in rows)])
    return is_marked(text, rows) or len(text.split()) > longest + 1


def stands_apart(head: Cells, k: int) -> bool:
    """Whether an empty line follows this row, but not the next."""
    steps = [after - line for line, after in pairwise(head.lines[k : k + 3])]
    return len(steps) == 2 and steps[0] > 1 == steps[1]


def below_title(head: Cells, options: Options, doubts: list[str]) -> Cells:
    """The rows from the header on, or from the first values if there is no header. Units are left out."""
    rows, width = head.rows, usual_width(head.rows)
    early = range(min(len(rows) - 1, TITLE_ROWS))
    plain = next((k for k in early if _is_plain_header(rows[k], rows[k + 1], width, options)), 0)
    start = next((k for k in range(len(rows)) if _holds_values(head, k, width, k < plain, options)), 0)
    short = headings.holds_names(rows[start:], options) or not any(row[-1] for row in rows[start:])
    worded = [k for k in range(start) if _could_be_header(head, k, width, short, options)]
    if not worded or (options.header is False and len(rows[worded[-1]]) != width):
        while start and _is_row_without_links(head, start - 1, width, options):
            start -= 1
        if start not in (0, plain) and sum(map(is_number, rows[start - 1][:WIDE])) * 2 > width > 2:
            doubts.append(
                f"line {head.lines[start - 1]} holds numbers, but is no full row and was taken for a title; "
                "if it is a row, write NA for each missing link"
            )
        numbered = [row[0] for row in rows[start:]] == ["1", "2"]
        if start and len(rows[start - 1]) == width - 1 and options.index is None and numbered:
            title = head.lines[start - 1]
            doubts.append(f"line {title} was taken for a title; if it heads numbered rows, pass --index")
        return head.take(range(start, len(rows)))
    top = max(worded, key=lambda k: (headings.is_header(rows[k]), len(set(rows[k][1:width]) - {""}), k))
    rivals = [k for k in worded if k < top and len(rows[k]) == width and all(rows[k])]
    if rivals and not headings.is_header(rows[top]):
        doubts.append(
            f"line {head.lines[rivals[-1]]} was taken for a title, and line {head.lines[top]} for the "
            "header; if the first is the header, begin the second with #"
        )
    units = top + 1 in worded and all(map(headings.UNIT.fullmatch, rows[top + 1]))
    return head.take([top, *range(top + 1 + units, len(rows))])


def _is_plain_header(row: list[str], below: list[str], width: int, options: Options) -> bool:
    """Whether a row is surely a header, so that what stands above it is a title."""
    names = row[1:width][:WIDE]
    if len(row) < width - 1 or not names or not all(names[:-1] or names):
        return False
    if all(options.is_word(name) for name in names if name) and len(set(names)) == len(names):
        return len(names) > 1 or headings.is_header(row) or not row[0]
    return width > 3 and (headings.is_header(row) or (not row[0] and options.is_word(below[0])))


def _holds_values(head: Cells, k: int, width: int, above_header: bool, options: Options) -> bool:
    """Whether a row with numbers is a row of the table, and not a title such as ``Floor,2``."""
    row, length = head.rows[k][:WIDE], len(head.rows[k])
    if length > 1 and all(cell.startswith("=") for cell in row[1:]):
        return True  # formulas that were never computed
    if not any(map(is_number, row)):
        return width == 1 and not options.is_word(row[0])
    named, worded = options.is_word(row[0]), any(map(options.is_word, row[1:]))
    named_alone = named and is_number(head.rows[-1][0]) and not headings.is_corner(row[0])
    filled = length - head.rows[k].count("")
    if above_header and (worded or named_alone or filled <= max(width / 2, min(2, width - 1))):
        return False
    if length != width and (worded or (named and length < width)):
        return False
    if head.delimiter == " ":
        return not (worded and (named_alone or any(word.endswith(":") for word in row)))  # a sentence
    labelled = (named_alone and len(row[0]) > 3) or is_marked(row[0], head.rows[k + 1 :])
    labelled = labelled or (named and stands_apart(head, k))
    return not (labelled and filled == 2 < width - 1)  # as "Floor,2,,,"


def _could_be_header(head: Cells, k: int, width: int, short: bool, options: Options) -> bool:
    row = head.rows[k]
    if len(row) < width - short or any(map(is_number, row[:WIDE])):
        return False
    remark = row[0] in ("%", "%%", "//") or any(word.endswith(":") for word in row[:WIDE])
    if head.delimiter == " " and (len(row) > width or remark):
        return False
    padded = width > 3 and not any(row[2:]) and any(any(below[3:]) for below in head.rows[k + 1 :])
    return any(map(options.is_word, row[width > 1 : WIDE])) and not padded and not row[0].endswith(":")


def _is_row_without_links(head: Cells, k: int, width: int, options: Options) -> bool:
    """Whether a row without numbers is an AP or station that has no link, and not a title."""
    (name, *cells), below = head.rows[k][:WIDE], head.rows[k + 1 :]
    if is_number(name) or any(is_number(cell) or options.is_word(cell) for cell in cells):
        return False
    named = options.is_word(below[-1][0]) and not headings.is_corner(below[0][0])
    title = len(head.rows[k]) != width or is_prose(name, below) or stands_apart(head, k)
    return not options.is_word(name) or (named and not title)


def first_footnote(head: Cells, tail: Cells, options: Options) -> int | None:
    """The line on which footnotes begin, given the first and the last rows of a table."""
    valued = [k for k, row in enumerate(head.rows) if any(map(is_number, row[:WIDE]))]
    mostly = [k for k in valued if 2 * sum(map(options.is_word, head.rows[k][:20])) < len(head.rows[k])]
    if not valued:
        return None
    width = usual_width(
        [head.rows[k] for k in reversed(mostly if 2 * len(mostly) >= len(valued) else valued)]
    )
    full = [k for k in valued if len(head.rows[k]) == width]
    body = head.take(full[len(full) // 4 : (len(full) + 1) // 2])  # surely neither title nor footnote
    spaced = all(after - line > 1 for line, after in pairwise(head.lines[full[0] : full[-1] + 1]))
    gaps = [after for line, after in pairwise(tail.lines) if after - line > 1]
    stations, first = {cell for k in full for cell in head.rows[k][1:2] if cell}, None
    for line, row in zip(reversed(tail.lines), reversed(tail.rows), strict=True):
        apart = bool(gaps) and line >= gaps[-1] and not (spaced and len(gaps) > 1)
        declares = len(row) == width == 3 and not row[2] and row[1] in stations  # an AP without links
        if line <= body.lines[-1] or declares or not _is_footnote(row, width, body, apart, options):
            break
        first = line
    return first


def _is_footnote(row: list[str], width: int, body: Cells, apart: bool, options: Options) -> bool:
    """``apart``: an empty line sets the row, or the rows just above it, off from the others."""
    filled = [cell for cell in row[:WIDE] if cell]
    words, numbers = sum(map(options.is_word, filled)), sum(map(is_number, filled))
    if not words:
        return False
    if body.delimiter == " ":
        usual = sum(map(options.is_word, body.rows[-1][:WIDE]))
        sentence = words > max(usual, numbers) and (len(row) != width or words > usual + 1)
        if is_marked(" ".join(filled[:2]) + " ", body.rows) and words > numbers:
            return True
        return (sentence or apart) and (options.is_word(filled[-1]) or words > usual + numbers + 1)
    marked = is_marked(filled[0], body.rows)
    if len(row) == width and len(filled) >= max(2, min(width, WIDE) - 1):  # a row with a gap or a fault?
        return marked and (not numbers or (numbers == 1 and len(filled) < width))
    if numbers:
        return numbers == 1 and (marked or (apart and len(row) != width))
    if any(len(cell) > 3 and options.is_word(cell) for cell in filled[1:]) and 2 * len(filled) <= width:
        return True  # a label and its text
    return apart or is_prose(filled[0], body.rows) or (len(row) < width - 1 and " " in filled[0])
