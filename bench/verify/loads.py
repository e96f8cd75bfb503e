"""Draw loads for a problem: minimums, caps, load costs, and stations that may stay unserved."""

from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array, as_integers, magnitude
from ..execution.domain import Domain
from .draw import Draw


def with_some_loads(draw: Draw, problem: Problem, domain: Domain) -> Problem:
    """Each kind of load comes alone or with others, for all APs or for each, and is often tight.

    The limits are laid around the loads of one assignment, so most problems are feasible.
    """
    (m, n), (ap, station, _) = problem.shape, problem.links
    order, planted = draw.order(len(ap)), np.full(n, -1)
    planted[station[order]] = ap[order]
    if draw.chance(0.5):
        planted = _even(problem, order)
    loads: dict[str, Any] = {}
    if draw.chance(0.4) or (domain.feasible_only and (planted < 0).any()):
        amounts = _amounts(draw, problem, domain, n, like_links=True)
        loads["unserved"] = amounts if draw.chance(0.5) else amounts.tolist()[0]
        planted[draw.mask(draw.choice([0, 0.3, 0.6]), n)] = -1
    load = np.bincount(planted[planted >= 0], minlength=m)
    strain = int(not domain.feasible_only and draw.chance(0.2))
    least = np.maximum(load - draw.array(0, draw.choice([0, 1, 3]), m), 0) + strain * draw.mask(0.3, m)
    loads["least"] = draw.choice([0, 0, min(1, int(least.min())), int(least.min()), least])
    if draw.chance(0.65):
        most = load + draw.array(0, draw.number(0, 2), m) - strain * draw.mask(0.5, m)
        most = np.maximum(most, loads["least"])
        some = [None if free else cap for cap, free in zip(most.tolist(), draw.mask(0.3, m), strict=True)]
        loads["most"] = draw.choice([int(most.max()), most, some])
    if draw.chance(0.55):
        places = draw.number(1, min(n, 2 * int(load.max()) + 2))  # often short, so that the last repeats
        rows = m if draw.chance(0.4) else 1
        costs = np.sort(
            _amounts(draw, problem, domain, rows * places, like_links=False).reshape(rows, places)
        )
        loads["load_cost"] = costs if rows > 1 else costs[0]
    return problem.with_loads(**loads)


def _even(problem: Problem, order: Array) -> Array:
    """An assignment whose loads are about as even as the links allow."""
    (m, n), (ap, station, _) = problem.shape, problem.links
    planted, load = np.full(n, -1), np.zeros(m, int)
    by_station = order[np.argsort(station[order], kind="stable")]
    for j, aps in enumerate(np.split(ap[by_station], np.cumsum(np.bincount(station, minlength=n))[:-1])):
        if len(aps):
            planted[j] = aps[load[aps].argmin()]
            load[planted[j]] += 1
    return planted


def _amounts(draw: Draw, problem: Problem, domain: Domain, count: int, *, like_links: bool) -> Array:
    """Numbers on the grid of the benefits: near them, or of the size of their differences."""
    benefit = problem.links[2] if len(problem.links[2]) else np.zeros(1, int)
    integers, denominator = as_integers(benefit[draw.array(0, len(benefit) - 1, 2 * count)])
    first, second = integers.astype(object).reshape(2, count)
    step = draw.array(-1 if like_links else 0, 2, count).astype(object)
    amounts = first + step if like_links else abs(first - second) + step
    if not like_links and draw.chance(0.25):  # a reward for the first stations
        amounts = amounts - amounts.max() // 2 - 1
    whole = benefit.dtype.kind != "f"
    largest = max(magnitude(integers), min(9, domain.largest(problem.shape[1], floats=True)) * whole)
    amounts = np.clip(amounts, 0 if domain.non_negative else -largest, largest)
    return amounts if whole else (amounts / denominator).astype(float)
