"""Compile every kernel ahead of time, by solving problems that take each of the engine's paths.

After a change to the engine, the slow test of ``auction compile`` names any kernel that these miss.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from ..auction import InputError, Problem, linear_sum_assignment, solve
from ..auction.exact import Array
from ..auction.inputs.threads import PAYS_FROM
from ..auction.runtime.compiled import signatures
from ..baselines.arrays import Arrays
from . import families

SIZES = 0.001, 0.1  # of all families: small problems have paths of their own
FULL_SIZE = "dense-square", "sparse-square"


def steps() -> list[Callable[[], None]]:
    """Calls that, between them, use every kernel on every type of array."""
    instances = *product(families.FAMILIES, SIZES), *product(FULL_SIZE, [1])
    return [*(partial(_solve_family, *each) for each in instances), _copy_long_lists]


def _solve_family(family: str, size: float) -> None:
    """Solve it cold, warm, with fewer stations, and as a bare matrix or from shuffled links."""
    for arrays in _in_all_numbers(families.instance(family, size)):
        problem, (m, n) = arrays.problem(), arrays.shape
        solve(families.changed(arrays, 0.1, 0).problem(), start=solve(problem))
        for stations in n // 2, m // 2:
            short = problem.derive(stations=np.arange(stations))
            solve(short, start=solve(short, partial=True), partial=True)
        if arrays.dense:
            linear_sum_assignment(arrays.benefit, arrays.maximize)
            solve(arrays.benefit)
        else:
            order = np.random.default_rng(0).permutation(len(arrays.ap))
            Problem.from_links(arrays.ap[order], arrays.station[order], arrays.benefit[order], arrays.shape)


def _in_all_numbers(arrays: Arrays) -> Iterator[Arrays]:
    """The instance in small and large integers and floats, also with huge values for forbidden links."""
    floats, sign = arrays.benefit / abs(arrays.benefit).max(), -1 if arrays.maximize else 1
    forbidden = np.random.default_rng(0).random(floats.shape) < 0.2
    for small, large, huge in (
        ((1e6 * floats).astype(np.int64), (1e18 * floats).astype(np.int64), sys.maxsize),
        (floats, np.pi * 1e12 * floats, 1e30),
    ):
        for benefit in small, large, np.where(forbidden, sign * huge, small):
            yield replace(arrays, benefit=benefit)


def _copy_long_lists() -> None:
    """From so many links, the arrays reach the kernels as they are."""
    ap, station = np.divmod(np.arange(PAYS_FROM), 1000)
    for aps, stations in product(_layouts(ap)[:2], _layouts(station)[:2]):
        Problem.from_links(aps, stations, ap)
    for benefit in *_layouts(ap), *_layouts(ap.astype(float)):
        Problem.from_links(ap, station, benefit)


def _layouts(array: Array) -> list[Array]:
    """Numba compiles apart for arrays that are read-only, as pandas gives them, or strided."""
    strided = array.repeat(2)[::2]
    return [array, np.broadcast_to(array, array.shape), strided, np.broadcast_to(strided, array.shape)]


def stored() -> tuple[int, Path]:
    """The number of kernels that this process has used, and their folder.

    Raises:
        InputError: If they are not all on disk.
    """
    if not signatures():
        raise InputError("nothing was compiled: NUMBA_DISABLE_JIT is set, or Numba does not work")
    try:
        from ..auction.runtime.cache import IN_USE, folders
    except ImportError as error:
        raise InputError(f"cannot store kernels with this version of Numba: {error}") from error
    if len(IN_USE) < len(signatures()):
        raise InputError(f"cannot store kernels in {folders()[-1]}: set NUMBA_CACHE_DIR to another folder")
    return len(signatures()), folders()[-1]
