"""Cut whole lines of text into cells with NumPy, without a Python object for each.

Arrow's own CSV reader knows no runs of spaces, comments or line numbers, and is slow on very wide rows.
"""

import numpy as np

from ..exact import Array
from . import arrow
from .arrow import Column

NEWLINE, QUOTE, SPACE = b'\n" '


def split(lines: bytes, delimiter: str, *, quoted: bool = False) -> tuple[Column, Array]:
    """The cells of these lines, and the number of cells in each line.

    A space as the delimiter stands for any run of white space. With ``quoted``, nothing between two quotes
    is a delimiter or the end of a line. Quotes and padding stay in the cells.

    >>> cells, counts = split(b"a  b\\n\\nc", " ")
    >>> cells.to_pylist(), counts.tolist()
    (['a', 'b', 'c'], [2, 0, 1])
    """
    data = np.frombuffer(lines if lines.endswith(b"\n") else lines + b"\n", np.uint8)
    cuts = data <= SPACE if delimiter == " " else (data == NEWLINE) | (data == ord(delimiter))
    if quoted:
        cuts &= ~np.logical_xor.accumulate(data == QUOTE)
    places = np.flatnonzero(cuts)
    line_ends: Array = np.flatnonzero(data[places] == NEWLINE) + 1  # counted in cells
    offsets: Array = np.zeros(len(places) + 1, np.int32)  # of the cells, once the cuts are taken out
    offsets[1:] = places - np.arange(len(places))
    if delimiter == " " and not (filled := offsets[1:] > offsets[:-1]).all():
        offsets, line_ends = offsets[np.append(True, filled)], np.cumsum(filled)[line_ends - 1]
    return arrow.slices(data[~cuts], offsets), np.diff(line_ends, prepend=0)


def unquoted(cells: Column, quotes: int) -> Column | None:
    """The cells without quotes around them. None unless those are all ``quotes``, and hold no line's end."""
    data, offsets = arrow.unsliced(cells)
    wrapped = np.diff(offsets) > 1
    wrapped[wrapped] = (data[offsets[:-1][wrapped]] == QUOTE) & (data[offsets[1:][wrapped] - 1] == QUOTE)
    if 2 * wrapped.sum() != quotes or (data == NEWLINE).any():
        return None
    return arrow.slices(data[data != QUOTE], offsets - 2 * np.append(0, wrapped).cumsum(dtype=np.int32))
