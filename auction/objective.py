"""The objective of an assignment, summed exactly, and how far it may fall short with float benefits."""

import math
from fractions import Fraction

import numpy as np

from .errors import LimitError
from .exact import (
    Array,
    alike,
    as_integers,
    flushes_subnormals,
    has_subnormals,
    negated,
    times,
    to_float,
    total,
)
from .inputs.validation import narrowest
from .problem import Problem

FLOAT_GAP = Fraction(1, 10**9)  # the share of an answer's terms by which it may fall short
HUGE = 10**4  # up to here a fractional term always counts in full; see `allowance`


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


def require_readable(problem: Problem) -> None:
    """Raise `LimitError` if the processor would take some of the problem's floats for 0."""
    if flushes_subnormals() and any(map(has_subnormals, parts(problem))):
        raise LimitError("this process reads floats below 2.2e-308 as 0, and the problem has some: scale it")


def number(problem: Problem, value: Fraction) -> int | float:
    """An exact amount in the type of the problem's numbers."""
    return to_float(value) if has_floats(problem) else int(value)


def allowance(problem: Problem, summands: Array) -> Fraction:
    """How far an answer with these `terms` may fall short of the optimum, and still count as optimal.

    It is `FLOAT_GAP` of their summed magnitude, without what would swallow the rest:

    - A whole number carries no rounding, and counts for nothing. That covers integers, and the penalties
      that people write, from 1000 to 1e300. Only if every term is past 2⁵³, where all floats are whole,
      does this say nothing.
    - Any other term above `HUGE`, and `HUGE` times above the `typical_difference`, holds a penalty or an
      offset. It counts as that difference. Only then are the problem's links read.

    >>> problem = Problem.from_dense([[2.5, 1.5, -1e18], [0.5, 7.5, -1e18]])
    >>> float(allowance(problem, terms(problem, np.array([0, 1, 0]))))
    1e-08
    """
    if summands.dtype.kind in "iu":
        return Fraction()
    if summands.dtype.hasobject:  # long integers, and perhaps floats
        summands = np.array([x if isinstance(x, float) else 0.0 for x in summands.tolist()])
    sizes = abs(summands)
    if sizes.min() <= 2**53:
        sizes = sizes[sizes != np.floor(sizes)]
    if sizes.max(initial=0) > HUGE:
        typical = typical_difference(problem)
        sizes = np.where(sizes / HUGE > max(typical, 1), typical, sizes)
    return total(sizes) * FLOAT_GAP


def typical_difference(problem: Problem) -> float:
    """The size of the differences that decide a problem, whatever its penalties and offsets.

    It is the median lead of a station's best link over its next best, or the median magnitude of the best
    links if that is less. Zeros are left out of both.
    """
    store, gain = problem._store, problem._store.gain
    gain = (np.clip(gain, -(2**1023), 2**1023) if gain.dtype.hasobject else gain).astype(float, copy=False)

    def best_of(gains: Array) -> Array:
        if gains.ndim == 2:
            return gains.max(axis=0)
        best = np.full(problem.shape[1], -math.inf)
        np.maximum.at(best, store.station, gains)
        return best

    best = best_of(gain)
    second = best_of(np.where(gain < (best if gain.ndim == 2 else best[store.station]), gain, -math.inf))
    with np.errstate(over="ignore", invalid="ignore"):
        samples = [sizes[(sizes > 0) & (sizes < math.inf)] for sizes in (best - second, abs(best))]
    return min((float(np.quantile(x, 0.5, method="lower")) for x in samples if len(x)), default=0.0)


def in_integers(problem: Problem, denominator: int = 1) -> tuple[Problem, int]:
    """The problem scaled so that all its numbers are whole, and the factor: a multiple of `denominator`."""
    given = {"benefit": problem.links[2], "load_cost": problem.load_cost}
    if problem.unserved is not None:
        given["unserved"] = problem._loads.unserved_benefits(problem.shape[1])
    arrays = {name: array for name, array in given.items() if array is not None}
    exact = {name: as_integers(array.ravel()) for name, array in arrays.items()}
    factor = math.lcm(denominator, *(under for _, under in exact.values()))
    scaled = {
        name: times(integers, factor // under).reshape(arrays[name].shape)
        for name, (integers, under) in exact.items()
    }
    return problem.derive(benefit=scaled.pop("benefit")).with_loads(**scaled), factor
