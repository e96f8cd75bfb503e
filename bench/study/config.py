"""Make the settings of a study from what a user gave: flags, a TOML file and a table."""

import tomllib
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from ...auction import InputError
from ...auction.formats import source
from ...auction.formats.options import Options
from ...auction.formats.reader import Reading, load
from ...auction.formats.source import naming
from ...auction.inputs.parameters import require_choice, require_number
from ...auction.radio import Radio
from .settings import PARAMETERS, Settings
from .signal_table import SignalTable

RADIO = [constant.name for constant in fields(Radio)]
READING = [option.name for option in fields(Options)]
ONLY_DRAWN = [*(name for name in RADIO if name not in READING), "layout", "hotspots", "speed"]
MAX_TOML = 2**16  # characters
MAX_DOTS = 500  # in a line; the parser's time and memory grow with the square of a dotted key
NESTED = "is nested too deeply: a parameter is a value, or a list of numbers"


def settings_of(
    config: Path | None,
    flags: dict[str, Any],
    file: str | None = None,
    read: Callable[[str, Options], Reading] = load,
) -> Settings:
    """The TOML file's values, overridden by flags. ``file`` is a table, from which stations are drawn."""
    flags = dict(flags)
    if flags.pop("fair", False) and flags.setdefault("sharing", "airtime") != "airtime":
        raise InputError("--fair means --sharing airtime: leave out one of the two")
    given = (_read_toml(config) if config else {}) | flags
    if file is not None:
        return _of_table(file, given, read)
    if "budget" in given:
        if "power" in flags:
            raise InputError("--budget is --power in dBm: leave out one of the two")
        require_number("budget", given["budget"], -90, 90)
        given["power"] = 10 ** (given.pop("budget") / 10)
    _refuse(given.keys() - {parameter.name for parameter in PARAMETERS}, "needs a FILE to read")
    radio = Radio(**{name: given.pop(name) for name in RADIO if name in given})
    if radio.channel == "office":
        given.setdefault("layout", "grid")
    return Settings(**given, radio=radio)


def _of_table(file: str, given: dict[str, Any], read: Callable[[str, Options], Reading]) -> Settings:
    if file.lower().endswith(".toml"):
        raise InputError(f"FILE is a table of signals; for parameters pass --config {file}")
    _refuse(given.keys() & ONLY_DRAWN, "describes a drawn network, so it cannot go with a FILE")
    _refuse(given.keys() & {"unserved"}, "is no part of a study, which sets that worth itself")
    _refuse(given.keys() & {"demand"}, "is no part of a study of a table, in which all stations weigh alike")
    _refuse({"least"} if given.get("least") else set(), "must be 0 in a study of a table")
    options = {name: given.pop(name) for name in READING if name in given}
    Settings(most=options.get("most"))  # a TOML file can hold values of any type
    Radio(**{name: options[name] for name in RADIO if name in options})
    options.update(least=0, fair=given.get("sharing") == "airtime")
    reading = read(file, Options(**options))
    with naming(file):
        table = SignalTable.of(file, reading, in_dbm="signal" in options)
    given = {"blockage": 0.0, "duration": 0, **given}
    return Settings(**given, most=options.get("most"), table=table)


def _refuse(names: set[str], reason: str) -> None:
    if names:
        raise InputError(f"--{min(names).replace('_', '-')} {reason}")


def _read_toml(path: Path) -> dict[str, Any]:
    """Radio constants may stand at the top or under ``[radio]``."""
    with naming(path):
        text = source.read_text(path)
        if len(text) > MAX_TOML:
            raise InputError(f"a file of parameters has at most {MAX_TOML:,} characters, not {len(text):,}")
        if any(line.count(".") > MAX_DOTS for line in text.split("\n")):
            raise InputError(f"a line with over {MAX_DOTS} dots {NESTED}")
        try:
            document = tomllib.loads(text)
        except ValueError as error:  # also for a number with too many digits
            raise InputError(f"not TOML: {error}") from None
        except RecursionError:
            raise InputError(f"it {NESTED}") from None
        radio = document.pop("radio") if isinstance(document.get("radio"), dict) else {}
        given: dict[str, Any] = {}
        for key, value in (*document.items(), *radio.items()):
            name = key.replace("-", "_")
            require_choice("a parameter", name, [parameter.name for parameter in PARAMETERS])
            if any(isinstance(item, list | dict) for item in (value if isinstance(value, list) else [value])):
                raise InputError(f"{name} {NESTED}")
            given[name] = value
        return given
