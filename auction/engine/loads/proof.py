"""From tolls to a certificate."""

import math
from functools import partial

import numpy as np

from ...exact import Array, as_integers, fraction, magnitude, times
from ...problem import Problem
from ...solution import Certificate, Compact, deferred


def certificate(
    problem: Problem, short: Compact, assignment: Array, gains: Array, wanting: Array
) -> Certificate:
    """The proof of an assignment with these gains. In a partial one, the APs in ``wanting`` lack stations."""
    if len(wanting) == 0:
        return deferred(partial(_written_out, short, assignment, gains), short)
    # Their profits drop until no station that they reach would leave them, which makes the level λ′.
    proof, store = _written_out(short, assignment, gains), problem._store
    numbers = [store.low, store.high]
    for given in problem.load_cost, problem.unserved:
        numbers += [] if given is None else np.ravel(given).tolist()
    largest = math.ceil(fraction(max(map(abs, numbers))) * proof.scale)
    drop = 2 * (largest + magnitude(proof.profits) + magnitude(proof.prices))
    profits, prices = proof.profits.astype(object), proof.prices.astype(object)
    profits[wanting] -= drop
    prices[np.isin(assignment, wanting)] += drop
    return Certificate(profits, prices, proof.epsilon, proof.scale)


def _written_out(short: Compact, assignment: Array, gains: Array) -> Certificate:
    """Prices by (6), on a scale that makes everything whole."""
    scale = fraction(short.scale)
    epsilon, last = fraction(short.epsilon) / scale, fraction(short.unserved_profit) / scale
    (profits, under), (own, denominator) = as_integers(short.profits), as_integers(gains)
    common = math.lcm((under * scale).numerator, denominator, epsilon.denominator, last.denominator)
    profits = times(profits, int(common / (under * scale)))
    charged = np.append(profits, times(np.array([int(last * common)], object), 1))[assignment]
    return Certificate(profits, times(own, common // denominator) - charged, int(epsilon * common), common)
