"""What one use of the auction costs beside another. A ratio is the second time over the first."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import auction
from auction.formats.answers import read_answer, write_solution
from auction.loads import Loads
from baselines.arrays import Arrays
from bench import families

from . import timing
from .races import solve, solve_and_check
from .timing import Fresh

SEED = 100
NINE = families.names("uncontended", "contended")
instance = partial(families.instance, seed=SEED)


def with_ratio(seconds):
    first, second, *_ = seconds.values()
    return {**seconds, "Ratio": second / first}


@pytest.mark.parametrize(
    "family", [*families.names("uncontended"), "product", "dense-square", "sparse-square"]
)
def test_floor(timed, report, family):
    """No solver that keeps its own copy of the input can be faster than NumPy's copy of it."""
    arrays = instance(family)
    solve_and_check(arrays)

    def copy():
        return arrays.ap.copy(), arrays.station.copy(), arrays.benefit.copy()

    report(
        "Against memory traffic",
        family,
        with_ratio(timed({"One copy": copy, "Auction": partial(solve, arrays)})),
    )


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
    report("Checked", f"{family}, {numbers}", cells)


@pytest.mark.parametrize("family", NINE)
def test_floats(timed, report, family):
    integers, floats = instance(family), instance(family, floats=True)
    solve_and_check(floats)
    seconds = timed({"Integers": partial(solve, integers), "Floats": partial(solve, floats)})
    report("Number type", family, with_ratio(seconds))


@pytest.mark.parametrize("family", NINE + families.names("loads"))
def test_warm_start(timed, report, family):
    arrays = instance(family)
    before, after = arrays.problem(), families.changed(arrays, 0.01, SEED).problem()
    warm = Fresh(partial(auction.solve, before), lambda start: auction.solve(after, start=start))
    assert auction.check(after, warm()).ok
    report("After a change", family, with_ratio(timed({"Cold": partial(auction.solve, after), "Warm": warm})))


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
    cells["With check"] = tracemalloc.get_traced_memory()[1] / large.benefit.size
    tracemalloc.stop()
    assert verdict.ok
    report("Growth", family, cells)


FIRST_ANSWERS = {  # the problem, the flags, and whether the kernels are in the cache
    "10 × 150, empty cache": (families.papers_network(SEED), [], False),
    "10 × 150, --fair, empty cache": (families.papers_network(SEED), ["--fair"], False),
    "600 × 600, compiled": (instance("dense-square", 0.36), [], True),
}


@pytest.mark.parametrize("case", FIRST_ANSWERS)
def test_first_answer(timed, report, tmp_path, monkeypatch, case):
    """The whole of `auction solve` on a table, beside a process that only imports `scipy.optimize`."""
    if timing.clock is time.process_time:  # the work is that of child processes
        monkeypatch.setattr(timing, "clock", lambda: os.times().children_user + os.times().children_system)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # an installed package has bytecode
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path))
    (arrays, flags, compiled), table = FIRST_ANSWERS[case], tmp_path / "table.csv"
    np.savetxt(table, np.maximum(arrays.problem().to_dense(), 0), "%d", ",")

    def python(*words):
        cache = {} if compiled else {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=tmp_path)}
        subprocess.run([sys.executable, *words], env=os.environ | cache, capture_output=True, check=True)

    solving = partial(python, "-m", "mmwave_auction", "solve", table, "--maximize", *flags)
    seconds = timed(
        {"SciPy's import": partial(python, "-c", "import scipy.optimize"), "auction solve": solving}
    )
    report("First answer", case, with_ratio(seconds))
