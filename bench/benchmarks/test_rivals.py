"""The families and other people's instances, against the fastest correct rival."""

import itertools
import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import auction
from auction.loads import Loads
from baselines.arrays import Arrays
from bench import families

from . import races, rivals, summary
from .rivals import Entrant

SEED = 100  # the solver is tuned on seeds 0 to 3


@pytest.fixture
def race(timed, report, faults):
    def run(table, name, arrays):
        race, (m, n) = races.of_solve(arrays, faults), arrays.shape
        race.ours["with check"] = Entrant(partial(races.solve_and_check, arrays))
        if arrays.dense and m == n:
            race.ours["of the drop-in"] = races.drop_in(arrays.benefit, arrays.maximize)
        cells = race.run(faults, timed)
        if m < n and not families.is_contended(arrays):
            cells["Fastest rival"] = "NumPy"  # every adapter stops once each station has its best AP
        report(table, f"{name} {m:,} × {n:,}", cells)

    return run


@pytest.mark.parametrize("seed", [SEED, SEED + 1, SEED + 2])
@pytest.mark.parametrize("family", families.names("contended"))
def test_headline(race, family, seed):
    race(summary.CONTENDED, family, families.instance(family, 1, seed))


@pytest.mark.parametrize("family", families.names("uncontended"))
def test_uncontended(race, family):
    """Seeds that leave an AP idle are passed over, since they would flatter us a lot."""
    drawn = (families.instance(family, 1, seed) for seed in itertools.count(SEED))
    race("Uncontended", family, next(itertools.filterfalse(families.is_contended, drawn)))


@pytest.mark.parametrize("family", families.names("matrices"))
def test_matrices(race, family):
    race(summary.MATRICES, family, families.instance(family, 1, SEED))


@pytest.mark.parametrize("family", families.names("loads"))
def test_loads(race, family):
    race(summary.LOADS, family, families.instance(family, 1, SEED))


def tracking(rng, n):
    points = rng.random((n, 2))
    moved = rng.permutation(points + rng.normal(0, 0.004, (n, 2)))
    return np.where(cdist(points, moved) < 0.03, rng.random((n, n)), 1e5)


EASY = {  # Jonker-Volgenant's first reductions all but solve these
    "gated, no filler needed": tracking,
    "gated, one pair a row": lambda rng, n: np.where(rng.random((n, n)) < 1 / n, rng.random((n, n)), 1e5),
    "triangular, minimised": lambda rng, n: np.triu(rng.random((n, n))),
    "r_i + c_j": lambda rng, n: rng.integers(1000, size=(n, 1)) + rng.integers(1000, size=n),
    "all zeros": lambda rng, n: np.zeros((n, n)),
}


@pytest.mark.parametrize("kind", EASY)
def test_easy_kinds(race, kind):
    race(
        "Easy matrix",
        kind,
        Arrays((1000, 1000), EASY[kind](np.random.default_rng(SEED), 1000), maximize=False),
    )


def public(name):
    path = Path(os.environ.get("AUCTION_DATA", ""), name)
    if not path.exists():
        pytest.skip(f"no {name}: set AUCTION_DATA to the folder of public instances")
    return path


@pytest.mark.parametrize("name", ["assign800", "assignp5000"])
def test_or_library(race, name):
    race("Public instance", name, Arrays.of(auction.read(public(f"orlib/{name}.txt.gz"), maximize=False)))


def program_instances(name, data):
    if name == "kmeans_digits":
        costs, loads = data["c0"].T, Loads(int(data["least"]), int(data["most"]))
        return [Arrays(costs.shape, costs, maximize=False, loads=loads)]
    if name == "pot_colour":
        return [Arrays((1000, 1000), cdist(data["a"] / 255, data["b"] / 255, "sqeuclidean"), maximize=False)]
    numbers = range(len(data["optimum"]))
    if name == "laptrack_cells":
        links = ([data[f"{part}{k}"] for part in ("data", "row", "col")] for k in numbers)
        return [Arrays((int(row.max()) + 1,) * 2, cost, row, col, maximize=False) for cost, row, col in links]
    return [Arrays(data[f"c{k}"].shape, data[f"c{k}"], maximize=False) for k in numbers]


@pytest.mark.parametrize(
    "name", ["kmeans_digits", "persim_digits_h0", "pot_colour", "faq_fly01", "laptrack_cells"]
)
def test_programs(timed, report, faults, name):
    """What other programs pass to their solvers. Where that is a square matrix, ours is the drop-in."""
    with np.load(public(f"programs/{name}.npz")) as data:
        instances, optima = program_instances(name, data), data["optimum"]
    assert [races.solve(arrays).objective for arrays in instances] == pytest.approx(optima)

    def race_on(arrays):
        race = races.of_solve(arrays, faults)
        if not arrays.dense:
            return race._replace(theirs=rivals.of_csr(arrays) | race.theirs)
        if arrays.has_loads:
            return race
        return race._replace(ours={"of the drop-in": races.drop_in(arrays.benefit, False)} | race.ours)

    (m, n), count = instances[-1].shape, len(instances)
    case = f"{name}, {f'{count} of up to ' if count > 1 else ''}{m:,} × {n:,}"
    report(summary.PROGRAMS, case, races.in_a_loop(list(map(race_on, instances))).run(faults, timed))


def test_cbc(timed, report, faults):
    arrays = families.instance("radio", 0.1, SEED)
    race = races.of_solve(arrays, faults)._replace(theirs={"cbc": Entrant(rivals.call_of("cbc", arrays))})
    report("Against an integer program", "radio 1,000 × 15,000", race.run(faults, timed))
