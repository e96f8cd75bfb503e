"""The package as a user installs it, beside other people's names. Tests of the wheel need a package index."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

import auction
from bench.execution.runner import Runner

ROOT = Path(__file__).parents[1]
RIGHT = "from mmwave_auction.auction import solve\n"
WRONG = "def solve(problem): return [0] * problem.shape[1]\n"
SOLVE = "-m", "mmwave_auction", "solve", "table.csv", "--solver", "paper"


def pip(*arguments, python=sys.executable):
    command = [sys.executable, "-m", "pip", "--python", python, "-q", *arguments]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": ""})


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    pip("wheel", "--no-deps", "-w", folder, ROOT)
    return next(folder.iterdir())


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The Python of a new environment that has the wheel, and borrows its dependencies from this one."""
    venv.create(folder := tmp_path_factory.mktemp("env"), symlinks=True)
    pip("install", "--no-deps", wheel, python=folder / "bin/python")
    (site,) = folder.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin/python"


@pytest.fixture(params=["here", pytest.param("wheel", marks=pytest.mark.slow)])
def python(request, tmp_path):
    """Write a user's files, run Python among them, and return what it printed."""
    here = request.param == "here"
    program = sys.executable if here else request.getfixturevalue("installed")
    environment = os.environ if here else os.environ | {"PYTHONPATH": ""}

    def run(*arguments, files=None, code=0):
        for name, text in {"table.csv": "4,1,3\n2,0,5\n", **(files or {})}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        done = subprocess.run(
            [program, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout

    return run


def test_a_short_name_is_the_same_module_as_the_long_one(python):
    script = """
import auction.radio, baselines.policies, mmwave_auction as ours
from bench.execution import machine
print(auction is ours.auction, auction.radio.__name__, baselines.policies.__name__, machine.__name__)
"""
    assert python("-c", script).split() == [
        "True",
        "mmwave_auction.auction.radio",
        "mmwave_auction.baselines.policies",
        "mmwave_auction.bench.execution.machine",
    ]
    assert "verify" in python("-m", "bench.cli", "--help")


@pytest.mark.slow
def test_verify_tests_the_users_auction_py_and_not_ours(python):
    files = {"auction.py": WRONG}
    assert "FAILED" in python("-m", "mmwave_auction", "verify", "auction:solve", files=files, code=1)


@pytest.mark.slow
@pytest.mark.parametrize("marker", ["bench/__init__.py", "bench/notes.txt"])
def test_a_users_bench_and_baselines_serve_their_solver_beside_our_pytest_helper(python, marker):
    files = {
        marker: "",
        "auction.py": "",
        "baselines.py": RIGHT,
        "bench/solvers.py": "from baselines import solve as mine\n",
    }
    script = """
from mmwave_auction.bench.verify import solver_tests
from bench import solvers
print(solvers.mine([[4, 1, 3], [2, 0, 5]], method="paper").objective)
"""
    assert python("-c", script, files=files) == "10\n"
    assert "10" in python(*SOLVE[:-1], "bench.solvers:mine")


def test_a_users_plain_folder_hides_nothing_of_ours(python):
    script = """
from auction import solve
from bench.verify import Domain
import auction.notes
print(solve.__module__, Domain.__name__, auction.notes.TEXT)
"""
    files = {"auction/solve.py": "", "auction/notes.py": "TEXT = 'mine'", "bench/plot.py": ""}
    assert python("-c", script, files=files).split() == ["mmwave_auction.auction.solver", "Domain", "mine"]


@pytest.mark.slow
def test_solve_and_study_import_nothing_that_windows_lacks(python):
    script = """
import os, runpy, signal, sys
import filelock, psutil  # which choose by the system themselves
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "pwd", "grp"]))
del os.fork, os.register_at_fork, os.killpg, os.sched_getaffinity, signal.SIGKILL
runpy.run_module("mmwave_auction", run_name="__main__")
"""
    assert "10" in python("-c", script, *SOLVE[2:])
    assert "report" in python(
        "-c", script, "study", "--trials", "2", "--aps", "2", "--stations", "6", "--duration", "2"
    )


@pytest.mark.skipif("TOX_ENV_DIR" not in os.environ, reason="only tox promises to test the wheel")
def test_tox_tests_the_wheel_also_in_child_processes(tmp_path):
    (tmp_path / "where.py").write_text("import auction\ndef solve(problem): return auction.__file__")
    with Runner(f"{tmp_path}/where.py:solve") as runner:
        in_child = runner.solve(auction.Problem.from_dense([[1]]), 60).answer
    assert in_child == auction.__file__
    assert Path(in_child).is_relative_to(os.environ["TOX_ENV_DIR"])


@pytest.mark.slow
def test_the_wheel_is_typed_and_holds_no_tests(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    typed = {f"{package}/py.typed" for package in ("auction", "baselines", "bench", "mmwave_auction")}
    assert {*typed, "mmwave_auction/bench/report/report.html"} <= set(names)
    assert not [name for name in names if "test" in Path(name).stem.split("_") or "conftest" in name]


@pytest.mark.slow
def test_a_type_checker_sees_through_the_short_names_of_the_wheel(installed, tmp_path):
    (tmp_path / "use.py").write_text("import auction.radio\nreveal_type(auction.radio.Radio().bandwidth)")
    command = [sys.executable, "-m", "mypy", "--python-executable", installed, "use.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": ""}, capture_output=True, text=True
    )
    assert (done.returncode, 'float"' in done.stdout) == (0, True), done.stdout


def test_mypy_fails_in_a_checkout_without_symbolic_links(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "mmwave_auction").mkdir()
    (tmp_path / "mmwave_auction/__init__.py").touch()
    for name in "auction", "baselines", "bench":
        (tmp_path / "mmwave_auction" / name).write_text(
            f"../{name}"
        )  # as git writes a link that it cannot make
    done = subprocess.run([sys.executable, "-m", "mypy"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "mmwave_auction/" in done.stdout) == (2, True), done.stdout


@pytest.mark.slow
def test_another_baselines_comes_and_goes_and_neither_is_harmed(wheel, installed, tmp_path):
    def printed(*arguments):
        environment = os.environ | {"PYTHONPATH": ""}
        return subprocess.check_output([installed, *arguments], cwd=tmp_path, env=environment, text=True)

    with zipfile.ZipFile(other := tmp_path / "baselines-1-py3-none-any.whl", "w") as archive:
        for name, text in {
            "baselines/__init__.py": "NAMES = 'theirs'",
            "baselines-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: baselines\nVersion: 1\n",
            "baselines-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "baselines-1.dist-info/RECORD": "baselines/__init__.py,,\n",
        }.items():
            archive.writestr(name, text)
    (tmp_path / "table.csv").write_text("4,1,3\n2,0,5\n")
    names = "-c", "import baselines; print(baselines.NAMES)"
    pip("install", other, python=installed)
    assert "10" in printed(installed.with_name("auction"), "solve", "table.csv", "--solver", "scipy")
    pip("install", "--no-deps", "--force-reinstall", wheel, python=installed)
    assert printed(*names) == "theirs\n"
    pip("uninstall", "--yes", "baselines", python=installed)
    assert "scipy" in printed(*names)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_outside_the_checkout_without_writing_to_itself(wheel, tmp_path, source):
    venv.create(tmp_path / "env", with_pip=True)
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    subprocess.run([tmp_path / "env/bin/pip", "install", "-q", "--no-compile", package], check=True)
    (kernels,) = tmp_path.glob("env/lib/*/site-packages/mmwave_auction/auction/engine")
    (kernels / "__pycache__").touch()  # a file in the cache's place stops even root from writing it
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": ""}
    for command in ["compare", "-o", "report"], ["verify", "auction"]:
        assert (
            subprocess.run([tmp_path / "env/bin/auction", *command], cwd=tmp_path, env=environment).returncode
            == 0
        )
