"""One call of a solver: the problem, the array that holds it, and the calls that come before.

An array is made by lines of Python. The child process runs them and a counterexample prints them, so the two
cannot differ. Only names cross between processes or come from a file.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, is_float
from .matrix import as_matrix

TYPES = ("float64", "float32", "int32", "int16", "int8", "uint64", "uint32", "uint16", "uint8", "bool")
LAYOUTS = {
    "Fortran order": "costs = np.asfortranarray(costs)",
    "strided": "costs = costs.repeat(2, axis=0).repeat(3, axis=1)[::2, ::3]",
    "padded rows": "costs = np.pad(costs, 1)[1:-1, 1:-1]",
    "reversed": "costs = costs[::-1, ::-1].copy()[::-1, ::-1]",
    "read-only": "costs.flags.writeable = False",
    "byte-swapped": "costs = costs.astype(costs.dtype.newbyteorder())",
}
REUSES = {  # what the same array held in the call before
    "columns moved": "costs[:] = np.roll(wanted, 1, axis=1)",
    "last rows exchanged": "costs[-2:] = wanted[-2:][::-1]",
}
EMPTY = {
    "0 × 0": "costs = costs[:0, :0]",
    "no rows": "costs = costs[:0]",
    "no columns": "costs = costs[:, :0]",
}
INVALID = {
    f"{name} {where}": f"costs[{cells}] = {value}"
    for name, value in (("NaN", "np.nan"), ("-inf", "-np.inf"))
    for where, cells in (("first", "0, 0"), ("last", "-1, -1"), ("in a corner", "0, -1"), ("everywhere", ":"))
}
CHOICES = {"dtype": TYPES, "layout": LAYOUTS, "reuse": REUSES, "edit": EMPTY | INVALID}


@dataclass(frozen=True)
class Call:
    """A problem and the way it is put. The four `CHOICES` are for a solver of matrices.

    Attributes:
        dtype: None is int64 for integers without a missing link, and else float64.
        layout: None is a new, writable array in C order.
        reuse: The solver has just been called on the same array object, with other contents.
        edit: Makes the matrix empty or invalid.
        earlier: Calls to make first, whose answers do not count.
        series: Calls with one name have the same kind of problem, each about twice as large as the last.
    """

    problem: Problem
    dtype: str | None = None
    layout: str | None = None
    reuse: str | None = None
    edit: str | None = None
    earlier: tuple["Call", ...] = ()
    series: str | None = None

    @property
    def type_name(self) -> str:
        """The type of the array."""
        (m, n), costs = self.problem.shape, self.problem.links[2]
        return self.dtype or ("int64" if costs.dtype.kind != "f" and len(costs) == m * n else "float64")

    def fits(self) -> bool:
        """Whether the array holds every cost exactly."""
        (m, n), costs, kind = self.problem.shape, self.problem.links[2], np.dtype(self.type_name)
        if costs.dtype == object or (len(costs) < m * n if kind.kind != "f" else not is_float(costs)):
            return False
        with np.errstate(all="ignore"):
            return bool((costs.astype(kind) == costs).all())

    def plainer(self) -> Iterator[tuple[str, "Call"]]:
        """Each trait of the array that a solver may refuse, and the call without it."""
        if self.layout:
            yield self.layout, replace(self, layout=None)
        if self.type_name != "float64" and (floats := replace(self, dtype="float64")).fits():
            yield self.type_name, floats

    def lines(self, solve: str) -> list[str]:
        """Python that turns the plain matrix ``costs`` into the argument. ``solve`` names the function."""
        cast = self.type_name != Call(self.problem).type_name
        lines = [f"costs = costs.astype({self.dtype!r})"] if cast else []
        lines += [LAYOUTS[self.layout]] if self.layout else []
        if self.reuse:
            lines += ["wanted = costs.copy()", REUSES[self.reuse], f"{solve}(costs)", "costs[:] = wanted"]
        return [*lines, (EMPTY | INVALID)[self.edit]] if self.edit else lines

    def array(self, solve: Callable[[Array], Any]) -> Array:
        """Run `lines`."""
        names: dict[str, Any] = {
            "np": np,
            "solve": solve,
            "costs": np.array(as_matrix(self.problem), order="C"),
        }
        exec("\n".join(self.lines("solve")), names)
        return names["costs"]
