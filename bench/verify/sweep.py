"""The problems of one run, from small to large, so that the first failure is small."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ...auction import Problem
from ..execution.domain import EXACT, Domain
from .draw import Draw
from .instances import INTEGERS, make
from .loads import with_some_loads

LARGE = (  # kind, the fewest APs, and stations an AP
    ("chain", 105, 1), ("contended", 105, 1.5), ("chain", 105, 1.5), ("sparse", 260, 1.5), ("chain", 105, 1),
    ("barely-feasible", 105, 1), ("barely-infeasible", 105, 1), ("chain", 260, 1), ("contended", 2, 200),
    ("forced-chain", 105, 1),
)  # fmt: skip
SHORT_CHAINS, LONG_CHAINS = (2, 6, 3, 12, 4, 20), (48, 320)


def chains(domain: Domain, sizes: Sequence[int], *, matrix: bool, spare: int = 0) -> Iterator[Problem]:
    """One extreme of the domain on the diagonal, the other just above or below it, and no other link.

    Only the diagonal is feasible, and prices must climb by the whole range at each step: the most that any
    problem asks of a solver's idea of infinity. ``spare`` stations hang on the last AP that the chain frees.
    """
    for m in dict.fromkeys(min(size, domain.max_aps or size) for size in sizes):
        n = m + spare
        high = min(domain.largest(n), EXACT // n) if matrix else domain.largest(n)
        low = 0 if domain.non_negative else -high
        for (on, off), side in product([(high, low), (low, high)], (1, -1)):
            linked = np.eye(m, n, dtype=bool) | np.eye(m, n, side, bool)
            linked[-1, m:] = True
            values = np.full((m, n), high if matrix else low, object)
            values[linked] = off
            values[np.eye(m, n, dtype=bool)] = on
            ap, station = np.nonzero(linked | domain.dense_only)
            benefit = values[ap, station].astype(np.int64 if high < 2**62 else object)
            yield Problem.from_links(ap, station, benefit, (m, n), maximize=not matrix)


def sweep(
    seed: int, examples: int, domain: Domain, *, matrix: bool = False, all_chains: bool = False
) -> Iterator[Problem]:
    """As many problems as asked for. The last have up to 70,000 links.

    Up to a third are `chains`, which no seed changes. ``all_chains`` adds the short ones that find no place.
    """
    short = list(chains(domain, SHORT_CHAINS, matrix=matrix))
    if not domain.square_only:
        short += chains(domain, SHORT_CHAINS[:2], matrix=matrix, spare=1)
    waiting, long = iter(short), chains(domain, LONG_CHAINS, matrix=matrix)
    large, medium = -(-examples // 60) * (examples >= 20), examples // 7
    for index in range(examples):
        rng, left = np.random.default_rng([seed, index]), examples - index
        fixed = None
        if left > large + medium and index % 3 == 2:
            fixed = next(waiting, None)
        elif large < left <= large + medium // 20:
            fixed = next(long, None)
        if fixed:
            yield fixed
            continue
        kind, m, n = _size(rng, index, examples, large, medium)
        if domain.max_aps:
            m, n = min(m, domain.max_aps), min(n, 2 * domain.max_aps)
        draw = Draw(seed, index)
        numbers = draw.choice(INTEGERS + (() if domain.integers_only else ("float", "tiny")))
        problem = make(draw, (m, n), domain, kind, numbers, matrix=matrix)
        if matrix and n <= (domain.max_aps or n) and draw.chance(0.4):
            ap, station, costs = problem.links
            problem = Problem.from_links(station, ap, costs, problem.shape[::-1], False)
        yield with_some_loads(draw, problem, domain) if domain.loads and rng.random() < 0.8 else problem
    if all_chains:
        yield from waiting


def _size(
    rng: np.random.Generator, index: int, examples: int, large: int, medium: int
) -> tuple[str | None, int, int]:
    """The kind of shape, if it is set, and the APs and stations."""
    left = examples - index
    if left <= 2 and large > 2:
        return "dense", 264 // left, 265
    if left <= large:
        kind, fewest, share = LARGE[left % len(LARGE)]
        m = int(rng.integers(fewest, fewest * 5 // 4 + 1))
        return kind, m, int(m * share)
    if left <= large + medium:
        m = int(rng.integers(2, 13) if left % 2 else rng.integers(13, 49))
        n = m + int(rng.choice([0, 0, 1, m, 3 * m, 300 // m]))
        return {0: "contended", 4: "contended", 8: "last-resort"}.get(left % 12), m, n
    m = int(rng.choice([1, 2, 2, 2, 3, 3] if index * 10 < examples else [2, 3, 3, 4, 4]))
    return None, m, int(rng.integers(m, min(m + 3, 6) + 1))
