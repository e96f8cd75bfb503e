"""The parameters of a study, from flags or a TOML file."""

import tomllib
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ...auction import InputError
from ...auction.formats import source
from ...auction.formats.reader import naming
from ...auction.parameters import require_choice, require_number
from ...auction.radio import LAYOUTS, Radio

APS = (2, 5, 10, 15, 20, 25, 30)
STATIONS = (20, 40, 60, 80, 100, 125, 150)


def _parameter(default: Any, low: float, high: float, text: str, whole: bool = False) -> Any:
    return field(default=default, metadata={"range": (low, high), "whole": whole, "help": text})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What is simulated. Figure 2(a) is at 10 APs and 2(b) at 150 stations, or else at the most given."""

    aps: tuple[int, ...] = _parameter((), 1, 10**5, f"The m of figure 2(b) (default {APS}).", whole=True)
    stations: tuple[int, ...] = _parameter(
        (), 1, 10**6, f"The n of figure 2(a) (default {STATIONS}).", whole=True
    )
    trials: int = _parameter(100, 1, 10**6, "Networks drawn for each point.", whole=True)
    blockage: float = _parameter(0.1, 0, 1, "The probability that a link is blocked.")
    layout: str = field(default="line", metadata={"help": f"Where the APs stand: {' or '.join(LAYOUTS)}."})
    seed: int = _parameter(0, 0, 2**63, "The seed of all draws.", whole=True)
    periods: tuple[int, ...] = _parameter(
        (1, 2, 5, 10, 20, 50, 200), 1, 10**6, "Ms between re-optimisations.", whole=True
    )
    duration: int = _parameter(
        1000, 0, 10**7, "Ms that a changing network is followed; 0 for not at all.", whole=True
    )
    runs: int = _parameter(4, 1, 10**4, "Changing networks that are followed.", whole=True)
    blockage_ms: int = _parameter(10, 1, 10**6, "How long a blockage lasts.", whole=True)
    speed: float = _parameter(1.4, 0, 100, "How fast stations move, in m/s.")
    dwell: float = _parameter(10.0, 0.01, 10**6, "The mean stay of a station, in s.")
    radio: Radio = field(default_factory=Radio)

    def __post_init__(self) -> None:
        require_choice("layout", self.layout, LAYOUTS)
        for parameter in fields(self):
            value, about = getattr(self, parameter.name), parameter.metadata
            if isinstance(parameter.default, tuple):
                value = value if isinstance(value, list | tuple) else [value]
            if "range" in about:
                for number in value if isinstance(parameter.default, tuple) else [value]:
                    require_number(parameter.name, number, *about["range"], whole=about["whole"])
            if isinstance(parameter.default, tuple):
                vars(self)[parameter.name] = tuple(sorted(set(value))) or parameter.default
        if not self.aps:  # a default that does not fit what is given is left out
            vars(self)["aps"] = tuple(m for m in APS if m <= _held(self.stations or STATIONS, 150)) or (1,)
        if not self.stations:
            vars(self)["stations"] = tuple(n for n in STATIONS if n >= _held(self.aps, 10)) or STATIONS[-1:]
        for m, n in self.points:
            if n < m:
                raise InputError(
                    f"stations must be at least aps, from {m} up, not {n}: every AP needs a station"
                )
        _ = self.radio.radius

    @property
    def centre(self) -> tuple[int, int]:
        """The m of figure 2(a), and the n of figure 2(b)."""
        return _held(self.aps, 10), _held(self.stations, 150)

    @property
    def points(self) -> list[tuple[int, int]]:
        """Every (m, n) of the two figures, once."""
        m, n = self.centre
        return list(
            dict.fromkeys([*((m, each) for each in self.stations), *((each, n) for each in self.aps)])
        )


def _held(values: tuple[int, ...], papers: int) -> int:
    return papers if papers in values else max(values)


PARAMETERS = [parameter for parameter in fields(Settings) + fields(Radio) if parameter.name != "radio"]


def settings_of(path: Path | None, flags: dict[str, Any]) -> Settings:
    """The file's values, overridden by flags. Radio constants may stand at the top or under ``[radio]``."""
    given: dict[str, Any] = {}
    if path:
        with naming(path):
            try:
                document = tomllib.loads(source.decode(source.read_bytes(path), None, []))
            except tomllib.TOMLDecodeError as error:
                raise InputError(f"not TOML: {error}") from None
            table = document.pop("radio") if isinstance(document.get("radio"), dict) else {}
            given = {name.replace("-", "_"): value for name, value in (document | table).items()}
            for name in given:
                require_choice("a parameter", name, [parameter.name for parameter in PARAMETERS])
    given |= flags
    constants = {
        constant.name: given.pop(constant.name) for constant in fields(Radio) if constant.name in given
    }
    return Settings(**given, radio=Radio(**constants))
