"""Which code a solver's name stands for, and its fingerprint."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import auction
from baselines.arrays import Arrays
from bench.execution.runner import Runner
from bench.execution.solvers import COMMAND, describe

PROBLEM = auction.Problem.from_dense([[4, 1, 3], [2, 0, 5]])
THEIRS = "def solve(problem):\n    return [7]\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def answer(solver):
    with Runner(solver) as runner:
        outcome = runner.solve(PROBLEM, None)
    return outcome.answer or outcome.message


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("auction:solve", {"auction.py": THEIRS}),
        ("auction.py:solve", {"auction.py": "import auction\nauction.Problem\n" + THEIRS}),
        ("mine.py:solve", {"mine.py": "from baselines import solve", "baselines.py": THEIRS}),
        ("bench.solvers:solve", {"bench/__init__.py": "", "bench/solvers.py": THEIRS}),
        ("mine:solve", {"mine.py": "from bench.fast import solve", "bench/fast.py": THEIRS}),
        ("pkg/a.py:solve", {"pkg/__init__.py": "", "pkg/a.py": "from .b import solve", "pkg/b.py": THEIRS}),
        ("signal:solve", {"signal.py": THEIRS}),
    ],
)
def test_a_user_s_module_wins_over_one_of_the_same_name(tmp_path, name, files):
    write(tmp_path, files)
    assert answer(name) == [7]


@pytest.mark.slow
def test_the_pytest_helper_works_beside_modules_of_our_names(tmp_path):
    test = "from mmwave_auction.bench.verify import solver_tests\nfrom auction import solve\n"
    test += "test_it = solver_tests(solve, examples=3)"
    write(tmp_path, {"auction.py": THEIRS, "baselines.py": "", "bench/__init__.py": "", "test_it.py": test})
    printed = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-x"], capture_output=True, text=True
    ).stdout
    assert "solver: [7]" in printed


def test_a_checkout_is_loaded_in_place_of_the_working_tree(tmp_path, monkeypatch):
    files = {"tree/src/pkg/__init__.py": THEIRS, "tree/mine.py": "from pkg import solve"}
    write(
        tmp_path,
        files | {name.replace("tree", "old"): text.replace("7", "8") for name, text in files.items()},
    )
    monkeypatch.syspath_prepend(tmp_path / "tree/src")
    monkeypatch.chdir(tmp_path / "tree")
    old = describe("mine.py:solve").at(tmp_path / "old", tmp_path / "tree")
    assert answer(old) == [8]


def test_our_own_library_is_loaded_from_a_checkout(tmp_path):
    shutil.copytree(Path(auction.__file__).parent, tmp_path / "auction", ignore=lambda *_: ["__pycache__"])
    with (tmp_path / "auction" / "solver.py").open("a") as file:
        file.write("\ndef solve(problem, method):\n    return Solution([0, 0, 1], 99)\n")
    with Runner(describe("auction").at(tmp_path, Path(auction.__file__).parents[1])) as runner:
        solution = runner.measure(Arrays.of(PROBLEM), None, 0).answer
    assert (type(solution), solution.objective) == (auction.Solution, 99)


INSTALLED = {
    "site-packages/theirs-1.dist-info/METADATA": "Name: theirs\nVersion: 1\n",
    "site-packages/theirs-1.dist-info/entry_points.txt": "[mmwave_auction.solvers]\ntheirs=pkg.front:solve",
    "site-packages/pkg/__init__.py": "",
    "site-packages/pkg/front.py": "from .core import solve",
    "site-packages/pkg/core.py": "def solve(problem):\n    import helper\n",
    "site-packages/helper.py": "import deeper",
    "site-packages/deeper.py": "",
    "site-packages/unrelated.py": "",
    "mine.py": "from pkg.front import solve",
}


@pytest.mark.parametrize("name", ["theirs", "pkg.front:solve", "mine.py:solve"])
def test_a_fingerprint_changes_with_all_that_a_solver_imports_and_nothing_else(tmp_path, monkeypatch, name):
    write(tmp_path, INSTALLED)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    seen = [describe(name).fingerprint()]
    for edited in "unrelated.py", "pkg/core.py", "helper.py", "deeper.py", "pkg/fast.so":
        with (tmp_path / "site-packages" / edited).open("a") as file:
            file.write("\n# edited")
        seen.append(describe(name).fingerprint())
    assert seen[0] == seen[1]
    assert len(set(seen) - {None}) == 5


@pytest.mark.parametrize(
    "text", ["import importlib\nimportlib.import_module('x')", "import ctypes\nctypes.CDLL('./x.so')",
             "import sys\nsys.path.append('..')", "from subprocess import run", "def broken("]
)  # fmt: skip
def test_code_that_cannot_be_followed_has_no_fingerprint(tmp_path, text):
    write(tmp_path, {"mine.py": "import helper", "helper.py": text})
    assert describe("mine.py:solve").fingerprint() is None


def test_a_program_and_a_missing_module_have_no_fingerprint_and_ours_have_one():
    assert describe(COMMAND + "cat {}").fingerprint() is describe("nowhere:solve").fingerprint() is None
    assert describe("auction").fingerprint()
