"""Instances whose kind and size are drawn at random, so that nothing can be tuned to them.

``AUCTION_SEED`` repeats a run, ``AUCTION_DRAWS`` sets its length, and ``-s`` shows every instance.
"""

import math
import os
import secrets
import statistics
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from baselines.arrays import Arrays
from bench import families
from bench.families import loaded, matrices

from . import races
from .summary import show

SEED = int(os.environ.get("AUCTION_SEED") or secrets.randbelow(10**6))
DRAWS = int(os.environ.get("AUCTION_DRAWS") or 100)


def floats(m, n, rng):
    return Arrays((m, n), rng.random((m, n)), maximize=False)


def embeddings(m, n, rng):
    """Cosine distances between two sets of vectors."""
    return Arrays((m, n), cdist(rng.normal(size=(m, 32)), rng.normal(size=(n, 32)), "cosine"), maximize=False)


def capped(m, n, rng, hot=False):
    """As in the families: a cap just above the mean load, or half as much again with hot spots."""
    return loaded.capped(m, n, rng, most=math.ceil(1.6 * n / m) if hot else n // m + 1, hot=hot)


SQUARE = ("dense-square", "product", "gated", "two-ones", "boxes", "line", "plane", "triangular", "digits")
MATRICES = {name: families.FAMILIES[name].make for name in SQUARE} | {
    "floats": floats,
    "embeddings": embeddings,
    "wide floats": floats,
    "tall plane": partial(matrices.distances, dimensions=2),
}
NETWORKS = {
    "capped": capped,
    "capped-hot": partial(capped, hot=True),
    "fair": loaded.fair,
    "fair-hot": partial(loaded.fair, hot=True),
    "exactly-full": loaded.exactly_full,
}


def log_uniform(rng, low, high):
    return round(low * (high / low) ** rng.random())


def matrix(rng):
    """40 to 1,200 rows. The long side of an oblong matrix is up to three times the short one."""
    kind, m, stretch = rng.choice(list(MATRICES)), log_uniform(rng, 40, 1200), 3 ** rng.random()
    n = round(m * stretch) if "wide" in kind else round(m / stretch) if "tall" in kind else m
    return kind, MATRICES[kind](m, n, rng)


def drop_in(rng, faults):
    kind, arrays = matrix(rng)
    return kind, arrays.shape, races.of_drop_in(arrays.benefit, arrays.maximize, faults)


def solve(rng, faults):
    kind, arrays = matrix(rng)
    if arrays.shape[0] > arrays.shape[1]:  # the APs are the shorter side
        arrays = replace(arrays, shape=arrays.shape[::-1], benefit=arrays.benefit.T.copy())
    return kind, arrays.shape, races.of_solve(arrays, faults)


def loads(rng, faults):
    """10 to 600 APs, with 4 to 20 stations each."""
    kind, m = rng.choice(list(NETWORKS)), log_uniform(rng, 10, 600)
    arrays = NETWORKS[kind](m, m * log_uniform(rng, 4, 20), rng)
    return kind, arrays.shape, races.of_solve(arrays, faults)


SWEEPS = {drop_in: "the drop-in", solve: "solve", loads: "caps and fairness"}


@pytest.mark.parametrize("draw", SWEEPS)
def test_sweep(benchmark, report, faults, draw):
    def run(index):
        kind, (m, n), race = draw(np.random.default_rng([SEED, index]), faults)
        case, cells = f"{kind} {m:,} × {n:,}", race.run(faults)
        print(f"{index:3} {case:28}", *(f"{show(cell):>12}" for cell in cells.values()))
        return cells["Ratio"], case

    print(f"\n{SWEEPS[draw]}, seed {SEED}: our time, the fastest rival, its time, the ratio")
    results = benchmark.pedantic(lambda: [run(index) for index in range(DRAWS)], rounds=1)
    ratios, (least, worst) = [ratio for ratio, _ in results], min(results)
    cells = {"5th percentile": np.percentile(ratios, 5), "Geometric mean": statistics.geometric_mean(ratios)}
    cells |= {"Least": least, "On": worst}
    report(f"{DRAWS} drawn at random, seed {SEED}", SWEEPS[draw], cells)
