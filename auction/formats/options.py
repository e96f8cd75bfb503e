"""What a user can say about a file."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..inputs.parameters import require_choice, require_number
from .spelling import ABSENT, is_number

FORMATS = ("links", "matrix", "orlib-dense", "orlib-sparse", "matrix-market", "dimacs", "json")
SIGNALS = ("dbm", "watts", "gain-db", "loss-db")
CHOICES = {
    "format": FORMATS,
    "rows": ("aps", "stations"),
    "decimal": (".", ","),
    "names": ("exact", "loose"),
    "repeats": ("mean", "median", "max", "last"),
    "signal": SIGNALS,
    "rates": ("shannon", "802.11ad"),
}


def _option(text: str) -> Any:
    return field(default=None, metadata={"help": text})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `auction.read`, which are also flags of every command. None is the default."""

    maximize: bool | None = _option("Whether the values are benefits (the default) or costs.")
    format: str | None = _option(f"One of {', '.join(FORMATS)}.")
    rows: str | None = _option("What the rows of a matrix are: aps or stations.")
    columns: str | None = _option(
        "Columns to use, such as 1-7 or 'WAP*'; in a link list, AP,STATION,BENEFIT. "
        "x+y is one name from two columns."
    )
    range: str | None = _option("The block of a sheet or of delimited text to read, such as A3:D6.")
    header: bool | None = _option("Whether the first row of a table holds names.")
    index: bool | None = _option("Whether the first column of a matrix holds names.")
    comments: bool | None = _option("Whether a line of a table that starts with # is a comment.")
    no_link: list[str] | None = _option("A value for no link, such as 100; repeatable.")  # noqa: RUF009
    delimiter: str | None = _option("The character between cells, or tab or space.")
    decimal: str | None = _option("The decimal mark: . or ,")
    encoding: str | None = _option("The text encoding, such as cp1251.")
    sheet: str | None = _option("The sheet of a workbook, or the array of an .npz or .mat file.")
    drop: str | None = _option("APs or stations to leave out: names, patterns, or row:N and column:N.")
    names: str | None = _option(
        "exact: every spelling is its own name. loose: ignore case, spacing and punctuation."
    )
    undirected: bool | None = _option("A link list is a graph's edges, with the AP at either end.")
    as_is: bool | None = _option(
        "The table is meant as it was read: raise no doubts about its numbers and names."
    )
    repeats: str | None = _option("How to join repeated readings of a link: mean, median, max or last.")
    signal: str | None = _option(f"The values are signals, to be turned into rates: {', '.join(SIGNALS)}.")
    budget: float | None = _option("Transmit power plus both antenna gains, in dBm, for gain-db and loss-db.")
    rates: str | None = _option("How signal becomes rate: shannon (the default) or 802.11ad.")
    bandwidth: float | None = _option("The bandwidth for Shannon rates, in MHz (default 1200).")
    noise: float | None = _option("The noise density for Shannon rates, in dBm/MHz (default -134).")
    within: float | None = _option("Keep only the links within so many dB of each station's strongest.")
    demand: str | None = _option("The column with each station's demand, which gives the weights.")
    fair: bool | None = _option("Share each AP's airtime, and maximise the geometric mean of the rates.")
    one_to_one: bool | None = _option("Pair APs and stations one to one, as SciPy does; the rest stay out.")
    least: int | None = _option("The fewest stations of each AP (default 1; 0 with --fair).")
    most: int | None = _option("The most stations of each AP.")
    loads: str | None = _option("A table of limits for single APs, with the header ap,least,most.")
    unserved: str | None = _option(
        "Let a station stay unserved, for this benefit or cost (with --fair, the logarithm of a rate)."
    )

    def __post_init__(self) -> None:
        if isinstance(self.signal, str):  # as engineers write it: dBm
            object.__setattr__(self, "signal", self.signal.lower())
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        for name in "columns", "range", "sheet", "demand", "drop":
            if (value := getattr(self, name)) is not None:
                text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
                object.__setattr__(self, name, text)
        if self.no_link is not None:
            values = self.no_link if isinstance(self.no_link, list | tuple | set) else [self.no_link]
            object.__setattr__(self, "no_link", list(map(str, values)) or None)
        for name, low in ("budget", -300), ("within", 0):
            if getattr(self, name) is not None:
                require_number(name, getattr(self, name), low, 300)
        if conflict := self._conflict():
            raise InputError(conflict)

    def _conflict(self) -> str | None:
        """Why these options do not go together, so that none is ignored in silence."""
        shannon = self.bandwidth is not None or self.noise is not None
        relative = self.signal in ("gain-db", "loss-db")
        if shannon and not self.signal:
            return "--bandwidth and --noise need --signal dbm, or another kind of signal"
        if self.within is not None and not self.signal:
            return "--within compares signals in dB: it needs --signal dbm, or another kind of signal"
        limits = [name for name in ("least", "most", "loads", "unserved") if getattr(self, name) is not None]
        if self.one_to_one and limits:
            return f"--one-to-one sets the limits itself: leave out --{limits[0]}"
        if self.rates and not self.signal:
            return "--rates needs --signal; a table that holds rates already needs neither"
        if shannon and self.rates == "802.11ad":
            return "--rates 802.11ad goes by received power alone: leave out --bandwidth and --noise"
        if relative and self.budget is None:
            return f"--signal {self.signal} needs --budget: transmit power plus both antenna gains, in dBm"
        if self.budget is not None and not relative:
            return "--budget needs --signal gain-db or --signal loss-db"
        if self.signal and self.maximize is False:
            return "--signal gives rates, which are maximised: leave out --minimize"
        if self.fair and self.maximize is False:
            return "--fair shares rates, which are maximised: leave out --minimize"
        if self.fair and self.demand:
            return "--fair weighs all stations alike, as unequal weights do not fit it: leave out --demand"
        return None

    def is_absent(self, cell: str) -> bool:
        """Whether a cell says that there is no link."""
        return cell.lower() in ABSENT or cell in (self.no_link or ())

    def is_word(self, cell: str) -> bool:
        """Whether a cell is neither a number nor absent."""
        return not (self.is_absent(cell) or is_number(cell))
