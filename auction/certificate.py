"""The checker: feasibility and ε-complementary slackness, in exact arithmetic.

It imports no solver. If it finds no violation, the prices, each raised by its station's largest
excess ``a_ij − π_i − p_j``, are feasible in the dual (4), so the sum of those excesses bounds the
distance to the optimum. Proposition 1 then closes any gap that is too small to hold a better answer.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .exact import Array, as_integers, fraction, times, to_float
from .problem import Problem, describe, describe_link
from .solution import Certificate

MOST = 100  # violations listed for one condition
CHUNK = 1 << 18  # links checked at a time, to bound memory


@dataclass(frozen=True)
class Violation:
    """One broken condition, such as ``"(5)"``, with its place and its amount in units of benefit."""

    condition: str
    message: str
    ap: int | None = None
    station: int | None = None
    amount: Fraction | None = None

    def __str__(self) -> str:
        return f"{self.condition}: {self.message}"


def show(amount: Fraction) -> str:
    """A whole number in full, any other to six digits."""
    return str(amount) if amount.denominator == 1 and abs(amount) < 10**30 else f"{to_float(amount):.6g}"


def loads(problem: Problem, assignment: Array) -> Array:
    """The number of stations at each AP."""
    m = problem.shape[0]
    return np.bincount(assignment[(assignment >= 0) & (assignment < m)], minlength=m)


def infeasibilities(problem: Problem, assignment: Array, partial: bool = False) -> Iterator[Violation]:
    """Where an assignment breaks (2c) or (2b). A partial one must serve as many APs as possible."""
    ap, station, _ = problem.links
    placed = np.zeros(len(assignment), bool)
    placed[station[assignment[station] == ap]] = True
    if partial:
        placed |= (np.bincount(station, minlength=len(assignment)) == 0) & (assignment == -1)
    for j in np.flatnonzero(~placed)[:MOST].tolist():
        i = int(assignment[j])
        if 0 <= i < problem.shape[0]:
            text = f"{describe_link(problem, i, j)} does not exist"
        else:
            text = f"{describe('station', [j], problem.station_names)} has no AP (it is given {i})"
        yield Violation("(2c)", text, i, j, Fraction(1))
    load = loads(problem, assignment)
    needy = load == 0
    if partial:
        needy &= _can_be_served(problem, assignment, load) if placed.all() else False
    for i in np.flatnonzero(needy)[:MOST].tolist():
        text = f"{describe('AP', [i], problem.ap_names)} has no station"
        yield Violation("(2b)", text + ", yet can be given one" * partial, i, None, Fraction(1))


def _can_be_served(problem: Problem, assignment: Array, load: Array) -> Array:
    """The APs to which a chain of moves brings a station from an AP that can spare one."""
    from scipy.sparse import csgraph, csr_array

    (ap, station, _), m = problem.links, len(load)
    giver = np.where(load[assignment[station]] > 1, m, assignment[station])  # m stands for all that can
    moves = csr_array((np.ones(len(ap)), (giver, ap)), shape=(m + 1, m + 1))
    return np.isin(np.arange(m), csgraph.breadth_first_order(moves, m, return_predecessors=False))


def _duals(problem: Problem, certificate: Certificate) -> tuple[Array, Array, int, int]:
    """Profits, prices and ε as integers, and their common scale."""
    profits, prices = np.asarray(certificate.profits), np.asarray(certificate.prices)
    if (*profits.shape, *prices.shape) != problem.shape or profits.ndim != 1:
        raise ValueError("it needs one profit for each AP and one price for each station")
    for values in profits, prices:
        if values.dtype.kind not in "iufO" or (values.dtype.kind == "f" and not np.isfinite(values).all()):
            raise ValueError("profits and prices must be finite numbers")
    epsilon, scale = fraction(certificate.epsilon), fraction(certificate.scale)
    if epsilon < 0 or scale <= 0:
        raise ValueError("scale must be positive and epsilon must not be negative")
    (profits, under_profits), (prices, under_prices) = as_integers(profits), as_integers(prices)
    common = math.lcm(under_profits, under_prices, epsilon.denominator, scale.denominator)
    profits, prices = times(profits, common // under_profits), times(prices, common // under_prices)
    return profits, prices, int(epsilon * common), int(scale * common)


def slackness(
    problem: Problem, assignment: Array, certificate: Certificate
) -> tuple[list[Violation], Fraction | None]:
    """Check (5), (6) and (7) for a feasible assignment. If they hold, also give the gap that they prove."""
    try:
        profits, prices, epsilon, scale = _duals(problem, certificate)
    except (ValueError, TypeError, OverflowError, AttributeError) as error:
        return [Violation("certificate", f"malformed: {error}")], None
    found: list[Violation] = []

    def report(condition: str, text: str, amounts: Array, unit: int, aps: Array, stations: Any) -> None:
        broken = np.flatnonzero(amounts > 0)
        room = MOST - sum(violation.condition == condition for violation in found)
        for k in broken[np.argsort(-amounts[broken], kind="stable")][:room]:
            i, j, amount = int(aps[k]), int(stations[k]), Fraction(int(amounts[k]), unit)
            found.append(
                Violation(condition, text.format(describe_link(problem, i, j), show(amount)), i, j, amount)
            )

    excesses: dict[int, Fraction] = {}
    for ap, station, gain, denominator in _chunks(problem):
        unit = scale * denominator
        excess = times(gain, scale) - times(profits[ap], denominator) - times(prices[station], denominator)
        short = excess - times(np.array([epsilon]), denominator)
        report("(5)", "on {}, profit + price is {} short of benefit − ε", short, unit, ap, station)
        off = np.where(assignment[station] == ap, abs(excess), 0)
        report("(6)", "on {}, which is chosen, profit + price is {} off the benefit", off, unit, ap, station)
        for k in () if found else np.flatnonzero(excess > 0):
            excesses[station[k]] = max(excesses.get(station[k], Fraction()), Fraction(int(excess[k]), unit))

    load = loads(problem, assignment)
    example = np.zeros(len(load), np.int64)
    example[assignment[assignment >= 0]] = np.flatnonzero(assignment >= 0)
    below = np.where(load > 1, profits.max() - profits, 0)
    report(
        "(7)",
        "{} is one of several, but the AP's profit is {} below the highest",
        below,
        scale,
        np.arange(len(load)),
        example,
    )
    for i in np.flatnonzero((load == 0) & (profits > profits.min()))[:MOST].tolist():
        above = Fraction(int(profits[i] - profits.min()), scale)
        who = describe("AP", [i], problem.ap_names)
        text = f"{who} is idle, but its profit is {show(above)} above the lowest"
        found.append(Violation("idle", text, i, None, above))
    if found:
        return found, None
    # A better assignment holds a better chain of at most m moves, which gains at least one step.
    closed = not excesses or problem.shape[0] * max(excesses.values()) < step(problem)
    return [], Fraction() if closed else sum(excesses.values(), Fraction())


def _chunks(problem: Problem) -> Iterator[tuple[Array, Array, Array, int]]:
    """Runs of links, with benefits to be maximised as integers over a denominator."""
    for start in range(0, len(problem.links[0]), CHUNK):
        ap, station, benefit = (array[start : start + CHUNK] for array in problem.links)
        integers, denominator = as_integers(benefit)
        yield ap, station, times(integers, 1 if problem.maximize else -1), denominator


def step(problem: Problem) -> Fraction:
    """A number of which the difference of any two objectives is a whole multiple."""
    parts, firsts = [], []
    for _, _, gain, denominator in _chunks(problem):
        firsts.append(Fraction(int(gain[0]), denominator))
        parts += [Fraction(int(np.gcd.reduce(gain - gain[0])), denominator), firsts[-1] - firsts[0]]
    numerator = math.gcd(*(part.numerator for part in parts))
    return Fraction(numerator or 1, math.lcm(*(part.denominator for part in parts)))
