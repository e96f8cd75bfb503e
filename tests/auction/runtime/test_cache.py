"""No state of the cache of kernels changes an answer."""

import os
import runpy
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from auction.runtime import cache, simd
from auction.runtime.compiled import machine_kernel
from auction.runtime.notice import on_compile

SOURCE = """
from auction.runtime.compiled import machine_kernel

@machine_kernel
def scaled(x):
    return x * {}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def call(folder, factor, x):
    """The result of a freshly loaded kernel, and whether it was compiled."""
    (folder / "kernel.py").write_text(SOURCE.format(factor))
    told = []
    with on_compile(lambda: told.append(True)):
        return runpy.run_path(str(folder / "kernel.py"), run_name="__main__")["scaled"](x), bool(told)


def files(folder):
    return sorted((folder / "mmwave_auction").iterdir())


def test_a_kernel_is_compiled_once_for_each_source_and_type(folder):
    cases = (2, 5), (2, 5), (3, 5), (2, 0.25), (2, 5)
    assert [call(folder, *case) for case in cases] == [
        (10, True),
        (10, False),
        (15, True),
        (0.5, True),
        (10, False),
    ]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut", "one bit"],
)
def test_a_damaged_file_is_replaced(folder, damage):
    call(folder, 2, 5)
    (path,) = files(folder)
    path.write_bytes(damage(path.read_bytes()))
    assert [call(folder, 2, 5), call(folder, 2, 5)] == [(10, True), (10, False)]


def test_another_version_s_file_is_not_run(folder):
    call(folder, 2, 5), call(folder, 3, 5)
    first, second = files(folder)
    first.write_bytes(second.read_bytes())
    assert [call(folder, 2, 5)[0], call(folder, 3, 5)[0]] == [10, 15]


def test_a_new_numba_compiles_again(folder, monkeypatch):
    call(folder, 2, 5)
    monkeypatch.setattr(numba, "__version__", "99")
    assert call(folder, 2, 5) == (10, True)


def test_old_versions_do_not_pile_up(folder, monkeypatch):
    monkeypatch.setattr(cache, "KEPT", 2)
    for factor in range(4):
        call(folder, factor, 5)
    assert len(files(folder)) == 2
    assert call(folder, 3, 5) == (15, False)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it needs ulimit")
def test_failed_and_simultaneous_writes_after_an_edit_leave_right_answers(folder):
    call(folder, 2, 0.25)
    (folder / "kernel.py").write_text(SOURCE.format(3) + "print(scaled(5), scaled(0.25))")

    def start(limit):
        command = ["sh", "-c", f'ulimit -f {limit}; exec "$0" "$1"', sys.executable, folder / "kernel.py"]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    assert start(1).communicate()[0] == "15 0.75\n"
    assert len(files(folder)) == 1
    assert [process.communicate()[0] for process in [start(9999), start(9999)]] == ["15 0.75\n"] * 2
    assert len(files(folder)) == 3


@pytest.mark.parametrize(
    "change", [("LANES", 4), ("load", simd.store), ("np", os), ("LANES", np.dtype("u4"))]
)
def test_the_key_follows_constants_and_helpers_of_other_files(monkeypatch, change):
    def key():
        return repr(list(cache._inputs(user, set())))

    def user():
        return simd.broadcast, simd.load

    before = key()
    monkeypatch.setattr(simd, *change)
    assert key() != before


def test_a_folder_that_cannot_be_written_is_still_read(folder, monkeypatch):
    call(folder, 2, 5)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "user"))
    monkeypatch.setattr(os, "access", lambda path, mode: False)
    assert [call(folder, factor, 5) for factor in (2, 3, 3)] == [(10, False), (15, True), (15, False)]
    assert len(files(folder)) == len(files(folder / "user")) == 1


def test_the_key_follows_the_order_of_a_tuple_s_fields(folder):
    def first(pair):
        return pair.a

    for fields in "ab", "ba":
        pair = NamedTuple("Pair", [(name, int) for name in fields])(a=1, b=2)
        assert machine_kernel(first)(pair) == 1
    assert len(files(folder)) == 2
