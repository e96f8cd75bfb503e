"""What a user can say about a file."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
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
    repeats: str | None = _option("How to join repeated readings of a link: mean, median, max or last.")
    budget: float | None = _option("Transmit power plus both antenna gains, in dBm, for gain-db and loss-db.")
    rates: str | None = _option("How signal becomes rate: shannon, by (1), or 802.11ad.")
    least: int | None = _option("The fewest stations of each AP (default 1; 0 with --fair).")
    most: int | None = _option("The most stations of each AP.")
    unserved: str | None = _option("Let a station stay unserved, for this benefit or cost.")
    fair: bool | None = _option("Share each AP's airtime, and maximise the geometric mean of the rates.")
    loads: str | None = _option("A table of limits for single APs, with the header ap,least,most.")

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
