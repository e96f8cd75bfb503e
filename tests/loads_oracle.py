"""Slow, plain statements of what is right with loads. They share no code with the packages."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np

from .oracle import gains


def each(value, count):
    return value.tolist() if isinstance(value, np.ndarray) else [value] * count


class Stated:
    """A problem with loads, in fractions and to be maximised."""

    def __init__(self, problem):
        self.m, self.n = problem.shape
        self.gain, self.offered = gains(problem), problem.unserved is not None
        self.least = each(problem.least, self.m)
        self.most = [self.n + 9 if cap is None else cap for cap in each(problem.most, self.m)]
        sign = 1 if problem.maximize else -1
        self.outside = [sign * Fraction(u or 0) for u in each(problem.unserved, self.n)]
        table = [0] if problem.load_cost is None else problem.load_cost.tolist()
        self.table = table if isinstance(table[0], list) else [table] * self.m

    def cost(self, i, k):
        return Fraction(self.table[i][min(k, len(self.table[i])) - 1])

    def terms(self, aps):
        own = [self.gain[i, j] if i >= 0 else self.outside[j] for j, i in enumerate(aps)]
        return own + [
            -self.cost(i, k + 1) for i, count in Counter(aps).items() if i >= 0 for k in range(count)
        ]

    def rank(self, aps):
        """Stations served, minimum places filled, and the total; None past a cap."""
        load = Counter(aps)
        if any(load[i] > self.most[i] for i in range(self.m)):
            return None
        filled = sum(min(load[i], self.least[i]) for i in range(self.m))
        return self.n - (0 if self.offered else load[-1]), filled, sum(self.terms(aps))

    def ranked(self):
        choices = ([-1, *(i for i in range(self.m) if (i, j) in self.gain)] for j in range(self.n))
        return {aps: rank for aps in itertools.product(*choices) if (rank := self.rank(aps))}

    def is_complete(self, rank):
        return rank[:2] == (self.n, sum(self.least))

    def assert_witness(self, error):
        aps, stations = set(error.aps), set(error.stations)
        lacking = {j for i, j in self.gain if i in aps} == stations and sum(self.least[i] for i in aps) > len(
            stations
        )
        crowding = {i for i, j in self.gain if j in stations} == aps and sum(self.most[i] for i in aps) < len(
            stations
        )
        assert lacking or (crowding and not self.offered)

    def assert_proven(self, solution):
        """The limits, (5), (6), the wider (7) and the promised gap, for a complete answer."""
        proof, aps = solution.certificate, solution.assignment.tolist()
        profits, prices = proof.profits.tolist(), proof.prices.tolist()
        assert all(type(x) is int for x in (*profits, *prices, proof.epsilon, proof.scale))
        assert self.is_complete(self.rank(aps))
        assert all(
            profits[i] + prices[j] >= a * proof.scale - proof.epsilon for (i, j), a in self.gain.items()
        )
        assert all(
            profits[i] + prices[j] == self.gain[i, j] * proof.scale for j, i in enumerate(aps) if i >= 0
        )
        load, floors, ceilings = Counter(aps), [], []
        for i in range(self.m):
            if load[i] > self.least[i]:
                ceilings.append(profits[i] - self.cost(i, load[i]) * proof.scale)
            if load[i] < self.most[i]:
                floors.append(profits[i] - self.cost(i, load[i] + 1) * proof.scale)
        for j, i in enumerate(aps if self.offered else []):
            level = self.outside[j] * proof.scale - prices[j]
            floors.append(level - (proof.epsilon if i >= 0 else 0))
            ceilings += [] if i >= 0 else [level]
        assert not floors or not ceilings or max(floors) <= min(ceilings)
        if isinstance(solution.objective, int):
            assert (solution.gap, (self.m + self.offered) * proof.epsilon < proof.scale) == (0, True)
        elif solution.gap:
            size = sum(map(abs, self.terms(aps)))
            assert Fraction(self.n * proof.epsilon, proof.scale) <= solution.gap <= size / 10**9
