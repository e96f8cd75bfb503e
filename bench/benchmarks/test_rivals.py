"""From arrays to answer, against the fastest correct rival. A ratio is its time over ours."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import auction
from baselines.arrays import Arrays
from bench import families

from . import rivals, summary
from .rivals import solve, solve_and_check

seeds = pytest.mark.parametrize("seed", [100, 101, 102])  # the solver is tuned on seeds 0 to 3


@pytest.fixture
def race(timed, report, faults):
    def run(table, name, arrays, **others):
        """``others`` are further calls of ours, each with a column of its own."""
        assert solve_and_check(arrays).ok
        theirs = rivals.finalists(arrays, faults)
        assert theirs, "no rival gave a right answer"
        ours = {"with `check`": partial(solve_and_check, arrays), **others}
        seconds = timed({"auction": partial(solve, arrays), **ours, **theirs})
        rival = min(theirs, key=seconds.get)
        cells = {"Auction": seconds["auction"], "Fastest rival": f"`{rival}`", "Its time": seconds[rival]}
        if not families.is_contended(arrays):
            cells["Fastest rival"] = "NumPy"  # all of them stop after the test of favourites
        cells["Ratio"] = seconds[rival] / seconds["auction"]
        cells |= {f"Ratio {how}": seconds[rival] / seconds[how] for how in ours}
        report(table, "{} {:,} × {:,}".format(name, *arrays.shape), cells)

    return run


@seeds
@pytest.mark.parametrize("family", families.names("contended"))
def test_headline(race, family, seed):
    race(summary.CONTENDED, family, families.instance(family, 1, seed))


@seeds
@pytest.mark.parametrize("family", families.names("uncontended"))
def test_uncontended(race, family, seed):
    race(summary.UNCONTENDED, family, rivals.uncontended(family, seed))


def drop_in(arrays):
    """The column of `linear_sum_assignment`, where it solves the same problem."""
    if not arrays.dense or arrays.shape[0] != arrays.shape[1]:
        return {}
    call = partial(auction.linear_sum_assignment, arrays.benefit, maximize=arrays.maximize)
    assert auction.check(arrays.problem(), arrays.matched(*call())).ok
    return {"of the drop-in": call}


@seeds
@pytest.mark.parametrize("family", families.names("matrices"))
def test_matrices(race, family, seed):
    arrays = families.instance(family, 1, seed)
    race(summary.MATRICES, family, arrays, **drop_in(arrays))


def tracking(rng, n):
    points = rng.random((n, 2))
    moved = rng.permutation(points + rng.normal(0, 0.004, (n, 2)))
    return np.where(cdist(points, moved) < 0.03, rng.random((n, n)), 1e5)


EASY = {  # found by looking for losses
    "gated, no filler needed": tracking,
    "gated, one pair a row": lambda rng, n: np.where(rng.random((n, n)) < 1 / n, rng.random((n, n)), 1e5),
    "triangular, minimised": lambda rng, n: np.triu(rng.random((n, n))),
    "r_i + c_j": lambda rng, n: rng.integers(1000, size=(n, 1)) + rng.integers(1000, size=n),
    "all zeros": lambda rng, n: np.zeros((n, n)),
}


@pytest.mark.parametrize("kind", EASY)
def test_easy_kinds(race, kind):
    arrays = Arrays((1000, 1000), EASY[kind](np.random.default_rng(100), 1000), maximize=False)
    race(summary.EASY, kind, arrays, **drop_in(arrays))


@seeds
@pytest.mark.parametrize("family", families.names("loads"))
def test_loads(race, family, seed):
    race(summary.LOADS, family, families.instance(family, 1, seed))


@pytest.mark.parametrize("family", families.names("contended", "matrices", "loads"))
def test_hundredth_size(race, family):
    race(summary.SMALL, family, families.instance(family, 0.01, 100))


@pytest.mark.parametrize("name", ["assign800", "assignp5000"])
def test_or_library(race, name):
    path = Path(os.environ.get("AUCTION_DATA", ""), "orlib", f"{name}.txt.gz")
    if not path.exists():
        pytest.skip("no public instances: set AUCTION_DATA to their folder")
    race(summary.PUBLIC, name, Arrays.of(auction.read(path, maximize=False)))


def test_cbc(timed, report):
    arrays = families.instance("radio", 0.1, 100)
    cbc = rivals.call_of("cbc", arrays)
    assert auction.check(arrays.problem(), cbc()).ok
    ours, theirs = timed({"auction": partial(solve, arrays), "cbc": cbc}).values()
    cells = {"Auction": ours, "The other": theirs, "Ratio": theirs / ours}
    report(summary.OTHER, "the integer program in PuLP and CBC, on radio 1,000 × 15,000", cells)
