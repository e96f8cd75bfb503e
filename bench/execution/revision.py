"""This project's own library as it is in another checkout, in a process that also holds today's."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from ...auction import LimitError
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays

PACKAGES = ("auction.", "baselines.", "mmwave_auction.auction.", "mmwave_auction.baselines.")


class Revision:
    """The two share their names, so this one's modules are in `sys.modules` only while it is `active`."""

    def __init__(self, checkout: Path) -> None:
        self.checkout = checkout
        self._aside: dict[str, ModuleType] = {}
        sys.path.insert(0, str(checkout))
        with self.active():
            self.auction = self.package("auction")

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let every import of the library, early or late, find this revision."""
        path = sys.modules["mmwave_auction"].__path__
        path.insert(0, str(self.checkout))
        self._swap()
        try:
            yield
        finally:
            self._swap()
            path.remove(str(self.checkout))

    def _swap(self) -> None:
        names = [name for name in sys.modules if f"{name}.".startswith(PACKAGES)]
        present = {name: sys.modules.pop(name) for name in names}
        sys.modules.update(self._aside)
        self._aside = present

    def package(self, name: str) -> Any:
        """``auction`` or ``baselines``, while this revision is active."""
        try:
            package = import_module(name)
        except Exception as error:
            raise UnavailableError(f"cannot import {name}: {type(error).__name__}: {error}") from error
        if not Path(package.__file__ or "").resolve().is_relative_to(self.checkout):
            raise UnavailableError(f"this revision has no package {name}")
        return package

    def problem(self, arrays: Arrays, loads: dict[str, Any]) -> Any:
        """This revision's own `Problem`, made through the public interface alone."""
        kind = self.auction.Problem
        if arrays.dense:
            problem = kind.from_dense(arrays.benefit, arrays.maximize)
        else:
            problem = kind.from_links(
                arrays.ap, arrays.station, arrays.benefit, arrays.shape, arrays.maximize
            )
        if loads and not hasattr(problem, "with_loads"):
            raise LimitError("this revision cannot hold loads")
        return problem.with_loads(**loads) if loads else problem
