"""Make a failing problem small: fewer APs and stations, plainer loads, smaller numbers, then fewer links."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, as_integers
from ...auction.loads import NO_CAP
from ..execution.domain import numbers_of
from .case import Case

Candidates = Iterator[Callable[[], Problem | None]]  # each is built only if it is tried
FACTORS = (10**6, 1000, 10, 2)


class Spent(Exception):
    """No steps are left."""


def shrink(case: Case, failing: Callable[[Problem], Case | None], *, dense: bool) -> None:
    """Offer ``failing`` simpler problems, and go on from each case that it returns.

    This ends when nothing simpler fails, or when ``failing`` raises `Spent`. No clock is read, so the result
    is the same on every machine. With ``dense``, a problem is simpler with more links, and else with fewer.
    """
    tried, before = {_mark(case.problem)}, None
    while case is not before:
        before = case
        for simplify in (
            _fewer_nodes,
            _plainer_loads,
            _smaller_numbers,
            _more_links if dense else _fewer_links,
        ):
            place, candidates = 0, simplify(case)
            while build := next(candidates, None):
                problem, found = build(), None
                if problem and (mark := _mark(problem)) not in tried:
                    tried.add(mark)
                    found = failing(problem)
                if found:  # what has just been refused would mostly be refused again
                    case, candidates = found, islice(simplify(found), place, None)
                else:
                    place += 1


def _mark(problem: Problem) -> int:
    parts = *problem.links, problem.least, problem.most, problem.load_cost, problem.unserved
    return hash((problem.shape, *(repr(np.asarray(part).tolist()) for part in parts)))


def _blocks(count: int) -> Iterator[Array]:
    """Masks over halves, quarters and so on, down to single places."""
    size = count // 2
    while size:
        yield from (np.arange(count) // size == block for block in reversed(range(-(-count // size))))
        size //= 2


def _drop(problem: Problem, aps: Array, stations: Array, heir: int | None = None) -> Problem | None:
    """Without these APs and stations. The AP ``heir`` takes over the links that it does not have yet."""
    if aps.all() or stations.all():
        return None
    links = None
    if heir is not None:
        ap, station, benefit = problem.links
        inherited = aps[ap] & ~np.isin(station, station[ap == heir])
        links = np.where(inherited, heir, ap), station, benefit
    return problem.derive(links=links, aps=np.flatnonzero(~aps), stations=np.flatnonzero(~stations))


def _fewer_nodes(case: Case) -> Candidates:
    problem = case.problem
    (m, n), (ap, station, _) = problem.shape, problem.links
    drop = partial(partial, _drop, problem)
    for aps in _blocks(m):  # APs that go with their stations keep a problem square, or as tight as it was
        if case.best:
            yield drop(aps, np.append(aps, False)[case.best.assignment])
        yield drop(aps, ~np.isin(np.arange(n), station[~aps[ap]]))
        if m == n and not case.best:
            yield drop(aps, aps)
        yield drop(aps, np.zeros(n, bool))
    for stations in _blocks(n):
        yield drop(np.zeros(m, bool), stations)
    for i in reversed(range(m)):
        for j in range(n) if m * n <= 400 else station[ap == i][:3]:
            yield drop(np.arange(m) == i, np.arange(n) == j)
            if len(ap) < m * n:  # joining two APs shortens a chain
                for other in ap[(station == j) & (ap != i)][:2]:
                    yield drop(np.arange(m) == i, np.arange(n) == j, other)


def _plainer_loads(case: Case) -> Candidates:
    """Each kind of load goes, becomes one value for all, or gets lower."""
    problem = case.problem
    if not problem.has_loads:
        return
    costs, unserved = problem.load_cost, problem.unserved
    least, most = problem._loads.limits(problem.shape[0])
    changes: list[dict[str, Any]] = [{"load_cost": None}, {"unserved": None}, {"most": None}]
    if np.ndim(problem.least) or problem.least > 1:
        changes += [{"least": each} for each in (1, 0, *set(least.tolist())) if each <= most.min()]
    if np.ndim(problem.most):
        changes += [{"most": each} for each in set(most.tolist()) if least.max() <= each < NO_CAP]
    if np.ndim(unserved):
        changes += [{"unserved": each} for each in dict.fromkeys(unserved.tolist())]
    if costs is not None:
        changes += [{"load_cost": row} for row in (costs if costs.ndim == 2 else ())]
        changes += [
            {"load_cost": costs[..., part]} for part in (np.s_[:-1], np.s_[1:]) if costs.shape[-1] > 1
        ]
    for name, limits in ("least", least), ("most", most):
        each_ap = np.ndim(getattr(problem, name))
        for lowered in np.eye(len(least), dtype=int)[:30] if each_ap else [np.ones(len(least), int)]:
            lower = limits - lowered * (limits < NO_CAP)
            if (lower >= (least if name == "most" else 0 if each_ap else 1)).all() and (
                lower != limits
            ).any():
                changes.append({name: lower if each_ap else int(lower[0])})
    yield from (partial(problem.with_loads, **change) for change in changes)


def _with_numbers(problem: Problem, numbers: Array) -> Problem | None:
    """The inverse of `numbers_of`. None if a load cost would fall."""
    count, costs, unserved = len(problem.links[0]), problem.load_cost, problem.unserved
    loads: dict[str, Any] = {}
    if costs is not None:
        loads["load_cost"] = numbers[count : count + costs.size].reshape(costs.shape)
        if (np.diff(loads["load_cost"]) < 0).any():
            return None
    if unserved is not None:
        loads["unserved"] = numbers[-len(unserved) :] if np.ndim(unserved) else numbers.tolist()[-1]
    return problem.derive(benefit=numbers[:count]).with_loads(**loads)


def _smaller_numbers(case: Case) -> Candidates:
    problem, numbers = case.problem, numbers_of(case.problem)
    if len(numbers) == 0:
        return
    integers, denominator = as_integers(numbers)
    values, floats = integers.astype(object), numbers.dtype.kind == "f"

    def build(version: Array, as_floats: bool) -> Problem | None:
        signs = (version < 0).sum(), (values < 0).sum()
        if as_floats == floats and (signs[0] > 0, abs(version).sum(), signs[0]) >= (
            signs[1] > 0,
            size,
            signs[1],
        ):
            return None
        if as_floats:
            return _with_numbers(problem, (version / denominator).astype(float))
        return _with_numbers(problem, version.astype(np.int64) if abs(version).max() < 2**62 else version)

    size = abs(values).sum()
    for version, as_floats in product(_all_smaller(values), (False, True) if floats else (False,)):
        yield partial(build, version, as_floats)
    for place in range(len(values) if len(values) <= 150 else 0):
        for smaller in _one_smaller(values[place]):
            version = values.copy()
            version[place] = smaller
            yield partial(build, version, floats)
    if floats:  # a fault that is not one of tiny numbers shows on larger ones
        for factor in (2**100, 2**20, 2**4, 2):
            if denominator > factor and abs(numbers).max() * factor <= 8:
                yield partial(_with_numbers, problem, numbers * float(factor))


def _all_smaller(values: Array) -> Iterator[Array]:
    levels, ranks = np.unique(values, return_inverse=True)
    ranks = ranks.astype(object)
    yield from (ranks, ranks + 1, values, values - values.min(), np.sign(values))
    for factor in FACTORS:
        yield np.sign(values) * (abs(values) // factor)
        points = np.unique(np.append(levels, 0))  # wide gaps narrow, and near ties stay
        gaps = np.diff(points)
        moved = np.append(0, np.cumsum(np.maximum(gaps // factor, np.minimum(gaps, 3))))
        yield (moved - moved[points == 0][0])[np.searchsorted(points, values)]


def _one_smaller(value: int) -> Iterator[int]:
    size, sign = abs(value), 1 if value > 0 else -1
    rounded = (size - size % 10 ** max(len(str(size)) - digits, 0) for digits in (1, 2))
    sizes = 0, 1, size // 1000, size // 10, size // 2, *rounded, size - 1 if size < 20 else size
    yield from (sign * each for each in sizes)
    yield size


def _fewer_links(case: Case) -> Candidates:
    ap, station, benefit = case.problem.links

    def build(kept: Array) -> Problem:
        return case.problem.derive(links=(ap[kept], station[kept], benefit[kept]))

    yield from (partial(build, ~gone) for gone in _blocks(len(ap)))


def _more_links(case: Case) -> Candidates:
    """Missing links become poor ones, all at once or one by one."""
    problem, (ap, station, benefit) = case.problem, case.problem.links
    missing = np.argwhere(np.isinf(problem.to_dense()))
    worst = (benefit.min() if problem.maximize else benefit.max()) if len(benefit) else 0

    def build(cells: Array) -> Problem:
        added = np.append(benefit, np.full(len(cells), worst, benefit.dtype))
        return problem.derive(links=(np.append(ap, cells[:, 0]), np.append(station, cells[:, 1]), added))

    if len(missing):
        yield partial(build, missing)
    if len(missing) <= 6:
        yield from (partial(build, cell[None]) for cell in missing)
