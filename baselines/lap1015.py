"""Matrices in Algorithm 1015, shortest paths with ε-scaling, through the `py-lap-solver` package."""

import numpy as np
from py_lap_solver.solvers import Lap1015Solver

from .adapter import Adapter, Run
from .arrays import Arrays
from .favourites import favourites_first


def largest(shape: tuple[int, int]) -> int:
    return 2**44 // shape[0]  # its prices are fractions in float64


def build(arrays: Arrays) -> Run:
    costs, solver = arrays.costs(), Lap1015Solver(use_openmp=False)
    return lambda: arrays.matched(np.arange(len(costs)), solver.solve_single(costs))


ADAPTER = Adapter(build=favourites_first(build), largest=largest, doubles=True, dense_only=True)
