"""MATLAB files, Parquet, and SciPy's sparse matrices."""

import io
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pyarrow as pa
import pytest
import scipy.io
from pyarrow import parquet
from scipy import sparse

import auction
from tests.auction.formats.samples import save_matlab_7_3, triples

MATRIX = np.array([[4.0, 1, 3], [2, 0, 5]])
WRITTEN_BY_MATLAB = Path(scipy.io.__file__).parent / "matlab/tests/data"


def mat(compress=True, **variables):
    scipy.io.savemat(file := io.BytesIO(), variables, do_compression=compress)
    return file.getvalue()


def npz(matrix):
    sparse.save_npz(file := io.BytesIO(), matrix)
    return file.getvalue()


@pytest.mark.skipif(not WRITTEN_BY_MATLAB.is_dir(), reason="SciPy was installed without its test data")
@pytest.mark.parametrize("version", ["6.1_SOL2", "7.4_GLNX86"])
@pytest.mark.parametrize("name", ["testmatrix", "testsparse"])
def test_whole_doubles_that_matlab_wrote_stay_floats(name, version):
    problem = auction.read(WRITTEN_BY_MATLAB / f"{name}_{version}.mat")
    assert (problem.links[2].dtype, problem.to_dense()[0].tolist()) == (float, [1, 2, 3, 4, 5])


def test_a_matlab_table_is_refused_with_the_way_to_save_it(read):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    reference = mat(x=np.ones((6, 1), np.uint32), compress=False)[128:]
    names = b"".join(element(1, text) for text in (b"T", b"MCOS", b"table"))
    table = element(14, element(6, struct.pack("<II", 17, 0)) + names + reference)
    for options in {}, {"sheet": "T"}:
        with pytest.raises(auction.InputError, match="writetable"):
            read(mat(n=3) + table, **options)


def test_the_one_matrix_is_taken_and_the_rest_is_named(read):
    reading = read(mat(n=3, gain=MATRIX, x=[1, 2, 3], names=["ab", "cd"], cells=np.array([[1, "a"]], object)))
    assert reading.problem.to_dense().tolist() == MATRIX.tolist()
    assert ("not used: n, x, names, cells" in reading.how, reading.warnings) == (True, ())


def test_an_array_named_like_a_load_is_not_left_in_silence(read):
    assert "--most" in read(mat(gain=MATRIX, capacity=[1, 2])).warnings[0]


def test_one_of_several_matrices_must_be_named(read):
    content = mat(a=MATRIX, results={"b": 2 * MATRIX})
    with pytest.raises(auction.InputError, match=r"--sheet; the arrays are: a, results\.b"):
        read(content)
    assert read(content, sheet="results.b").problem.to_dense().tolist() == (2 * MATRIX).tolist()


@pytest.mark.parametrize("options", [{}, {"sheet": "gain"}])
def test_an_array_with_three_axes_is_named_as_the_fault(read, options):
    with pytest.raises(auction.InputError, match="'gain' has three dimensions") as caught:
        read(mat(gain=np.ones((2, 3, 4)), frequencies=[1, 2, 3, 4]), **options)
    assert "--sheet" not in str(caught.value)


def test_three_vectors_are_a_link_list_in_their_own_numbers(read):
    problem = read(mat(ap=[1.0, 1, 2], station=[1.0, 2, 3], benefit=[0.5, 2, 3])).problem
    assert (triples(problem), problem.ap_names) == ([(0, 0, 0.5), (0, 1, 2), (1, 2, 3)], ("1", "2"))


def test_matlab_s_integers_stay_exact(read):
    assert read(mat(a=np.array([[2**63 + 1, 0]], np.uint64))).problem.links[2].tolist() == [2**63 + 1, 0]


def test_complex_values_are_refused(read):
    with pytest.raises(auction.InputError, match="magnitudes"):
        read(mat(channel=MATRIX * 1j))


def test_version_7_3_holds_sparse_matrices_and_text(read, tmp_path):
    pytest.importorskip("h5py")
    save_matlab_7_3(tmp_path / "a", gain=sparse.coo_array(MATRIX), names=np.ones((2, 4), np.uint16))
    assert triples(auction.read(tmp_path / "a")) == [(0, 0, 4), (1, 0, 2), (0, 1, 1), (0, 2, 3), (1, 2, 5)]


def test_version_7_3_without_h5py_names_the_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(auction.InputError, match=r"mmwave-auction\[matlab\]"):
        read(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def test_parquet_keeps_a_matrix_s_labels(read):
    problem = read(pandas.DataFrame(MATRIX, ["hall", "lab"], list("abc")).to_parquet()).problem
    assert (problem.ap_names, problem.station_names) == (("hall", "lab"), ("a", "b", "c"))
    assert problem.to_dense().tolist() == MATRIX.tolist()


def test_parquet_takes_categories_nulls_and_unused_lists(read):
    columns = {"ap": pandas.Categorical(["x", "x", "y"]), "station": list("aba"), "tags": [[1], [], [2]]}
    frame = pandas.DataFrame(columns | {"benefit": pandas.array([2**53 + 1, None, 3], "Int64")})
    assert triples(read(frame.to_parquet()).problem) == [(0, 0, 2**53 + 1), (1, 0, 3)]


@pytest.mark.parametrize(
    "kind", [pa.binary(), pa.binary(16), getattr(pa, "uuid", pa.large_binary)()], ids=str
)
@pytest.mark.parametrize("names", [[b"\xff" * 16, b"\xfe" * 16], [b"\0" * 15 + b" ", b"\0" * 15 + b"\t"]])
def test_binary_names_in_parquet_stay_apart(read, kind, names):
    aps = pa.array(names, getattr(kind, "storage_type", kind)).cast(kind)
    parquet.write_table(pa.table({"ap": aps, "station": ["a", "b"], "benefit": [4, 6]}), file := io.BytesIO())
    found = read(file.getvalue()).problem.ap_names
    assert [name.replace("-", "") for name in found] == [name.hex() for name in names]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v holds only there")
def test_a_parquet_file_is_solved_under_a_memory_limit(tmp_path):
    pandas.DataFrame(MATRIX, ["hall", "lab"], list("abc")).to_parquet(tmp_path / "a.parquet")
    command = ["sh", "-c", 'ulimit -v 1638400 && exec "$@"', "sh", sys.executable, "-m", "mmwave_auction"]
    run = subprocess.run([*command, "solve", tmp_path / "a.parquet"], capture_output=True, timeout=300)
    assert b"verified optimal" in run.stdout


def test_the_stored_zeros_of_a_dia_matrix_are_links(read):
    matrix = sparse.dia_array(([[0, 1, 9], [7, 5, 0]], [0, 1]), (2, 3))
    reading, expected = read(npz(matrix)), [(0, 0, 0), (1, 1, 1), (0, 1, 5), (1, 2, 0)]
    assert triples(reading.problem) == expected
    assert "--no-link 0" in reading.warnings[0]
    assert triples(auction.Problem.from_sparse(matrix)) == expected


def test_the_padding_of_a_bsr_matrix_is_no_link(read):
    matrix = sparse.bsr_array(np.array([[3, 0], [4, 5]]), blocksize=(2, 2))
    reading, expected = read(npz(matrix)), [(0, 0, 3), (1, 0, 4), (1, 1, 5)]
    assert triples(reading.problem) == expected
    assert "CSR" in reading.warnings[0]
    assert triples(auction.Problem.from_sparse(matrix)) == expected


@pytest.mark.parametrize("last", [0, -5])
def test_a_sparse_matrix_whose_row_starts_fall_is_refused(read, last):
    arrays = {"format": "csr", "shape": [2, 3], "data": [1, 2], "indices": [0, 1], "indptr": [0, 2, last]}
    np.savez(file := io.BytesIO(), **arrays)
    with pytest.raises(auction.InputError, match="sparse matrix is damaged"):
        read(file.getvalue())
