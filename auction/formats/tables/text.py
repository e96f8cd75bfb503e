"""Delimited text as a table: its comments, the headers that NumPy and R write, and its footnotes."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ...errors import InputError
from ..options import Options
from ..spelling import is_number
from . import blocks, headings, remarks
from .cells import SIGNAL_WITH_UNIT, Cells, usual_width
from .dialect import Dialect, TextRow, find_delimiter, line_end
from .table import WIDE, Body, Table, body_of, head_of

BULK_FROM = 2**18  # characters; less is read before Arrow would have loaded
TAIL = 2**13  # the last characters, in which footnotes are looked for
ERROR_VALUES = r"N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!"  # of spreadsheets, after their #
KINDS = {",": "comma-separated", ";": "semicolon-separated", "\t": "tab-separated", " ": "space-separated"}


def cells_of(text: str) -> Cells:
    """All rows of a small text, with any comment lines among them."""
    text, delimiter = _delimited(text, None)
    dialect = Dialect(delimiter, "(?!)")  # no line is a comment, but one may end in a remark
    return Cells.of(dialect.records(text), delimiter).without_empty_rows()


def _delimited(text: str, given: str | None) -> tuple[str, str]:
    """The text without any ``sep=`` line of Excel's, and its delimiter."""
    declared = re.match(r'(?i)"?sep=(.)"?\n', text)
    text = text[declared.end() - 1 :] if declared else text
    return text, find_delimiter(text, given or (declared[1] if declared else None))


def _block(text: str, wanted: str, options: Options) -> Table:
    """The table in the lines and columns that ``--range`` picks."""
    (lines, columns), (text, delimiter) = blocks.span_of(wanted), _delimited(text, options.delimiter)
    part = "\n".join(text.split("\n")[lines.start - 1 : lines.stop - 1])
    if options.delimiter is None and delimiter not in part:  # other lines have another delimiter
        delimiter = find_delimiter(part, None)
    cells = Cells.of(_dialect(part, delimiter, options)[0].records(part, line=lines.start), delimiter)
    width = min(columns.stop, max(map(len, cells.rows), default=0))
    cells.rows = [(row + [""] * (width - len(row)))[columns.start : width] for row in cells.rows]
    return remarks.table_of_cells(cells, f"{KINDS.get(delimiter, 'delimited')}, cells {wanted},", options)


def table_of(text: str, options: Options) -> Table:
    """Find out how the text is cut, and where the table in it ends."""
    if options.range:
        return _block(text, options.range, options)
    text, delimiter = _delimited(_octave_matrix(text, options.sheet), options.delimiter)
    if options.signal and re.search(unit := f"(?i:{SIGNAL_WITH_UNIT[options.signal]})", text[: 2**16]):
        edge = r"\s" if delimiter == " " else rf"\n{re.escape(delimiter)}"
        text = re.sub(rf'(?<![^{edge}])([ "]*+){unit}(?=[ "]*(?![^{edge}]))', r"\1\2", text)
    dialect, head = _dialect(text, delimiter, options)
    at = line_end(text, len(text) - TAIL) if len(text) > TAIL else 0
    tail = Cells.of(dialect.records(text, at, text.count("\n", 0, at) + 1)).without_empty_rows()
    notes = remarks.first_footnote(head, tail, options)
    head = head.take(k for k, line in enumerate(head.lines) if notes is None or line < notes)

    def body(first: int, width: int) -> Body:
        start, end = _place(text, first), len(text) if notes is None else _place(text, notes)
        if len(text) > BULK_FROM:
            from .bulk import Bulk

            return Bulk.cut(text, dialect, range(start, end), first, width)
        return body_of(dialect.records(text, start, first, end), width, delimiter)

    def sample() -> Cells:
        return Cells.of(dialect.records(text, end=line_end(text, 2**20))).without_empty_rows()

    table = Table(KINDS.get(delimiter, "delimited"), head, body, sample)
    if notes is not None:
        table.how.append(f"footnotes from line {notes}")
    if dialect.comment and head.rows:
        _read_comments(table, text, dialect, options)
    if options.header is not False and _written_by_r(head, text):
        head.rows[0].insert(0, "")
        table.headed = True
    elif len(head) > 1 and headings.counts([row[0] for row in head.rows], 1):
        table.indexed = bool(re.compile(r'"1".[^"]').match(text, _place(text, head.lines[0])))  # R again
    return table


def _octave_matrix(text: str, wanted: str | None) -> str:
    """Of a file from Octave's ``save``, the one matrix on its own lines. Other text stays as it is."""
    if not re.match(r"(?:#.*+\n){0,5}?# name: .*+\n# type: ", text):
        return text
    variables = list(islice(re.finditer(r"# name: (.*+)\n# type: (.*+)", text), 1000))
    ends = [*(each.start() for each in variables[1:]), len(text)]
    fitting = [k for k, each in enumerate(variables) if each[2] == "matrix" and wanted in (None, each[1])]
    if len(fitting) != 1:
        there = ", ".join(f"{each[1]!r:.40} ({each[2]!r:.40})" for each in variables[:8])
        raise InputError(
            f"name one plain matrix with --sheet, or save with -v7; Octave's variables are: {there}"
        )
    start = variables[fitting[0]].start()
    return "\n" * text.count("\n", 0, start) + text[start : ends[fitting[0]]]


def _place(text: str, line: int) -> int:
    """Where a line begins."""
    return re.match(rf"(?:.*+\n){{{line - 1}}}+", text).end()  # type: ignore[union-attr]


def _dialect(text: str, delimiter: str, options: Options) -> tuple[Dialect, Cells]:
    """The dialect and the first rows. A # begins a comment, except in an error value, heading or name."""

    def reading(*kept: str) -> tuple[Dialect, Cells]:
        dialect = Dialect(delimiter, f"#(?!{'|'.join(kept)}).*+" if kept else "")
        return dialect, head_of(dialect.records(text), delimiter)

    if options.comments is False or "#" not in text:
        return reading()
    cut = re.escape(delimiter)
    kept = [ERROR_VALUES] if delimiter == " " else [ERROR_VALUES, rf"{cut}[^{cut}\n]"]  # "#,a,b"
    dialect, head = reading(*kept)
    if options.comments or sum(is_number(row[0]) for row in head.rows) > 1:
        return dialect, head
    dialect, head = reading(*kept, rf"\d++ *?{cut}")  # #1 is a name where no numbers stand in its place
    if not any(is_number(cell) for row in head.rows for cell in row[:WIDE]):
        return reading(*kept, r"[^\s#]")  # so is #a, if no other row has numbers
    if delimiter == " ":
        return dialect, head
    cells = rf"(?:[^{cut}\n]*+{cut}){{{usual_width(head.rows) - 1}}}[^{cut}\n]*+(?![^\n])"
    named = reading(*kept, rf"\d++ *?{cut}", rf"(?![\s#])(?=.*{cut}[-+]?[.\d]){cells}")
    return named if _marks_a_name(text, *named) else (dialect, head)


def _marks_a_name(text: str, dialect: Dialect, head: Cells) -> bool:
    """Whether one #a begins several full rows and a begins none, as an AP's name does in a link list."""
    marked = islice(_marked_lines(text, dialect), 1000)
    names = Counter(record.row[0] for comment, record in marked if not comment)
    plain = {row[0] for row in head.rows}
    return any(count > 1 and name not in plain for name, count in names.items())


def _marked_lines(text: str, dialect: Dialect) -> Iterator[tuple[bool, TextRow]]:
    """The lines that start with #: whether each is taken as a comment, and its cells."""
    at, line, pattern = 0, 1, re.compile(dialect.comment)
    for _ in range(10**5):
        if (mark := text.find("#", at)) < 0:
            return
        start = text.rfind("\n", at, mark) + 1 or at
        line += text.count("\n", at, start)
        at = line_end(text, mark)
        if not text[start:mark].strip():
            words = text[mark:at].lstrip("#").replace('"', "")
            cells = words.split() if dialect.delimiter == " " else words.split(dialect.delimiter)
            yield bool(pattern.match(text, mark)), TextRow(line, list(map(str.strip, cells)))
        line += 1


def _read_comments(table: Table, text: str, dialect: Dialect, options: Options) -> None:
    """Take a header from a comment, as ``numpy.savetxt`` writes it, and doubt one that looks like a row."""
    head, width = table.head, usual_width(table.head.rows)
    marked = list(islice(_marked_lines(text, dialect), 1000))
    above = [record for comment, record in marked if comment and record.line < head.lines[0]]
    if options.header is not False and any(map(is_number, head.rows[0][:WIDE])):
        headers = [r for r in above if _is_header(r.row, width, r is above[-1], dialect.delimiter, options)]
        if headers and head.rows[0][0]:
            head.rows.insert(0, headers[-1].row)
            head.lines.insert(0, headers[-1].line)
    rows = [
        (record.line, comment)
        for comment, record in marked
        if len(record.row) == width > 1 and any(map(is_number, record.row[1:]))
        if (record.line > head.lines[0] if comment else not is_number(record.row[0]))
    ]
    if rows and options.comments is None and not is_number(head.rows[-1][0]):
        line, comment = rows[0]
        left = "was left out as a comment (--comments); if the # is part of a name, pass --no-comments"
        kept = "was read as a row (--no-comments); if it is a comment, pass --comments"
        table.doubts.append(f"line {line} starts with # and {left if comment else kept}")


def _is_header(row: list[str], width: int, last: bool, delimiter: str, options: Options) -> bool:
    if len(row) != width or len(set(row)) < width or not all(map(options.is_word, filter(None, row[:WIDE]))):
        return False
    if delimiter == " " and width > 3 and {"from", "to"} & set(row):
        return False  # headings of a link list, but likelier words of a sentence
    if headings.names_both_ends(row) or headings.side(row[1:]):
        return True
    meaningful = any(headings.matching(kind, row) for kind in (headings.MEASURE, headings.CORNER))
    return last and not (delimiter == " " and (meaningful or row[0].endswith(":")))  # else it is a sentence


def _written_by_r(head: Cells, text: str) -> bool:
    """R's ``write.table`` writes no heading above the names of the rows. It quotes names, or counts rows."""
    if len(head) < 2 or len(head.rows[0]) + 1 != len(head.rows[1]) or not head.rows[1][-1]:
        return False
    header, first = (_place(text, line) for line in head.lines[:2])
    if re.compile(r'"[^"\n]*+"[^"\n]"').match(text, header) and text.startswith('"', first):
        return True
    standard = head.rows[0][0] in ("V1", "X1") or headings.names_both_ends(head.rows[0])
    return standard and headings.counts([row[0] for row in head.rows[1:]], 0, 1)
