"""Loops over a hundred small problems. The times are those of the whole loop."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auction
from baselines.arrays import Arrays
from bench import families

from . import races
from .rivals import Entrant

TABLE, SEEDS = "100 in a loop", range(100, 200)


@pytest.mark.parametrize("n", [4, 12, 40])
def test_drop_in(timed, report, faults, n):
    each = [races.of_drop_in(np.random.default_rng(seed).random((n, n)), False, faults) for seed in SEEDS]
    report(TABLE, f"the drop-in, {n} × {n}", races.in_a_loop(each).run(faults, timed))


def with_numpy(benefits):
    """Each station's best AP. If that leaves an AP idle, SciPy gives each AP a station by least regret."""
    assignment = benefits.argmax(axis=0)
    if not np.bincount(assignment, minlength=len(benefits)).all():
        aps, stations = linear_sum_assignment(benefits.max(axis=0) - benefits)
        assignment[stations] = aps
    return assignment


def as_matrix(links: Arrays):
    benefits = np.full(links.shape, -np.inf)
    benefits[links.ap, links.station] = links.benefit
    return benefits


@pytest.mark.parametrize("form", ["links", "a matrix"])
def test_papers_network(timed, report, faults, form):
    def race_on(links):
        race, matrix = races.of_solve(links, faults), as_matrix(links)
        if form == "links":
            return race._replace(
                theirs={"NumPy": Entrant(lambda: with_numpy(as_matrix(links)))} | race.theirs
            )
        ours, theirs = Entrant(partial(auction.solve, matrix)), Entrant(partial(with_numpy, matrix))
        return race._replace(ours={"of solve": ours}, theirs={"NumPy": theirs})

    race = races.in_a_loop([race_on(families.papers_network(seed)) for seed in SEEDS])
    report(TABLE, f"the paper's 10 × 150, from {form}", race.run(faults, timed))
