"""Algorithms 1 and 2, in plain Python and exact arithmetic, to be read beside the paper.

Departures from the printed text:

- Algorithm 1 runs while an *AP* is unassigned. "While there are unassigned STAs" never ends if n > m.
- One bidder bids at a time, first come first served, unless ``simultaneous``: then all free APs bid at
  once, as printed, and so do all free stations, which the paper takes one by one.
- Ties go to the lowest index.
- An AP with one link has ω = −∞. It raises the price by ε, which keeps ε-CS.
- δ = min(λ − π_i, β − ω + ε).
- Feasibility is tested first, since Algorithm 1 never ends without it.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from operator import itemgetter
from typing import Any

import numpy as np

from .checker.objective_step import step
from .errors import InputError, LimitError
from .exact import as_integers, fraction, to_float
from .inputs.validation import narrowest
from .objective import objective_of, require_readable
from .problem import Problem, as_problem, require_no_loads
from .solution import Certificate, Solution, Stats

__all__ = ["MAX_BIDS", "Exchange", "State", "on_air", "steps"]

MAX_BIDS = 1_000_000


@dataclass(frozen=True)
class State:
    """The auction just after one bid is accepted, in units of benefit (negated to minimise)."""

    phase: str  # "forward" or "reverse"
    ap: int
    station: int
    assignment: tuple[int | None, ...]
    profits: tuple[Fraction, ...]
    prices: tuple[Fraction, ...]
    epsilon: Fraction


@dataclass(frozen=True)
class Exchange:
    """A solution, and what the simultaneous auction sent to reach it.

    In a round all free bidders send a bid, and each that got bids broadcasts one answer: its new price or
    profit, and whom it holds. The reverse rounds include one in which each AP reports its profit, for λ.
    """

    solution: Solution
    forward_rounds: int
    reverse_rounds: int
    messages: int


def on_air(problem: Any, *, epsilon: float | Fraction | None = None, max_bids: int = MAX_BIDS) -> Exchange:
    """Solve by the simultaneous auction, and count its rounds and messages.

    >>> exchange = on_air([[4, 1, 3], [2, 0, 5]], epsilon=1)
    >>> exchange.solution.objective, exchange.forward_rounds, exchange.reverse_rounds, exchange.messages
    (10, 1, 2, 8)
    """
    run = Auction(as_problem(problem), epsilon, max_bids, simultaneous=True)
    solution, (m, n) = run.solve(), run.problem.shape
    reports = m if n > m else 0
    rounds = run.rounds["forward"], run.rounds["reverse"] + (1 if reports else 0)
    return Exchange(solution, *rounds, run.sent + run.answers + reports)


def steps(
    problem: Any,
    *,
    epsilon: float | Fraction | None = None,
    max_bids: int = MAX_BIDS,
    simultaneous: bool = False,
) -> Iterator[State]:
    """Run the paper's method, and yield the state after each bid that is accepted.

    >>> [(state.phase, state.ap, state.station) for state in steps([[4, 1, 3], [2, 0, 5]])]
    [('forward', 0, 0), ('forward', 1, 2), ('reverse', 1, 1), ('reverse', 1, 2), ('reverse', 0, 1)]
    """
    run = Auction(as_problem(problem), epsilon, max_bids, simultaneous)
    epsilon = Fraction(run.epsilon, run.scale)
    for phase, algorithm in ("forward", run.forward), ("reverse", run.reverse):
        for ap, station in algorithm():
            profits, prices = (tuple(Fraction(x, run.scale) for x in xs) for xs in (run.profits, run.prices))
            yield State(phase, ap, station, tuple(run.ap_of), profits, prices, epsilon)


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

    def __init__(
        self, problem: Problem, epsilon: float | Fraction | None, max_bids: int, simultaneous: bool = False
    ) -> None:
        from .engine.sparse.feasibility import require_feasible

        require_no_loads(problem, "the paper's method", "use the default method")
        require_readable(problem)
        if not isinstance(max_bids, int | np.integer) or max_bids < 1:
            raise InputError(f"max_bids must be a whole number from 1, not {max_bids!r}")
        (m, n), (aps, stations, benefits) = problem.shape, problem.links
        integers, denominator = as_integers(benefits)
        chosen = Fraction(1, denominator * (m + 1)) if epsilon is None else as_epsilon(epsilon)
        require_feasible(problem)
        self.problem, self.max_bids, self.simultaneous = problem, max_bids, simultaneous
        self.rounds, self.sent, self.answers = {"forward": 0, "reverse": 0}, 0, 0
        self.scanned = 0
        self.scale = math.lcm(denominator, chosen.denominator)
        self.epsilon = int(chosen * self.scale)
        factor = self.scale // denominator * (1 if problem.maximize else -1)
        self.links_of_ap: list[dict[int, int]] = [{} for _ in range(m)]  # A(i), with a_ij
        self.links_of_station: list[dict[int, int]] = [{} for _ in range(n)]  # B(j), with a_ij
        for i, j, benefit in sorted(zip(aps.tolist(), stations.tolist(), integers.tolist(), strict=True)):
            self.links_of_ap[i][j] = self.links_of_station[j][i] = benefit * factor
        self.prices = [0] * n
        self.profits = [max(links.values()) for links in self.links_of_ap]  # so that (5) holds from the start
        self.ceiling = 0  # λ, from the end of Algorithm 1
        self.ap_of: list[int | None] = [None] * n

    def forward(self) -> Iterator[tuple[int, int]]:
        """Algorithm 1: APs bid for stations until each has one."""
        waiting = deque(range(len(self.profits)))
        while waiting:
            for bid, i, j in self.round("forward", waiting):
                if bid <= self.prices[j]:  # another AP bid as much in this round
                    waiting.append(i)
                    continue
                self.prices[j], self.profits[i] = bid, self.links_of_ap[i][j] - bid
                if (outbid := self.ap_of[j]) is not None:
                    waiting.append(outbid)
                self.ap_of[j] = i
                yield i, j

    def reverse(self) -> Iterator[tuple[int, int]]:
        """Algorithm 2: the other stations bid for APs, whose profits rise to at most λ."""
        self.ceiling = max(self.profits)
        held = {i: j for j, i in enumerate(self.ap_of) if i is not None}
        waiting = deque(j for j, i in enumerate(self.ap_of) if i is None)
        while waiting:
            for bid, j, i in self.round("reverse", waiting):
                delta = bid - self.profits[i]
                if delta <= 0 and bid < self.ceiling:  # another station bid as much in this round
                    waiting.append(j)
                    continue
                self.profits[i], self.prices[j] = bid, self.links_of_station[j][i] - bid
                self.ap_of[j] = i
                if delta > 0:
                    self.ap_of[held[i]] = None
                    waiting.append(held[i])
                    held[i] = j
                yield i, j

    def bid_of_ap(self, i: int) -> tuple[int, int, int]:
        """b_ij = a_ij − ω + ε, with i and its best station j."""
        j, value, second = best_two(self.links_of_ap[i], self.prices)
        self.scanned += len(self.links_of_ap[i])
        return self.links_of_ap[i][j] - (value if second is None else second) + self.epsilon, i, j

    def bid_of_station(self, j: int) -> tuple[int, int, int]:
        """π_i + δ, with j and its best AP i."""
        i, beta, omega = best_two(self.links_of_station[j], self.profits)
        self.scanned += len(self.links_of_station[j])
        if omega is None:
            return self.ceiling, j, i
        return min(self.ceiling, self.profits[i] + beta - omega + self.epsilon), j, i

    def round(self, phase: str, waiting: deque[int]) -> list[tuple[int, int, int]]:
        """The bids of the first who waits, or of all, at the same prices. The highest comes first."""
        bidders = [waiting.popleft() for _ in range(len(waiting) if self.simultaneous else 1)]
        self.sent += len(bidders)
        if self.sent > self.max_bids:
            raise LimitError(
                f"a price war: the {phase} auction is not over after {self.max_bids:,} bids. "
                "Use the default method (--solver auction), which has no such limit; "
                "in Python you can also raise epsilon or max_bids"
            )
        bids = list(map(self.bid_of_ap if phase == "forward" else self.bid_of_station, sorted(bidders)))
        self.rounds[phase] += 1
        self.answers += len({target for _, _, target in bids})
        return sorted(bids, key=itemgetter(0), reverse=True)

    def solve(self) -> Solution:
        """Run to the end."""
        problem, (m, n) = self.problem, self.problem.shape
        forward = sum(1 for _ in self.forward())
        middle = tuple(self.profits)
        reverse = sum(1 for _ in self.reverse())
        assignment = np.array(self.ap_of, dtype=np.int64)
        objective = objective_of(problem, assignment)
        epsilon = Fraction(self.epsilon, self.scale)
        bound = Fraction() if m * epsilon < step(problem) else n * epsilon
        gap = to_float(bound, upward=True) if isinstance(objective, float) else math.ceil(bound)
        profits, prices = (narrowest(np.array(xs, dtype=object)) for xs in (self.profits, self.prices))
        stats = Stats(
            forward_bids=forward, reverse_bids=reverse, links_scanned=self.scanned, forward_profits=middle
        )
        return Solution(
            assignment, objective, gap, Certificate(profits, prices, self.epsilon, self.scale), stats
        )
