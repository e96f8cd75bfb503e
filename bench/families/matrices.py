"""The square problems that people bring to an assignment solver: tracking, geometry, and many ties."""

import math

import numpy as np

from ...baselines.arrays import Arrays
from .plain import Rng


def gated(m: int, n: int, rng: Rng, filler: int = 10**5) -> Arrays:
    """Costs below 1,000 for about five near pairs a row, and else a filler, which some rows must take."""
    near = distances(m, n, rng, dimensions=2).benefit < math.sqrt(5 / (math.pi * n))
    return Arrays((m, n), np.where(near, rng.integers(1000, size=(m, n)), filler), maximize=False)


def two_ones(m: int, n: int, rng: Rng) -> Arrays:
    """Benefits of 0, but for two ones in each row."""
    benefit, first = np.zeros((m, n), np.int64), rng.integers(n, size=m)
    for column in first, (first + rng.integers(1, n, size=m)) % n:
        benefit[np.arange(m), column] = 1
    return Arrays((m, n), benefit)


def boxes(m: int, n: int, rng: Rng) -> Arrays:
    """One less the intersection over union of boxes in one video frame, and the same boxes in the next."""
    corner, size = rng.uniform(0, 60 * math.sqrt(n), (n, 2)), rng.uniform(20, 80, (n, 2))
    order = rng.permutation(n)
    next_corner = (corner + rng.normal(0, 8, (n, 2)))[order]
    next_size = (size * rng.uniform(0.9, 1.1, (n, 2)))[order]
    corner, size = corner[:m, None], size[:m, None]
    sides = np.minimum(corner + size, next_corner + next_size) - np.maximum(corner, next_corner)
    shared = np.maximum(sides, 0).prod(axis=2)
    return Arrays((m, n), 1 - shared / (size.prod(axis=2) + next_size.prod(axis=1) - shared), maximize=False)


def distances(m: int, n: int, rng: Rng, dimensions: int) -> Arrays:
    """Between two sets of uniform points."""
    from scipy.spatial.distance import cdist

    return Arrays((m, n), cdist(rng.random((m, dimensions)), rng.random((n, dimensions))), maximize=False)


def triangular(m: int, n: int, rng: Rng) -> Arrays:
    """Benefits below 10⁶ on and above the diagonal, and 0 under it."""
    return Arrays((m, n), np.triu(rng.integers(10**6, size=(m, n))))


def digits(m: int, n: int, rng: Rng) -> Arrays:
    """Costs from 0 to 9."""
    return Arrays((m, n), rng.integers(10, size=(m, n)), maximize=False)


def neighbours(m: int, n: int, rng: Rng) -> Arrays:
    """Points that moved by about their spacing, each linked to its old place and the nearest, ten in all."""
    from scipy.spatial import KDTree

    old, origin = rng.random((m, 2)), rng.permutation(n) % m
    new = old[origin] + rng.normal(0, 1 / math.sqrt(m), (n, 2))
    aps = KDTree(old).query(new, min(10, m))[1]
    strayed = (aps != origin[:, None]).all(axis=1)
    aps[strayed, -1] = origin[strayed]
    ap, station = np.sort(aps).ravel(), np.arange(n).repeat(aps.shape[1])
    return Arrays((m, n), np.linalg.norm(old[ap] - new[station], axis=1), ap, station, maximize=False)
