"""Round trips, damage, limits, exports, and what released versions have stored."""

import gzip
import io
import subprocess
import tracemalloc
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pulp
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

import auction
from auction import Problem
from auction.formats.answers import read_answer, write_solution
from bench.verify import Domain
from bench.verify.strategies import problems
from tests import oracle

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLE = Problem.from_links([0, 0, 1, 1, 1], [0, 1, 0, 1, 2], [4, -1, 2, 0, 5])
STORED = Path(__file__).parents[2] / "stored"


def triples(problem, start=0):
    return [(i + start, j + start, a) for i, j, a in zip(*(x.tolist() for x in problem.links), strict=True)]


def save_workbook(problem, path):
    book = openpyxl.Workbook()
    for row in problem.to_dense().tolist():
        book.active.append([repr(value) for value in row])
    book.save(path)


def save_orlib(problem, path):
    path.write_text(
        f"{problem.shape[0]}\n" + "".join("{} {} {}\n".format(*link) for link in triples(problem, 1))
    )


def as_sparse(problem):
    return scipy.sparse.coo_array((problem.links[2], problem.links[:2]), problem.shape)


PLAIN = {"rows": "aps", "header": False, "index": False}
WRITERS = {  # file name: how to write it, and what a reader must be told
    **{f"own.{ending}": (auction.write, {}) for ending in ("json", "json.gz", "csv", "tsv", "npz", "asn")},
    "own.mtx": (auction.write, {"rows": "aps"}),
    "numpy.npy": (lambda problem, path: np.save(path, problem.to_dense()), {"rows": "aps"}),
    "numpy.npz": (lambda problem, path: np.savez(path, costs=problem.to_dense()), {"rows": "aps"}),
    "numpy.csv": (lambda problem, path: np.savetxt(path, problem.to_dense(), delimiter=","), PLAIN),
    "scipy.npz": (lambda problem, path: scipy.sparse.save_npz(path, as_sparse(problem)), {"rows": "aps"}),
    "scipy.mtx": (
        lambda problem, path: scipy.io.mmwrite(path, as_sparse(problem), precision=17),
        {"rows": "aps"},
    ),
    "book.xlsx": (save_workbook, PLAIN),
    "orlib.txt": (save_orlib, {"format": "orlib-sparse"}),
}


@pytest.mark.parametrize("name", WRITERS)
@given(data=st.data())
def test_a_format_round_trips(tmp_path, name, data):
    exact = name.startswith(("own", "orlib")) and not name.endswith("npz")
    domain = Domain(max_magnitude=1e30 if exact else None, tolerance=1e-9, square_only="orlib" in name)
    problem, (write, options) = data.draw(problems(domain=domain)), WRITERS[name]
    write(problem, tmp_path / name)
    assert oracle.same_links(auction.read(tmp_path / name, **options), problem)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=3 * settings.default.max_examples)
@given(data=st.data())
def test_a_damaged_file_raises_only_our_errors(tmp_path, name, data):
    WRITERS[name][0](SAMPLE, tmp_path / name)
    content = bytearray((tmp_path / name).read_bytes())
    pieces = st.binary(max_size=3) | st.sampled_from(
        [b"\n", b",", b'"', b"-", b" ", b"9" * 25, b"e999", b"null", b"[]", "²".encode()]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, 10**4)) % (len(content) + 1)
        content[place : place + data.draw(st.sampled_from([0, 1, 1, 5, 10**6]))] = data.draw(pieces)
    (tmp_path / name).write_bytes(content)
    with suppress(auction.AuctionError):
        assert isinstance(auction.read(tmp_path / name), Problem)
    with suppress(auction.AuctionError):
        assert isinstance(auction.check(SAMPLE, read_answer(tmp_path / name, SAMPLE)), auction.Verdict)


@pytest.mark.parametrize("ending", ["json", "csv", "npz"])
def test_names_survive_and_stay_text(tmp_path, ending):
    names = ("=1+1", "'@x", 'a,"b"')
    problem = Problem.from_links(*SAMPLE.links, ap_names=("<script>", "-é"), station_names=names)
    auction.write(problem, tmp_path / f"file.{ending}")
    again = auction.read(tmp_path / f"file.{ending}")
    assert (again.ap_names, again.station_names) == (problem.ap_names, names)
    assert ending != "csv" or ",'=1+1," in (tmp_path / "file.csv").read_text()


@pytest.mark.parametrize("ending", ["json", "csv", "tsv.gz"])
@given(problem=problems(domain=Domain(max_magnitude=1e30, tolerance=1e-9, minimize=True)))
def test_a_stored_answer_passes_its_check(tmp_path, ending, problem):
    write_solution(problem, auction.solve(problem, partial=True), tmp_path / f"answer.{ending}")
    assert auction.check(problem, read_answer(tmp_path / f"answer.{ending}", problem), partial=True).ok


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
def test_matrix_market_is_read_as_scipy_reads_it(tmp_path, symmetry, kind):
    upper = np.triu(np.arange(1, 17).reshape(4, 4))
    matrix = upper + {"general": 2, "symmetric": 1, "skew-symmetric": -1}[symmetry] * upper.T
    scipy.io.mmwrite(tmp_path / "file.mtx", kind(matrix), symmetry=symmetry)
    expected = Problem.from_dense(matrix) if kind is np.array else Problem.from_sparse(kind(matrix))
    assert oracle.same_links(auction.read(tmp_path / "file.mtx"), expected)


def huge_npy():
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    return file.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: "p asn 1000000000000 1\nn 1\na 1 2 3\n",
        lambda: "%%MatrixMarket matrix coordinate real general\n1000000000000 2 1\n1 1 1\n",
        lambda: "1000000000000\n1 1 1\n",
        lambda: (STORED / "v1/problem.json").read_text().replace("[2, 3]", "[2, 1000000000000]"),
        lambda: gzip.compress(b"0," * 2**21) * 2000,
        huge_npy,
    ],
)
def test_a_huge_claim_is_refused_in_little_memory(read, make):
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(auction.LimitError, match="limit"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(read, save):
    save(file := io.BytesIO(), np.array([[{}]], dtype=object))
    with pytest.raises(auction.InputError, match="pickled"):
        read(file.getvalue())


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("maximize", [True, False])
def test_cbc_solves_an_exported_model(tmp_path, ending, maximize):
    problem = Problem.from_links(*SAMPLE.links, maximize=maximize)
    auction.write(problem, tmp_path / f"model.{ending}")
    command = [pulp.PULP_CBC_CMD.pulp_cbc_path, f"model.{ending}", "solve", "solution", "answer"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    status, *_, value = (tmp_path / "answer").read_text().split("\n")[0].split()
    assert (status, abs(float(value))) == ("Optimal", auction.solve(problem).objective)


@pytest.mark.parametrize(("factor", "scale"), [(1, 1), (0.5, 10**11)])
def test_or_tools_solves_an_exported_flow(tmp_path, factor, scale):
    problem = Problem.from_links(*SAMPLE.links[:2], SAMPLE.links[2] * factor)
    with warnings.catch_warnings(record=True, action="always") as caught:
        auction.write(problem, tmp_path / "model.min")
    flow = SimpleMinCostFlow()
    for kind, *fields in map(str.split, (tmp_path / "model.min").read_text().splitlines()):
        if kind == "n":
            flow.set_node_supply(*map(int, fields))
        elif kind == "a":
            flow.add_arc_with_capacity_and_unit_cost(*map(int, fields[:2] + fields[3:]))
    assert (flow.solve(), -flow.optimal_cost()) == (flow.OPTIMAL, auction.solve(problem).objective * scale)
    assert len(caught) == (scale > 1)


@pytest.mark.parametrize("name", ["problem.json", "problem.csv"])
@pytest.mark.parametrize("answer", ["solution.json", "solution.csv"])
def test_version_1_files_open(name, answer):
    problem = auction.read(STORED / "v1" / name)
    assert (problem.shape, problem.ap_names) == ((2, 3), ("hall", "lab"))
    assert auction.check(problem, read_answer(STORED / "v1" / answer, problem)) == auction.Verdict(
        (), 10.5, 0
    )


def test_a_later_version_is_refused_with_advice(read):
    with pytest.raises(auction.InputError, match=r"version 99.*upgrade"):
        read((STORED / "v1" / "problem.json").read_text().replace('"version": 1', '"version": 99'))
