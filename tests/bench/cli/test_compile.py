"""``auction compile`` stores every kernel, or says why it cannot."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

LATER_CALLS = """
import os, pathlib
from auction.runtime.compiled import _kernels, signatures
from auction.runtime.notice import on_compile
from tests.auction.runtime.cases import Case

for count, fewest, most in (2000, 2, 5000), (400, 5000, 1_000_000):
    for seed in range(count):
        case, before, told = Case(seed, fewest, most), set(signatures()), []
        with on_compile(lambda: told.append(True)):
            case(check=True)
        if told:
            print(case.name, "compiled", *set(signatures()) - before)
for name in (kernel.__name__ for kernel in _kernels):
    if not any(pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).rglob(f"*.{name}-*.nbi")):
        print(name, "was never compiled")
"""


def python(*words, **variables):
    root = Path(__file__).parents[3]
    command = [sys.executable, *words]
    return subprocess.run(command, env=os.environ | variables, cwd=root, capture_output=True, text=True)


@pytest.mark.slow
def test_no_call_compiles_afterwards(tmp_path):
    done = python("-m", "mmwave_auction", "compile", "--json", NUMBA_CACHE_DIR=str(tmp_path))
    assert done.returncode == 0, done.stderr
    document = json.loads(done.stdout)
    assert document["kernels"] == len(list(tmp_path.rglob("*.nbi"))) == len(os.listdir(document["folder"]))
    later = python("-c", LATER_CALLS, NUMBA_CACHE_DIR=str(tmp_path))
    assert (later.returncode, later.stderr, later.stdout) == (0, "", "")


def test_it_fails_without_the_compiler():
    done = python("-m", "mmwave_auction", "compile", NUMBA_DISABLE_JIT="1")
    assert (done.returncode, "nothing was compiled" in done.stderr) == (2, True), done.stderr


@pytest.mark.slow
def test_it_fails_where_nothing_can_be_stored(tmp_path):
    (tmp_path / "file").touch()
    nowhere = str(tmp_path / "file" / "cache")
    done = python("-m", "mmwave_auction", "compile", NUMBA_CACHE_DIR=nowhere, XDG_CACHE_HOME=nowhere)
    assert (done.returncode, f"cannot store kernels in {nowhere}" in done.stderr) == (2, True), done.stderr
