"""The instances on which this project's own library is gated."""

from .. import families
from .sides import Workload

COUNT_SIZES = (0.03, 0.3)
TIME_SIZE = 1.0
SEED = 7
PLAIN = (*families.names("uncontended", "contended"), "crowded/floats", "sparse-square/warm")
WITH_LOADS = families.names("loads")


def case(name: str, size: float) -> Workload:
    """A family, with float benefits or after a change to 1% of the links if the name says so."""
    family, _, variant = name.partition("/")
    arrays = families.instance(family, size, SEED, floats=variant == "floats")
    if variant == "warm":
        return Workload(name, families.changed(arrays, 0.01, SEED), earlier=arrays)
    return Workload(name, arrays)
