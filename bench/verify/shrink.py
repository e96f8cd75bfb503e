"""Make a failing call small: a plainer array, fewer APs and stations, plainer loads, smaller numbers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from ...auction import Problem, Solution
from ...auction.exact import Array, as_integers
from ...auction.loads import NO_CAP
from ..execution.calls import Call
from ..execution.domain import has_exact_sums, numbers_of

Candidates = Iterator[Callable[[], Problem | None]]  # each is built only if it is tried
Optimum = Callable[[Problem], Solution | None]
FACTORS = (10**6, 1000, 10, 2)
MANY_NUMBERS = 5000  # more are simplified only all at once
MOST_PLACES = 300_000  # in all blocks of one size: a candidate that was tried before costs time, but no step


class OutOfSteps(Exception):
    """Shrinking stops after a count of steps, so that its result is the same on every machine."""


def shrink(call: Call, failing: Callable[[Call], bool], optimum: Optimum, *, dense: bool) -> None:
    """Offer ``failing`` simpler calls, and go on from each that fails.

    This ends when nothing simpler fails, or when ``failing`` raises `OutOfSteps`. With ``dense``, a problem
    is simpler with more links, and else with fewer.
    """

    def accept(simpler: Call) -> bool:
        nonlocal call
        call = simpler if failing(simpler) else call
        return call is simpler

    def with_problem(place: int, problem: Problem) -> bool:
        calls = [*call.earlier, call]
        calls[place] = replace(calls[place], problem=problem)
        return accept(replace(calls[-1], earlier=tuple(calls[:-1])))

    before: Call | None = None
    tried: set[int] = set()
    while call is not before:
        before = call
        while any(map(accept, _plainer_calls(call))):
            tried.clear()
        parts = [*call.earlier, call]
        for place in reversed(range(len(parts))):
            seen = set() if call.earlier else tried
            _shrink_problem(parts[place].problem, partial(with_problem, place), optimum, dense, seen)


def _plainer_calls(call: Call) -> Iterator[Call]:
    """With fewer earlier calls, or without one trait of the array."""
    for gone in _blocks(len(call.earlier)):
        yield replace(
            call, earlier=tuple(each for each, out in zip(call.earlier, gone, strict=True) if not out)
        )
    plain = tuple(Call(each.problem) for each in call.earlier)
    if any(each.dtype or each.layout or each.reuse for each in call.earlier):
        yield replace(call, earlier=plain)
    for name in "reuse", "layout", "dtype":
        if getattr(call, name) and not (name == "dtype" and (call.edit or call.dtype == "float64")):
            yield replace(call, **{name: None})  # type: ignore[arg-type]


def _shrink_problem(
    problem: Problem, failing: Callable[[Problem], bool], optimum: Optimum, dense: bool, tried: set[int]
) -> None:
    """One round through all ways to simplify a problem. The cheap leaps come first."""
    tried.add(_digest(problem))
    for simplify in (
        _ranks,
        partial(_fewer_nodes, optimum=optimum, coarse=True),
        partial(_two_values, optimum=optimum),
        partial(_fewer_nodes, optimum=optimum, coarse=False),
        _plainer_loads,
        _smaller_numbers,
        _more_links if dense else _fewer_links,
    ):
        place, candidates = 0, simplify(problem)
        while build := next(candidates, None):
            simpler = build()
            if simpler and (digest := _digest(simpler)) not in tried:
                tried.add(digest)
                if failing(simpler):  # what has just been refused would mostly be refused again
                    problem, candidates = simpler, islice(simplify(simpler), place, None)
                    continue
            place += 1


def _digest(problem: Problem) -> int:
    """Equal for problems with the same contents."""
    parts = map(
        np.asarray, (*problem.links, problem.least, problem.most, problem.load_cost, problem.unserved)
    )
    return hash(
        (problem.shape, *(repr(p.tolist()) if p.dtype == object else (p.dtype, p.tobytes()) for p in parts))
    )


def _blocks(count: int, coarse: bool = False) -> Iterator[Array]:
    """Masks over halves, quarters and so on, down to single places. ``coarse`` gives one of each size."""
    size, most = count // 2, 1 if coarse else max(MOST_PLACES // max(count, 1), 8)
    while size:
        starts = range(count - size, -size, -size)
        yield from ((np.arange(count) - start) // size == 0 for start in starts[:most])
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


def _fewer_nodes(problem: Problem, optimum: Optimum, coarse: bool) -> Candidates:
    """Without blocks of APs or stations, and then without one of each."""
    (m, n), (ap, station, _), best = problem.shape, problem.links, optimum(problem)
    drop = partial(partial, _drop, problem)
    for aps in _blocks(m, coarse):  # APs that go with their stations keep a problem as tight as it was
        if best:
            yield drop(aps, np.append(aps, False)[best.assignment])
        if len(ap) < m * n:
            yield drop(aps, np.bincount(station[~aps[ap]], minlength=n) == 0)
        if m == n and not best:
            yield drop(aps, aps)
        if m != n or not coarse:
            yield drop(aps, np.zeros(n, bool))
    for stations in _blocks(n, coarse) if m != n or not coarse else ():
        yield drop(np.zeros(m, bool), stations)
    for i in () if coarse else reversed(range(m)):
        for j in range(n) if m * n <= 400 else station[ap == i][:3]:
            yield drop(np.arange(m) == i, np.arange(n) == j)
            if len(ap) < m * n:  # joining two APs shortens a chain
                for other in ap[(station == j) & (ap != i)][:2]:
                    yield drop(np.arange(m) == i, np.arange(n) == j, other)


def _plainer_loads(problem: Problem) -> Candidates:
    """Each kind of load goes, becomes one value for all, or gets lower."""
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
    yield from (partial(problem.with_loads, **change) for change in changes)
    if costs is not None:  # the first station's cost is taken off the benefits instead
        ap, _, benefit = problem.links
        first = np.broadcast_to(costs[..., 0], len(least))[ap] * (1 if problem.maximize else -1)
        yield lambda: problem.derive(benefit=benefit - first).with_loads(load_cost=None)
    for lower in _lower_limits(problem):  # a tight limit can fall only if a station goes too
        yield partial(problem.with_loads, **lower)
        for station in np.eye(problem.shape[1], dtype=bool) if problem.shape[1] <= 12 else ():
            yield partial(_drop, problem.with_loads(**lower), np.zeros(len(least), bool), station)


def _lower_limits(problem: Problem) -> Iterator[dict[str, Any]]:
    """A minimum or a cap that is lower by one: that of one AP, or the one that all share."""
    m = problem.shape[0]
    least, most = problem._loads.limits(m)
    for name, limits, floor in ("least", least, np.zeros(m, int)), ("most", most, least):
        can_fall = (floor < limits) & (limits < NO_CAP)
        if np.ndim(getattr(problem, name)):
            yield from ({name: limits - (np.arange(m) == i)} for i in np.flatnonzero(can_fall)[:30])
        elif can_fall.all() and limits[0] > 1:
            yield {name: int(limits[0]) - 1}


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


def _ranks(problem: Problem) -> Candidates:
    """Each number becomes its rank: this tells at once whether floats or magnitude matter."""
    numbers = numbers_of(problem)
    if numbers.dtype.kind == "f" or abs(numbers).max(initial=0) > len(numbers):
        yield partial(_with_numbers, problem, np.unique(numbers, return_inverse=True)[1])


def _two_values(problem: Problem, optimum: Optimum) -> Candidates:
    """In a large problem, all links outside the optimum get one value, so that it can be written down."""
    ap, station, benefit = problem.links
    if len(ap) > 100 and not problem.has_loads and len(np.unique(benefit)) > 2 and (best := optimum(problem)):
        chosen = best.assignment[station] == ap
        yield partial(problem.derive, benefit=(chosen == problem.maximize).astype(int))
        yield partial(
            problem.derive,
            benefit=np.where(chosen, benefit, benefit.min() if problem.maximize else benefit.max()),
        )


def _on_a_grid(numbers: Array) -> tuple[Array, int]:
    """Python integers and their denominator. Floats whose sums round are taken as they are printed."""
    if numbers.dtype.kind != "f" or has_exact_sums(numbers, 1, 2**44):
        integers, denominator = as_integers(numbers)
        return integers.astype(object), denominator
    decimals = [Fraction(repr(number)) for number in numbers.tolist()]
    denominator = math.lcm(10, *(each.denominator for each in decimals))
    return np.array([int(each * denominator) for each in decimals], object), denominator


def _smaller_numbers(problem: Problem) -> Candidates:
    """Fewer digits, then all numbers smaller at once, then each on its own."""
    numbers = numbers_of(problem)
    if not 0 < len(numbers) <= MANY_NUMBERS:
        return
    (values, denominator), floats = _on_a_grid(numbers), numbers.dtype.kind == "f"
    for digits in (0, 1, 2, 4, 8) if floats and abs(numbers).max() < 1e200 else ():
        yield partial(_with_numbers, problem, numbers.round(digits))

    def weight(version: Array) -> tuple[bool, int, int]:
        return bool((version < 0).any()), abs(version).sum(), (version < 0).sum()

    def build(version: Array, as_floats: bool) -> Problem | None:
        if as_floats == floats and weight(version) >= weight(values):
            return None
        if as_floats:
            return _with_numbers(problem, (version / denominator).astype(float))
        return _with_numbers(problem, version.astype(np.int64) if abs(version).max() < 2**62 else version)

    for version, as_floats in product(_all_smaller(values), (False, True) if floats else (False,)):
        yield partial(build, version, as_floats)
    for place in range(len(values) if len(values) <= 150 else 0):
        for smaller in _one_smaller(values[place]):
            version = values.copy()
            version[place] = smaller
            yield partial(build, version, floats)
    if floats:  # a fault that is not one of tiny numbers shows on larger ones
        for factor in (2**100, 2**20, 2**4, 2):
            if denominator > factor and abs(numbers).max() <= 8 / factor:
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


def _fewer_links(problem: Problem) -> Candidates:
    ap, station, benefit = problem.links

    def build(kept: Array) -> Problem:
        return problem.derive(links=(ap[kept], station[kept], benefit[kept]))

    yield from (partial(build, ~gone) for gone in _blocks(len(ap)))


def _more_links(problem: Problem) -> Candidates:
    """Missing links become poor ones, all at once or one by one."""
    ap, station, benefit = problem.links
    missing = np.argwhere(np.isinf(problem.to_dense()))
    worst = (benefit.min() if problem.maximize else benefit.max()) if len(benefit) else 0

    def build(cells: Array) -> Problem:
        added = np.append(benefit, np.full(len(cells), worst, benefit.dtype))
        return problem.derive(links=(np.append(ap, cells[:, 0]), np.append(station, cells[:, 1]), added))

    if len(missing):
        yield partial(build, missing)
    if len(missing) <= 6:
        yield from (partial(build, cell[None]) for cell in missing)
