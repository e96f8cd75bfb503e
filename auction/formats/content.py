"""What a reader found in a file."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..exact import Array
from .options import Options


@dataclass
class Origin:
    """The layout of a table in its file, so that a doubt can point at a column and name the right flag."""

    columns: list[int]  # from 0: those of a matrix's values, or of AP, station and value
    has_header: bool = False
    has_index: bool = False
    is_one_block: bool = True  # else its rows and columns are not judged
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
    limits: dict[str, Array] = field(default_factory=dict)  # a table's least and most; NaN is a blank
    lines: Any = None  # in the file: the line of each link, or of each row of a matrix
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # warnings that --as-is silences
    guessed_sides: str | None = None  # if the file does not say which side the APs are: the guess, in words
    origin: Origin | None = None  # only for tables and arrays
    transposed: bool = False  # the file has the APs in columns

    @property
    def as_stored(self) -> Array:
        """The values, with the rows and columns of the file."""
        return self.values.T if self.transposed else self.values

    def orient(self, options: Options, hint: str | None = None) -> "Content":
        """Take what was read as rows by columns, and make the APs the rows."""
        rows = options.rows or hint or ("aps" if self.shape[0] <= self.shape[1] else "stations")
        where, other = ("rows", "stations") if rows == "aps" else ("columns", "aps")
        if options.rows or hint:
            reason = "as --rows says" if options.rows else "as the file says"
        else:
            reason = "the matrix is square" if self.shape[0] == self.shape[1] else "the shorter side"
            advice = f"if they are the stations, pass --rows {other}"
            self.guessed_sides = f"the {where} were taken for the APs ({reason}); {advice}"
        self.how.append(f"APs in {where} ({reason})")
        if rows == "stations":
            self.shape, self.values, self.transposed = self.shape[::-1], self.values.T, True
            self.ap, self.station = self.station, self.ap
            self.ap_names, self.station_names = self.station_names, self.ap_names
        elif self.demand is not None:
            raise InputError("a demand column needs stations in rows, but the rows are the APs")
        return self
