"""Rectangular blocks of a sheet or a text: the one that ``--range`` picks, and those that a file holds."""

import re
import sys
from collections.abc import Iterator
from itertools import groupby, islice, pairwise

from ...errors import InputError
from ..spelling import ABSENT, is_number
from .cells import Cells

CORNER = r"\$?([A-Z]{0,3})\$?([0-9]{0,9})"
WIDEST = 200  # the columns in which blocks are looked for


def span_of(text: str) -> tuple[range, range]:
    """The lines, from 1, and the columns, from 0, of a range such as ``A3:D6``, ``A3:D`` or ``3:6``."""
    found = re.fullmatch(f"{CORNER}:{CORNER}", text.strip().upper())
    left, top, right, bottom = found.groups() if found else ("",) * 4
    lines = range(int(top or 1), int(bottom or sys.maxsize - 1) + 1)
    columns = range(_number(left or "A") - 1, _number(right) or sys.maxsize)
    if not ((left or top) and (right or bottom) and lines and lines.start and columns):
        raise InputError(f"--range must give the top left and bottom right cell, as A3:D6, not {text!r:.40}")
    return lines, columns


def _number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def letters(column: int) -> str:
    """A spreadsheet's name for a column from 0.

    >>> letters(0), letters(27)
    ('A', 'AB')
    """
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def several(cells: Cells, first_column: int, first_line: int = 0) -> str | None:
    """Advice, if these rows hold several blocks. Above ``first_line``, a list such as ``Floor,2`` is none."""
    found = []
    for band in _bands(cells):
        for left, right, part in _side_by_side(band):
            least = 1 if part.lines[-1] >= first_line else 2
            if sum(_count_numbers(row) >= least for row in part.rows) > 1:
                start, end = letters(first_column + left), letters(first_column + right)
                found.append(f"{start}{part.lines[0]}:{end}{part.lines[-1]}")
    if len(found) < 2:
        return None
    return (
        f"it holds several blocks of numbers ({', '.join(found[:4])}): pick one, as with --range {found[0]}"
    )


def _count_numbers(row: list[str]) -> int:
    """0, 1, or 2 for more."""
    return len(list(islice(filter(is_number, row[1:WIDEST]), 2)))


def _bands(cells: Cells) -> Iterator[Cells]:
    """Runs of rows. One begins where a header is repeated, or below an empty line with no name or number."""
    starts, headers = [0], set()
    for k, row in enumerate(cells.rows):
        worded, apart = not _count_numbers(row), k and cells.lines[k] > cells.lines[k - 1] + 1
        if (apart and (worded or not row[0])) or tuple(row[1:]) in headers:
            starts.append(k)
        if worded and len(set(map(str.lower, row[1:])) - ABSENT) > 1:
            headers.add(tuple(row[1:]))
    return (cells.take(range(*span)) for span in pairwise([*starts, len(cells)]))


def _side_by_side(band: Cells) -> Iterator[tuple[int, int, Cells]]:
    """First and last column and rows of each part. A new one begins after an empty column, with names."""
    used = sorted({k for row in band.rows for k, cell in enumerate(row[:WIDEST]) if cell})
    runs = [[k for _, k in run] for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0])]
    named = [run[0] for run in runs[1:] if not any(map(is_number, _column(band, run[0])))]
    for left, stop in pairwise([*used[:1], *named, WIDEST]):
        part = Cells([row[left:stop] for row in band.rows], band.lines)
        yield left, max(k for k in used if k < stop), part.without_empty_rows()


def _column(cells: Cells, k: int) -> list[str]:
    return [row[k] for row in cells.rows if k < len(row)]
