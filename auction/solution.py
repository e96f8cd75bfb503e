"""An answer and its proof, as plain values."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .exact import as_integers, fraction, times
from .objective import chosen_benefits
from .problem import as_problem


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
    scale: int = 1

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases pickled an unread certificate as the function that writes it out."""
        vars(self).update(state if "prices" in state else vars(state["_expand"]()))


class Compact(NamedTuple):
    """A certificate without its prices, which follow from (6). All are in units of ``1 / scale``."""

    profits: NDArray[Any]
    epsilon: int | Fraction
    scale: int | Fraction
    unserved_profit: int | float = 0  # that of the AP of the unserved


class LazyCertificate(Certificate):
    """A certificate that is worked out when it is first read. A copy or a pickle of it is a plain one.

    By (6), a price is a benefit less a profit. For float benefits, that often needs more than 64 bits.
    """

    def __init__(
        self,
        prove: Callable[[], Compact] | None = None,
        assignment: Any = None,
        gains: Any = None,
        **fields: Any,
    ) -> None:
        """From what gives the profits, and each station's AP and gain; or from `replace`, by the fields."""
        if fields:
            vars(self).update(fields)
        else:
            vars(self)["_source"] = prove, assignment, gains

    @property
    def is_unread(self) -> bool:
        """Whether `compact` still says all, as nobody has had the arrays to change them."""
        return "_source" in vars(self) and "_plain" not in vars(self)

    @cached_property
    def compact(self) -> Compact:
        """All but the prices."""
        return vars(self)["_source"][0]()

    @cached_property
    def _plain(self) -> Certificate:
        return written_out(self.compact, *vars(self)["_source"][1:])

    @cached_property
    def profits(self) -> NDArray[Any]:
        return self._plain.profits

    @cached_property
    def prices(self) -> NDArray[Any]:
        return self._plain.prices

    @cached_property
    def epsilon(self) -> int:
        return self._plain.epsilon

    @cached_property
    def scale(self) -> int:
        return self._plain.scale

    def __reduce__(self) -> tuple[Any, ...]:
        return Certificate, (self.profits, self.prices, self.epsilon, self.scale)


def compact(certificate: Certificate) -> Compact | None:
    """The short form of a lazy certificate that has not been read."""
    return certificate.compact if isinstance(certificate, LazyCertificate) and certificate.is_unread else None


def written_out(short: Compact, assignment: NDArray[Any], gains: NDArray[Any]) -> Certificate:
    """Add the prices by (6), from each station's AP and gain, on a scale that makes everything whole."""
    scale = fraction(short.scale)
    epsilon, last = fraction(short.epsilon) / scale, fraction(short.unserved_profit) / scale
    (profits, under), (own, denominator) = as_integers(short.profits), as_integers(gains)
    common = math.lcm((under * scale).numerator, denominator, epsilon.denominator, last.denominator)
    profits = times(profits, int(common / (under * scale)))
    charged = np.append(profits, times(np.array([int(last * common)], object), 1))[assignment]
    return Certificate(profits, times(own, common // denominator) - charged, int(epsilon * common), common)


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


@dataclass(frozen=True, eq=False, init=False)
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

    def __init__(
        self,
        assignment: NDArray[Any],
        objective: int | float,
        gap: int | float | None = None,
        certificate: Certificate | None = None,
        stats: Stats | None = None,
        *,
        partial: bool = False,
        idle_aps: tuple[int, ...] = (),
        unreachable_stations: tuple[int, ...] = (),
    ) -> None:
        """Written out, because that of a frozen dataclass takes a fifth of a small solve."""
        fields = vars(self)
        fields["assignment"], fields["objective"], fields["gap"] = assignment, objective, gap
        fields["certificate"], fields["stats"], fields["partial"] = certificate, stats, partial
        fields["idle_aps"], fields["unreachable_stations"] = idle_aps, unreachable_stations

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
