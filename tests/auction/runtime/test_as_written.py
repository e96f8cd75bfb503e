"""Kernels give the same answers in plain Python as compiled."""

import json

import numpy as np
import pytest

from .cases import Case

ANSWERS = """
import json, sys
from tests.auction.runtime.cases import Case
count, fewest, most = map(int, sys.argv[1:])
print(json.dumps([Case(seed, fewest, most)() for seed in range(count)]))
assert "numba" not in sys.modules
"""
COMMAND = """
import atexit, sys
from bench.cli import run
atexit.register(lambda: print("numba" in sys.modules))
run()
"""


@pytest.mark.parametrize(
    ("count", "fewest", "most"),
    [
        (80, 2, 2000),
        pytest.param(3000, 2, 5000, marks=pytest.mark.slow),
        pytest.param(100, 20_000, 300_000, marks=pytest.mark.slow),
    ],
)
def test_without_the_compiler_every_answer_is_the_same(python, count, fewest, most):
    answers = json.loads(python(ANSWERS, count, fewest, most, NUMBA_DISABLE_JIT=1))
    assert sum(isinstance(answer, list) for answer in answers) >= count / 2  # the others are infeasible
    for seed, answer in enumerate(answers):
        case = Case(seed, fewest, most)
        assert answer == case(check=True), case.name


def test_200_aps_are_solved_without_the_compiler(python):
    script = """
import auction
from bench import families
for family, size in ("dense-square", 0.04), ("sparse-square", 0.01), ("capped-hot", 0.08):
    problem = families.instance(family, size).problem()
    print(problem.shape[0], auction.check(problem, auction.solve(problem)).ok)
"""
    assert python(script, NUMBA_DISABLE_JIT=1) == "200 True\n" * 3


@pytest.mark.parametrize(
    ("shape", "flags", "loads_numba"),
    [((10, 150), ["--fair"], False), ((100, 100), [], False), ((200, 200), [], True)],
)
def test_only_a_large_problem_on_the_command_line_loads_numba(
    python, cli, tmp_path, shape, flags, loads_numba
):
    np.savetxt(tmp_path / "table.csv", np.random.default_rng(0).integers(1, 999, shape), "%d", ",")
    words = "solve", tmp_path / "table.csv", *flags, "--output"
    assert cli(*words, tmp_path / "compiled.json").returncode == 0
    assert python(COMMAND, *words, tmp_path / "alone.json").split()[-1] == str(loads_numba)
    assert (tmp_path / "alone.json").read_text() == (tmp_path / "compiled.json").read_text()
