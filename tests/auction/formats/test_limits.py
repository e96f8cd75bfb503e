"""A small or damaged file costs little, and gives one of our errors."""

import bz2
import gzip
import io
import json
import lzma
import os
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse
from pyarrow import parquet

import auction
from auction.formats import source
from auction.formats.answers import read_answer
from auction.formats.codecs.confined import confined
from auction.inputs import limits

from . import fuzz
from .samples import SAMPLE, save_matlab_7_3

ROOT = Path(__file__).parents[3]
MARKET = "%%MatrixMarket matrix coordinate real general\n"
OURS = (ROOT / "tests/stored/v1/problem.json").read_text().partition(', "ap_names"')[0] + "}"
ZEROS = (b"0," * 999 + b"0\n") * 1000  # a million cells


def saved(save):
    save(file := io.BytesIO())
    return file.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def npy_header(shape, dtype="<f8"):
    fields = {"descr": dtype, "fortran_order": False, "shape": shape}
    return saved(lambda file: np.lib.format.write_array_header_1_0(file, fields))


def peak_of_refusal(read, content):
    tracemalloc.start()
    try:
        with pytest.raises(auction.LimitError, match="limit"):
            read(content)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("count", [5 * 10**7, 10**12])
@pytest.mark.parametrize(
    "make",
    [
        "p asn {} 1\nn 1\na 1 2 3\n".format,
        f"{MARKET}2 {{}} 1\n1 1 1\n".format,
        "{}\n1 1 1\n".format,
        lambda count: OURS.replace("[2, 3]", f"[2, {count}]"),
        lambda count: saved(lambda file: np.savez(file, ap=[0], station=[count - 1], benefit=[1])),
        lambda count: saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.coo_array((2, count)))),
        lambda count: npy_header((count, 10**6)),
        lambda count: npy_header((count, 0)),
    ],
)
def test_a_huge_claim_is_refused_in_little_memory(read, make, count):
    assert peak_of_refusal(read, make(count)) < 2**25


def test_a_small_file_may_declare_a_million_stations(read):
    assert read(f"{MARKET}2 1000000 1\n1 1 1\n").problem.shape == (2, 10**6)


def repeated_cell(file):
    column = pa.DictionaryArray.from_arrays(np.zeros(10**5, np.int8), ["x" * 9000])
    parquet.write_table(pa.table({"ap": column, "station": column, "benefit": column}), file)


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(ZEROS) * 100,
        lambda: gzip.compress(ZEROS) * 10,
        lambda: gzip.compress(b"0\n" * 3 * 10**6),
        lambda: gzip.compress(b"[" + b"[]," * 3 * 10**6 + b"[]]"),
        lambda: bz2.compress(ZEROS[:200_000]) * 100,
        lambda: lzma.compress(ZEROS, preset=0) * 10,
        lambda: zipped({"a.csv": ZEROS * 10}),
        lambda: zipped({"xl/a.xml": ZEROS * 15, "xl/b.xml": b""}),
        lambda: saved(lambda file: np.savez_compressed(file, np.zeros((5000, 5000), bool))),
        lambda: saved(
            lambda file: scipy.io.savemat(file, {"a": np.zeros((5000, 5000), "u1")}, do_compression=True)
        ),
        lambda: saved(lambda file: parquet.write_table(pa.table({"a": np.zeros(10**7, np.int8)}), file)),
        lambda: saved(repeated_cell),
    ],
)
def test_a_small_file_that_unpacks_to_many_values_is_refused(read, make):
    assert peak_of_refusal(read, make()) < 10**8


def test_a_matlab_7_3_array_that_is_only_declared_is_refused(read, tmp_path):
    h5py = pytest.importorskip("h5py")
    save_matlab_7_3(tmp_path / "a.mat")
    with h5py.File(tmp_path / "a.mat", "r+") as file:
        file.create_dataset("a", (10**4, 10**4), "f8", chunks=(100, 100))
    assert peak_of_refusal(read, (tmp_path / "a.mat").read_bytes()) < 2**25


def test_a_matlab_7_3_file_cannot_draw_on_other_files(read, tmp_path):
    h5py = pytest.importorskip("h5py")
    save_matlab_7_3(tmp_path / "a.mat")
    (tmp_path / "private").write_bytes(b"abcd")
    with h5py.File(tmp_path / "a.mat", "r+") as file:
        file.create_dataset("a", (2, 2), "u1", external=str(tmp_path / "private"))
    with pytest.raises(auction.InputError, match="other files"):
        read((tmp_path / "a.mat").read_bytes())


def spin():
    while True:
        pass


@pytest.mark.skipif(sys.platform != "linux", reason="other systems lack some of the limits")
@pytest.mark.parametrize("parse", [spin, os.abort, lambda: b"x" * 10**9])
def test_a_confined_parser_that_runs_away_gives_an_input_error(parse):
    assert confined(lambda: [1], 1, 10**8) == [1]
    with pytest.raises(auction.InputError, match="crashed, or passed its limit"):
        confined(parse, 1, 10**8)


def test_a_matrix_that_packs_very_well_is_read(read):
    content = saved(lambda file: np.savez_compressed(file, np.ones((2000, 2000), bool)))
    assert read(content).problem.shape == (2000, 2000)


def test_a_zip_method_that_cannot_be_held_to_its_declared_size_is_refused(read):
    with pytest.raises(auction.InputError, match="unpack it first"):
        read(zipped({"a.csv": b"1,2\n"}, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize("opening", ["a,b\n1,", "1\n", f"{MARKET}%", "p asn 2 1\nc "])
def test_a_line_past_the_limit_is_refused(read, monkeypatch, opening):
    monkeypatch.setattr(source, "MAX_LINE", 100)
    with pytest.raises(auction.LimitError, match="line 2 is past the limit"):
        read(opening + "1" * 101)


def test_json_may_stand_on_one_line(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_LINE", 100)
    assert read(OURS).problem.shape == (2, 3)


def test_a_value_past_the_limit_is_refused(read):
    with pytest.raises(auction.LimitError, match="line 3, column 3: a value is past the limit"):
        read(f"{MARKET}1 1 1\n1 1 0.{'1' * limits.MAX_CELL}\n")


@pytest.mark.parametrize("opening", ["[", '{"a":', '[{"a":'])
@pytest.mark.parametrize("depth", [500, 10**6])
def test_deep_nesting_is_an_input_error(read, tmp_path, opening, depth):
    closing = {"[": "]", '{"a":': "}", '[{"a":': "}]"}[opening]
    with pytest.raises(auction.InputError):
        read(opening * depth + "1" + closing * depth)
    if depth > 500:
        with pytest.raises(auction.InputError, match="nested too deeply"):
            read_answer(tmp_path / "file", SAMPLE)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(read, save):
    with pytest.raises(auction.InputError, match="pickled"):
        read(saved(lambda file: save(file, np.array([[{}]], dtype=object))))


@pytest.mark.parametrize("count", [1000, pytest.param(100_000, marks=pytest.mark.slow)])
def test_damaged_files_give_only_our_errors_within_the_caps(tmp_path, count):
    command = [sys.executable, "-m", fuzz.__name__, tmp_path, str(count), "0"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, ""), f"see {tmp_path / 'current'}"
    outcomes = json.loads(run.stdout.splitlines()[-1])
    assert set(outcomes) == {"read", "refused"}, run.stdout
    assert sum(outcomes.values()) == count


def test_the_fuzzer_sees_a_foreign_error_a_warning_and_each_cap():
    assert fuzz.outcome(lambda: {}["x"]).startswith("KeyError in test_limits.py")
    assert fuzz.outcome(lambda: np.float64(1) / 0).startswith("RuntimeWarning")
    assert fuzz.outcome(lambda: sum(range(10**6)), seconds=0) == "past the cap on time"
    room = fuzz.peak_memory() - fuzz.psutil.Process().memory_info().rss
    assert fuzz.outcome(lambda: b"x" * (room + 10**8), memory=10**7) == "past the cap on memory"
