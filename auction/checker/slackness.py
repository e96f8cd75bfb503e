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

from ..exact import Array, as_integers, fraction, times
from ..objective import chosen_links, station_counts, with_unserved
from ..problem import Problem, describe, describe_link
from ..solution import Certificate, compact
from ..store import Links, joined
from ..violation import MOST, Violation, show
from .feasibility import infeasibilities as infeasibilities
from .objective_step import has_step_above
from .prefilter import doubtful_links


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
    except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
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
    duals, levels = _levels(problem, assignment, duals, len(unserved) > 0)
    uneven = list(_uneven(problem, assignment, levels, duals.scale))
    level = levels.highest(levels.load > levels.least)
    if level is not None and len(unserved) == 0:  # the highest λ leaves the least to gain by staying out
        duals = _with_last(duals, level)

    found = list(_off_the_benefit(problem, assignment, gains, duals, takes_part))
    store = problem._store  # the shortcut rests on (6)
    links = store.runs() if found else doubtful_links(store, assignment, gains, duals.profits, duals.scale)
    if len(unserved) or (problem.unserved is not None and level is not None):
        nobody = np.full(n, -1)
        staying_out = with_unserved(problem, nobody, np.zeros(n, np.int64))
        links = chain(links, [(nobody[takes_part], np.flatnonzero(takes_part), staying_out[takes_part])])
    short, excess, unit = _excesses(problem, assignment, gains, duals, links)
    if short or found or uneven:
        return short + found + uneven, None
    # A better assignment holds a better chain of moves that meets each AP once, and gains at least one step.
    aps = m + (len(unserved) > 0 or problem.unserved is not None)
    closed = not excess or has_step_above(problem, Fraction(aps * max(excess), unit))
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
    for ap, station, gain in joined(links):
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


class Levels(NamedTuple):
    """What each AP allows λ to be: at most ``last`` and at least ``following``, where its limits say so."""

    load: Array
    least: Array
    most: Array
    last: Array  # π_i − c_i(n_i)
    following: Array  # π_i − c_i(n_i + 1)
    fixed: list[int]  # λ itself, if stations are unserved by choice

    def highest(self, among: Array) -> int | None:
        """The highest level that these APs allow, if they bound it."""
        return min(([int(self.last[among].min())] if among.any() else []) + self.fixed, default=None)

    def lowest(self, among: Array) -> int | None:
        """The lowest level that these APs allow, if they bound it."""
        return max(([int(self.following[among].max())] if among.any() else []) + self.fixed, default=None)


def _levels(problem: Problem, assignment: Array, duals: Duals, any_unserved: bool) -> tuple[Duals, Levels]:
    """The duals on a scale that holds the load costs, and the levels on that scale."""
    m, load = problem.shape[0], station_counts(problem, assignment)
    places = np.concatenate([np.maximum(load, 1), load + 1])
    costs, denominator = as_integers(problem._loads.cost(np.tile(np.arange(m), 2), places))
    duals = duals.over(denominator)
    last, following = duals.profits[:m] - times(costs, duals.scale // denominator).reshape(2, m)
    fixed = [int(duals.profits[m])] if any_unserved and problem.unserved is not None else []
    least, most = problem._loads.limits(m)
    return duals, Levels(load, least, most, last, following, fixed)


def _uneven(problem: Problem, assignment: Array, levels: Levels, scale: int) -> Iterator[Violation]:
    """(7), and the same for λ′ where a partial answer leaves minimum places empty."""

    def report(condition: str, among: Array, amounts: Array, text: str) -> Iterator[Violation]:
        for i in _worst(np.where(among, amounts, 0)):
            amount, j = Fraction(int(amounts[i]), scale), np.flatnonzero(assignment == i)[-1:].tolist()
            who, link = describe("AP", [i], problem.ap_names), describe_link(problem, i, *j) if j else ""
            message = text.format(who=who, link=link, amount=show(amount))
            yield Violation(condition, message, i, j[0] if j else None, amount)

    load, least, most, last, following, fixed = levels
    spare, room, short = load > least, (load >= least) & (load < most), load < least
    lowest, highest = levels.lowest(room), levels.highest(spare)
    if lowest is not None and highest is not None and lowest > highest:
        text = "{link} is one of several, but the AP's profit is {amount} below the highest"
        if problem.has_loads:
            text = "{who} can spare a station, but its toll is {amount} below the cost of its last"
        yield from report("(7)", spare, lowest - last.astype(object), text)
        if fixed:
            text = "{who} has room, but its toll is {amount} above the cost of one more station"
            yield from report("(7)", room, following.astype(object) - fixed[0], text)
    if short.any() and (highest := levels.highest(load > 0)) is not None:
        text = "{who} lacks a station, but its profit is {amount} above the lowest"
        yield from report("idle", short, following.astype(object) - highest, text)
