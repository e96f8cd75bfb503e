"""Matrices in the `laprust` package: Jonker-Volgenant, rectangular without padding."""

import laprust

from .adapter import Adapter, Run
from .arrays import Arrays
from .favourites import favourites_first, on_regrets
from .models import doubles_largest


def build(arrays: Arrays) -> Run:
    costs = arrays.costs()
    return lambda: arrays.matched(*laprust.lapjv(costs, extend_cost=True, return_cost=False))


ADAPTER = Adapter(
    build=favourites_first(build),
    reference=on_regrets(build),
    largest=doubles_largest,
    doubles=True,
    dense_only=True,
)
