"""What stands around a table: titles above it, and footnotes below."""

import re
from itertools import pairwise

from ..options import Options
from ..spelling import is_number
from . import headings
from .cells import Cells, usual_width
from .table import WIDE

MARKED = re.compile(r"""[*†‡©#%¹²³]|[(\[]?\w{1,2}[)\]] |\(.*\)$|.*?(:( |$)|[^\W\d]\.$)""")  # as only prose is
TITLE_ROWS = 30  # a header is looked for in so many rows


def below_title(head: Cells, options: Options, doubts: list[str]) -> Cells:
    """The rows from the header on, or from the first values if there is no header. Units are left out."""
    rows, width = head.rows, usual_width(head.rows)
    plain = next(
        (k for k in range(min(len(rows) - 1, TITLE_ROWS)) if _is_header(rows[k:], width, options)), 0
    )
    start = next((k for k in range(len(rows)) if _holds_values(head, k, width, k < plain, options)), 0)
    short = headings.holds_names(rows[start:], options) or not any(row[-1] for row in rows[start:])
    worded = [k for k in range(start) if _could_be_header(head, k, width, short, options)]
    if not worded or (options.header is False and len(rows[worded[-1]]) != width):
        while start and _is_row_without_links(rows[start - 1 :], width, options):
            start -= 1
        if start and start != plain and sum(map(is_number, rows[start - 1][:WIDE])) * 2 > width > 2:
            doubts.append(f"line {head.lines[start - 1]} holds numbers, but was taken for a title")
        return head.take(range(start, len(rows)))
    top = max(worded, key=lambda k: (headings.is_header(rows[k]), len(set(rows[k][1:width]) - {""}), k))
    rivals = [k for k in worded if k < top and len(rows[k]) == width and all(rows[k])]
    if rivals and not headings.is_header(rows[top]):
        doubts.append(
            f"line {head.lines[rivals[-1]]} was taken for a title, and line {head.lines[top]} for the header"
        )
    units = top + 1 in worded and all(map(headings.UNIT.fullmatch, rows[top + 1]))
    return head.take([top, *range(top + 1 + units, len(rows))])


def _is_header(rows: list[list[str]], width: int, options: Options) -> bool:
    """Whether the first of these rows is plainly a header, so that what stands above it is a title."""
    row, names = rows[0], rows[0][1:width][:WIDE]
    if len(row) < width - 1 or not names or not all(names[:-1] or names):
        return False
    if all(options.is_word(name) for name in names if name) and len(set(names)) == len(names):
        return len(names) > 1 or headings.is_header(row)
    return width > 3 and (headings.is_header(row) or (not row[0] and options.is_word(rows[1][0])))


def _holds_values(head: Cells, k: int, width: int, above_header: bool, options: Options) -> bool:
    row, below = head.rows[k][:WIDE], head.rows[-1]
    if not any(map(is_number, row)):
        return width == 1 and not options.is_word(row[0])
    named, worded = options.is_word(row[0]), any(map(options.is_word, row[1:]))
    filled = len(head.rows[k]) - head.rows[k].count("")
    if above_header and (worded or filled <= max(width / 2, min(2, width - 1))):
        return False
    if len(head.rows[k]) != width and (worded or (named and len(head.rows[k]) < width)):
        return False
    if named and is_number(below[0]) and not headings.is_corner(row[0]):  # a sentence, or "Floor,2,,,"
        return not (worded if head.delimiter == " " else len(row[0]) > 3 and filled == 2 < width - 1)
    return True


def _could_be_header(head: Cells, k: int, width: int, short: bool, options: Options) -> bool:
    row = head.rows[k]
    if len(row) < width - short or (len(row) > width and head.delimiter == " "):
        return False
    return any(map(options.is_word, row[width > 1 : WIDE])) and not any(map(is_number, row[:WIDE]))


def _is_row_without_links(rows: list[list[str]], width: int, options: Options) -> bool:
    name = rows[0][0]
    if any(map(is_number, rows[0][:WIDE])):
        return False
    named = options.is_word(rows[-1][0]) and not headings.is_corner(rows[1][0])
    return not options.is_word(name) or (named and len(rows[0]) == width and not _is_prose(name, rows[1:]))


def _is_prose(text: str, rows: list[list[str]]) -> bool:
    """Whether a first cell is a sentence or a remark, beside the first cells of these rows."""
    names = [row[0] for row in rows] or [""]
    if MARKED.match(text) and not any(map(MARKED.match, names)):
        return True
    return len(text.split()) > max(1, *(len(name.split()) for name in names)) + 1


def first_footnote(head: Cells, tail: Cells, options: Options) -> int | None:
    """The line on which footnotes begin, given the first and the last rows of a table."""
    valued = [k for k, row in enumerate(head.rows) if any(map(is_number, row[:WIDE]))]
    if not valued:
        return None
    width = usual_width([head.rows[k] for k in reversed(valued)][: len(valued) - (len(valued) > 2)][::-1])
    full = [k for k in valued if len(head.rows[k]) == width]
    body = head.take(full[: max(1, (len(full) + 1) // 2)])
    spaced = any(after - line > 1 for line, after in pairwise(head.lines[max(0, full[0] - 1) : full[-1] + 1]))
    gaps = [after for line, after in pairwise(tail.lines) if after - line > 1]
    first = None
    for line, row in zip(reversed(tail.lines), reversed(tail.rows), strict=True):
        apart = bool(gaps) and line >= gaps[-1] and not (spaced and len(gaps) > 1)
        if line <= body.lines[0] or not _is_footnote(row, width, body, apart, options):
            break
        first = line
    return first


def _is_footnote(row: list[str], width: int, body: Cells, apart: bool, options: Options) -> bool:
    """``apart``: an empty line sets the row, or the rows just above it, off from the others."""
    row, length = row[:WIDE], len(row)
    filled = [cell for cell in row if cell]
    words, numbers = sum(map(options.is_word, filled)), sum(map(is_number, filled))
    if not words:
        return False
    marked = bool(MARKED.match(filled[0])) and _is_prose(filled[0], body.rows)
    if body.delimiter == " ":
        usual = sum(map(options.is_word, body.rows[-1][:WIDE]))
        sentence = words > max(usual, numbers) and (length != width or words > usual + 1)
        return (marked and words > numbers) or ((sentence or apart) and options.is_word(row[-1]))
    if length == width and len(filled) >= max(2, min(width, WIDE) - 1) and not (marked and not numbers):
        return marked and len(filled) < width and numbers < 2  # else a row with a gap, or with a fault
    if numbers:
        return numbers == 1 and (marked or (apart and length != width))
    return apart or _is_prose(filled[0], body.rows) or (length < width - 1 and " " in filled[0])
