"""Draw loads for a problem: minimums, caps, load costs, and stations that may stay unserved."""

from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, as_integers, magnitude
from ..execution.domain import Domain
from .instances import Rng


def with_some_loads(rng: Rng, problem: Problem, domain: Domain) -> Problem:
    """Each kind of load comes alone or with others, for all APs or for each, and is often tight.

    The limits are laid around the loads of one assignment, so most problems are feasible.
    """
    (m, n), (ap, station, _) = problem.shape, problem.links
    order, planted = rng.permutation(len(ap)), np.full(n, -1)
    planted[station[order]] = ap[order]
    if rng.random() < 0.5:  # an even one, as far as the links allow
        planted = _even(problem, order)
    loads: dict[str, Any] = {}
    if rng.random() < 0.4 or (domain.feasible_only and (planted < 0).any()):
        loads["unserved"] = _amounts(rng, problem, domain, n if rng.random() < 0.5 else (), like_links=True)
        planted[rng.random(n) < rng.choice([0, 0.3, 0.6])] = -1
    load = np.bincount(planted[planted >= 0], minlength=m)
    strain = int(not domain.feasible_only and rng.random() < 0.2)
    least = np.maximum(load - rng.integers(rng.choice([1, 2, 4]), size=m), 0) + strain * (rng.random(m) < 0.3)
    loads["least"] = [0, 0, min(1, int(least.min())), int(least.min()), least][rng.integers(5)]
    if rng.random() < 0.65:
        most = load + rng.integers(rng.choice([1, 2, 3]), size=m) - strain * (rng.random(m) < 0.5)
        most = np.maximum(most, loads["least"])
        some = [None if rng.random() < 0.3 else cap for cap in most.tolist()]
        loads["most"] = [int(most.max()), most, some][rng.integers(3)]
    if rng.random() < 0.55:
        places = int(rng.integers(1, min(n, 2 * load.max() + 2) + 1))  # often short, so that the last repeats
        shape = (m, places) if rng.random() < 0.4 else places
        loads["load_cost"] = np.sort(_amounts(rng, problem, domain, shape, like_links=False))
    return problem.with_loads(**loads)


def _even(problem: Problem, order: Array) -> Array:
    (m, n), (ap, station, _) = problem.shape, problem.links
    planted, load = np.full(n, -1), np.zeros(m, int)
    by_station = order[np.argsort(station[order], kind="stable")]
    for j, aps in enumerate(np.split(ap[by_station], np.cumsum(np.bincount(station, minlength=n))[:-1])):
        if len(aps):
            planted[j] = aps[load[aps].argmin()]
            load[planted[j]] += 1
    return planted


def _amounts(rng: Rng, problem: Problem, domain: Domain, shape: Any, *, like_links: bool) -> Any:
    """Numbers on the grid of the benefits: near them, or of the size of their differences."""
    benefit = problem.links[2]
    integers, denominator = as_integers(benefit if len(benefit) else np.zeros(1, int))
    first, second = (rng.choice(integers.astype(object), np.prod(shape, dtype=int)) for _ in range(2))
    step = rng.integers(-1 if like_links else 0, 3, len(first)).astype(object)
    amounts = first + step if like_links else abs(first - second) + step
    if not like_links and rng.random() < 0.25:  # a reward for the first stations
        amounts = amounts - amounts.max() // 2 - 1
    room = min(9, domain.largest(problem.shape[1], floats=True)) if denominator == 1 else 0
    largest = max(magnitude(integers), room)
    amounts = np.clip(amounts, 0 if domain.non_negative else -largest, largest)
    amounts = (
        (amounts / denominator).astype(float)
        if benefit.dtype.kind == "f"
        else np.array(amounts.tolist(), object)
    )
    return amounts.reshape(shape) if shape else amounts.tolist()[0]
