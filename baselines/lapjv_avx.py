"""Square matrices in the `lapjv` package: Jonker-Volgenant with AVX2."""

from lapjv import lapjv

from .adapter import Adapter, Run
from .arrays import Arrays


def largest(shape: tuple[int, int]) -> int:
    return 2**44 // shape[0]  # near 10¹⁵ it can hang


def build(arrays: Arrays) -> Run:
    costs = arrays.costs()
    return lambda: lapjv(costs, force_doubles=True)[1]  # its default is float32


ADAPTER = Adapter(build=build, largest=largest, doubles=True, square_only=True, dense_only=True)
