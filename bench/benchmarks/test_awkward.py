"""Ordinary inputs on which a solver can fall off a cliff. d is a distance in the unit square."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import auction
from auction.loads import Loads, fair_costs
from baselines.arrays import Arrays
from bench import families
from bench.families import loaded, matrices, plain

from . import races
from .timing import Fresh

SEED = 100


def distances(m, n, rng):
    return matrices.distances(m, n, rng, dimensions=2).benefit


def costs(matrix, **loads):
    return Arrays(matrix.shape, matrix, maximize=False, loads=Loads(**loads))


def gated_floats(n, rng, filler=1e5):
    """About five near columns a row, and a filler elsewhere."""
    d = distances(n, n, rng)
    return np.where(d < (5 / (np.pi * n)) ** 0.5, d, filler)


def penalised(dtype, rng):
    return costs((10**6 * distances(50, 20_000, rng)).astype(dtype), most=200, unserved=10**12)


def identical_stations(rng):
    benefit = np.log(rng.uniform(100, 1000, (10, 1))).repeat(30_000, axis=1)
    return Arrays(benefit.shape, benefit, loads=Loads(least=0, load_cost=fair_costs(30_000)))


PROBLEMS = {
    **{f"integers {n} × {n}": partial(plain.dense, n, n) for n in (100, 102, 150, 250)},
    **{f"gated floats {n} × {n}": lambda rng, n=n: costs(gated_floats(n, rng)) for n in (10, 20, 50)},
    "a cap, 4 × 6": lambda rng: costs(rng.integers(100, size=(4, 6)), least=0, most=2),
    "capped 10 × 150": partial(loaded.capped, 10, 150, most=16),
    "fair 10 × 150": partial(loaded.fair, 10, 150),
    "10⁶ d, most=200, unserved=10¹², 50 × 20,000": partial(penalised, int),
    "the same in floats": partial(penalised, float),
    "fair, 10 APs, 30,000 identical stations": identical_stations,
}


@pytest.mark.parametrize("case", PROBLEMS)
def test_awkward_problem(timed, report, faults, case):
    race = races.of_solve(PROBLEMS[case](np.random.default_rng(SEED)), faults)
    report("Awkward input", case, race.run(faults, timed))


@pytest.mark.parametrize("n", [400, 1000, 3000])
def test_gaussian_affinity(timed, report, faults, n):
    affinity = np.exp(-((distances(n, n, np.random.default_rng(SEED)) / 0.05) ** 2))
    race = races.of_drop_in(affinity, True, faults)
    report("Awkward input", f"the drop-in, exp(−d²/0.05²) {n:,} × {n:,}", race.run(faults, timed))


def test_list_with_maxsize(timed, report, faults):
    rng = np.random.default_rng(SEED)
    allowed = (rng.random((300, 300)) < 0.1) | np.eye(300, dtype=bool)
    race = races.of_drop_in(
        np.where(allowed, rng.random((300, 300)).astype(object), sys.maxsize).tolist(), False, faults
    )
    report(
        "Awkward input", "the drop-in, a list of floats and sys.maxsize, 300 × 300", race.run(faults, timed)
    )


def with_filler(arrays, filler, scale=1):
    return replace(
        arrays, benefit=np.where(arrays.benefit < arrays.benefit.max(), arrays.benefit * scale, filler)
    )


def gated(filler, scale=1):
    return with_filler(families.instance("gated", 1, SEED), filler, scale)


def capped_with_filler(filler):
    d = distances(50, 2000, np.random.default_rng(SEED))
    return costs(np.where(d < 0.15, (10**6 * d).astype(int), filler), least=0, most=45)


def with_minimums(top):
    """Some APs are dearer than others for everyone, but each must take its share."""
    rng = np.random.default_rng(SEED)
    return costs(rng.integers(top // 2, size=(20, 400)) + rng.integers(top // 2, size=(20, 1)), least=20)


def solving(arrays):
    races.solve_and_check(arrays)
    return partial(races.solve, arrays)


def assigning(arrays):
    call, read = races.drop_in(arrays.benefit, arrays.maximize)
    assert auction.check(arrays.problem(), read(call())).ok
    return call


def warm_and_partial(top):
    """More APs than stations, so that no full answer exists."""
    before = plain.sparse(2000, 3000, np.random.default_rng(SEED), below=top)
    before = Arrays((3000, 2000), before.benefit, before.station, before.ap)
    first, after = before.problem(), families.changed(before, 0.01, SEED).problem()
    call = Fresh(
        partial(auction.solve, first, partial=True),
        lambda start: auction.solve(after, start=start, partial=True),
    )
    assert call().objective == auction.solve(after, partial=True).objective
    return call


HUGE = {  # how to make the call, from a modest number and from a huge one
    "a filler of 10⁹, sys.maxsize": (lambda filler: solving(gated(filler)), 10**9, sys.maxsize),
    "the same in the drop-in": (lambda filler: assigning(gated(filler)), 10**9, sys.maxsize),
    "floats, a filler of 10⁵, 10¹⁵": (lambda filler: solving(gated(filler, np.pi / 3)), 1e5, 1e15),
    "those in the drop-in": (lambda filler: assigning(gated(filler, np.pi / 3)), 1e5, 1e15),
    "caps, a filler of 10⁹, sys.maxsize": (
        lambda filler: solving(capped_with_filler(filler)),
        10**9,
        sys.maxsize,
    ),
    "start and partial, values to 10⁶, 10¹³": (warm_and_partial, 10**6, 10**13),
    "minimums, values to 10⁶, 5·10¹⁷": (lambda top: solving(with_minimums(top)), 10**6, 5 * 10**17),
}


@pytest.mark.parametrize("case", HUGE)
def test_huge_numbers(timed, report, case):
    make, modest, huge = HUGE[case]
    seconds = timed({"Modest": make(modest), "Huge": make(huge)})
    report("Huge numbers", case, seconds | {"Modest over huge": seconds["Modest"] / seconds["Huge"]})


def line_of_full_aps(m, cap):
    """Each group of stations prefers one AP to the next. The first AP is taken, so all must shift along."""
    group = np.arange(m).repeat(cap)
    ap, station = np.column_stack([group - 1, group]).ravel(), np.arange(m * cap).repeat(2)
    benefit = np.random.default_rng(SEED).integers(1000, size=len(ap)) + np.tile([1000, 0], m * cap)
    real = ap >= 0
    return Arrays((m, m * cap), benefit[real], ap[real], station[real], loads=Loads(least=0, most=cap))


@pytest.mark.parametrize("sizes", [((500, 4), (5000, 4)), ((100, 20), (100, 200))], ids=["longer", "fuller"])
def test_line_of_full_aps(timed, report, sizes):
    small, large = timed({str(size): solving(line_of_full_aps(*size)) for size in sizes}).values()
    case = " to ".join(f"{m:,} APs of {cap}" for m, cap in sizes)
    report("A line of full APs", case, {"Small": small, "Ten times": large, "Growth": large / small})
