"""The parameters of a study."""

import math
from dataclasses import Field, asdict, dataclass, field, fields
from typing import Any, get_args

from ...auction import InputError
from ...auction.inputs.parameters import require_choice, require_number
from ...auction.radio import Radio
from ...auction.radio.networks import LAYOUTS
from .signal_table import SignalTable

APS = (2, 5, 10, 15, 20, 25, 30)
STATIONS = (20, 40, 60, 80, 100, 125, 150)
COSTS = {"none": (100, 300, 1000, 3000), "airtime": (0.03, 0.1, 0.3, 1)}  # of a handover, by sharing


def _parameter(default: Any, low: float, high: float, text: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "help": text})


def _choice(choices: tuple[str, ...], text: str) -> Any:
    return field(
        default=choices[0], metadata={"choices": choices, "help": f"{text}: {' or '.join(choices)}."}
    )


def is_whole(parameter: Field[Any]) -> bool:
    """Whether a parameter takes only whole numbers."""
    return int in (parameter.type, *get_args(parameter.type))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What is simulated. Figure 2(a) is at 10 APs and 2(b) at 150 stations, or else at the most given."""

    aps: tuple[int, ...] = _parameter((), 1, 10**5, f"The m of figure 2(b) (default {APS}).")
    stations: tuple[int, ...] = _parameter((), 1, 10**6, f"The n of figure 2(a) (default {STATIONS}).")
    trials: int = _parameter(100, 1, 10**6, "Networks drawn for each point.")
    blockage: float = _parameter(0.1, 0, 1, "The probability that a link is blocked (0 with FILE).")
    layout: str = _choice(LAYOUTS, "Where the APs stand (a grid in the office)")
    seed: int = _parameter(0, 0, 2**63, "The seed of all draws.")
    sharing: str = _choice(("none", "airtime"), "What the stations of an AP share")
    most: int | None = _parameter(None, 1, 10**9, "The most stations of each AP.")
    hotspots: float = _parameter(0.0, 0, 1, "The share of the stations that stand in hot spots.")
    periods: tuple[int, ...] = _parameter(
        (1, 2, 5, 10, 20, 50, 200), 1, 10**6, "Ms between re-optimisations."
    )
    handover: tuple[float, ...] = _parameter(
        (), 0, 1e12, "Costs of a handover to try (default {none}, or {airtime} with airtime).".format(**COSTS)
    )
    interruption_ms: int = _parameter(5, 0, 10**6, "How long a handover stops its station.")
    duration: int = _parameter(
        1000, 0, 10**7, "Ms that a changing network is followed; 0, as with FILE, for not at all."
    )
    runs: int = _parameter(4, 1, 10**4, "Changing networks that are followed.")
    blockage_ms: int = _parameter(10, 1, 10**6, "How long a blockage lasts.")
    speed: float = _parameter(1.4, 0, 100, "How fast stations move, in m/s.")
    dwell: float = _parameter(10.0, 0.01, 10**6, "The mean stay of a station, in s.")
    radio: Radio = field(default_factory=Radio)
    table: SignalTable | None = None

    def __post_init__(self) -> None:
        for parameter in fields(self):
            name, value, about = parameter.name, getattr(self, parameter.name), parameter.metadata
            whole = is_whole(parameter)
            if "choices" in about:
                require_choice(name, value, about["choices"])
            elif isinstance(parameter.default, tuple):
                numbers = value if isinstance(value, list | tuple) else [value]
                for number in numbers:
                    require_number(name, number, *about["range"], whole=whole)
                self._set(name, tuple(sorted(set(numbers))) or parameter.default)
            elif "range" in about and not (value is None and parameter.default is None):
                require_number(name, value, *about["range"], whole=whole)
        self._set("handover", self.handover or COSTS[self.sharing])
        self._fill_sizes()
        for m, n in self.points:
            if n < m and self.every_ap_serves:
                raise InputError(
                    f"stations must be at least aps, from {m} up, not {n}: every AP needs a station"
                )
        _ = self.radio.radius  # raises if no station could be heard

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _fill_sizes(self) -> None:
        if self.table:
            m, n = self.table.rates.shape
            if max(self.aps, default=m) > m:
                raise InputError(f"aps must be at most {m}, as many as the table has, not {max(self.aps)}")
            self._set("aps", self.aps or (m,))
            self._set("stations", self.stations or tuple(sorted({math.ceil(n * k / 4) for k in range(1, 5)})))
        if not self.aps:  # a default that does not fit what is given is left out
            self._set("aps", tuple(m for m in APS if m <= _fixed(self.stations or STATIONS, 150)) or (1,))
        if not self.stations:
            self._set("stations", tuple(n for n in STATIONS if n >= _fixed(self.aps, 10)) or STATIONS[-1:])

    @property
    def every_ap_serves(self) -> bool:
        """Whether (2b) holds. It does not with shared airtime, nor on a table, whose APs may hear nobody."""
        return self.sharing == "none" and self.table is None

    @property
    def measure(self) -> str:
        """What the optimum makes greatest."""
        return "geometric_mean" if self.sharing == "airtime" else "throughput"

    @property
    def centre(self) -> tuple[int, int]:
        """The m of figure 2(a), and the n of figure 2(b)."""
        if self.table:
            return max(self.aps), max(self.stations)
        return _fixed(self.aps, 10), _fixed(self.stations, 150)

    @property
    def points(self) -> list[tuple[int, int]]:
        """Every (m, n) of the two figures, once."""
        m, n = self.centre
        both = [(m, each) for each in self.stations] + [(each, n) for each in self.aps]
        return list(dict.fromkeys(both))

    def described(self) -> dict[str, Any]:
        """All values, as JSON takes them."""
        plain = {parameter.name: getattr(self, parameter.name) for parameter in fields(self)}
        return plain | {"radio": asdict(self.radio), "table": self.table and self.table.description}


def _fixed(values: tuple[int, ...], papers: int) -> int:
    """The size that a figure holds fixed: the paper's if it is among the values, or else the largest."""
    return papers if papers in values else max(values)


PARAMETERS = [parameter for parameter in fields(Settings) + fields(Radio) if parameter.metadata]
