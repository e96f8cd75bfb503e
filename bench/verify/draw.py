"""The random choices that a problem is made from."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ...auction.exact import Array

T = TypeVar("T")
Shape = int | tuple[int, int]


class Draw:
    """Choices from a seed. The strategies replace `number` and `array`, so that Hypothesis makes them.

    Hypothesis shrinks toward 0, so 0, False and the first option must give the plainest problem. Single
    numbers have a stream of their own: one seed then gives the same kind of problem at every size.
    """

    def __init__(self, *seed: int) -> None:
        self._numbers, self._arrays = (np.random.default_rng([*seed, stream]) for stream in (1, 2))

    def number(self, low: int, high: int) -> int:
        """A whole number from low to high, both included."""
        return low + int(self._numbers.random() * (high - low + 1))

    def array(self, low: int, high: int, shape: Shape) -> Array:
        """Many of them. Two dimensions are APs and stations."""
        return self._arrays.integers(low, high + 1, shape)

    def choice(self, options: Sequence[T]) -> T:
        """One of the options."""
        return options[self.number(0, len(options) - 1)]

    def chance(self, probability: float) -> bool:
        """True with this probability."""
        return self.number(0, 99) >= 100 * (1 - probability)

    def mask(self, probability: float, shape: Shape) -> Array:
        """Many such chances."""
        return self.array(0, 999, shape) >= 1000 * (1 - probability)

    def order(self, count: int) -> Array:
        """A permutation."""
        return self.array(0, 4 * count, count).argsort(kind="stable")
