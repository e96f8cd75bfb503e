"""ε-complementary slackness, in exact arithmetic.

A *gain* is a benefit, negated if the problem minimises. With n_i stations at AP i, the conditions are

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
from typing import NamedTuple

import numpy as np

from ..exact import Array, as_integers, fraction, times
from ..objective import chosen_links, station_counts, with_unserved
from ..problem import Problem, describe, describe_link
from ..solution import Certificate
from ..store import Links, joined
from ..violation import MOST, Violation, show
from .duals import Duals, read_duals
from .objective_step import has_step_above
from .prefilter import doubtful_links


def slackness(
    problem: Problem, assignment: Array, certificate: Certificate, gains: Array | None = None
) -> tuple[list[Violation], Fraction | None]:
    """Check (5), (6) and (7) for a feasible assignment. If they hold, also give the gap that they prove.

    ``gains`` are those of the stations in this assignment, if they are at hand.
    """
    try:
        duals = read_duals(problem, certificate)
    except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
        return [Violation("certificate", f"malformed: {error}")], None
    if gains is None:
        gains = with_unserved(problem, assignment, chosen_links(problem, assignment)[1])
    m, n = problem.shape
    takes_part = _takes_part(problem, assignment)
    unserved = np.flatnonzero(takes_part & (assignment < 0))

    # A certificate does not list the profit of AP −1. By (6), any station there tells it. If there is none,
    # we take the highest λ, which leaves the least to gain by staying out.
    if len(unserved) and duals.prices is not None:
        gain, price = fraction(gains[unserved[0]]), Fraction(int(duals.prices[unserved[0]]), duals.scale)
        duals = duals.over(gain.denominator)
        duals = duals.with_unserved_profit(int((gain - price) * duals.scale))
    duals, levels = _levels(problem, assignment, duals, len(unserved) > 0)
    level = levels.highest(levels.load > levels.least)
    if level is not None and len(unserved) == 0:
        duals = duals.with_unserved_profit(level)

    broken_7 = list(condition_7(problem, assignment, levels, duals.scale))
    broken_6 = list(condition_6(problem, assignment, gains, duals, takes_part))
    store = problem._store  # the prefilter rests on (6)
    links = store.runs() if broken_6 else doubtful_links(store, assignment, gains, duals.profits, duals.scale)
    if len(unserved) or (problem.unserved is not None and level is not None):  # the links of AP −1
        nobody = np.full(n, -1)
        staying_out = with_unserved(problem, nobody, np.zeros(n, np.int64))
        links = chain(links, [(nobody[takes_part], np.flatnonzero(takes_part), staying_out[takes_part])])
    broken_5, excesses, scale = condition_5(problem, assignment, gains, duals, links)
    if broken := broken_5 + broken_6 + broken_7:
        return broken, None

    # Proposition 1: a better assignment holds a chain of moves that meets each AP once, and gains a step.
    aps = m + (len(unserved) > 0 or problem.unserved is not None)
    closed = not excesses or has_step_above(problem, Fraction(aps * max(excesses), scale))
    return [], Fraction(0 if closed else sum(excesses), scale)


def condition_5(
    problem: Problem, assignment: Array, gains: Array, duals: Duals, links: Iterable[Links]
) -> tuple[list[Violation], list[int], int]:
    """π_i + p_j ≥ a_ij − ε on these links: no *excess* a_ij − π_i − p_j is above ε.

    Gives the violations, the largest excess of each station that has a positive one, and their scale.
    """
    found: list[Violation] = []
    positive = []
    for ap, station, gain in joined(links):
        (gain, under_gain), (own, under_own) = as_integers(gain), as_integers(gains[station])
        profits, prices, epsilon, scale = duals.over(math.lcm(under_gain, under_own))
        by_6 = times(own, scale // under_own) - profits[assignment[station]]
        price = by_6 if prices is None else prices[station]
        excess = times(gain, scale // under_gain) - profits[ap] - price
        for k in _worst(excess - times(np.array([epsilon], object), 1))[: MOST - len(found)]:
            i, j, amount = int(ap[k]), int(station[k]), Fraction(int(excess[k]) - epsilon, scale)
            text = f"on {describe_link(problem, i, j)}, profit + price is {show(amount)} short of benefit − ε"
            found.append(Violation("(5)", text, i, j, amount))
        if not found:
            positive.append((station[excess > 0], excess[excess > 0], scale))
    common = math.lcm(*(scale for _, _, scale in positive))
    largest: dict[int, int] = {}
    for station, excess, scale in positive:
        for j, amount in zip(station.tolist(), times(excess, common // scale).tolist(), strict=True):
            largest[j] = max(amount, largest.get(j, 0))
    return found, list(largest.values()), common


def condition_6(
    problem: Problem, assignment: Array, gains: Array, duals: Duals, takes_part: Array
) -> Iterator[Violation]:
    """π_i + p_j = a_ij on every chosen link."""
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


def condition_7(problem: Problem, assignment: Array, levels: Levels, scale: int) -> Iterator[Violation]:
    """One level λ suits every AP's load. In problem (2): an AP with several stations has the highest profit.

    Where a partial answer leaves minimum places empty, the same must hold for λ′.
    """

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


def _takes_part(problem: Problem, assignment: Array) -> Array:
    """All stations but those that have neither a link nor a benefit for staying unserved."""
    if problem.unserved is not None or assignment.min() >= 0:
        return np.ones(len(assignment), bool)
    return np.bincount(problem._store.listed()[1], minlength=len(assignment)) > 0


def _worst(amounts: Array) -> list[int]:
    """The places of the largest positive amounts."""
    broken = np.flatnonzero(amounts > 0)
    return broken[np.argsort(-amounts[broken], kind="stable")][:MOST].tolist()
