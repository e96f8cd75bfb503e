"""The outside solvers, each called in its fastest way."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize
from scipy.sparse import csgraph, csr_array

import auction
from baselines import UnavailableError, registry
from baselines.arrays import Arrays
from baselines.favourites import favourites_first

# The likely winners come first, since each sets the time limit of the next. No general solver ever won.
ADAPTERS = (
    "laprust",
    "lap1015",
    "lapjv-avx",
    "ortools-assignment",
    "lemon",
    "ortools-flow",
    "scipy",
    "lapjv",
)


class Entrant(NamedTuple):
    """The call that is timed, and how to read its result as the AP (or row) of each station (or column)."""

    call: Callable[[], Any]
    read: Callable[[Any], Any] = lambda answer: answer


def call_of(name: str, arrays: Arrays) -> Callable[[], Any]:
    """A baseline from arrays to answer. The arrays are put into numbers that it can hold beforehand."""
    if name == "lap1015":
        build, fitted = _lap1015(), registry.fit(arrays, "scipy")[0]
        if not arrays.dense or arrays.has_loads:
            raise auction.LimitError("lap1015 needs a full matrix")
    else:
        build, fitted = registry.adapter(name).build, registry.fit(arrays, name)[0]
    return lambda: build(fitted)()


def _lap1015() -> Callable[[Arrays], Any]:
    """Shortest paths with ε-scaling. It is no baseline, since it returns garbage on some small matrices."""
    try:
        from py_lap_solver.solvers import Lap1015Solver
    except ImportError as error:
        raise UnavailableError("lap1015 is unavailable: pip install '.[lap1015]'") from error
    solver = Lap1015Solver(use_openmp=False)

    def build(arrays: Arrays) -> Callable[[], Any]:
        return lambda: arrays.matched(np.arange(arrays.shape[0]), solver.solve_single(arrays.costs()))

    return favourites_first(build)


def of_problem(arrays: Arrays, faults: set[str]) -> dict[str, Entrant]:
    """Every baseline that takes this problem. Those that are not installed go into ``faults``."""
    rivals, linked = {}, arrays if np.isfinite(arrays.benefit).all() else Arrays.of(arrays.problem())
    for name in ADAPTERS:
        try:
            rivals[name] = Entrant(call_of(name, linked))
        except auction.LimitError:
            continue
        except UnavailableError as error:
            faults.add(str(error))
    if arrays.dense and arrays.shape[0] == arrays.shape[1] and not arrays.has_loads:
        rivals |= of_matrix(arrays.benefit, arrays.maximize)
    return rivals


def of_matrix(matrix: Any, maximize: bool) -> dict[str, Entrant]:
    """Solvers that pair rows with columns one to one, without the microseconds that an adapter adds."""
    m, n = np.shape(matrix)

    def costs() -> Any:
        return np.multiply(matrix, -1.0) if maximize else np.asarray(matrix, float)

    def called(package: str, **options: Any) -> Callable[[], Any]:
        lapjv = partial(import_module(package).lapjv, **options)
        return partial(lapjv, matrix) if costs() is matrix else lambda: lapjv(costs())

    rivals, options = {}, {"extend_cost": m != n, "return_cost": False}
    with suppress(ImportError):
        rivals["laprust"] = Entrant(called("laprust", **options), partial(from_pairs, n))
    with suppress(ImportError):
        if m == n:
            rivals["lapjv-avx"] = Entrant(called("lapjv", force_doubles=True), lambda answer: answer[1])
    lsa = partial(scipy.optimize.linear_sum_assignment, matrix, maximize)
    rivals["scipy"] = Entrant(lsa, partial(from_pairs, n))
    with suppress(ImportError):
        rivals["lap.lapjv"] = Entrant(called("lap", **options), lambda answer: answer[1])
    return rivals


def of_csr(links: Arrays) -> dict[str, Entrant]:
    """Solvers of sparse square problems to minimise. They are given their own format, off the clock."""
    n, costs = links.shape[0], csr_array((links.costs(), (links.ap, links.station)), links.shape)
    rivals, shifted = {}, costs.copy()
    shifted.data += 1  # SciPy drops zeros
    with suppress(ImportError):
        lapmod = partial(import_module("lap").lapmod, n, costs.data, costs.indptr, costs.indices)
        rivals["lap.lapmod"] = Entrant(partial(lapmod, return_cost=False), lambda answer: answer[1])
    match = partial(csgraph.min_weight_full_bipartite_matching, shifted)
    return rivals | {"scipy.sparse": Entrant(match, partial(from_pairs, n))}


def from_pairs(columns: int, pairs: Any) -> Any:
    """The row of each column, or -1, from what `linear_sum_assignment` returns."""
    row_of = np.full(columns, -1)
    row_of[pairs[1]] = pairs[0]
    return row_of
