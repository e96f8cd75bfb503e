"""An answer and its proof, as plain values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .objective import chosen_benefits
from .problem import as_problem

FLOAT_GAP = Fraction(1, 10**9)  # of the summed magnitude of the chosen benefits


@dataclass(frozen=True, eq=False)
class Certificate:
    """AP profits π and station prices p that satisfy (5), (6) and (7) with an assignment.

    All are in units of ``1 / scale``, on the caller's benefits (negated to minimise). Ours are always
    integers: int64, or Python's own where that is too narrow. The checker also takes floats and
    fractions, at their exact values.
    """

    profits: NDArray[Any]
    prices: NDArray[Any]
    epsilon: int
    scale: int = field(default_factory=lambda: 1)  # a plain default would hide __getattr__

    def __getstate__(self) -> dict[str, Any]:
        return _made(self)  # a recipe would read the copy's assignment, which can be written

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in self.__dataclass_fields__:
                raise AttributeError(name)
            fields = _made(self)
            if name not in fields:
                fields |= vars(fields["_expand"]())
            return fields[name]


class Compact(NamedTuple):
    """A certificate without its prices, which follow from (6). All are in units of ``1 / scale``."""

    profits: NDArray[Any]
    epsilon: int | Fraction
    scale: int | Fraction
    unserved_profit: int | float = 0  # that of the AP of the unserved


def deferred(expand: Callable[[], Certificate], short: Compact) -> Certificate:
    """A certificate that is written out in full when it is first read.

    By (6), a price is a float benefit less a profit. As an exact integer it often needs over 64 bits.
    """
    certificate = object.__new__(Certificate)
    certificate.__dict__["_expand"], certificate.__dict__["_compact"] = expand, short
    return certificate


def postponed(make: Callable[..., Certificate], arguments: tuple[Any, ...]) -> Certificate:
    """A certificate, in full or deferred, that is not made before it is needed: a small solve is quicker."""
    certificate = object.__new__(Certificate)
    certificate.__dict__["_recipe"] = make, arguments
    return certificate


def recipe(certificate: Any) -> tuple[Callable[..., Certificate], tuple[Any, ...]] | None:
    """What was given to `postponed`, until the certificate is made."""
    return getattr(certificate, "__dict__", {}).get("_recipe")


def _made(certificate: Any) -> dict[str, Any]:
    """The fields of a certificate, once any recipe has been followed."""
    fields = getattr(certificate, "__dict__", {})
    if waiting := recipe(certificate):
        make, arguments = waiting
        fields |= vars(make(*arguments))
        fields.pop("_recipe", None)
    return fields


def short_form(certificate: Certificate) -> Compact | None:
    """The short form that a deferred certificate was made with."""
    return _made(certificate).get("_compact")


def compact(certificate: Certificate) -> Compact | None:
    """The short form of a deferred certificate, as long as nobody has read, and so could change, the long."""
    return None if "prices" in _made(certificate) else short_form(certificate)


@dataclass(frozen=True, kw_only=True)
class Stats:
    """The work of one solve. The counts are the same on every machine.

    ``forward_profits`` are the profits between Algorithms 1 and 2, in the certificate's units, from a
    solver that runs each once. They give the sharp bound on ``reverse_bids``.
    """

    forward_bids: int = 0
    reverse_bids: int = 0
    links_scanned: int = 0
    forward_profits: tuple[int, ...] | None = field(default=None, repr=False)


class Row(NamedTuple):
    """One station's part of an answer."""

    station: str | int
    ap: str | int | None
    benefit: int | float | None


@dataclass(frozen=True, eq=False)
class Solution:
    """An assignment, with what is known about it.

    Attributes:
        assignment: The AP of each station, from 0. -1 for a station that is not served.
        objective: The total benefit (2a) or cost, with any load costs: a Python int for integers.
        gap: A proven bound on the distance to the optimum: 0 when proven optimal, None without a proof.
        certificate: The proof of ``gap``.
        stats: Bids and links scanned, from an auction.
        partial: Whether this answers ``solve(partial=True)``, which may leave APs idle.
        idle_aps: The APs that a partial solution leaves without a station.
        unreachable_stations: The stations that have no link, in a partial solution.
    """

    assignment: NDArray[Any]
    objective: int | float
    gap: int | float | None = None
    certificate: Certificate | None = None
    stats: Stats | None = None
    partial: bool = field(default=False, kw_only=True)
    idle_aps: tuple[int, ...] = field(default=(), kw_only=True)
    unreachable_stations: tuple[int, ...] = field(default=(), kw_only=True)

    def rows(self, problem: Any) -> list[Row]:
        """``(station, ap, benefit)`` of each station, in the problem's names, as `pandas.DataFrame` takes."""
        problem = as_problem(problem)
        (m, n), aps = problem.shape, np.asarray(self.assignment).tolist()
        if len(aps) != n or max(aps) >= m:
            raise InputError(f"this answer for {len(aps)} stations is not one for {problem}")
        names, benefits = problem.ap_names or range(m), chosen_benefits(problem, np.array(aps)).tolist()
        return [
            Row(
                station,
                names[i] if i >= 0 else None,
                benefit if i >= 0 or problem.unserved is not None else None,
            )
            for station, i, benefit in zip(problem.station_names or range(n), aps, benefits, strict=True)
        ]
