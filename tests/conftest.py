"""Hypothesis profiles, and fixtures for the public data and the command line."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=25, derandomize=True, **common)
settings.register_profile("long", max_examples=2600, derandomize=False, **common)
settings.load_profile("quick")

# Hundreds of child processes would each compile the whole source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

DATA = Path(os.environ.get("AUCTION_DATA", Path(__file__).parents[2] / "shared" / "data")).absolute()


def pytest_ignore_collect(collection_path, config):
    """``--benchmark-only`` would list every test here as skipped, and bury its own tables."""
    return True if config.getoption("benchmark_only", False) else None


@pytest.fixture
def data():
    """Look up a public instance by its path below AUCTION_DATA."""

    def find(name):
        if not DATA.is_dir():
            pytest.skip("no public instances: set AUCTION_DATA to their folder")
        if not (DATA / name).exists():
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"{name} is missing from {DATA}")
        return DATA / name

    return find


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run ``auction ARGUMENTS`` in this process, in an empty folder."""
    from bench.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["auction", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return subprocess.CompletedProcess(sys.argv, stopped.value.code or 0, *capsys.readouterr())

    return run
