"""Make a failing problem small: fewer APs and stations, then smaller numbers, then fewer links."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, as_integers


def shrink(problem: Problem, fails: Callable[[Problem], bool], seconds: float) -> Problem:
    """Take simpler problems that still fail, until there is none or the time is up."""
    deadline, tried = time.monotonic() + seconds, set()
    while True:
        before = problem
        for simplify in _without_nodes, _with_smaller_numbers, _without_links:
            candidates = simplify(problem)
            while candidate := next(candidates, None):
                if time.monotonic() > deadline:
                    return problem
                mark = hash((candidate.shape, *(repr(array.tolist()) for array in candidate.links)))
                if mark not in tried:
                    tried.add(mark)
                    if fails(candidate):
                        problem, candidates = candidate, simplify(candidate)
        if problem is before:
            return problem


def _blocks(count: int) -> Iterator[Array]:
    """Masks over halves, quarters and so on, down to single places."""
    size = count // 2
    while size:
        yield from (np.arange(count) // size == block for block in reversed(range(-(-count // size))))
        size //= 2


def _drop(problem: Problem, aps: Array, stations: Array, ap: Array | None = None) -> Iterator[Problem]:
    """Without these APs and stations, and then also without the stations that this leaves alone."""
    old_ap, station, benefit = problem.links
    ap = old_ap if ap is None else ap
    kept = ~aps[ap] & ~stations[station]
    kept[kept] &= np.isin(
        np.arange(kept.sum()), np.unique(ap[kept] * len(stations) + station[kept], return_index=True)[1]
    )
    for gone in stations, ~np.isin(np.arange(len(stations)), station[kept]):
        if not (aps.all() or gone.all()):
            links = (np.cumsum(~aps) - 1)[ap[kept]], (np.cumsum(~gone) - 1)[station[kept]], benefit[kept]
            yield Problem.from_links(*links, (int((~aps).sum()), int((~gone).sum())), problem.maximize)


def _without_nodes(problem: Problem) -> Iterator[Problem]:
    (m, n), (ap, station, _) = problem.shape, problem.links
    for aps in _blocks(m):
        yield from _drop(problem, aps, np.zeros(n, bool))
    for stations in _blocks(n):
        yield from _drop(problem, np.zeros(m, bool), stations)
    for i in reversed(range(m)):  # an AP with one station keeps a problem square, or as tight as it was
        for j in range(n) if m * n <= 400 else station[ap == i][:3]:
            yield from _drop(problem, np.arange(m) == i, np.arange(n) == j)
            for other in ap[(station == j) & (ap != i)][:2]:  # joining two APs shortens a chain
                yield from _drop(problem, np.arange(m) == i, np.arange(n) == j, np.where(ap == i, other, ap))


def _with_smaller_numbers(problem: Problem) -> Iterator[Problem]:
    ap, station, benefit = problem.links
    if len(benefit) == 0:
        return
    integers, denominator = as_integers(benefit)
    values = integers.astype(object)
    ranks = np.unique(values, return_inverse=True)[1].astype(object)

    def versions() -> Iterator[Array]:
        yield from (ranks, ranks + 1, values - values.min(), np.sign(values))
        yield from (np.sign(values) * (abs(values) // factor) for factor in (10**6, 1000, 10, 2))
        for link in range(len(values) if len(values) <= 60 else 0):
            size = abs(values[link])
            rounded = size - size % 10 ** (len(str(size)) - 1)
            for smaller in dict.fromkeys(
                (0, 1, size // 1000, size // 10, size // 2, rounded, size - 1 if size < 20 else size)
            ):
                yield np.where(
                    np.arange(len(values)) == link,
                    (smaller if values[link] > 0 else -smaller) + 0 * values,
                    values,
                )

    floats = benefit.dtype.kind == "f"
    if floats:
        yield Problem.from_links(ap, station, values, problem.shape, problem.maximize)
    for version in versions():
        if abs(version).sum() < abs(values).sum():
            yield Problem.from_links(
                ap, station, version / denominator if floats else version, problem.shape, problem.maximize
            )


def _without_links(problem: Problem) -> Iterator[Problem]:
    for links in _blocks(len(problem.links[0])):
        ap, station, benefit = (array[~links] for array in problem.links)
        yield Problem.from_links(ap, station, benefit, problem.shape, problem.maximize)
