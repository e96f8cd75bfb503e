"""Find the cells in a block of text with NumPy.

Arrow's own CSV reader knows no runs of spaces, comments or line numbers, and is slow on very wide rows.
Anything unusual is left to `Dialect.records`, which defines what a text means.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...inputs.limits import MAX_CELL

NEWLINE, QUOTE, SPACE, TAB = b'\n" \t'
RARE_SPACES = [space for space in map(chr, range(0x3001)) if space.isspace() and space not in " \t\n"]
MOST_PADDING = 64


class Found(NamedTuple):
    """``bounds[row, column]`` is the start and end of a cell in the bytes. Lines count from 0."""

    bounds: Array
    lines: Array
    empty_lines: Array  # those with delimiters and nothing else
    length: int  # in lines


def encode(block: str) -> bytes:
    """The bytes that the bounds refer to."""
    return (block if block.endswith("\n") else block + "\n").encode(errors="replace")


def find_cells(block: str, delimiter: str, width: int) -> Found | None:
    """The cells of whole lines, or None unless each line is empty or is a plain row of this width."""
    quoted = '"' in block
    if not delimiter.isascii() or any(space in block for space in RARE_SPACES):
        return None
    if quoted and delimiter != "\t" and "\t" in block:
        return None
    data = np.frombuffer(encode(block), np.uint8)
    cuts = data == NEWLINE
    cuts |= data == ord(delimiter)
    if delimiter == " ":
        cuts |= data == TAB
    if quoted:
        inside = np.logical_xor.accumulate(data == QUOTE)
        if (inside & (data == NEWLINE)).any():
            return None
        cuts &= ~inside
    starts, ends, counts = _between_runs(data, cuts) if delimiter == " " else _between(data, cuts)
    padded = any(space in block for space in " \t" if space != delimiter or quoted)
    if (padded and not _trim(data, starts, ends)) or (quoted and not _unquote(data, starts, ends)):
        return None
    if (ends - starts).max(initial=0) > MAX_CELL:
        return None
    return _rows(np.stack([starts, ends], axis=1), counts, width)


def _between(data: Array, cuts: Array) -> tuple[Array, Array, Array]:
    """The start and end of each cell, and the number of cells in each line."""
    ends = np.flatnonzero(cuts).astype(np.int32)
    starts = np.concatenate([np.zeros(1, np.int32), ends[:-1] + 1])
    return starts, ends, np.diff(np.flatnonzero(data[ends] == NEWLINE), prepend=-1)


def _between_runs(data: Array, cuts: Array) -> tuple[Array, Array, Array]:
    starts, ends, counts = _between(data, cuts)
    filled = ends > starts
    if filled.all():
        return starts, ends, counts
    return starts[filled], ends[filled], np.diff(np.cumsum(filled)[np.cumsum(counts) - 1], prepend=0)


def _trim(data: Array, starts: Array, ends: Array) -> bool:
    """Move the bounds past spaces, and say whether that came to an end."""
    blank = (data == SPACE) | (data == TAB)
    for edges, inward, step in (starts, 0, 1), (ends, -1, -1):
        moving = np.flatnonzero(blank[edges + inward] & (starts < ends))
        for _ in range(MOST_PADDING):
            if not len(moving):
                break
            edges[moving] += step
            moving = moving[blank[edges[moving] + inward] & (starts[moving] < ends[moving])]
        else:
            return False
    return True


def _unquote(data: Array, starts: Array, ends: Array) -> bool:
    """Move the bounds inside the quotes, and say whether every quote stood at the edge of a cell."""
    wrapped = (data[starts] == QUOTE) & (data[ends - 1] == QUOTE) & (ends - starts > 1)
    starts += wrapped
    ends -= wrapped
    return 2 * np.count_nonzero(wrapped) == np.count_nonzero(data == QUOTE) and _trim(data, starts, ends)


def _rows(bounds: Array, counts: Array, width: int) -> Found | None:
    filled = bounds[:, 1] > bounds[:, 0]
    if filled.all():
        used = counts > 0
    else:
        used = np.diff(np.append(0, np.cumsum(filled))[np.cumsum(counts)], prepend=0) > 0
    lines = np.flatnonzero(used).astype(np.uint32)
    length = counts[lines[0]] if len(lines) else width
    if length < width or (counts[lines] != length).any():
        return None
    rows = (bounds if used.all() else bounds[np.repeat(used, counts)]).reshape(-1, length, 2)
    if (rows[:, width:, 1] > rows[:, width:, 0]).any():
        return None
    return Found(rows[:, :width], lines, np.flatnonzero(~used & (counts > 1)), len(counts))
