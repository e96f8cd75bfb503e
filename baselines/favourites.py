"""What a skilled user puts in front of a solver: a test of whether one is needed at all."""

from dataclasses import replace

import numpy as np

from ..auction.exact import Array
from .adapter import Build, Run
from .arrays import Arrays


def favourites_first(build: Build) -> Build:
    """Give each station its best AP, and call the solver, `on_regrets`, only if that breaks a limit."""

    def build_if_needed(arrays: Arrays) -> Run:
        if _goes_straight(arrays):
            return build(arrays)
        best = arrays.best()
        favourites = arrays.favourites(best)
        if _within_limits(arrays, favourites):
            return lambda: favourites
        return _completed(build, arrays, best, favourites)

    return build_if_needed


def on_regrets(build: Build) -> Build:
    """Always call the solver, on regrets. The stations that it leaves out (with -1) keep their favourites."""

    def build_always(arrays: Arrays) -> Run:
        if _goes_straight(arrays):
            return build(arrays)
        best = arrays.best()
        return _completed(build, arrays, best, arrays.favourites(best))

    return build_always


def needs_no_solver(arrays: Arrays) -> bool:
    """Whether `favourites_first` answers by itself."""
    return not _goes_straight(arrays) and _within_limits(arrays, arrays.favourites(arrays.best()))


def _goes_straight(arrays: Arrays) -> bool:
    """Square problems, and those in which load has a price, go to the solver as they are."""
    (m, n), loads = arrays.shape, arrays.loads
    return m == n or loads.load_cost is not None or loads.unserved is not None


def _within_limits(arrays: Arrays, favourites: Array) -> bool:
    if favourites.min() < 0:
        return False
    load, loads = np.bincount(favourites, minlength=arrays.shape[0]), arrays.loads
    return bool((load >= loads.least).all() and (loads.most is None or (load <= loads.most).all()))


def _completed(build: Build, arrays: Arrays, best: Array, favourites: Array) -> Run:
    run = build(replace(arrays, benefit=arrays.regrets(best), maximize=False))

    def completed() -> Array | None:
        assignment = run()
        return None if assignment is None else np.where(assignment < 0, favourites, assignment)

    return completed
