"""What a reader found in a file."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..exact import Array
from .options import Options


@dataclass
class Origin:
    """What the reader of a table knows beyond the values. The plausibility stage words its doubts by it."""

    lines: Array  # of each row of a matrix, or of each link
    columns: list[int]  # from 0: those of a matrix's values, or of AP, station and value
    doubts: list[str] = field(default_factory=list)  # those that came up in reading
    has_header: bool = False
    has_index: bool = False
    sides_headed: bool = False  # headings say which column of a link list holds the APs
    value_headed: bool = False  # and which the values
    edges: bool = False  # its headings are a graph's, such as source and target


@dataclass
class Content:
    """The values in a file: a matrix with APs in rows, or one for each link. Any may be masked."""

    how: list[str]  # how the file was read, for the summary
    shape: tuple[int, int]
    values: Array
    ap: Array | None = None
    station: Array | None = None
    ap_names: list[str] | None = None
    station_names: list[str] | None = None
    demand: Array | None = None  # of each station
    maximize: bool = True
    loads: dict[str, Any] = field(default_factory=dict)  # keywords of `Problem.with_loads`
    lines: Any = None  # a function from a link to its line
    warnings: list[str] = field(default_factory=list)
    source: Origin | None = None  # only for tables and arrays
    transposed: bool = False  # the file has the APs in columns

    def orient(self, options: Options, hint: str | None = None) -> "Content":
        """Take what was read as rows by columns, and make the APs the rows."""
        if options.rows or hint:
            rows, reason = options.rows or hint, "as --rows says" if options.rows else "as the file says"
        else:
            rows = "aps" if self.shape[0] <= self.shape[1] else "stations"
            reason = "the matrix is square" if self.shape[0] == self.shape[1] else "the shorter side"
        self.how.append(f"APs in {'rows' if rows == 'aps' else 'columns'} ({reason})")
        if rows == "stations":
            self.shape, self.values, self.transposed = self.shape[::-1], self.values.T, True
            self.ap, self.station = self.station, self.ap
            self.ap_names, self.station_names = self.station_names, self.ap_names
        elif self.demand is not None:
            raise InputError("a demand column needs stations in rows: pass --rows stations")
        return self
