"""Run time, and the paper's reverse bids, against n, m, the links of a station and Δ/ε.

Along each axis the same share of the APs is nobody's favourite, so that no point is easier in kind.
``AUCTION_SCALING=short`` takes the first three points of each. The figure goes to ``AUCTION_FIGURE``.
"""

import math
import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import auction
from baselines import UnavailableError, registry
from baselines.arrays import Arrays

from . import curves, rivals
from .timing import Seconds, in_turns, once

SHORT = os.environ.get("AUCTION_SCALING") == "short"
FIGURE = Path(os.environ.get("AUCTION_FIGURE", "build/scaling.svg"))
RIVALS = {"scipy": "SciPy", "lemon": "LEMON", "ortools-flow": "OR-Tools flow"}
PROGRAMS = {"ortools-ilp": "OR-Tools ILP", "cbc": "CBC"}  # run once, and on at most so many links:
PROGRAM_LINKS = 10_000  # at 33,000, SCIP can take minutes
EPSILON = Fraction(1, 2500)  # below 1/m at every point
SPREAD = 10**6  # Δ, where it is not the axis


def half_weak(m: int, n: int, degree: int) -> Arrays:
    """Random links, of which half go to APs whose benefits are all below those of the other APs."""
    rng, half = np.random.default_rng(0), m // 2
    ap = np.empty((n, degree), np.int64)
    own = np.arange(n)[:, None] % half  # a first link on each side, so that every AP has stations
    for side in 0, 1:
        steps = np.array([rng.choice(half - 1, degree // 2 - 1, replace=False) + 1 for _ in range(n)])
        ap[:, side::2] = side * half + np.column_stack([own, (own + steps) % half])
    benefit = rng.integers(SPREAD // 2, size=ap.shape) + (ap >= half) * (SPREAD // 2)
    benefit[:half, 1] = SPREAD  # and each strong AP is the favourite of one
    return Arrays((m, n), benefit.ravel(), ap.ravel(), np.arange(n).repeat(degree))


def price_war(spread: int) -> Arrays:
    """Two APs share three stations that are worth nothing, and must rise to the profit of a third AP."""
    ap, station = np.array([0, 0, 0, 1, 1, 1, 2, 2]), np.array([0, 1, 2, 0, 1, 2, 3, 4])
    return Arrays((3, 5), (ap == 2) * spread, ap, station)


class Axis(NamedTuple):
    setting: str
    values: list[int]
    make: Callable[[int], Arrays]
    epsilon: Fraction = EPSILON


AXES = {
    "n": Axis("m = 128, 8 links a station", [256, 1024, 4096, 16384, 65536], lambda n: half_weak(128, n, 8)),
    "m": Axis("n = 4,096, 8 links a station", [8, 32, 128, 512, 2048], lambda m: half_weak(m, 4096, 8)),
    "links a station": Axis("m = 256, n = 512", [4, 8, 16, 32, 64], lambda k: half_weak(256, 512, k)),
    "Δ/ε": Axis(
        "a price war, m = 3, n = 5", [4**k for k in range(4, 9)], lambda x: price_war(x // 4), Fraction(1, 4)
    ),
}


def idle_share(arrays: Arrays) -> float:
    """The share of the APs that get no station if each takes its best link."""
    return 1 - len(np.unique(arrays.favourites(arrays.best()))) / arrays.shape[0]


def seconds(arrays: Arrays, epsilon: Fraction, faults: set[str]) -> dict[str, Seconds]:
    """Each solver's time from arrays to an answer, which is checked."""
    calls = {
        "auction": lambda: auction.solve(arrays.problem()),
        "paper's method": lambda: auction.solve(arrays.problem(), method="paper", epsilon=epsilon),
    }
    times = {}
    for name, title in (RIVALS | (PROGRAMS if arrays.benefit.size <= PROGRAM_LINKS else {})).items():
        try:
            assert not registry.takes_shortcut(name, arrays)
            calls[title] = rivals.call_of(name, arrays)
        except UnavailableError as error:
            faults.add(str(error))
    for title, call in calls.items():
        taken, answer = once(call)
        verdict = auction.check(arrays.problem(), answer)
        assert (verdict.ok, verdict.gap) == (True, 0), title
        times[title] = Seconds(taken)
    return times | in_turns({title: call for title, call in calls.items() if title not in PROGRAMS.values()})


def reverse_bids(arrays: Arrays, epsilon: Fraction) -> dict[str, int]:
    """The bids of Algorithm 2, between their floor and both bounds."""
    (m, n), solution = arrays.shape, auction.solve(arrays.problem(), method="paper", epsilon=epsilon)
    profits, bids = solution.stats.forward_profits, solution.stats.reverse_bids
    sharp = n - m + sum(math.ceil(Fraction(max(profits) - x, solution.certificate.epsilon)) for x in profits)
    printed = n**2 * math.ceil(int(np.ptp(arrays.benefit)) / epsilon)
    assert n - m < bids <= min(sharp, printed)
    return {"n²⌈Δ/ε⌉": printed, "sharp bound": sharp, "reverse bids": bids, "n − m": n - m}


@pytest.fixture(scope="module")
def figure():
    """The panels by axis. They are drawn after the last."""
    panels = {}
    yield panels
    if panels:
        curves.draw(panels, FIGURE)


@pytest.mark.parametrize("name", AXES, ids=["stations", "aps", "links", "range"])
def test_scaling(name, benchmark, report, faults, figure):
    axis = AXES[name]
    instances = {x: axis.make(x) for x in axis.values[: 3 if SHORT else None]}
    assert len({idle_share(arrays) for arrays in instances.values()}) == 1
    times = {x: seconds(arrays, axis.epsilon, faults) for x, arrays in instances.items()}
    bids = {x: reverse_bids(arrays, axis.epsilon) for x, arrays in instances.items()}

    largest = instances[max(instances)]
    benchmark.group = "scaling: the auction at the last point of each axis"
    benchmark(lambda: auction.solve(largest.problem()))
    setting = f"{axis.setting}, {idle_share(largest):.0%} idle"
    for what, points in ("Time", times), ("Bids", bids):
        table = f"{what} against {name} ({setting})"
        for x, cells in points.items():
            report(table, f"{x:,}", cells if points is times else {k: f"{v:,}" for k, v in cells.items()})
        exponents = {line: curves.exponent(points, line) for line in points[min(points)]}
        report(table, "fitted exponent", exponents)
        benchmark.extra_info[what] = points
    figure[name] = axis.setting, times, bids
    faults.add(f"The scaling curves are drawn in {FIGURE}.")
