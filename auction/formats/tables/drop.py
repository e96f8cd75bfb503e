"""What ``--drop`` leaves out of a table."""

import shlex
from typing import Any

import numpy as np

from ...errors import InputError
from ..options import Options
from . import headings
from .cells import error_at


class Drop:
    """Its items are names or patterns, ``ap:NAME`` and ``station:NAME``, and ``row:N`` and ``column:N``."""

    def __init__(self, options: Options) -> None:
        self.items = [item.strip() for item in options.drop.split(",")] if options.drop else []
        self.used: set[str] = set()

    def numbered(self, kind: str, numbers: Any) -> list[int]:
        """The places of the rows or columns that are dropped by their number in the file."""
        found: list[int] = []
        for item in self.items:
            prefix, _, number = item.partition(":")
            if prefix == kind and number.isdecimal() and len(number) < 18:
                found += self._count(item, np.flatnonzero(np.asarray(numbers) == int(number)).tolist())
        return found

    def named(self, names: list[str] | None, side: str = "") -> list[int]:
        """The places of those that are dropped by name. The very spelling goes before others."""
        found: list[int] = []
        for item in self.items if names else ():
            name = item.removeprefix(f"{side}:") if side else item
            exact = [k for k, each in enumerate(names or ()) if each == name]
            found += self._count(item, exact or headings.named(name, names or []))
        return found

    def columns(self, header: list[str] | None, width: int) -> set[int]:
        """The columns that are dropped by their number or their heading."""
        return {*self.numbered("column", range(1, width + 1)), *self.named(header)}

    def _count(self, item: str, places: list[int]) -> list[int]:
        if places:
            self.used.add(item)
        return places

    def account(self) -> list[str]:
        """Words for the summary, once every item is known to have matched."""
        unused = [item for item in self.items if item not in self.used]
        if unused:
            raise InputError(f"--drop {unused[0]!r} matches no row, column or name of the table")
        return [f"without {', '.join(self.items)}"] if self.items else []


def flag(items: list[str], options: Options) -> str:
    """The flag that drops these too, fit for a shell."""
    return f"--drop {shlex.quote(','.join([options.drop, *items] if options.drop else items))}"


def missing_name(body: Any, row: int, column: int, options: Options) -> InputError:
    """The error about a row without a name, such as one of totals."""
    advice = f"to leave the row out, pass {flag([f'row:{body.lines[row]}'], options)}"
    return error_at(body, row, column, f"the name is missing; {advice}")


def as_pattern(name: str) -> str:
    """An item that matches a name, without its commas, wildcards and control characters."""
    pattern = "".join(c if c.isprintable() and c not in ",*[" else "?" for c in name[:40])
    return f"{pattern}*" if len(name) > 40 else pattern
