"""The instances that the gate runs."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import families

COUNT_SIZES = (0.03, 0.3)
TIME_SIZE = 1.0
SEED = 7


class Case(NamedTuple):
    """A family, with float benefits or after a change to 1% of the links if the name says so."""

    name: str
    size: float

    def save(self, folder: Path) -> Path:
        """Write the arrays for `probe`. Both revisions read the same file."""
        family, _, variant = self.name.partition("/")
        arrays = families.instance(family, self.size, SEED, floats=variant == "floats")
        fields: dict[str, Any] = {
            "shape": arrays.shape,
            "ap": arrays.ap,
            "station": arrays.station,
            "benefit": arrays.benefit,
        }
        if variant == "warm":
            fields |= {"earlier": arrays.benefit, "benefit": families.changed(arrays, 0.01, SEED).benefit}
        path = folder / f"{family}-{variant}-{self.size}.npz"
        np.savez(path, **fields)
        return path


NAMES = (*families.FAMILIES, "crowded/floats", "sparse-square/warm")
