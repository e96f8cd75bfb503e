"""Hatch's build hook, which adds the short names to a wheel.

Each is a module and not a package, so it shares no file with another project's package of that name: that one
wins while it is installed, and leaves ours whole when it goes. A folder of stubs gives type checkers the
public modules.
"""

import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PUBLIC = {
    "auction": ["__init__", "paper", "radio"],
    "baselines": ["__init__", "policies"],
    "bench": ["__init__", "verify/__init__", "verify/strategies"],
}
# It imports the real package by name, so that a tool like PyInstaller finds it.
STAND_IN = "from mmwave_auction import _aliases, {}\n\n_aliases.alias(__name__)\n"


class ShortNamesHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # that puts the checkout itself on the path
            return
        self.folder = tempfile.TemporaryDirectory()
        for package, modules in PUBLIC.items():
            files = {f"{package}.py": STAND_IN.format(package), f"{package}/py.typed": ""}
            for module in modules:
                real = f"{package}/{module}".removesuffix("/__init__").replace("/", ".")
                files[f"{package}/{module}.pyi"] = f"from mmwave_auction.{real} import *\n"
            for name, text in files.items():
                source = Path(self.folder.name, name.replace("/", "-"))
                source.write_text(text)
                build_data["force_include"][str(source)] = f"top/{name}"  # or `sources` would move auction/…
