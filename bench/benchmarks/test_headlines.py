"""The ratios that docs/performance.md quotes, other than those of ``auction compare``."""

import subprocess
import sys
import tracemalloc
from dataclasses import replace
from functools import cache, partial

import numba
import numpy as np
import pytest

import auction
from auction.engine.compiled import choose
from bench import families

SEED = 100
instance = cache(partial(families.instance, seed=SEED))


@pytest.mark.parametrize("name", ["auction", "cbc"])
def test_against_cbc(race, name):
    race("radio 1,000 × 15,000", name, instance("radio", 0.1), rounds=3 if name == "cbc" else None)


@pytest.mark.parametrize("name", ["auction", "ortools-flow"])
def test_against_min_cost_flow(race, name):
    race("sparse-square 20,000 × 20,000", name, instance("sparse-square"))


@pytest.mark.parametrize("benefits", ["integers", "floats", "floats, certificate written out"])
@pytest.mark.parametrize("family", families.FAMILIES)
def test_floats(race, family, benefits):
    def solve_and_read(problem):
        solution = auction.solve(problem)
        assert len(solution.certificate.prices) == problem.shape[1]
        return solution

    arrays = instance(family, floats=benefits != "integers")
    race(f"number type, {family}", "auction", arrays, solve_and_read if "written" in benefits else None)


@numba.njit
def bare_pass(ap, station, benefit, n):
    """Each station's best AP and no more, without branches: the fastest form that we know."""
    best, best_ap = np.full(n, -(2**63)), np.empty(n, np.int64)
    for k in range(len(ap)):
        j = np.uint64(station[k])
        better = benefit[k] > best[j]
        best_ap[j], best[j] = choose(better, ap[k], best_ap[j]), choose(better, benefit[k], best[j])
    return best_ap


@pytest.mark.parametrize("name", ["auction", "bare pass"])
@pytest.mark.parametrize("order", ["by station", "shuffled"])
def test_uncontended(race, benchmark, order, name):
    arrays, group = instance("radio"), f"uncontended radio, links {order}"
    assert not families.is_contended(arrays)
    if order == "shuffled":
        links = np.random.default_rng(0).permutation(len(arrays.ap))
        arrays = replace(
            arrays, ap=arrays.ap[links], station=arrays.station[links], benefit=arrays.benefit[links]
        )
    if name == "auction":
        race(group, name, arrays)
    else:
        benchmark.group, run = (
            group,
            partial(bare_pass, arrays.ap, arrays.station, arrays.benefit, arrays.shape[1]),
        )
        run()
        assert auction.check(arrays.problem(), benchmark(run)).ok


@pytest.mark.parametrize("millions", [1, 10])
@pytest.mark.parametrize(("family", "size"), [("radio", 2.6), ("sparse", 1.251)])
def test_millions_of_links(race, benchmark, family, size, millions):
    arrays = families.instance(family, size * millions, SEED)
    race(f"growth, {family}", "auction", arrays)
    tracemalloc.start()  # kernels allocate nothing, so it sees all arrays
    problem = arrays.problem()
    solution = auction.solve(problem)
    solving = tracemalloc.get_traced_memory()[1]
    assert auction.check(problem, solution).ok
    peaks = {"bytes_a_link": solving, "bytes_a_link_with_check": tracemalloc.get_traced_memory()[1]}
    tracemalloc.stop()
    benchmark.extra_info.update({name: peak / arrays.benefit.size for name, peak in peaks.items()})


@pytest.mark.parametrize("start", ["cold", "warm"])
@pytest.mark.parametrize("family", ["crowded", "sparse-square"])
def test_after_a_change(benchmark, family, start):
    earlier, problem = (
        auction.solve(instance(family).problem()),
        families.changed(instance(family), 0.01, SEED).problem(),
    )
    benchmark.group = f"1% of the links changed, {family}"
    run = partial(auction.solve, problem, start=earlier if start == "warm" else None)
    run()
    assert auction.check(problem, benchmark(run)).ok


@pytest.mark.parametrize("command", ["auction solve", "import numba, scipy.sparse"])
def test_start_up(benchmark, tmp_path, command):
    auction.write(families.instance("sparse-square", 0.005).problem(), tmp_path / "small.csv")
    arguments = (
        ["-m", "bench.cli", "solve", tmp_path / "small.csv"]
        if command == "auction solve"
        else ["-c", command]
    )
    benchmark.group, run = (
        "start-up",
        partial(subprocess.run, [sys.executable, *arguments], capture_output=True),
    )
    assert benchmark.pedantic(run, rounds=9, warmup_rounds=1).returncode == 0


@pytest.fixture(scope="module", params=[1, 10])
def link_list(request, tmp_path_factory):
    pandas, arrays = pytest.importorskip("pandas"), families.instance("sparse", 1.251 * request.param, SEED)
    path = tmp_path_factory.mktemp("links") / "links.csv"
    pandas.DataFrame({"ap": arrays.ap, "station": arrays.station, "benefit": arrays.benefit}).to_csv(
        path, index=False
    )
    yield request.param, path, pandas, arrays.benefit.sum()
    path.unlink()


@pytest.mark.parametrize("reader", ["auction.read", "pandas.read_csv"])
def test_reading(benchmark, link_list, reader):
    millions, path, pandas, total = link_list
    benchmark.group, ours = f"reading {millions:2} million links", reader == "auction.read"
    read = benchmark.pedantic(auction.read if ours else pandas.read_csv, [path], rounds=5, warmup_rounds=1)
    assert (read.links[2] if ours else read["benefit"]).sum() == total
