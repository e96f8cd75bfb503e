"""Problem (2): APs, stations and the benefit of each link."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import validation
from .errors import InfeasibleError, InputError
from .exact import Array
from .limits import require_size
from .threads import both

COMPILE_FROM = 50_000  # links; fewer are validated before Numba would have loaded


class Store(NamedTuple):
    """Benefits as the solver reads them: negated to minimise, as a matrix or link by link."""

    gain: Array  # in a matrix, -inf is no link
    low: Any
    high: Any
    links: int
    ap: Array = np.empty(0, np.uint32)
    station: Array = np.empty(0, np.uint32)


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Give each station one AP and each AP at least one station, for the best total benefit.

    Build one with `from_dense`, `from_links`, `from_sparse` or `auction.read`. It keeps its own copy
    of the data. With ``maximize=False`` the benefits are costs.

    >>> Problem.from_dense([[4, 1, 3], [2, 0, 5]])
    <Problem: 2 APs, 3 stations, 6 links, maximise>
    """

    shape: tuple[int, int]
    maximize: bool
    ap_names: tuple[str, ...] | None
    station_names: tuple[str, ...] | None
    _store: Store

    @classmethod
    def from_dense(
        cls,
        benefits: ArrayLike,
        maximize: bool = True,
        *,
        ap_names: Iterable[Any] | None = None,
        station_names: Iterable[Any] | None = None,
    ) -> "Problem":
        """From a matrix with APs in rows. NaN, a masked entry or the worst infinity is no link."""
        if hasattr(benefits, "tocoo"):
            raise InputError("this is a sparse matrix: use Problem.from_sparse")
        matrix, absent = validation.numeric(benefits, dimensions=2)
        frame = cls._frame(matrix.shape, matrix.size, maximize, ap_names, station_names)
        if absent is not None or matrix.dtype == object:
            ap, station = np.nonzero(np.ones(matrix.shape, bool) if absent is None else ~absent)
            return frame._with_links(ap, station, matrix[ap, station], None)
        gain, low, high = validation.gains(matrix, maximize)
        count = gain.size
        if not (-math.inf < low <= high < math.inf):
            if (gain == math.inf).any():
                raise frame._too_good(*np.argwhere(gain == math.inf)[0])
            linked = np.isfinite(gain)
            np.copyto(gain, -math.inf, where=~linked)
            count = int(linked.sum())
            low, high = (float(gain[linked].min()), float(gain.max())) if count else (0.0, 0.0)
        return replace(frame, _store=Store(gain, low, high, count))

    @classmethod
    def from_links(
        cls,
        ap: ArrayLike,
        station: ArrayLike,
        benefit: ArrayLike,
        shape: tuple[int, int] | None = None,
        maximize: bool = True,
        *,
        ap_names: Iterable[Any] | None = None,
        station_names: Iterable[Any] | None = None,
    ) -> "Problem":
        """From one entry for each link, in any order, numbered from 0. A repeated pair is an error."""
        aps, stations = validation.indices(ap, "AP"), validation.indices(station, "station")
        values, absent = validation.numeric(benefit, dimensions=1)
        if not len(aps) == len(stations) == len(values):
            raise InputError(
                f"each link needs an AP, a station and a benefit, but their lengths are "
                f"{len(aps)}, {len(stations)} and {len(values)}"
            )
        if shape is None:
            shape = (int(aps.max(initial=0)) + 1, int(stations.max(initial=0)) + 1) if len(aps) else (0, 0)
        frame = cls._frame(shape, len(values), maximize, ap_names, station_names)
        return frame._with_links(aps, stations, values, absent)

    @classmethod
    def from_sparse(
        cls,
        matrix: Any,
        maximize: bool = True,
        *,
        ap_names: Iterable[Any] | None = None,
        station_names: Iterable[Any] | None = None,
    ) -> "Problem":
        """From a SciPy sparse matrix with APs in rows. A stored zero is a link."""
        if not hasattr(matrix, "tocoo") or len(matrix.shape) != 2:
            raise InputError(f"expected a two-dimensional SciPy sparse matrix, not {type(matrix).__name__}")
        entries = matrix.tocoo()
        links = entries.row, entries.col, entries.data
        return cls.from_links(*links, matrix.shape, maximize, ap_names=ap_names, station_names=station_names)

    @cached_property
    def links(self) -> tuple[Array, Array, Array]:
        """``(ap, station, benefit)`` as read-only arrays, in the order given. Integers stay integers."""
        gain = self._store.gain
        if gain.ndim == 2:
            linked = gain != -math.inf
            (ap, station), gain = np.nonzero(linked), gain[linked]
        else:
            ap, station = self._store.ap, self._store.station
        benefit = validation.narrowest(gain.view() if self.maximize else -gain)
        arrays = np.ascontiguousarray(ap, np.int64), np.ascontiguousarray(station, np.int64), benefit
        for array in arrays:
            array.flags.writeable = False
        return arrays

    def to_dense(self) -> Array:
        """The matrix as floats, with the worst infinity where there is no link."""
        require_size(*self.shape, math.prod(self.shape))
        ap, station, benefit = self.links
        matrix = np.full(self.shape, -math.inf if self.maximize else math.inf)
        matrix[ap, station] = benefit
        return matrix

    def __repr__(self) -> str:
        (m, n), sense = self.shape, "maximise" if self.maximize else "minimise"
        return f"<Problem: {m} APs, {n} stations, {self._store.links} links, {sense}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "links"}

    @classmethod
    def _frame(cls, shape: Any, links: int, maximize: bool, ap_names: Any, station_names: Any) -> "Problem":
        """A problem without its links."""
        m, n = validation.dimensions(shape)
        require_size(m, n, links)
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        named = validation.names(ap_names, m, "AP"), validation.names(station_names, n, "station")
        return cls((m, n), bool(maximize), *named, Store(np.empty(0), 0, 0, 0))

    def _with_links(self, ap: Array, station: Array, benefit: Array, absent: Array | None) -> "Problem":
        plain = absent is None and benefit.dtype != object
        (ap, station), kept = both(
            lambda: self._distinct(ap, station),
            lambda: validation.gains(benefit, self.maximize) if plain else None,
            len(benefit),
        )
        if absent is not None:
            ap, station, benefit = ap[~absent], station[~absent], benefit[~absent]
        if kept is None or not (-math.inf < kept[1] <= kept[2] < math.inf):
            best = math.inf if self.maximize else -math.inf
            for link in np.flatnonzero(benefit == best):
                raise self._too_good(ap[link], station[link])
            linked = (benefit == benefit) & (benefit != -best)
            ap, station, kept = ap[linked], station[linked], validation.gains(benefit[linked], self.maximize)
        return replace(self, _store=Store(*kept, len(ap), ap, station))

    def _distinct(self, ap: Array, station: Array) -> tuple[Array, Array]:
        """Narrow copies of the two, once every pair is known to be in range and to stand once."""
        m, n = self.shape
        if len(ap) >= COMPILE_FROM:
            from .engine.passes import narrow

            narrow_ap, narrow_station, in_range, in_order = narrow(ap, station, m, n)
        else:
            narrow_ap, narrow_station = ap.astype(np.uint32), station.astype(np.uint32)
            in_range = in_order = False
        for what, index, count in () if in_range else (("AP", ap, m), ("station", station, n)):
            for link in np.flatnonzero((index < 0) | (index >= count)):
                raise InputError(
                    f"link {link} has {what} {index[link]}, but {what}s run from 0 to {count - 1}"
                )
        if not in_order:
            pairs: Array = narrow_ap.astype(np.uint32 if m * n < 2**32 else np.int64)
            pairs *= n
            pairs += narrow_station
            pairs.sort()
            for place in np.flatnonzero(pairs[1:] == pairs[:-1]):
                raise InputError(f"{describe_link(self, *divmod(int(pairs[place]), n))} is repeated")
        return narrow_ap, narrow_station

    def _too_good(self, ap: int, station: int) -> InputError:
        worst = "-inf" if self.maximize else "inf"
        return InputError(
            f"{describe_link(self, ap, station)} is infinitely good; write NaN or {worst} for no link"
        )


def as_problem(problem: Any) -> Problem:
    """A problem as it is; an array or a sparse matrix as a problem to maximise."""
    if isinstance(problem, Problem):
        return problem
    return Problem.from_sparse(problem) if hasattr(problem, "tocoo") else Problem.from_dense(problem)


def describe(what: str, indices: Sequence[int] | Array, names: Sequence[str] | None, most: int = 8) -> str:
    """APs or stations in the user's own names, shortened when there are many."""
    shown = [names[index] if names else str(index) for index in indices[:most]]
    listed = ", ".join(name if name.isprintable() else repr(name) for name in shown)
    more = f" and {len(indices) - most:,} more" if len(indices) > most else ""
    return f"{what}{'s' * (len(indices) != 1)} {listed}{more}"


def describe_link(problem: Problem, ap: int, station: int) -> str:
    """One link in the user's own names."""
    ends = describe("AP", [ap], problem.ap_names), describe("station", [station], problem.station_names)
    return "the link from {} to {}".format(*ends)


def infeasible(problem: Problem, aps: Array, stations: Array) -> InfeasibleError:
    """The error for APs that reach only these stations or, without APs, for stations out of reach."""
    who, whom = describe("AP", aps, problem.ap_names), describe("station", stations, problem.station_names)
    verb = "reaches" if (len(aps) or len(stations)) == 1 else "reach"
    if len(aps) == 0:
        reason, stations = f"{whom} {verb} no AP", stations[:1_000_000]  # any part is a witness too
    elif len(stations) == 0:
        reason, aps = f"{who} {verb} no station", aps[:1_000_000]
    else:
        reason = f"{len(aps):,} APs need a station each, but {who} reach only {len(stations):,}: {whom}"
    return InfeasibleError(f"infeasible: {reason}", aps=aps, stations=stations)
