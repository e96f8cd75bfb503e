"""What files cost: each text format beside pandas.read_csv on the same links, and writing the answer.

Plain selection takes 10⁶ links, and ``-m slow`` takes 10⁷.
"""

import subprocess
import sys
from functools import cache

import numpy as np
import pandas
import pytest

import auction
from auction.formats import arrow
from auction.formats.answers import read_answer, write_solution
from auction.formats.writer import save

from .timing import Fresh, Seconds, in_turns

SIZES = [pytest.param(10**6, id="1e6"), pytest.param(10**7, id="1e7", marks=pytest.mark.slow)]
DEGREE = 10  # links a station
PEAK = """
import resource, sys, psutil, auction
auction.read(sys.argv[1], maximize=True)
before = psutil.Process().memory_info().rss
auction.read(sys.argv[2], maximize=True)
if sys.platform == "linux":  # there, ru_maxrss starts from the parent's
    peak = next(1024 * int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak - before)
"""


@cache
def instance(links, shape, numbers):
    """A sparse problem has its links by station, and the APs of each in no order.

    The floats span so many magnitudes that a certificate needs integers past 64 bits.
    """
    random = np.random.default_rng(0)
    if shape == "dense":
        m = n = round(links**0.5)
        ap, station = np.divmod(np.arange(m * n), n)
    else:
        n = links // DEGREE
        m = n if shape == "square" else n // 10
        steps = random.integers(1, m // DEGREE, (n, DEGREE)).cumsum(axis=1)
        ap, station = ((steps + random.integers(0, m, (n, 1))) % m).ravel(), np.arange(n).repeat(DEGREE)
    values = random.lognormal(0, 4, len(ap)) if numbers == "floats" else random.integers(0, 10**6, len(ap))
    names = {"ap_names": map("AP-{}".format, range(m)), "station_names": map("sta_{}".format, range(n))}
    return auction.Problem.from_links(ap, station, values, (m, n), **(names if numbers == "names" else {}))


def own(ending):
    return lambda problem, path: auction.write(problem, path, format=ending)


def rows(problem, delimiter):
    return [delimiter.join(map(str, row)) for row in problem.links[2].reshape(problem.shape).tolist()]


def orlib_links(problem, path):
    ap, station, values = problem.links
    save(path, [f"{problem.shape[0]}\n", *arrow.lines(ap + 1, " ", station + 1, " ", values, "\n")])


def market_array(problem, path):
    head = "%%MatrixMarket matrix array integer general\n{} {}\n".format(*problem.shape)
    save(path, [head, *arrow.lines(problem.links[2].reshape(problem.shape).T.ravel(), "\n")])


def json_records(problem, path):
    ap, station, values = problem.links
    first, *rest = arrow.lines(',{"ap":', ap, ',"station":', station, ',"benefit":', values, "}")
    save(path, ["[", first[1:], *rest, "]"])


def lines(head, delimiter, between, end):
    return lambda problem, path: save(
        path, [head.format(problem.shape[0]), between.join(rows(problem, delimiter)), end]
    )


FILES = {  # the shape, the numbers, and how to write them
    "CSV link list": ("wide", "integers", own("csv")),
    "Matrix Market": ("wide", "integers", own("mtx")),
    "DIMACS": ("wide", "integers", own("asn")),
    "our JSON": ("wide", "integers", own("json")),
    "JSON records": ("wide", "integers", json_records),
    "CSV link list, floats": ("wide", "floats", own("csv")),
    "CSV link list, names": ("wide", "names", own("csv")),
    "Matrix Market, floats": ("wide", "floats", own("mtx")),
    "our JSON, floats": ("wide", "floats", own("json")),
    "OR-Library link list": ("square", "integers", orlib_links),
    "CSV matrix": ("dense", "integers", lines("", ",", "\n", "\n")),
    "OR-Library matrix": ("dense", "integers", lines("{}\n", " ", "\n", "\n")),
    "Matrix Market array": ("dense", "integers", market_array),
    "JSON rows": ("dense", "integers", lines("[[", ", ", "], [", "]]")),
}


@pytest.fixture(scope="module")
def link_list(tmp_path_factory):
    """The CSV file of an instance."""
    folder = tmp_path_factory.mktemp("links")

    def make(*key):
        if not (path := folder / "{}-{}-{}.csv".format(*key)).exists():
            auction.write(instance(*key), path)
        return path

    yield make
    for path in folder.iterdir():
        path.unlink()
    instance.cache_clear()


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("links", SIZES)
def test_reading(benchmark, report, link_list, tmp_path, links, name):
    (shape, numbers, write), path, small = FILES[name], tmp_path / "file", tmp_path / "small"
    problem, table = instance(links, shape, numbers), link_list(links, shape, numbers)
    write(problem, path)
    write(instance(200_000, shape, numbers), small)  # reading it loads the libraries and the compiled code

    def read(file=path):
        return auction.read(file, maximize=True)

    read(small)
    found = benchmark.pedantic(read, rounds=1)
    first = 1 if numbers == "names" else 0  # named APs are numbered as they come
    assert all(map(np.array_equal, found.links[first:], problem.links[first:]))
    seconds = in_turns({"Ours": read, "pandas": lambda: pandas.read_csv(table)})
    peak = int(
        subprocess.run([sys.executable, "-c", PEAK, small, path], capture_output=True, check=True).stdout
    )
    path.unlink()
    cells = {"Times pandas": seconds["Ours"] / seconds["pandas"], "Bytes a link": peak / len(found.links[0])}
    report(f"Reading {links:,} links", name, seconds | cells)


@pytest.mark.parametrize("numbers", ["integers", "floats"])
@pytest.mark.parametrize("links", SIZES)
def test_writing_the_answer(benchmark, report, link_list, tmp_path, links, numbers):
    table = link_list(links, "wide", numbers)
    problem = benchmark.pedantic(auction.read, [table], rounds=1)

    def writer(ending):  # a solution that has been written holds its certificate in full, so each is new
        return Fresh(
            lambda: auction.solve(problem), lambda new: write_solution(problem, new, tmp_path / ending)
        )

    seconds = in_turns(
        {"read": lambda: auction.read(table), "JSON": writer("a.json"), "CSV": writer("a.csv")}
    )
    assert auction.check(problem, read_answer(tmp_path / "a.json", problem)).ok
    for kind in "JSON", "CSV":
        cells = {"Writing": Seconds(seconds[kind]), "Reading the CSV problem": seconds["read"]}
        cells["Writing over reading"] = seconds[kind] / seconds["read"]
        report(f"The answer for {links:,} links", f"{kind}, {numbers}", cells)
