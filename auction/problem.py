"""The problem: APs, stations, the benefit of each link, and any loads."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InfeasibleError, InputError
from .exact import Array
from .inputs import copying, foreign, validation
from .inputs.copying import FROM_ONE
from .inputs.limits import require_size
from .inputs.sparse import stored_entries
from .loads import Loads
from .store import Links, Store

KEEP: Any = object()  # a keyword that was left out


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Give each station one AP and each AP at least one station, for the best total benefit.

    Build one with `from_dense`, `from_links`, `from_sparse` or `auction.read`. It keeps its own copy
    of the data. With ``maximize=False`` the benefits are costs. `with_loads` adds caps and costs of load.

    >>> Problem.from_dense([[4, 1, 3], [2, 0, 5]])
    <Problem: 2 APs, 3 stations, 6 links, maximise>
    """

    shape: tuple[int, int]
    maximize: bool
    ap_names: tuple[str, ...] | None
    station_names: tuple[str, ...] | None
    _store: Store
    _loads: Loads = Loads()  # noqa: RUF009 (it is frozen)

    @classmethod
    def from_dense(
        cls,
        benefits: ArrayLike,
        maximize: bool = True,
        *,
        ap_names: Iterable[Any] | None = None,
        station_names: Iterable[Any] | None = None,
    ) -> "Problem":
        """From a matrix with APs in rows. NaN, None, a masked entry or the worst infinity is no link.

        The labels of a DataFrame become the names.
        """
        if type(benefits) is not np.ndarray:
            foreign.refuse_with_advice(benefits)
            rows, columns = foreign.labels(benefits)
            ap_names = rows if ap_names is None else ap_names
            station_names = columns if station_names is None else station_names
        elif ap_names is None and station_names is None and type(maximize) is bool:
            store = copying.quick_matrix(benefits, maximize)
            if store:
                return cls(benefits.shape, maximize, None, None, store)
        matrix, absent = validation.numeric(benefits, dimensions=2)
        frame = cls._frame(matrix.shape, matrix.size, maximize, ap_names, station_names)
        store = copying.matrix_store(matrix, absent, frame.maximize, partial(describe_link, frame))
        return replace(frame, _store=store)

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
        """From one entry for each link, in any order, numbered from 0. A repeated pair is an error.

        APs and stations may be given by name. They are then numbered as they first come, or as in the names.
        """
        if type(ap) is type(station) is type(benefit) is np.ndarray and type(maximize) is bool:
            unnamed = ap_names is None and station_names is None
            if unnamed and (made := copying.quick_links(ap, station, benefit, shape, maximize)):
                return cls(made[0], maximize, None, None, made[1])
        (ap, ap_names), by_name = foreign.numbered(ap, ap_names, "AP"), (ap, station)
        station, station_names = foreign.numbered(station, station_names, "station")
        aps, stations = validation.indices(ap, "AP"), validation.indices(station, "station")
        values, absent = validation.numeric(benefit, dimensions=1)
        if not len(aps) == len(stations) == len(values):
            raise InputError(
                f"each link needs an AP, a station and a benefit, but their lengths are "
                f"{len(aps)}, {len(stations)} and {len(values)}"
            )
        if shape is None:
            shape = (int(aps.max(initial=0)) + 1, int(stations.max(initial=0)) + 1) if len(aps) else (0, 0)
            shape = (
                shape[0] if ap is by_name[0] else len(list(ap_names or ())),
                shape[1] if station is by_name[1] else len(list(station_names or ())),
            )
        frame = cls._frame(shape, len(values), maximize, ap_names, station_names)
        links, describe = (aps, stations, values), partial(describe_link, frame)
        return replace(frame, _store=copying.link_store(links, absent, frame.shape, frame.maximize, describe))

    @classmethod
    def from_sparse(
        cls,
        matrix: Any,
        maximize: bool = True,
        *,
        ap_names: Iterable[Any] | None = None,
        station_names: Iterable[Any] | None = None,
    ) -> "Problem":
        """From a SciPy sparse matrix with APs in rows. A stored zero is a link, except in a BSR block."""
        if not hasattr(matrix, "tocoo") or len(matrix.shape) != 2:
            raise InputError(f"expected a two-dimensional SciPy sparse matrix, not {type(matrix).__name__}")
        links = stored_entries(matrix)
        return cls.from_links(*links, matrix.shape, maximize, ap_names=ap_names, station_names=station_names)

    def with_loads(
        self, *, least: Any = KEEP, most: Any = KEEP, load_cost: Any = KEEP, unserved: Any = KEEP
    ) -> "Problem":
        """A new problem with limits and costs on the load of each AP. A keyword left out keeps its value.

        Args:
            least: The fewest stations of an AP: one number, or one for each AP. In (2) it is 1.
            most: The same for its cap. None is no cap.
            load_cost: c(1), c(2), …: the cost of an AP's first station, of its second, and so on. The last
                repeats, and none may be below the one before. One such row, one for each AP, or None. It is
                subtracted when maximising, and added when minimising.
            unserved: What a station without an AP counts for, in the units and direction of the benefits:
                one number, or one for each station. None if all must be served.

        A pandas Series is matched with the problem's names by its labels.

        >>> Problem.from_dense([[4, 1, 3], [2, 0, 5]]).with_loads(least=0, most=2)
        <Problem: 2 APs, 3 stations, 6 links, maximise, with loads>
        """
        keywords = {"least": least, "most": most, "load_cost": load_cost, "unserved": unserved}
        given = {name: value for name, value in keywords.items() if value is not KEEP}
        loads = self._loads.changed(self.shape, self.ap_names, self.station_names, **given)
        return type(self)(self.shape, self.maximize, self.ap_names, self.station_names, self._store, loads)

    def derive(
        self,
        *,
        benefit: ArrayLike | None = None,
        links: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
        aps: ArrayLike | None = None,
        stations: ArrayLike | None = None,
        maximize: bool | None = None,
    ) -> "Problem":
        """A new problem that keeps all that is not named here, such as names and loads.

        Args:
            benefit: A new benefit for each link, in the order of `links`. NaN removes the link.
            links: New ``(ap, station, benefit)`` among the same APs and stations.
            aps: The APs to keep, in their new order. This comes after ``benefit`` and ``links``.
            stations: The same for the stations.
            maximize: The new direction. No number changes its sign.

        >>> Problem.from_dense([[4, 1, 3], [2, 0, 5]]).derive(stations=[2, 0]).to_dense().tolist()
        [[3.0, 4.0], [5.0, 2.0]]
        """
        if benefit is not None and links is not None:
            raise InputError("give either benefit or links")
        new, direction = self, self.maximize if maximize is None else maximize
        if benefit is not None or links is not None or direction != self.maximize:
            ap, station, values = self._listed() if links is None else links
            made = self.from_links(ap, station, values if benefit is None else benefit, self.shape, direction)
            new = replace(self, maximize=made.maximize, _store=made._store)
        return new if aps is None and stations is None else new._part(aps, stations)

    @property
    def least(self) -> Any:
        """The fewest stations of an AP: a number, or an array."""
        return self._loads.least

    @property
    def most(self) -> Any:
        """The cap of an AP: None, a number, or an array in which 2³¹ − 1 is no cap."""
        return self._loads.most

    @property
    def load_cost(self) -> Array | None:
        """c(1), c(2), …: None, one row, or a row for each AP."""
        return self._loads.load_cost

    @property
    def unserved(self) -> Any:
        """What a station without an AP counts for: None, a number, or an array."""
        return self._loads.unserved

    @property
    def has_loads(self) -> bool:
        """Whether the loads make this another problem than (2)."""
        return not self._loads.plain

    @cached_property
    def links(self) -> tuple[Array, Array, Array]:
        """``(ap, station, benefit)`` as read-only arrays, in the order given. Integers stay integers."""
        ap, station, benefit = self._listed()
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
        loads = ", with loads" if self.has_loads else ""
        return f"<Problem: {m} APs, {n} stations, {self._store.links} links, {sense}{loads}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "links"}

    def _listed(self) -> Links:
        """`links` without the wide copies of the indices that it keeps. Do not write to them."""
        ap, station, gain = self._store.listed()
        return ap, station, validation.narrowest(gain.view() if self.maximize else -gain)

    def _part(self, aps: ArrayLike | None, stations: ArrayLike | None) -> "Problem":
        aps, new_ap = validation.selection(aps, self.shape[0], "AP")
        stations, new_station = validation.selection(stations, self.shape[1], "station")
        ap, station, benefit = self._listed()
        kept = (new_ap[ap] >= 0) & (new_station[station] >= 0)
        part = self.from_links(
            new_ap[ap[kept]],
            new_station[station[kept]],
            benefit[kept],
            (len(aps), len(stations)),
            self.maximize,
            ap_names=self.ap_names and [self.ap_names[i] for i in aps],
            station_names=self.station_names and [self.station_names[j] for j in stations],
        )
        return replace(part, _loads=self._loads.select(aps, stations))

    @classmethod
    def _frame(cls, shape: Any, links: int, maximize: bool, ap_names: Any, station_names: Any) -> "Problem":
        """A problem without its links."""
        m, n = validation.dimensions(shape)
        require_size(m, n, links)
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        named = validation.names(ap_names, m, "AP"), validation.names(station_names, n, "station")
        return cls((m, n), bool(maximize), *named, Store(np.empty(0), 0, 0, 0))


def as_problem(problem: Any) -> Problem:
    """A problem as it is; an array or a sparse matrix as a problem to maximise."""
    if isinstance(problem, Problem):
        return problem
    return Problem.from_sparse(problem) if hasattr(problem, "tocoo") else Problem.from_dense(problem)


def require_no_loads(problem: Problem, what: str, advice: str = "") -> None:
    """Refuse a problem with loads on behalf of a method or format that would ignore them."""
    if problem.has_loads:
        raise InputError(
            f"{what} cannot hold loads (least, most, load_cost, unserved){advice and ': '}{advice}"
        )


def describe(what: str, indices: Sequence[int] | Array, names: Sequence[str] | None, most: int = 8) -> str:
    """APs or stations in the user's own names, shortened when there are many."""
    shown = [names[index] if names else str(index) for index in indices[:most]]
    listed = ", ".join(name if name.isprintable() else repr(name) for name in shown)
    more = f" and {len(indices) - most:,} more" if len(indices) > most else ""
    return f"{what}{'' if len(indices) == 1 else 's'} {listed}{more}"


def describe_link(problem: Problem, ap: int, station: int) -> str:
    """One link in the user's own names. AP −1 is that of the unserved."""
    if ap < 0:
        return f"the choice to leave {describe('station', [station], problem.station_names)} unserved"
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
    return InfeasibleError(f"infeasible: {reason}{_advice(problem)}", aps=aps, stations=stations)


def _advice(problem: Problem) -> str:
    """What a caller who gave no names may have mistaken."""
    store, (m, n) = problem._store, problem.shape
    if store.gain.ndim == 1 and store.links and not (problem.ap_names or problem.station_names):
        if (store.ap.min(), store.station.min()) == (1, 1):
            return FROM_ONE
    elif store.gain.ndim == 2 and m > n:
        return "; APs are the rows, so transpose a matrix that has stations in rows"
    return ""
