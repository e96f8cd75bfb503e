"""Hypothesis strategies over the problems of ``auction verify``."""

import numpy as np
from hypothesis import strategies

from ...auction import Problem
from ...auction.inputs.parameters import require_choice
from ..execution.domain import Domain
from .instances import KINDS, make
from .loads import with_some_loads

__all__ = ["KINDS", "problems"]


def problems(
    kind: str | None = None, *, max_aps: int = 4, max_stations: int = 6, domain: Domain | None = None
) -> strategies.SearchStrategy[Problem]:
    """Problems of one of the `KINDS`, or of all. Some are infeasible. Hypothesis shrinks their size.

    With ``Domain(loads=True)`` they have loads.
    """
    if kind is not None:
        require_choice("kind", kind, KINDS)

    @strategies.composite
    def drawn(draw: strategies.DrawFn) -> Problem:
        m = draw(strategies.integers(1, min(max_aps, max_stations)))
        n, seed = draw(strategies.integers(m, max_stations)), draw(strategies.integers(0, 2**64))
        rng, within = np.random.default_rng([seed, m, n]), domain or Domain()
        problem = make(rng, m, n, within, kind)
        return with_some_loads(rng, problem, within) if within.loads else problem

    return drawn()
