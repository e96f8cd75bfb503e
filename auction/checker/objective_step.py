"""The step of a problem: a number of which the difference of any two objectives is a whole multiple."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..exact import Array, as_integers, fraction, negated, times
from ..objective import has_floats
from ..problem import Problem


def step(problem: Problem) -> Fraction:
    """The step, or 1 if all objectives are equal."""
    *_, divisor = Fraction(), *_divisors(problem)
    return divisor or Fraction(1)


def has_step_above(problem: Problem, bound: Fraction) -> bool:
    """Whether the step is above a bound. Where it is not, the first few links mostly show it."""
    if bound < 1 and not has_floats(problem):
        return True
    return not any(0 < divisor <= bound for divisor in _divisors(problem))


def _divisors(problem: Problem) -> Iterator[Fraction]:
    """The greatest common divisor of the load costs and of the differences of ever more of the gains."""
    first, divisor = None, Fraction()
    if problem.load_cost is not None:
        for costs in problem.load_cost.ravel()[:64], problem.load_cost.ravel():
            yield (divisor := _gcd(divisor, fraction(costs[0]), costs))
    for gains in _gains(problem):
        first = fraction(gains[0]) if first is None else first
        yield (divisor := _gcd(divisor, fraction(gains[0]) - first, gains))


def _gains(problem: Problem) -> Iterator[Array]:
    for _, _, gain in problem._store.runs():
        yield from (gain[:64], gain) if len(gain) else ()
    if problem.unserved is not None:
        benefits = problem._loads.unserved_benefits(problem.shape[1])
        yield benefits if problem.maximize else negated(benefits)


def _gcd(a: Fraction, b: Fraction, values: Array) -> Fraction:
    """Of a, b and the differences of the values."""
    integers, denominator = as_integers(values)
    integers = times(integers, 1)
    parts = a, b, Fraction(int(np.gcd.reduce(integers - integers[0])), denominator)
    return Fraction(math.gcd(*(x.numerator for x in parts)), math.lcm(*(x.denominator for x in parts)))
