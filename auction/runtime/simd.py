"""Eight int64 side by side, for the loops that the compiler does not vectorise by itself.

Each body says what it means; `intrinsics` gives kernels the processor's vector instructions in its place.
``+ - << >> < ==`` work lane by lane, but ``>>`` only on lanes that are not negative.
"""

import numpy as np

from ..exact import Array

LANES = 8


def load(array: Array, first: int) -> Array:
    """Eight entries, which must all lie within the array."""
    return array[first : first + LANES].copy()


def store(array: Array, first: int, lanes: Array) -> None:
    array[first : first + LANES] = lanes


def broadcast(value: int) -> Array:
    return np.full(LANES, value, np.int64)


def counting(first: int) -> Array:
    return np.arange(first, first + LANES, dtype=np.int64)


def where(mask: Array, yes: Array, no: Array) -> Array:
    return np.where(mask, yes, no)


def lesser(a: Array, b: Array) -> Array:
    return np.minimum(a, b)


def greater(a: Array, b: Array) -> Array:
    return np.maximum(a, b)


def least(lanes: Array) -> int:
    return int(lanes.min())


def bits(mask: Array) -> int:
    """A number whose bit k is lane k of the mask."""
    return int(np.packbits(mask, bitorder="little")[0])
