"""What a user can say about a file, and what a reader found in it."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..exact import Array
from ..parameters import require_choice
from .spelling import ABSENT, is_number

FORMATS = ("links", "matrix", "orlib-dense", "orlib-sparse", "matrix-market", "dimacs", "json")
CHOICES = {"format": FORMATS, "rows": ("aps", "stations"), "decimal": (".", ","), "signal": ("dbm",)}


def _option(text: str) -> Any:
    return field(default=None, metadata={"help": text})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `auction.read`, which are also flags of every command. None means: find out."""

    maximize: bool | None = _option("Whether the values are benefits (the default) or costs.")
    format: str | None = _option(f"One of {', '.join(FORMATS)}.")
    rows: str | None = _option("What the rows of a matrix are: aps or stations.")
    columns: str | None = _option(
        "Columns to use, such as 1-7 or 'WAP*'; in a link list, AP,STATION,BENEFIT."
    )
    header: bool | None = _option("Whether the first row of a table holds names.")
    index: bool | None = _option("Whether the first column of a matrix holds names.")
    no_link: str | None = _option("A value that stands for no link, such as 100.")
    delimiter: str | None = _option("The character between cells, or tab or space.")
    decimal: str | None = _option("The decimal mark: . or ,")
    encoding: str | None = _option("The text encoding, such as cp1251.")
    sheet: str | None = _option("The sheet of a workbook, or the array of an .npz file.")
    signal: str | None = _option("dbm: the values are signal strengths, to be turned into rates by (1).")
    bandwidth: float | None = _option("W of (1), in MHz (default 1200).")
    noise: float | None = _option("Noise density of (1), in dBm/MHz (default -134).")
    demand: str | None = _option("The column with each station's demand, which gives the weights.")

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        for name in "columns", "no_link", "sheet", "demand":
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = (
                    ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
                )
        if self.signal is None and (self.bandwidth is not None or self.noise is not None):
            raise InputError("--bandwidth and --noise need --signal dbm")
        if self.signal and self.maximize is False:
            raise InputError("--signal gives rates, which are maximised: leave out --minimize")

    def is_word(self, cell: str) -> bool:
        """Whether a cell is neither a number nor a way to say that there is no link."""
        return not (cell.lower() in ABSENT or cell == self.no_link or is_number(cell))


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
    lines: Any = None  # a function from a link to its line
    warnings: list[str] = field(default_factory=list)

    def orient(self, options: Options, hint: str | None = None) -> "Content":
        """Take what was read as rows by columns, and make the APs the rows."""
        if options.rows or hint:
            rows, reason = options.rows or hint, "as --rows says" if options.rows else "as the file says"
        else:
            rows = "aps" if self.shape[0] <= self.shape[1] else "stations"
            reason = "the matrix is square" if self.shape[0] == self.shape[1] else "the shorter side"
        self.how.append(f"APs in {'rows' if rows == 'aps' else 'columns'} ({reason})")
        if rows == "stations":
            self.shape, self.values = self.shape[::-1], self.values.T
            self.ap, self.station = self.station, self.ap
            self.ap_names, self.station_names = self.station_names, self.ap_names
        elif self.demand is not None:
            raise InputError("a demand column needs stations in rows: pass --rows stations")
        return self
