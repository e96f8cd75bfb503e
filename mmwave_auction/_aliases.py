"""The import hook behind the short names. The docstring of this package says why there is one."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

PREFIX = "mmwave_auction."
PACKAGES = ("auction", "baselines", "bench")


def _full(name: str) -> str:
    return PREFIX + name.removeprefix(PREFIX)


class _Shared(ModuleType):
    """A user's folder without ``__init__.py``, with our package behind it."""

    def __getattr__(self, name: str) -> Any:
        ours = sys.modules[_full(self.__name__)]
        if name not in getattr(ours, "__all__", ()) and PathFinder.find_spec(name, self.__path__):
            raise AttributeError(name)  # so that Python imports the user's module
        return getattr(ours, name)


def _means_ours(name: str, path: Any) -> bool:
    parent = sys.modules.get(name.rpartition(".")[0])
    if isinstance(parent, _Shared):
        return PathFinder.find_spec(name, path) is None
    short = name.partition(".")[0] in PACKAGES and not name.endswith(".__main__")
    return short and getattr(parent, "__name__", "").startswith(PREFIX)


class _ShortNames(MetaPathFinder, Loader):
    """Import ``auction.radio`` as the one module ``mmwave_auction.auction.radio``, not as a second copy."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        real = find_spec(_full(name)) if _means_ours(name, path) else None
        if real is None:
            return None
        spec = ModuleSpec(name, self, origin=real.origin)
        spec.submodule_search_locations = real.submodule_search_locations
        return spec

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_full(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs."""
        real: Any = find_spec(_full(name))
        return real.loader.get_code(real.name)


_FINDER = _ShortNames()


def alias(name: str) -> None:
    """Let the package that is being imported under this short name give way to the real one."""
    package = import_module(_full(name))
    folders = [Path(entry, name).absolute() for entry in sys.path]
    theirs = [str(f) for f in folders if any(f.glob("*.py")) and not (f / "__init__.py").exists()]
    if theirs:
        package = _Shared(name)
        package.__path__, package.__spec__ = theirs, ModuleSpec(name, None, is_package=True)
    sys.modules[name] = package
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
