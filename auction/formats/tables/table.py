"""A table of any size and origin. Its first rows decide the layout, and then its body is read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol, Self

import numpy as np

from ...exact import Array
from ..options import Options
from .cells import Cells
from .dialect import TextRow

HEAD = 200  # the rows that decide the layout; fewer if they are very long
WIDE = 1000  # the cells of a row that are looked at for that


class Body(Protocol):
    """Rows of one width, none of them empty. `Cells` says what each method does."""

    lines: Any
    doubts: list[str]

    def __len__(self) -> int: ...
    def take(self, rows: Any) -> Self: ...
    def column(self, column: int) -> list[str]: ...
    def blank(self, columns: Sequence[int]) -> list[int]: ...
    def labels(self, column: int) -> tuple[Array, Any]: ...
    def numbers(self, columns: Sequence[int], options: Options, advice: str = "") -> Array: ...


@dataclass
class Table:
    """``body(line, width)`` gives the rows from that line on."""

    kind: str  # such as "comma-separated"
    head: Cells  # without empty rows, comments and footnotes
    body: Callable[[int, int], Body]
    sample: Callable[[], Cells]  # more rows than the head, to explain an error
    first_column: int = 0  # in its sheet, from 0
    how: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    headed: bool = False  # the format says that the first row is a header
    indexed: bool = False  # and that the first column holds names


def head_of(records: Iterable[TextRow], delimiter: str = "") -> Cells:
    """The first rows that are not empty."""
    kept, cells = [], 0
    for record in islice(records, 500 * HEAD):
        if any(record.row):
            kept.append(record)
            cells += min(len(record.row), 50 * WIDE)
            if len(kept) == HEAD or cells >= HEAD * WIDE:
                break
    return Cells.of(kept, delimiter)


def body_of(records: Iterable[TextRow], width: int, delimiter: str = "") -> Cells:
    """The rows that are not empty, which must have this width."""
    body = Cells.of((record for record in records if any(record.row)), delimiter)
    body.require_width(width)
    return body


def joined_labels(body: Body, columns: list[int]) -> tuple[Array, Any]:
    """As `Body.labels`, for a name that is made of one column or of several, such as ``40+35``."""
    codes, names = body.labels(columns[0])
    for column in columns[1:]:
        more, others = body.labels(column)
        _, firsts, pairs = np.unique(codes * len(others) + more, return_index=True, return_inverse=True)
        names = [f"{names[codes[row]]}+{others[more[row]]}" for row in np.sort(firsts)]
        codes = np.argsort(np.argsort(firsts))[pairs]
    return codes, names
