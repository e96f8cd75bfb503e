"""A certificate, from any source and in any type of number, as integers over one scale."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..exact import Array, as_integers, fraction, times
from ..inputs.foreign import aligned
from ..problem import Problem
from ..solution import Certificate, compact


class Duals(NamedTuple):
    """π, p and ε in units of ``1 / scale``. Without ``prices``, they are what (6) makes them."""

    profits: Array  # the last is that of AP −1, which holds the unserved
    prices: Array | None
    epsilon: int
    scale: int

    def over(self, denominator: int) -> "Duals":
        """The same on a scale that is a multiple of the denominator."""
        factor = denominator // math.gcd(denominator, self.scale)
        if factor == 1:
            return self
        prices = None if self.prices is None else times(self.prices, factor)
        return Duals(times(self.profits, factor), prices, self.epsilon * factor, self.scale * factor)

    def with_unserved_profit(self, profit: int) -> "Duals":
        """The same with another profit for AP −1."""
        return self._replace(profits=np.append(self.profits[:-1], times(np.array([profit], object), 1)))


def read_duals(problem: Problem, certificate: Certificate) -> Duals:
    """The exact values of a certificate. One that is malformed raises whatever reading it raises."""
    short = compact(certificate)
    given = short or certificate
    epsilon, scale = fraction(given.epsilon), fraction(given.scale)
    profits, under_profits = _read(aligned(given.profits, problem.ap_names, "the profits"), problem.shape[0])
    prices, under_prices = None, 1
    if short is None:
        listed = aligned(certificate.prices, problem.station_names, "the prices")
        prices, under_prices = _read(listed, problem.shape[1])
    if epsilon < 0 or scale <= 0:
        raise ValueError("scale must be positive and epsilon must not be negative")
    last = fraction(short.unserved_profit) if short else Fraction()
    common = math.lcm(under_profits, under_prices, epsilon.denominator, scale.denominator, last.denominator)
    profits = np.append(times(profits, common // under_profits), 0)
    prices = None if prices is None else times(prices, common // under_prices)
    duals = Duals(profits, prices, int(epsilon * common), int(scale * common))
    return duals.with_unserved_profit(int(last * common))


def _read(given: Array, count: int) -> tuple[Array, int]:
    values = np.asarray(given)
    if values.shape != (count,):
        raise ValueError("it needs one profit for each AP and one price for each station")
    if values.dtype.kind not in "iufO" or (values.dtype.kind == "f" and not np.isfinite(values).all()):
        raise ValueError("profits and prices must be finite numbers")
    return as_integers(values)
