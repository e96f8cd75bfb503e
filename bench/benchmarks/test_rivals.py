"""From arrays to answer, against the fastest correct rival. A ratio is its time over ours."""

import os
from functools import partial
from pathlib import Path

import pytest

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


@seeds
@pytest.mark.parametrize("family", families.names("matrices"))
def test_matrices(race, family, seed):
    arrays, others = families.instance(family, 1, seed), {}
    if arrays.dense:
        drop_in = others["of the drop-in"] = partial(
            auction.linear_sum_assignment, arrays.benefit, maximize=arrays.maximize
        )
        assert auction.check(arrays.problem(), arrays.matched(*drop_in())).ok
    race(summary.MATRICES, family, arrays, **others)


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
