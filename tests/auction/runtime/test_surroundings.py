"""The solver needs neither its source files nor Numba's private names, and its first call survives a fork."""

import marshal
import os
import zipfile
from importlib.util import MAGIC_NUMBER, find_spec
from pathlib import Path

import numpy as np
import pytest

import auction
import mmwave_auction

KERNEL = """
import numpy as np
from auction.runtime import simd
from auction.runtime.compiled import choose, inline, lowest_bit, machine_kernel, prefetch, signatures
from auction.runtime.signals import check_signals

@inline
def first_below(values, bar):
    return lowest_bit(simd.bits(simd.load(values, 0) < simd.broadcast(bar)))

@machine_kernel
def find(values):
    prefetch(values, 99)
    check_signals()
    return choose(values[0] > 0, first_below(values, 5), -1)

print(find(np.array([9, 8, 7, 4, 3, 2, 1, 0])), len(signatures()))
"""
LOSSES = {
    "of the cache": "del numba.core.caching.NullCache, numba.core.cpu.CPUTargetOptions",
    "of its files": "from numba.core.compiler import CompileResult as C; del C._rebuild, C._reduce",
}


@pytest.mark.parametrize("loss", LOSSES)
def test_kernels_still_compile_without_private_names(python, tmp_path, loss):
    script = f"import numba\nnumba.njit(lambda: 0)()\n{LOSSES[loss]}\n{KERNEL}"
    assert python(script, NUMBA_CACHE_DIR=tmp_path) == "3 1\n"
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_run_as_written_with_a_warning_if_numba_is_broken(python):
    script = f"""
import sys, warnings
sys.modules["numba"] = None
warnings.simplefilter("default")
warnings.showwarning = lambda message, *_: print(message)
{KERNEL}"""
    warning, result = python(script).splitlines()
    assert (warning.startswith("Numba cannot compile the solver"), result) == (True, "3 0")


def test_only_the_runtime_imports_numba():
    files = Path(auction.__file__).parent.rglob("*.py")
    users = {
        path.parent.name
        for path in files
        if any(word in path.read_text() for word in ("import numba", "from numba"))
    }
    assert users == {"runtime"}


def test_the_solver_runs_from_a_zip_of_bytecode_and_uses_the_cache(python, tmp_path):
    sources = {Path("__init__.py"): Path(mmwave_auction.__file__)}
    sources |= {Path(path.name): path for path in Path(mmwave_auction.__file__).parent.glob("*.py")}
    package = Path(auction.__file__).parent
    sources |= {path.relative_to(package.parent): path for path in package.rglob("*.py")}
    with zipfile.ZipFile(tmp_path / "program.zip", "w") as archive:
        for name, path in sources.items():
            code = compile(path.read_text(), f"gone/{name}", "exec")
            archive.writestr(f"mmwave_auction/{name}c", MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
    script = """
import sys
sys.path.insert(0, "program.zip")
from mmwave_auction import auction
from mmwave_auction.auction.runtime.notice import on_compile
with on_compile(lambda: print("compiling")):
    print("program.zip" in auction.__file__, *auction.linear_sum_assignment([[4, 1], [2, 7]])[1])
"""
    auction.linear_sum_assignment(np.eye(2, dtype=int))
    from auction.runtime.cache import folders

    shared = os.environ.get("NUMBA_CACHE_DIR")
    if not shared:
        (tmp_path / "mmwave_auction").symlink_to(folders()[-1])
    assert python(script, cwd=tmp_path, NUMBA_CACHE_DIR=shared or tmp_path) == "True 1 0\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_fork_during_the_first_call_leaves_a_child_that_can_solve(python):
    script = """
import os, signal, threading, time, warnings
import auction
warnings.simplefilter("ignore", DeprecationWarning)  # of forks beside threads

def solved():
    return auction.linear_sum_assignment([[4, 1], [2, 7]])[1].tolist() == [1, 0]

first, children = threading.Thread(target=solved), []
first.start()
while first.is_alive() and len(children) < 4:
    time.sleep(0.005)
    children.append(os.fork())
    if not children[-1]:
        signal.alarm(30)
        os._exit(not solved())
print(*(os.waitpid(child, 0)[1] for child in children))
"""
    auction.linear_sum_assignment([[1]])  # so that the children need not compile
    assert set(python(script).split()) == {"0"}


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("torch"), reason="it needs torch")
def test_torch_compile_does_not_trace_the_drop_in(python):
    script = """
import warnings
warnings.simplefilter("ignore")
import auction, scipy.optimize, torch

def loss(costs, assign):
    return costs[assign((2 * costs).numpy())].sum()

compiled = torch.compile(loss, backend="eager")
torch.manual_seed(0)
for shape in (5, 5), (7, 4), (400, 400):
    costs = torch.rand(shape)
    ours = compiled(costs, auction.linear_sum_assignment)
    print(bool(ours == loss(costs, scipy.optimize.linear_sum_assignment)))
"""
    assert python(script) == "True\n" * 3


def test_a_warm_solve_loads_neither_numba_s_compiler_nor_other_libraries(python):
    script = """
import sys
import numpy as np
import auction
print("numba" in sys.modules)
auction.linear_sum_assignment(np.eye(3))
print(*{"numba.np.arrayobj", "scipy.sparse", "scipy.linalg", "pandas", "pyarrow", "typer"} & set(sys.modules))
"""
    auction.linear_sum_assignment(np.eye(3))
    assert python(script) == "False\n\n"
