"""The checker, part two: ε-complementary slackness, in exact arithmetic.

It imports no solver. With n_i stations at AP i, the conditions are

    (5)  π_i + p_j ≥ a_ij − ε on every link
    (6)  π_i + p_j = a_ij on every chosen link
    (7)  for one level λ: π_i − c_i(n_i) ≥ λ if n_i > least_i, and π_i − c_i(n_i + 1) ≤ λ if n_i < most_i

The unserved have one more AP, −1, with π = λ. If all three hold, the prices, each raised by its station's
largest excess a_ij − π_i − p_j, are feasible in the dual, so the sum of those excesses bounds the distance
to the optimum. Proposition 1 then closes any gap that is too small to hold a better answer.

A partial answer is compared only with those that serve as many stations and fill as many minimum places.
The first count frees the profit of AP −1, and the second gives minimum places a level λ′ ≤ λ of their own.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .constraints import infeasibilities as infeasibilities
from .exact import Array, as_integers, fraction, negated, times
from .objective import chosen_links, has_floats, station_counts, with_unserved
from .problem import Problem, describe, describe_link
from .screen import doubtful_links
from .solution import Certificate, compact
from .store import Links
from .violation import MOST, Violation, show


class Duals(NamedTuple):
    """A certificate as integers over one scale. Without ``prices``, they are what (6) makes them."""

    profits: Array  # the last is that of AP −1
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


def slackness(
    problem: Problem, assignment: Array, certificate: Certificate, gains: Array | None = None
) -> tuple[list[Violation], Fraction | None]:
    """Check (5), (6) and (7) for a feasible assignment. If they hold, also give the gap that they prove.

    ``gains`` are the stations' own, if they are at hand.
    """
    try:
        duals = _duals(problem, certificate)
    except (ValueError, TypeError, OverflowError, AttributeError) as error:
        return [Violation("certificate", f"malformed: {error}")], None
    if gains is None:
        gains = with_unserved(problem, assignment, chosen_links(problem, assignment)[1])
    m, n = problem.shape
    takes_part = _takes_part(problem, assignment)
    unserved = np.flatnonzero(takes_part & (assignment < 0))
    if len(unserved) and duals.prices is not None:  # by (6), one of them tells the profit of their AP
        gain = fraction(gains[unserved[0]])
        duals = duals.over(gain.denominator)
        duals = _with_last(duals, int(gain * duals.scale) - int(duals.prices[unserved[0]]))  # type: ignore[index]
    load = station_counts(problem, assignment)
    duals, level, uneven = _levels(problem, assignment, load, duals, len(unserved) > 0)
    if level is not None and len(unserved) == 0:
        duals = _with_last(duals, level)

    found = list(_off_the_benefit(problem, assignment, gains, duals, takes_part))
    links = problem._store.runs() if found else None
    links = links or doubtful_links(problem._store, assignment, gains, duals.profits, duals.scale)
    if len(unserved) or (problem.unserved is not None and level is not None):
        nobody = np.full(n, -1)
        staying_out = with_unserved(problem, nobody, np.zeros(n, np.int64))
        links = chain(links, [(nobody[takes_part], np.flatnonzero(takes_part), staying_out[takes_part])])
    short, excess, unit = _excesses(problem, assignment, gains, duals, links)
    if short or found or uneven:
        return short + found + uneven, None
    # A better assignment holds a better chain of moves that meets each AP once, and gains at least one step.
    aps = m + (len(unserved) > 0 or problem.unserved is not None)
    closed = not excess or _has_step_above(problem, Fraction(aps * max(excess), unit))
    return [], Fraction(0 if closed else sum(excess), unit)


def _duals(problem: Problem, certificate: Certificate) -> Duals:
    given: Any = compact(certificate) or certificate
    profits = np.asarray(given.profits)
    prices = np.asarray(given.prices) if given is certificate else None
    if profits.shape != problem.shape[:1] or (prices is not None and prices.shape != problem.shape[1:]):
        raise ValueError("it needs one profit for each AP and one price for each station")
    epsilon, scale = fraction(given.epsilon), fraction(given.scale)
    if epsilon < 0 or scale <= 0:
        raise ValueError("scale must be positive and epsilon must not be negative")
    last = fraction(given.unserved_profit) if prices is None else Fraction()
    (profits, under_profits), (whole, under_prices) = _finite(profits), _finite(prices)
    common = math.lcm(under_profits, under_prices, epsilon.denominator, scale.denominator, last.denominator)
    profits = np.append(times(profits, common // under_profits), 0)
    prices = None if prices is None else times(whole, common // under_prices)
    return _with_last(Duals(profits, prices, int(epsilon * common), int(scale * common)), int(last * common))


def _finite(values: Array | None) -> tuple[Array, int]:
    if values is None:
        return np.zeros(0, np.int64), 1
    if values.dtype.kind not in "iufO" or (values.dtype.kind == "f" and not np.isfinite(values).all()):
        raise ValueError("profits and prices must be finite numbers")
    return as_integers(values)


def _with_last(duals: Duals, profit: int) -> Duals:
    return duals._replace(profits=np.append(duals.profits[:-1], times(np.array([profit], object), 1)))


def _takes_part(problem: Problem, assignment: Array) -> Array:
    """All stations but those that have neither a link nor a benefit for staying unserved."""
    if problem.unserved is not None or assignment.min() >= 0:
        return np.ones(len(assignment), bool)
    return np.bincount(problem._store.listed()[1], minlength=len(assignment)) > 0


def _worst(amounts: Array) -> list[int]:
    """The places of the largest positive amounts."""
    broken = np.flatnonzero(amounts > 0)
    return broken[np.argsort(-amounts[broken], kind="stable")][:MOST].tolist()


def _off_the_benefit(
    problem: Problem, assignment: Array, gains: Array, duals: Duals, takes_part: Array
) -> Iterator[Violation]:
    """(6)."""
    if duals.prices is None:
        return
    integers, denominator = as_integers(gains)
    profits, prices, _, scale = duals.over(denominator)
    off = profits[assignment] + prices - times(integers, scale // denominator)
    for j in _worst(abs(off) * takes_part) if off.any() else ():
        i, amount = int(assignment[j]), Fraction(abs(int(off[j])), scale)
        link = describe_link(problem, i, j)
        text = f"on {link}, which is chosen, profit + price is {show(amount)} off the benefit"
        yield Violation("(6)", text, i, j, amount)


def _excesses(
    problem: Problem, assignment: Array, gains: Array, duals: Duals, links: Iterable[Links]
) -> tuple[list[Violation], list[int], int]:
    """(5): its violations, and else each station's largest positive excess, over the last result."""
    found: list[Violation] = []
    kept = []
    for ap, station, gain in _joined(links):
        (gain, under_gain), (own, under_own) = as_integers(gain), as_integers(gains[station])
        profits, prices, epsilon, scale = duals.over(math.lcm(under_gain, under_own))
        implied = times(own, scale // under_own) - profits[assignment[station]]
        excess = (
            times(gain, scale // under_gain) - profits[ap] - (implied if prices is None else prices[station])
        )
        for k in _worst(excess - times(np.array([epsilon], object), 1))[: MOST - len(found)]:
            i, j, amount = int(ap[k]), int(station[k]), Fraction(int(excess[k]) - epsilon, scale)
            text = f"on {describe_link(problem, i, j)}, profit + price is {show(amount)} short of benefit − ε"
            found.append(Violation("(5)", text, i, j, amount))
        kept += [] if found else [(station[excess > 0], excess[excess > 0], scale)]
    unit = math.lcm(*(scale for _, _, scale in kept))
    largest: dict[int, int] = {}
    for station, excess, scale in kept:
        for j, amount in zip(station.tolist(), times(excess, unit // scale).tolist(), strict=True):
            largest[j] = max(amount, largest.get(j, 0))
    return found, list(largest.values()), unit


def _joined(runs: Iterable[Links]) -> Iterator[Links]:
    """The same links, with short runs of one type put together."""
    waiting: list[Links] = []
    for run in runs:
        if waiting and (len(run[0]) > 999 or len(waiting) > 99 or run[2].dtype != waiting[0][2].dtype):
            yield tuple(map(np.concatenate, zip(*waiting, strict=True)))  # type: ignore[misc]
            waiting = []
        waiting += [run] if len(run[0]) else []
    if waiting:
        yield tuple(map(np.concatenate, zip(*waiting, strict=True)))  # type: ignore[misc]


def _levels(
    problem: Problem, assignment: Array, load: Array, duals: Duals, any_unserved: bool
) -> tuple[Duals, int | None, list[Violation]]:
    """(7): the duals on a scale that holds the load costs, the highest λ if it is bounded, and violations."""
    m, loads = len(load), problem._loads
    least, most = loads.limits(m)
    places = np.concatenate([np.maximum(load, 1), load + 1])
    costs, denominator = as_integers(loads.cost(np.tile(np.arange(m), 2), places))
    duals = duals.over(denominator)
    last, following = duals.profits[:m] - times(costs, duals.scale // denominator).reshape(2, m)
    fixed = [int(duals.profits[m])] if any_unserved and problem.unserved is not None else []
    floor = max(_extreme(np.max, following[(load >= least) & (load < most)]) + fixed, default=None)
    ceiling = min(_extreme(np.min, last[load > least]) + fixed, default=None)
    lowest = min(_extreme(np.min, last[load > 0]) + fixed, default=None)
    found = []

    def report(condition: str, amounts: Array, text: str) -> None:
        for i in _worst(amounts):
            amount, j = Fraction(int(amounts[i]), duals.scale), np.flatnonzero(assignment == i)[-1:].tolist()
            who, link = describe("AP", [i], problem.ap_names), j and describe_link(problem, i, *j)
            message = text.format(who=who, link=link, amount=show(amount))
            found.append(Violation(condition, message, i, j[0] if j else None, amount))

    if floor is not None and ceiling is not None and floor > ceiling:
        below = "{who} can spare a station, but its toll is {amount} below the cost of its last"
        plain = "{link} is one of several, but the AP's profit is {amount} below the highest"
        report("(7)", np.where(load > least, floor - last.astype(object), 0), plain if loads.plain else below)
        if fixed:
            above = np.where((load >= least) & (load < most), following.astype(object) - fixed[0], 0)
            report(
                "(7)", above, "{who} has room, but its toll is {amount} above the cost of one more station"
            )
    if lowest is not None and (load < least).any():
        above = np.where(load < least, following.astype(object) - lowest, 0)
        report("idle", above, "{who} lacks a station, but its profit is {amount} above the lowest")
    return duals, ceiling, found


def _extreme(pick: Any, values: Array) -> list[int]:
    return [int(pick(values))] if len(values) else []


def _steps(problem: Problem) -> Iterator[Fraction]:
    """The greatest common divisor of the load costs and of the differences of ever more of the gains."""
    n, first, divisor = problem.shape[1], None, Fraction()
    costs = [] if problem.load_cost is None else [problem.load_cost.ravel()]
    runs = (gain for _, _, gain in problem._store.runs() if len(gain))
    offered = [] if problem.unserved is None else [problem._loads.unserved_benefits(n)]
    offered = offered if problem.maximize else [negated(benefits) for benefits in offered]
    for values in chain((part for gain in runs for part in (gain[:64], gain)), offered, costs):
        integers, denominator = as_integers(values)
        integers = times(integers, 1)
        start = Fraction(int(integers[0]), denominator)
        first = start if first is None else first
        offset = start if costs and values is costs[0] else start - first
        parts = divisor, offset, Fraction(int(np.gcd.reduce(integers - integers[0])), denominator)
        divisor = Fraction(math.gcd(*(x.numerator for x in parts)), math.lcm(*(x.denominator for x in parts)))
        yield divisor


def _has_step_above(problem: Problem, bound: Fraction) -> bool:
    if bound < 1 and not has_floats(problem):
        return True
    divisor = Fraction()
    for divisor in _steps(problem):
        if 0 < divisor <= bound:
            return False
    return (divisor or 1) > bound


def step(problem: Problem) -> Fraction:
    """A number of which the difference of any two objectives is a whole multiple."""
    *_, divisor = Fraction(), *_steps(problem)
    return divisor or Fraction(1)
