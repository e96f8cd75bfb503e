"""Loops over small problems. Each loop takes many instances, so that the processor cannot learn one."""

from functools import partial
from importlib import import_module

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import auction
from baselines.arrays import Arrays
from bench import families

from . import rivals, summary
from .timing import Seconds

# An adapter's microseconds would count here, so these are called directly.
# For each: the package, the options of its `lapjv`, and where the result holds the column of each row.
DIRECT = {
    "laprust": ("laprust", {"return_cost": False}, 1),
    "lapjv": ("lap", {"return_cost": False}, 0),
    "lapjv-avx": ("lapjv", {"force_doubles": True}, 0),
}


def each(function, inputs):
    return lambda: [function(given) for given in inputs]


def row(seconds, count):
    """The cells for the seconds of ``count`` solves by the auction, SciPy and any others."""
    ours, theirs = seconds["auction"], {name: time for name, time in seconds.items() if name != "auction"}
    rival = min(theirs, key=theirs.get)
    return {
        "Auction": Seconds(ours / count),
        "Fastest rival": rival,
        "Its time": Seconds(theirs[rival] / count),
        "Ratio": theirs[rival] / ours,
        "Ratio to SciPy": theirs["`scipy`"] / ours,
    }


@pytest.mark.parametrize("n", [12, 40, 100, 300, 1000])
def test_drop_in(timed, report, faults, n):
    matrices = list(np.random.default_rng(100).random((min(200, max(3, 10**6 // n**2)), n, n)))
    calls = {"auction": each(auction.linear_sum_assignment, matrices)}
    calls["`scipy`"] = each(linear_sum_assignment, matrices)
    right = [columns for _, columns in calls["`scipy`"]()]
    assert np.array_equal([columns for _, columns in calls["auction"]()], right)
    for name, (package, options, place) in DIRECT.items():
        try:
            call = each(partial(import_module(package).lapjv, **options), matrices)
            answers = rivals.trial(call, rivals.FIRST_LIMIT)[1]
        except (ImportError, TimeoutError) as error:
            faults.add(f"{name} did not count against the drop-in: {error!r}")
            continue
        if answers and np.array_equal([answer[place] for answer in answers], right):
            calls[f"`{name}`"] = call
        else:
            faults.add(f"{name} failed or was wrong on an instance, and did not count there")
    report(summary.DROP_IN, f"{n:,} × {n:,}", row(timed(calls), len(matrices)))


def with_scipy(benefits):
    """SciPy on regrets, and then the favourites of the stations that are left."""
    aps, stations = linear_sum_assignment(benefits.max(axis=0) - benefits)
    assignment = benefits.argmax(axis=0)
    assignment[stations] = aps
    return assignment


def with_numpy_first(benefits):
    favourites = benefits.argmax(axis=0)
    return favourites if np.bincount(favourites, minlength=len(benefits)).all() else with_scipy(benefits)


def as_matrix(links: Arrays):
    benefits = np.full(links.shape, -np.inf)
    benefits[links.ap, links.station] = links.benefit
    return benefits


@pytest.mark.parametrize("form", ["links", "a matrix"])
def test_papers_network(timed, report, form):
    networks = [families.papers_network(seed) for seed in range(100, 200)]
    if form == "links":
        calls = {
            "auction": each(lambda links: auction.solve(links.problem()), networks),
            "`scipy`": each(lambda links: with_scipy(as_matrix(links)), networks),
            "NumPy": each(lambda links: with_numpy_first(as_matrix(links)), networks),
        }
    else:
        matrices = [as_matrix(links) for links in networks]
        solvers = {"auction": auction.solve, "`scipy`": with_scipy, "NumPy": with_numpy_first}
        calls = {name: each(solver, matrices) for name, solver in solvers.items()}
    for call in calls.values():
        assert all(
            auction.check(links.problem(), answer).ok for links, answer in zip(networks, call(), strict=True)
        )
    report(summary.LOOPS, f"the paper's 10 × 150, from {form}", row(timed(calls), len(networks)))
