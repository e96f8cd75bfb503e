"""How one solver is timed under pytest-benchmark."""

from pathlib import Path

import pytest

import auction
from baselines import UnavailableError
from bench import families, solvers
from bench.isolation.stopwatch import builder


def pytest_ignore_collect(collection_path: Path, config):
    """Plain ``pytest`` does not even collect the benchmarks."""
    return True if collection_path.suffix == ".py" and not config.getoption("benchmark_only") else None


@pytest.fixture
def race(benchmark):
    """Time a solver from arrays to answer, after an untimed run that compiles it, and check the answer."""

    def run(group, name, arrays, solver=None, rounds=None):
        try:
            build = builder(name, solver or solvers.load(name), arrays)
        except (UnavailableError, auction.LimitError) as reason:
            pytest.skip(str(reason))
        benchmark.group = group
        benchmark.extra_info.update(links=arrays.benefit.size, contended=families.is_contended(arrays))
        if rounds:
            answer = benchmark.pedantic(lambda: build()(), rounds=rounds)
        else:
            build()()
            answer = benchmark(lambda: build()())
        assert auction.check(arrays.problem(), answer).ok
        return answer

    return run
