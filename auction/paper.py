"""Algorithms 1 and 2, in plain Python and exact arithmetic, to be read beside the paper.

Departures from the printed text:

- Algorithm 1 runs while an *AP* is unassigned. "While there are unassigned STAs" never ends if n > m.
- One bidder bids at a time, first come first served. Ties go to the lowest index.
- An AP with one link has ω = −∞. It raises the price by ε, which keeps ε-CS.
- δ = min(λ − π_i, β − ω + ε).
- Feasibility is tested first, since Algorithm 1 never ends without it.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .certificate import step
from .errors import InputError, LimitError
from .exact import as_integers, fraction, to_float
from .objective import objective_of
from .problem import Problem, as_problem, require_no_loads
from .solution import Certificate, Solution, Stats
from .validation import narrowest

__all__ = ["MAX_BIDS", "State", "steps"]

MAX_BIDS = 1_000_000


@dataclass(frozen=True)
class State:
    """The auction just after one bid, in units of benefit (negated to minimise)."""

    phase: str  # "forward" or "reverse"
    ap: int
    station: int
    assignment: tuple[int | None, ...]
    profits: tuple[Fraction, ...]
    prices: tuple[Fraction, ...]
    epsilon: Fraction


def steps(
    problem: Any, *, epsilon: float | Fraction | None = None, max_bids: int = MAX_BIDS
) -> Iterator[State]:
    """Run the paper's method, and yield the state after each bid.

    >>> [(state.phase, state.ap, state.station) for state in steps([[4, 1, 3], [2, 0, 5]])]
    [('forward', 0, 0), ('forward', 1, 2), ('reverse', 1, 1), ('reverse', 1, 2), ('reverse', 0, 1)]
    """
    run = Auction(as_problem(problem), epsilon, max_bids)
    for phase, ap, station in run.bids():
        profits, prices = (tuple(Fraction(x, run.scale) for x in xs) for xs in (run.profits, run.prices))
        yield State(phase, ap, station, tuple(run.ap_of), profits, prices, Fraction(run.epsilon, run.scale))


def as_epsilon(epsilon: Any) -> Fraction:
    """A positive ε as a fraction. A float is read as it is written: 0.01 is 1/100."""
    if (
        not isinstance(epsilon, int | float | Fraction | np.integer | np.floating)
        or not 0 < epsilon < math.inf
    ):
        raise InputError(f"epsilon must be a positive finite number, not {epsilon!r}")
    return Fraction(str(epsilon)) if isinstance(epsilon, float | np.floating) else fraction(epsilon)


def best_two(benefits: dict[int, int], costs: list[int]) -> tuple[int, int, int | None]:
    """The best partner by benefit less cost, its value, and the second-best value if there is one."""
    values = {partner: benefit - costs[partner] for partner, benefit in benefits.items()}
    best = max(values, key=values.__getitem__)
    return best, values.pop(best), max(values.values(), default=None)


class Auction:
    """One run. Benefits, profits, prices and ε are integers in units of ``1 / scale``."""

    def __init__(self, problem: Problem, epsilon: float | Fraction | None, max_bids: int) -> None:
        from .engine.feasibility import require_feasible

        require_no_loads(problem, "the paper's method", "use the default method")
        if not isinstance(max_bids, int | np.integer) or max_bids < 1:
            raise InputError(f"max_bids must be a whole number from 1, not {max_bids!r}")
        (m, n), (aps, stations, benefits) = problem.shape, problem.links
        integers, denominator = as_integers(benefits)
        chosen = Fraction(1, denominator * (m + 1)) if epsilon is None else as_epsilon(epsilon)
        require_feasible(problem)
        self.problem, self.max_bids = problem, max_bids
        self.scale = math.lcm(denominator, chosen.denominator)
        self.epsilon = int(chosen * self.scale)
        factor = self.scale // denominator * (1 if problem.maximize else -1)
        self.links_of_ap: list[dict[int, int]] = [{} for _ in range(m)]  # A(i), with a_ij
        self.links_of_station: list[dict[int, int]] = [{} for _ in range(n)]  # B(j), with a_ij
        for i, j, benefit in sorted(zip(aps.tolist(), stations.tolist(), integers.tolist(), strict=True)):
            self.links_of_ap[i][j] = self.links_of_station[j][i] = benefit * factor
        self.prices = [0] * n
        self.profits = [max(links.values()) for links in self.links_of_ap]  # so that (5) holds from the start
        self.ap_of: list[int | None] = [None] * n

    def forward(self) -> Iterator[tuple[int, int]]:
        """Algorithm 1: APs bid for stations until each has one."""
        waiting = deque(range(len(self.profits)))
        while waiting:
            i = waiting.popleft()
            j, value, second = best_two(self.links_of_ap[i], self.prices)
            omega = value if second is None else second
            self.prices[j] = self.links_of_ap[i][j] - omega + self.epsilon
            self.profits[i] = omega - self.epsilon
            if (outbid := self.ap_of[j]) is not None:
                waiting.append(outbid)
            self.ap_of[j] = i
            yield i, j

    def reverse(self) -> Iterator[tuple[int, int]]:
        """Algorithm 2: the other stations bid for APs, whose profits rise to at most λ."""
        ceiling = max(self.profits)  # λ
        held = {i: j for j, i in enumerate(self.ap_of) if i is not None}
        waiting = deque(j for j, i in enumerate(self.ap_of) if i is None)
        while waiting:
            j = waiting.popleft()
            i, beta, omega = best_two(self.links_of_station[j], self.profits)
            delta = ceiling - self.profits[i]
            if omega is not None:
                delta = min(delta, beta - omega + self.epsilon)
            self.prices[j] = beta - delta
            self.profits[i] += delta
            self.ap_of[j] = i
            if delta > 0:
                self.ap_of[held[i]] = None
                waiting.append(held[i])
                held[i] = j
            yield i, j

    def bids(self) -> Iterator[tuple[str, int, int]]:
        """Both algorithms in turn, up to the limit on bids."""
        count = 0
        for phase, algorithm in ("forward", self.forward), ("reverse", self.reverse):
            for i, j in algorithm():
                count += 1
                if count > self.max_bids:
                    raise LimitError(
                        f"a price war: the {phase} auction is not over after {self.max_bids:,} bids. "
                        "Raise epsilon or max_bids, or use the default method, which has no such limit"
                    )
                yield phase, i, j

    def solve(self) -> Solution:
        """Run to the end."""
        problem, (m, n) = self.problem, self.problem.shape
        forward = reverse = scanned = 0
        held: set[int] = set()
        for phase, i, j in self.bids():
            if phase == "forward":
                forward, scanned = forward + 1, scanned + len(self.links_of_ap[i])
                held.add(j)
                if len(held) == m:
                    middle = tuple(self.profits)
            else:
                reverse, scanned = reverse + 1, scanned + len(self.links_of_station[j])
        assignment = np.array(self.ap_of, dtype=np.int64)
        objective = objective_of(problem, assignment)
        epsilon = Fraction(self.epsilon, self.scale)
        bound = Fraction() if m * epsilon < step(problem) else n * epsilon
        gap = to_float(bound, upward=True) if isinstance(objective, float) else math.ceil(bound)
        profits, prices = (narrowest(np.array(xs, dtype=object)) for xs in (self.profits, self.prices))
        stats = Stats(
            forward_bids=forward, reverse_bids=reverse, links_scanned=scanned, forward_profits=middle
        )
        return Solution(
            assignment, objective, gap, Certificate(profits, prices, self.epsilon, self.scale), stats
        )
