"""The package as a user installs it. These take minutes, and need a package index."""

import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT], check=True)
    return next(folder.iterdir())


def test_the_wheel_is_typed_and_holds_no_tests(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert {
        "auction/py.typed",
        "baselines/py.typed",
        "bench/py.typed",
        "mmwave_auction/bench/report/report.html",
    } <= set(names)
    assert not [name for name in names if "test" in Path(name).stem.split("_") or "conftest" in name]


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
