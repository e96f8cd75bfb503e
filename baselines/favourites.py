"""What a skilled user puts in front of a solver: a test of whether one is needed at all."""

from dataclasses import replace

import numpy as np

from ..auction.exact import Array
from .adapter import Build, Run
from .arrays import Arrays


def favourites_first(build: Build) -> Build:
    """Give each station its best AP, and call the solver only if that breaks a limit.

    The solver then gets regrets, and may leave out (with -1) the stations that no AP needs: they keep their
    favourites. Square problems, and those in which load has a price, go straight to it.
    """

    def build_if_needed(arrays: Arrays) -> Run:
        (m, n), loads = arrays.shape, arrays.loads
        if m == n or loads.load_cost is not None or loads.unserved is not None:
            return build(arrays)
        best = arrays.best()
        favourites = arrays.favourites(best)
        if favourites.min() >= 0:
            load = np.bincount(favourites, minlength=m)
            if (load >= loads.least).all() and (loads.most is None or (load <= loads.most).all()):
                return lambda: favourites
        run = build(replace(arrays, benefit=arrays.regrets(best), maximize=False))

        def completed() -> Array | None:
            assignment = run()
            return None if assignment is None else np.where(assignment < 0, favourites, assignment)

        return completed

    return build_if_needed
