"""What one use of the auction costs beside another. A ratio is the second time over the first."""

import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import partial

import numba
import numpy as np
import pytest

import auction
from auction.formats.answers import read_answer, write_solution
from auction.loads import Loads
from auction.runtime.compiled import choose
from baselines.arrays import Arrays
from bench import families

from . import summary
from .rivals import solve, solve_and_check, uncontended
from .timing import Fresh

SEED = 100
IMPORTS = "import numba, scipy.sparse"
NINE = families.names("uncontended", "contended")
instance = partial(families.instance, seed=SEED)


def with_ratio(seconds):
    first, second, *_ = seconds.values()
    return {**seconds, "Ratio": second / first}


@numba.njit
def pass_over_links(ap, station, benefit, n):
    """Each station's best AP and no more, without branches: the fastest form that we know."""
    best, best_ap = np.full(n, -(2**63)), np.empty(n, np.int64)
    for k in range(len(ap)):
        j = np.uint64(station[k])
        better = benefit[k] > best[j]
        best_ap[j], best[j] = choose(better, ap[k], best_ap[j]), choose(better, benefit[k], best[j])
    return best_ap


@numba.njit
def pass_over_matrix(benefit):
    best, best_ap = benefit[0].copy(), np.zeros(benefit.shape[1], np.int64)
    for i in range(1, len(benefit)):
        for j in range(len(best)):
            better = benefit[i, j] > best[j]
            best_ap[j], best[j] = choose(better, i, best_ap[j]), choose(better, benefit[i, j], best[j])
    return best_ap


@pytest.mark.parametrize("case", [*families.names("uncontended"), "radio, shuffled"])
def test_one_pass(timed, report, case):
    arrays = uncontended(case.partition(",")[0], SEED)
    if "shuffled" in case:
        order = np.random.default_rng(0).permutation(len(arrays.ap))
        ap, station, benefit = arrays.ap[order], arrays.station[order], arrays.benefit[order]
        arrays = replace(arrays, ap=ap, station=station, benefit=benefit)
    if arrays.dense:
        one_pass = partial(pass_over_matrix, arrays.benefit)
    else:
        one_pass = partial(pass_over_links, arrays.ap, arrays.station, arrays.benefit, arrays.shape[1])
    assert auction.check(arrays.problem(), one_pass()).ok
    report(summary.PASSES, case, with_ratio(timed({"One pass": one_pass, "Auction": partial(solve, arrays)})))


@pytest.mark.parametrize("entry", ["solve", "linear_sum_assignment"])
@pytest.mark.parametrize(
    ("name", "scale", "fillers"),
    [
        ("integers: 10⁹, `sys.maxsize`", 1, (10**9, sys.maxsize)),
        ("floats: 10⁵, 10¹⁵", np.pi / 3, (1e5, 1e15)),
    ],
    ids=["integers", "floats"],
)
def test_filler(timed, report, entry, name, scale, fillers):
    gated, calls = instance("gated"), {}
    near = gated.benefit < gated.benefit.max()
    for size, filler in zip(("Modest", "Huge"), fillers, strict=True):
        arrays = replace(gated, benefit=np.where(near, gated.benefit * scale, filler))
        if entry == "solve":
            calls[size] = partial(solve, arrays)
            answer = calls[size]()
        else:
            calls[size] = partial(auction.linear_sum_assignment, arrays.benefit)
            answer = arrays.matched(*calls[size]())
        assert auction.check(arrays.problem(), answer).ok
    report(summary.FILLER, f"`{entry}`, {name}", with_ratio(timed(calls)))


@pytest.mark.parametrize(
    ("family", "numbers"),
    [
        *(
            (family, numbers)
            for family in ("radio", "crowded", "sparse-square", "dense-wide", "dense-square")
            for numbers in ("integers", "floats")
        ),
        ("capped", "integers"),
        ("fair", "floats"),
    ],
)
def test_check(timed, report, tmp_path, family, numbers):
    arrays, path = instance(family, floats=numbers == "floats"), tmp_path / "answer.json"
    write_solution(arrays.problem(), solve(arrays), path)
    stored = read_answer(path, arrays.problem())
    assert auction.check(arrays.problem(), stored).ok

    def solved():
        problem = arrays.problem()
        return problem, auction.solve(problem)

    solving, fresh, again = timed(
        {
            "solve": partial(solve, arrays),
            "check": Fresh(solved, lambda both: auction.check(*both)),
            "stored": Fresh(arrays.problem, lambda problem: auction.check(problem, stored)),
        }
    ).values()
    cells = with_ratio({"Solve": solving, "Check": fresh}) | {"Stored, ratio": again / solving}
    report(summary.CHECK, f"{family}, {numbers}", cells)


@pytest.mark.parametrize("family", NINE)
def test_floats(timed, report, family):
    integers, floats = instance(family), instance(family, floats=True)
    assert solve_and_check(floats).ok
    seconds = timed({"Integers": partial(solve, integers), "Floats": partial(solve, floats)})
    report(summary.FLOATS, family, with_ratio(seconds))


@pytest.mark.parametrize("family", NINE + families.names("loads"))
def test_warm_start(timed, report, family):
    arrays = instance(family)
    before, after = arrays.problem(), families.changed(arrays, 0.01, SEED).problem()
    warm = Fresh(partial(auction.solve, before), lambda start: auction.solve(after, start=start))
    assert auction.check(after, warm()).ok
    report(summary.WARM, family, with_ratio(timed({"Cold": partial(auction.solve, after), "Warm": warm})))


@pytest.mark.parametrize(("family", "million"), [("radio", 2.6), ("sparse", 1.251), ("fair", 10.4)])
def test_growth(timed, report, family, million):
    small, large = instance(family, million), instance(family, 10 * million)
    pose = Arrays.problem
    if family == "fair":  # from the rates, as a user would
        small, large = (replace(each, benefit=np.exp(each.benefit), loads=Loads()) for each in (small, large))

        def pose(rates):
            return auction.proportional_fair(rates.problem())

    calls = {"10⁶ links": lambda: auction.solve(pose(small)), "10⁷ links": lambda: auction.solve(pose(large))}
    cells = with_ratio(timed(calls))
    tracemalloc.start()  # it sees the arrays of both NumPy and Numba
    problem = pose(large)
    solution = auction.solve(problem)
    cells["Bytes a link"] = tracemalloc.get_traced_memory()[1] / large.benefit.size
    verdict = auction.check(problem, solution)
    cells["With `check`"] = tracemalloc.get_traced_memory()[1] / large.benefit.size
    tracemalloc.stop()
    assert verdict.ok
    report(summary.GROWTH, family, cells)


def test_start_up(timed, report, tmp_path):
    auction.write(instance("sparse-square", 0.005).problem(), tmp_path / "small.csv")
    commands = {"solve": ["-m", "bench.cli", "solve", tmp_path / "small.csv"], "import": ["-c", IMPORTS]}
    run = partial(subprocess.run, capture_output=True, check=True)
    ours, bare = timed(
        {name: partial(run, [sys.executable, *words]) for name, words in commands.items()}
    ).values()
    cells = {"Auction": ours, "The other": bare, "Ratio": bare / ours}
    report(summary.OTHER, f"`{IMPORTS}`, against all of `auction solve` on a small file", cells)
