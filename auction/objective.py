"""The objective of an assignment, summed exactly: (2a), less the load costs."""

import math
from fractions import Fraction

import numpy as np

from .exact import Array, alike, negated, to_float, total
from .inputs.validation import narrowest
from .problem import Problem


def station_counts(problem: Problem, assignment: Array) -> Array:
    """The number of stations at each AP."""
    m = problem.shape[0]
    if assignment.min() < 0 or assignment.max() >= m:
        assignment = assignment[(assignment >= 0) & (assignment < m)]
    return np.bincount(assignment, minlength=m)


def chosen_links(problem: Problem, assignment: Array) -> tuple[Array, Array]:
    """Whether each station is linked to its AP, and its gain there (negated to minimise), else 0."""
    store, (m, n) = problem._store, problem.shape
    if store.gain.ndim == 2:
        gains = store.gain[np.clip(assignment, 0, m - 1), np.arange(n)]
        linked = (assignment >= 0) & (assignment < m) & (gains != -math.inf)
        gains[~linked] = 0
        return linked, gains
    linked, gains = np.zeros(n, bool), np.zeros(n, store.gain.dtype)
    for ap, station, gain in store.runs():
        chosen = np.flatnonzero(assignment.take(station, mode="wrap") == ap)
        stations = station.take(chosen).astype(np.intp)
        linked[stations], gains[stations] = True, gain.take(chosen)
    return linked, gains


def with_unserved(problem: Problem, assignment: Array, gains: Array) -> Array:
    """The gains of the chosen links, with u_j (negated to minimise) for each station that has no AP."""
    if problem.unserved is None:
        return gains
    benefits = problem._loads.unserved_benefits(len(gains))
    return np.where(assignment == -1, *alike(benefits if problem.maximize else negated(benefits), gains))


def chosen_benefits(problem: Problem, assignment: Array) -> Array:
    """The benefit that each station gets. Without a link that is u_j, or else 0."""
    gains = with_unserved(problem, assignment, chosen_links(problem, assignment)[1])
    benefits = gains if problem.maximize else negated(gains)
    return benefits if has_floats(problem) else narrowest(benefits)


def costs_paid(problem: Problem, load: Array) -> Array:
    """c_i(1) to c_i(n_i) of every AP."""
    if problem.load_cost is None:
        return np.zeros(0, np.int64)
    ap = np.arange(len(load)).repeat(load)
    return problem._loads.cost(ap, np.arange(1, len(ap) + 1) - (np.cumsum(load) - load)[ap])


def terms(problem: Problem, assignment: Array, gains: Array | None = None) -> Array:
    """The numbers that add up to the objective. ``gains`` are the stations' own, if they are at hand."""
    if gains is None:
        gains = with_unserved(problem, assignment, chosen_links(problem, assignment)[1])
    if problem.load_cost is not None:
        costs = costs_paid(problem, station_counts(problem, assignment))
        gains = np.concatenate(alike(gains, negated(costs)))
    return gains if problem.maximize else negated(gains)


def objective_of(problem: Problem, assignment: Array) -> int | float:
    """The objective, in the type of the problem's numbers."""
    return number(problem, total(terms(problem, assignment)))


def parts(problem: Problem) -> list[Array]:
    """The arrays that hold all of a problem's numbers."""
    loads = problem._loads
    if loads.plain:
        return [problem._store.gain]
    costs = [] if loads.load_cost is None else [loads.load_cost]
    return [problem._store.gain, loads.unserved_benefits(np.size(problem.unserved)), *costs]


def has_floats(problem: Problem) -> bool:
    """Whether any benefit or cost is a float."""
    return any(part.dtype.kind == "f" for part in parts(problem))


def number(problem: Problem, value: Fraction) -> int | float:
    """An exact amount in the type of the problem's numbers."""
    return to_float(value) if has_floats(problem) else int(value)
