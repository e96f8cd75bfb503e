"""What an adapter for an outside solver declares."""

from collections.abc import Callable
from dataclasses import dataclass

from ..auction import AuctionError
from ..auction.exact import Array
from .arrays import Arrays

Run = Callable[[], Array | None]
Build = Callable[[Arrays], Run]


class UnavailableError(AuctionError):
    """A solver is not installed, or cannot run here. The message says what to install."""


@dataclass(frozen=True, kw_only=True)
class Adapter:
    """How to call an outside solver, and what it can take. Each adapter's module holds one, as ``ADAPTER``.

    Attributes:
        build: Makes the solver's fastest model, and returns the call that solves it. That call returns the
            AP of each station (-1 for none), or None for an infeasible problem.
        largest: For a shape, the magnitude up to which the solver is exact on integers.
        fractions: Whether it also takes numbers that are not whole, up to that magnitude.
        doubles: Whether it works in float64, and so can be timed on a matrix of floats as it is.
        loads: Whether it honours ``least``, ``most``, ``load_cost`` and ``unserved``.
        square_only: Whether it needs as many stations as APs.
        dense_only: Whether it needs every link.
        reference: Where ``build`` tries the stations' favourites first, a model that always calls the
            solver. `baselines.solve` uses it.
    """

    build: Build
    largest: Callable[[tuple[int, int]], float]
    fractions: bool = False
    doubles: bool = False
    loads: bool = False
    square_only: bool = False
    dense_only: bool = False
    reference: Build | None = None

    def refusal(self, arrays: Arrays) -> str | None:
        """Why the solver cannot take a problem of this form, as words to follow its name."""
        if arrays.has_loads and not self.loads:
            return "cannot hold loads (least, most, load_cost, unserved)"
        if self.square_only and arrays.shape[0] != arrays.shape[1]:
            return "solves square problems only"
        if self.dense_only and not arrays.dense:
            return "needs a full matrix"
        return None
