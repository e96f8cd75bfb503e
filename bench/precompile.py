"""Compile every kernel ahead of time, by solving problems that take each of the engine's paths."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..auction import InputError, linear_sum_assignment, solve
from ..auction.runtime.compiled import signatures
from ..baselines.arrays import Arrays
from . import families

SIZES = 0.001, 0.1  # of the families: small problems have paths of their own


def instances() -> Iterator[Arrays]:
    """The families in integers and floats, and with the huge values that stand for a forbidden link."""
    for family in families.FAMILIES:
        for size in SIZES:
            arrays = families.instance(family, size)
            benefit = arrays.benefit * 1e3 if arrays.benefit.dtype.kind == "f" else arrays.benefit
            forbidden = np.random.default_rng(0).random(benefit.shape) < 0.2
            for values, huge in (benefit.astype(np.int64), sys.maxsize), (benefit * np.pi, 1e30):
                yield replace(arrays, benefit=values)
                yield replace(arrays, benefit=np.where(forbidden, -huge if arrays.maximize else huge, values))


def exercise(arrays: Arrays) -> None:
    """Solve an instance in every way: cold, warm, with too few stations, and by the drop-in."""
    problem = arrays.problem()
    solve(families.changed(arrays, 0.1, 0).problem(), start=solve(problem))
    short = problem.derive(stations=np.arange(arrays.shape[0] // 2))
    solve(short, start=solve(short, partial=True), partial=True)
    if arrays.dense:
        linear_sum_assignment(arrays.benefit, arrays.maximize)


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
