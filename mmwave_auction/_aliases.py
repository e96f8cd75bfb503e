"""Make ``auction``, ``baselines`` and ``bench`` second names for the packages in `mmwave_auction`."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    "bench.command": "bench.solvers.command",
    "bench.journal": "bench.runs.journal",
    "bench.machine": "bench.runs.machine",
    "bench.outcome": "bench.isolation.outcome",
    "bench.parallel": "bench.runs.parallel",
    "bench.runner": "bench.isolation.runner",
    "bench.stopwatch": "bench.isolation.stopwatch",
    "bench.worker": "bench.isolation.worker",
}


def _full(name: str) -> str:
    return f"mmwave_auction.{MOVED.get(name, name)}"


class _ShortNames(MetaPathFinder, Loader):
    """Import ``auction.radio`` as the one module ``mmwave_auction.auction.radio``, not as a second copy."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, dot, _ = name.partition(".")
        ours = dot and getattr(sys.modules.get(package), "__name__", None) == _full(package)
        real = find_spec(_full(name)) if ours and not name.endswith(".__main__") else None
        if real is None:
            return None
        spec = ModuleSpec(name, self, origin=real.origin)
        spec.submodule_search_locations = real.submodule_search_locations
        return spec

    def exec_module(self, module: ModuleType) -> None:
        alias(module.__name__)


_FINDER = _ShortNames()


def alias(name: str) -> None:
    """Let the module that is being imported under this short name give way to the real one."""
    sys.modules[name] = import_module(_full(name))
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
