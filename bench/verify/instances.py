"""Problems that go where solvers break. Each is a shape of links with a kind of numbers on it."""

from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array
from ..execution.domain import EXACT, Domain

Rng = np.random.Generator
SHAPES = (
    "dense",
    "sparse",
    "square",
    "single-ap",
    "single-link",
    "contended",
    "last-resort",
    "chain",
    "forced-chain",
    "price-war",
    "barely-feasible",
    "barely-infeasible",
    "infeasible",
)
NUMBERS = ("small", "tied", "zeros", "negative", "near-ties", "huge", "wide", "float", "tiny")
KINDS = SHAPES + NUMBERS


def make(
    rng: Rng,
    m: int,
    n: int,
    domain: Domain,
    kind: str | None = None,
    *,
    numbers: str | None = None,
    matrix: bool = False,
) -> Problem:
    """A problem of about m APs and n ≥ m stations. What the kind leaves open is drawn.

    ``numbers`` fixes that kind beside a kind of shape, and makes large ones come near the domain's bound.
    With ``matrix`` it is a matrix of costs, which may be tall.
    """
    shapes = [*SHAPES, "dense", "sparse", "contended", "contended", "chain"]
    kinds, near_bound = NUMBERS[:-2] if domain.integers_only else NUMBERS, numbers is not None
    shape = str(kind) if kind in SHAPES else shapes[rng.integers(len(shapes))]
    numbers = numbers or (
        str(kind) if kind in kinds else "small" if rng.random() < 0.2 else kinds[rng.integers(len(kinds))]
    )
    if domain.feasible_only and shape.endswith("infeasible"):
        shape = "barely-feasible"
    m = 1 if shape == "single-ap" else m
    n = m if domain.square_only or shape == "square" else n
    if shape == "infeasible" and m > 1 and not domain.square_only and rng.random() < 0.3:
        n = m - 1
    floats = numbers in ("float", "tiny")
    linked = _links(rng, m, n, shape)
    largest = domain.largest(n, floats)
    if matrix:
        largest = min(largest, 2**62 if domain.dense_only or linked.all() else max(EXACT // n, 1))
    values = _contend(rng, _integers(rng, m, n, numbers, largest, near_bound), shape, numbers)
    values = np.clip(values, -largest, largest).astype(np.int64 if largest < 2**61 else object)
    if domain.dense_only:  # a missing link becomes a poor one
        values, linked = np.where(linked, values, values.min()), np.ones_like(linked)
    step = 1.0
    if floats:
        step /= 2.0 ** int(rng.integers(1, 12) if numbers == "float" else rng.choice([30, 45, 70, 200]))
        step *= rng.uniform(0.1, 1) if domain.tolerance else 1
    if rng.random() < (0.3 if shape == "chain" else 0.7):
        labels = np.ix_(rng.permutation(m), rng.permutation(n))
        linked, values = linked[labels], values[labels]
    elif rng.random() < 0.5:
        mirror = np.s_[::-1, :: rng.choice([-1, 1])]
        linked, values = linked[mirror], values[mirror]
    ap, station = np.nonzero(linked)
    order = rng.permutation(len(ap)) if rng.random() < 0.3 else slice(None)
    maximize = not (matrix or (domain.minimize and rng.random() < 0.5))
    benefit = values[ap, station] * (1 if maximize else -1)
    if domain.non_negative or (matrix and rng.random() < 0.4):
        benefit = benefit - benefit.min(initial=0)
        benefit = benefit // 2 if benefit.max(initial=0) > largest else benefit
    benefit = benefit * step if floats else benefit
    if matrix and n <= (domain.max_aps or n) and rng.random() < 0.4:
        ap, station, m, n = station, ap, n, m
    return Problem.from_links(ap[order], station[order], benefit[order], (m, n), maximize)


def _links(rng: Rng, m: int, n: int, shape: str) -> Array:
    rows, columns = np.indices((m, n))
    if shape == "infeasible":
        linked = rng.random((m, n)) < 0.7
        if n >= m:
            linked &= rows != rng.integers(m) if rng.random() < 0.5 else columns != rng.integers(n)
        return linked
    if shape == "forced-chain":  # the first AP has one link, and so on down the line
        return (columns == rows - 1) | (np.minimum(columns, m - 1) == rows)
    if shape == "chain":  # AP i reaches stations i and i - 1, in a ring or on to a spare station
        linked = (columns == rows) | (columns == rows - 1)
        linked[0, m - 1 if n == m or rng.random() < 0.5 else slice(m, n)] = True
        linked[0] |= ~linked.any(axis=0)
        return linked
    densities: dict[str, list[float]] = {
        "dense": [1],
        "last-resort": [1],
        "square": [1, 1, 0.6],
        "single-link": [0],
        "sparse": [0.3, 0.6],
        "price-war": [1, 0.8],
    }
    density = rng.choice(densities.get(shape, [1, 0.7, 0.4]))
    linked = rng.random((m, n)) < (density if m < 50 or shape == "dense" else min(density, 6 / m))
    if shape.startswith("barely"):  # the first k APs reach only k stations, or one fewer
        k = int(rng.integers(min(2, m), m + 1))
        reach = k - (shape == "barely-infeasible")
        linked[:k, reach:] = False
        linked[:k, max(reach - 1, 0)] |= (reach > 0) & (rows[:k, 0] >= reach)
        linked[np.arange(m), np.arange(m)] |= (np.arange(m) < reach) | (np.arange(m) >= k)
        linked[m - 1] |= ~linked.any(axis=0) & (k < m or reach == k)
        return linked
    linked[np.arange(m), np.arange(m)] = True
    linked[rng.integers(m, size=n), np.arange(n)] |= ~linked.any(axis=0)
    return linked


def _integers(rng: Rng, m: int, n: int, numbers: str, largest: int, near_bound: bool) -> Array:
    def between(low: int, high: int) -> Array:
        return rng.integers(low, high + 1, (m, n)).astype(object)

    bits = largest.bit_length()
    big = largest >> int(rng.integers(min(bits, 5) if near_bound else bits) if rng.random() < 0.7 else 1)
    sign = -1 if rng.random() < 0.25 else 1
    if numbers in ("float", "tiny"):
        numbers = str(rng.choice(["small", "small", "tied", "negative", "near-ties", "huge"]))
    recipes: dict[str, Any] = {
        "small": lambda: between(1, int(rng.choice([4, 9, 20, 100]))),
        "tied": lambda: between(0, int(rng.integers(3))) + int(rng.integers(3)),
        "zeros": lambda: between(0, 1) * between(-3 * int(rng.integers(2)), 9),
        "negative": lambda: between(-20, int(rng.choice([-1, 10]))),
        "near-ties": lambda: sign * big * between(1, 1 + int(rng.random() < 0.3)) // 2 + between(0, 3),
        "huge": lambda: sign * between(0, 2**30) * big // 2**30,
        "extreme": lambda: between(-1, 1) * (largest - between(0, int(rng.choice([0, 1, 9])))),
        "wide": lambda: (
            between(1, 9) * 2 ** between(0, max(bits - 4, 0)) * (1 - 2 * between(0, int(sign < 0)))
        ),
    }
    return np.asarray(recipes[numbers]())


def _contend(rng: Rng, values: Array, shape: str, numbers: str) -> Array:
    """Make APs want the same stations."""
    (m, n), low, span = values.shape, values.min(), max(values.max() - values.min(), 1)
    if shape == "contended":  # strong APs, popular stations, or both at once
        levels = max(3, m * int(rng.integers(2)))
        strength, appeal = (rng.integers(levels, size=size).astype(object) for size in ((m, 1), n))
        pull = [strength * levels, (strength + appeal) * levels, strength * appeal][rng.integers(3)]
        return values // 3 + max(span, levels**2 // 4) * pull // levels**2
    if shape == "last-resort":  # the first AP is a close second everywhere, and must take its worst link
        tenths = rng.integers(3, size=(m, n))
        tenths[0] = np.where(np.arange(n) < m - 2, 9, 7)
        tenths[np.minimum(np.arange(n) + 1, m - 1), np.arange(n)] = 10
        return low + tenths.astype(object) * max(span // 10, 1)
    if shape == "price-war":  # one station too few is worth having
        stake = span if numbers in ("huge", "wide") else int(rng.choice([10, 100, 1000]))
        prized = (np.arange(n) < m - 1).astype(object) * stake
        weak = (np.arange(m)[:, None] > 0).astype(object) * stake * int(n > m)
        return low + prized - weak + values % 3 * int(rng.integers(2))
    if shape == "forced-chain":  # every AP would rather have its neighbour's station
        return low + np.tri(m, n, -1, int).astype(object) * span
    if shape == "chain" and rng.random() < 0.8:  # level, but for one step that pays for moving everyone
        level = np.full((m, n), values[0, 0], object)
        level[m - 1, max(m - 2, 0)] += 1
        level[0, m:] += int(rng.integers(2))
        return level
    return values
