"""How calls are timed under pytest-benchmark, and the summary at the end of a run."""

from pathlib import Path

import pytest

from .summary import Summary
from .timing import in_turns

SUMMARY = Summary()


def pytest_ignore_collect(collection_path: Path, config):
    """Plain ``pytest`` does not even collect the benchmarks."""
    return True if collection_path.suffix == ".py" and not config.getoption("benchmark_only") else None


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    if SUMMARY.tables:
        terminalreporter.section("the tables of the manual")
        for line in SUMMARY.lines():
            terminalreporter.line(line)


@pytest.fixture
def timed(benchmark, request):
    """The median seconds of named calls, taken in turns. The first also goes to pytest-benchmark."""

    def run(calls):
        benchmark.group, first = request.node.originalname, next(iter(calls.values()))
        benchmark.pedantic(first, rounds=3, warmup_rounds=1)
        seconds = in_turns(calls)
        benchmark.extra_info["seconds"] = seconds
        return seconds

    return run


@pytest.fixture
def report(benchmark):
    """Add a row, as cells by heading, to a table of the summary."""

    def add(table, case, cells):
        benchmark.extra_info.update(cells)
        SUMMARY.add(table, case, cells)

    return add


@pytest.fixture
def faults():
    """The notes on missing and wrong rivals, with which the summary ends."""
    return SUMMARY.faults
