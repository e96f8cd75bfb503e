"""The one generator of problems that go where solvers break: a shape of links, with a kind of numbers."""

import math
import sys
from typing import Any

import numpy as np

from ...auction import Problem
from ...auction.exact import Array
from ..execution.domain import EXACT, Domain
from .draw import Draw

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
INTEGERS = ("small", "tied", "zeros", "negative", "near-ties", "huge", "wide", "extreme")
EXACT_FLOATS = ("float", "tiny", "close")  # integers times a power of two, whose sums never round
ROUNDING = ("decimal", "rounded ties", "real", "distance")
FILLED = ("forbidden", "gated")  # one high cost stands for each missing link: avoidable, or often not
SHARE_MISSING: dict[str, list[float]] = {
    "dense": [0],
    "last-resort": [0],
    "square": [0, 0, 0.4],
    "single-link": [1],
    "sparse": [0.4, 0.7],
    "price-war": [0, 0, 0.2],
}
FORBIDDEN = (1e6, 1e9, 1e12, 1e15, 1e17, 1e18, 1e20, 1e30, 1e100)  # what callers write for "no link"
GATES = (1, 1000, 10**5, 10**6)


def number_kinds(domain: Domain) -> tuple[str, ...]:
    """The kinds of number that a domain has."""
    floats = () if domain.integers_only else EXACT_FLOATS + (() if domain.exact_sums else ROUNDING)
    return INTEGERS + floats + (() if domain.loads else FILLED)


def make(
    draw: Draw,
    size: tuple[int, int],
    domain: Domain,
    shape: str | None = None,
    numbers: str | None = None,
    *,
    matrix: bool = False,
    near_bound: bool = False,
) -> Problem:
    """A problem of about m APs and n ≥ m stations. A shape or kind of numbers that is left open is drawn.

    With ``matrix`` it has costs that one array can hold. ``near_bound`` keeps large numbers near the
    domain's bound; otherwise they come at every scale below it.
    """
    shape = shape or draw.choice([*SHAPES, "dense", "sparse", "contended", "contended", "chain", "price-war"])
    numbers = numbers or draw.choice(["small", "small", *number_kinds(domain)])
    filled = numbers if numbers in FILLED else None
    if filled:
        numbers = draw.choice([k for k in ("small", "negative", *ROUNDING) if k in number_kinds(domain)])
        shape = "sparse" if shape in ("dense", "single-ap") else shape
    if (domain.feasible_only or filled) and shape.endswith("infeasible"):
        shape = "barely-feasible"
    m = 1 if shape == "single-ap" else size[0]
    n = m if domain.square_only or shape == "square" else size[1]
    if shape == "infeasible" and m > 1 and not domain.square_only and draw.chance(0.3):
        n = m - 1

    linked = _links(draw, m, n, shape)
    fine = numbers == "close" or numbers in ROUNDING  # these are scaled into the domain afterwards
    largest = EXACT // n if fine else domain.largest(n, floats=numbers in EXACT_FLOATS)
    if matrix:
        largest = min(largest, 2**62 if domain.dense_only or linked.all() else max(EXACT // n, 1))
    pattern = _pattern(draw, numbers)
    values = _contend(draw, _integers(draw, m, n, pattern, largest, near_bound), shape, pattern)
    values = np.clip(values, -largest, largest).astype(np.int64 if largest < 2**61 else object)
    values = np.where(linked, values, values.min())  # where a missing link is not allowed, it is a poor one

    maximize = not (matrix or (domain.minimize and draw.chance(0.5)))
    values = values if maximize else -values
    if domain.non_negative or (matrix and draw.chance(0.4)):
        values = values - values.min()
        values = values // 2 if values.max() > largest else values
    if numbers not in INTEGERS:
        values = _as_floats(draw, values, numbers, domain)
    if filled and not (maximize and domain.non_negative):
        if filled == "gated":  # as in tracking, where whole rows and columns have no partner near enough
            linked = linked & ~draw.mask(0.3, (m, 1)) & ~draw.mask(0.3, (1, n))
            high = min(max(draw.choice(GATES), math.ceil(abs(values).max())), domain.largest(n, floats=True))
        else:
            high = _forbidden_value(draw, domain, n, matrix)
        values, linked = np.where(linked, values, -high if maximize else high), np.ones_like(linked)
    return _relabelled(draw, values, linked | domain.dense_only, shape, maximize)


def _links(draw: Draw, m: int, n: int, shape: str) -> Array:
    """Which AP reaches which station."""
    rows, columns = np.indices((m, n))
    if shape == "forced-chain":  # the first AP has one link, and so on down the line
        return (columns == rows - 1) | (np.minimum(columns, m - 1) == rows)
    if shape == "chain":  # AP i reaches stations i and i - 1, in a ring or on to a spare station
        linked = (columns == rows) | (columns == rows - 1)
        linked[0, m - 1 if n == m or draw.chance(0.5) else slice(m, n)] = True
        linked[0] |= ~linked.any(axis=0)
        return linked
    missing = draw.choice(SHARE_MISSING.get(shape, [0, 0.3, 0.6]))
    linked = ~draw.mask(max(missing, 1 - 6 / m) if m >= 30 and missing else missing, (m, n))
    if shape == "infeasible":
        if n >= m:
            linked &= rows != draw.number(0, m - 1) if draw.chance(0.5) else columns != draw.number(0, n - 1)
        return linked
    if shape.startswith("barely"):  # the first k APs reach only k stations, or one fewer
        k = draw.number(min(2, m), m)
        reach = k - (shape == "barely-infeasible")
        linked[:k, reach:] = False
        linked[:k, max(reach - 1, 0)] |= (reach > 0) & (rows[:k, 0] >= reach)
        linked[np.arange(m), np.arange(m)] |= (np.arange(m) < reach) | (np.arange(m) >= k)
        linked[m - 1] |= ~linked.any(axis=0) & (k < m or reach == k)
        return linked
    linked[np.arange(m), np.arange(m)] = True
    linked[draw.array(0, m - 1, (1, n))[0], np.arange(n)] |= ~linked.any(axis=0)
    return linked


def _pattern(draw: Draw, numbers: str) -> str:
    """The integers that a kind of floats is made from."""
    patterns = {
        "float": ["small", "small", "tied", "negative", "near-ties", "huge"],
        "close": ["near-ties"],
        "decimal": ["small", "small", "small", "negative", "near-ties"],
        "rounded ties": ["row plus column"],
        "real": ["uniform", "uniform", "wide"],
        "distance": ["squared distance"],
    }
    return draw.choice(patterns.get("float" if numbers == "tiny" else numbers, [numbers]))


def _integers(draw: Draw, m: int, n: int, pattern: str, largest: int, near_bound: bool) -> Array:
    """Benefits for all cells, of about this magnitude at most."""

    def between(low: int, high: int) -> Array:
        return draw.array(low, high, (m, n)).astype(np.int64 if largest < 2**58 else object)

    if pattern == "small":
        return between(1, draw.choice([9, 4, 20, 100]))
    if pattern == "tied":
        return between(0, draw.number(0, 2)) + draw.number(0, 2)
    if pattern == "zeros":
        return between(0, 1) * between(draw.choice([0, -3]), 9)
    if pattern == "negative":
        return between(-20, draw.choice([10, -1]))
    if pattern == "extreme":
        return between(-1, 1) * (largest - between(0, draw.choice([0, 1, 9])))
    if pattern == "uniform":
        return between(0, largest)
    if pattern == "row plus column":  # all matchings tie, or nearly, so rounding decides each comparison
        rows, columns = draw.array(0, 9, (m, 1)), draw.array(0, draw.choice([9, 99]), (1, n))
        return -(rows + columns + between(0, draw.choice([0, 1, 1, m // 2])))
    if pattern == "squared distance":  # on a line or a coarse grid, many sums are equal but for rounding
        side, axes = draw.choice([5, 30, 10**4]), draw.number(1, 2)
        return -sum((draw.array(0, side, (m, 1)) - draw.array(0, side, (1, n))) ** 2 for _ in range(axes))  # type: ignore[return-value]
    bits, sign = largest.bit_length(), -1 if draw.chance(0.25) else 1
    if pattern == "wide":
        return between(1, 9) * 2 ** between(0, max(bits - 4, 0)) * (1 - 2 * between(0, int(sign < 0)))
    big = largest >> (bits - min(draw.number(max(bits - 4, 1) if near_bound else 1, bits + bits // 4), bits))
    if pattern == "huge":
        return sign * between(0, min(big, 2**60)) * max(big >> 60, 1)
    levels = draw.choice([1, 1, 2, 5])  # near ties: a few large levels, and small differences within each
    return sign * (big // (levels + 1)) * between(1, levels) + between(0, draw.choice([3, 3, 30]))


def _contend(draw: Draw, values: Array, shape: str, pattern: str) -> Array:
    """Make APs want the same stations."""
    (m, n), low, kind = values.shape, int(values.min()), values.dtype
    span = max(int(values.max()) - low, 1)
    if shape == "contended":  # strong APs, popular stations, or both at once
        levels = max(3, m * draw.number(0, 1))
        strength, appeal = (draw.array(0, levels - 1, size).astype(kind) for size in ((m, 1), (1, n)))
        pull = draw.choice([strength * levels, (strength + appeal) * levels, strength * appeal])
        whole, rest = divmod(max(span, levels**2 // 4), levels**2)
        return values // 3 + whole * pull + rest * pull // levels**2
    if shape == "last-resort":  # the first AP is a close second everywhere, and must take its worst link
        eighths = draw.array(0, 1, (m, n))
        eighths[0] = np.where(np.arange(n) < m - 2, 7, 5)
        eighths[np.minimum(np.arange(n) + 1, m - 1), np.arange(n)] = 8
        return low + eighths.astype(kind) * max(span // 8, 1)
    if shape == "price-war":  # some APs have one station too few that is worth having, and all but tie
        rivals = m if draw.chance(0.5) else draw.number(min(m, 2), m)
        rows, columns = np.indices((m, n))
        prized = ((rows < rivals) == (columns < rivals - 1)).astype(kind)
        weak = ((rows > 0) & (n > m)).astype(kind)
        stake = draw.number(1, 1000) if pattern in INTEGERS[:4] else max(abs(low), span) // 2
        if pattern == "near-ties" and draw.chance(0.7):  # an exact tie would end the war of some solvers
            return (prized - weak) * stake + draw.array(0, draw.choice([30, 300]), (m, n))
        return (prized - weak) * stake + values % draw.choice([1, 3, 3, 20])
    if shape == "forced-chain":  # every AP would rather have its neighbour's station
        return low + np.tri(m, n, -1, int).astype(kind) * span
    if shape == "chain" and draw.chance(0.8):  # level, but for one step that pays for moving everyone
        level = np.full((m, n), values[0, 0], kind)
        level[m - 1, max(m - 2, 0)] += 1
        level[0, m:] += draw.number(0, 1)
        return level
    return values


def _as_floats(draw: Draw, values: Array, numbers: str, domain: Domain) -> Array:
    """Integers divided by a power of two, which keeps their sums exact, or by something that does not."""
    floats = values.astype(float)
    if numbers == "float":
        return floats / 2 ** draw.number(1, 11)
    if numbers == "tiny":  # a solver that declares a tolerance may work in float32, which ends at 2⁻¹²⁶
        return floats / 2.0 ** draw.choice([30, 45, 70, 100 if domain.tolerance else 200])
    if numbers == "distance":
        floats = np.sign(floats) * np.sqrt(abs(floats))
    top = min(draw.choice([1, 1000, 1000, 10**6]), domain.max_magnitude or math.inf)
    excess = max(abs(floats).max() / top, 1)
    if numbers == "close":
        return floats / 2 ** math.ceil(math.log2(excess))
    if numbers in ("decimal", "rounded ties"):
        return floats / max(draw.choice([10, 10, 10, 100, 1000, 3, 7]), 10 ** math.ceil(math.log10(excess)))
    return floats / (excess * 1.1)


def _forbidden_value(draw: Draw, domain: Domain, n: int, matrix: bool) -> Any:
    """A huge cost in place of a missing link. Only floats go past the bound that keeps sums exact."""
    if domain.integers_only or domain.exact_sums or draw.chance(0.2):
        return min(domain.largest(n, floats=True), draw.choice([10**6, 2**31 - 1, 10**12, EXACT]))
    choices = (*FORBIDDEN, sys.float_info.max) if matrix else FORBIDDEN
    return float(min(draw.choice(choices), domain.max_magnitude or math.inf))


def _relabelled(draw: Draw, values: Array, linked: Array, shape: str, maximize: bool) -> Problem:
    """The problem, often with its APs, stations or links in another order."""
    m, n = values.shape
    if draw.chance(0.3 if shape == "chain" else 0.7):
        labels = np.ix_(draw.order(m), draw.order(n))
        linked, values = linked[labels], values[labels]
    elif draw.chance(0.5):
        mirror = np.s_[::-1, :: draw.choice([1, -1])]
        linked, values = linked[mirror], values[mirror]
    ap, station = np.nonzero(linked)
    order = draw.order(len(ap)) if draw.chance(0.3) else slice(None)
    return Problem.from_links(ap[order], station[order], values[ap, station][order], (m, n), maximize)
