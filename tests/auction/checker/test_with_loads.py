"""The checker against its conditions written out in fractions, and its gap against enumeration.

The certificates are made up, so that no solver's habits limit what the checker sees.
"""

import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import auction
from auction import Certificate, Problem, Solution
from auction.checker.feasibility import infeasibilities
from auction.checker.slackness import slackness
from auction.solution import Compact, LazyCertificate
from tests.loads_oracle import Stated


def draw_problem(rng):
    m, n, unit = rng.randint(1, 3), rng.randint(1, 4), rng.choice([1, 6, 0.25])

    def numbers(count):
        return [unit * rng.randint(-2, 2) for _ in range(count)]

    links = [(i, j) for i in range(m) for j in range(n) if i == j == 0 or rng.random() < 0.7]
    problem = Problem.from_links(*zip(*links, strict=True), numbers(len(links)), (m, n), rng.random() < 0.5)
    least = [rng.choice([0, 0, 1, 2]) for _ in range(m)]
    return problem.with_loads(
        least=least,
        most=[low + rng.choice([0, 1, 1, 9]) for low in least],
        load_cost=rng.choice([None, sorted(numbers(2))]),
        unserved=rng.choice([None, numbers(n)]),
    )


def step(stated):
    gains = [*stated.gain.values(), *(stated.outside if stated.offered else [])]
    amounts = [gain - gains[0] for gain in gains] + [Fraction(cost) for cost in stated.table[0]]
    return Fraction(math.gcd(*(int(4 * amount) for amount in amounts)), 4) or math.inf


def expected(stated, aps, profits, prices, epsilon):
    """The violations, and the gap if there is none. The last profit is that of AP −1."""
    load, own, m = Counter(aps), stated.terms(aps), stated.m
    taking_part = [j for j in range(stated.n) if stated.offered or any(j == k for _, k in stated.gain)]
    unserved = [j for j in taking_part if aps[j] < 0]
    last = {i: profits[i] - stated.cost(i, load[i]) for i in range(m) if load[i]}
    following = {i: profits[i] - stated.cost(i, load[i] + 1) for i in range(m)}
    spare = {i: last[i] for i in last if load[i] > stated.least[i]}
    room = {i: following[i] for i in range(m) if stated.least[i] <= load[i] < stated.most[i]}
    level = own[unserved[0]] - prices[unserved[0]] if unserved else min(spare.values(), default=math.inf)
    profits, fixed = [*profits[:m], level], [level] if unserved and stated.offered else []

    gain = stated.gain | {(-1, j): stated.outside[j] for j in taking_part if unserved or stated.offered}
    excess = {(i, j): a - profits[i] - prices[j] for (i, j), a in gain.items()}
    found = [("(5)", i, amount - epsilon) for (i, _), amount in excess.items()]
    found += [("(6)", aps[j], abs(excess[aps[j], j])) for j in taking_part]
    found += [("(7)", i, max([*room.values(), *fixed], default=-math.inf) - spare[i]) for i in spare]
    found += [("(7)", i, room[i] - level) for i in room if fixed]
    lowest = min([*last.values(), *fixed], default=math.inf)
    found += [("idle", i, following[i] - lowest) for i in range(m) if load[i] < stated.least[i]]
    if found := sorted(violation for violation in found if violation[2] > 0):
        return found, None
    largest = [max(amount for (_, k), amount in excess.items() if k == j) for j in taking_part]
    chain = (m + bool(unserved or stated.offered)) * max(largest)
    return [], 0 if chain < step(stated) else sum(largest)


@pytest.mark.parametrize("seed", range(4))
def test_a_certificate_breaks_just_the_stated_conditions_or_bounds_the_loss(seed):
    rng, seen = random.Random(seed), Counter()
    for _ in range(60):
        problem = draw_problem(rng)
        stated = Stated(problem)
        ranked = stated.ranked()
        best, unit = max(ranked.values()), step(stated)
        if unit == math.inf:
            continue
        for aps in rng.choices([aps for aps in ranked if ranked[aps][:2] == best[:2]], k=8):
            profits = [
                unit * Fraction(rng.randint(-6, 6), rng.choice([6, 6, 2])) for _ in range(stated.m + 1)
            ]
            own, scale = stated.terms(aps)[: stated.n], rng.choice([1, 2, Fraction(1, 5)])
            prices, epsilon = (
                [a - profits[i] for a, i in zip(own, aps, strict=True)],
                unit * rng.choice([0, 9, 9]),
            )
            *listed, outside = (x * scale for x in profits)
            if rng.random() < 0.3:
                short = Compact(np.array(listed), epsilon * scale, scale, outside)
                proof = LazyCertificate(lambda short=short: short, np.array(aps), np.array(own))
            else:
                prices[rng.randrange(stated.n)] += unit * rng.choice([0, 0, 0, 0, 1, -20])
                proof = Certificate(listed, [x * scale for x in prices], epsilon * scale, scale)
            violations, gap = slackness(problem, np.array(aps), proof)
            found = sorted((violation.condition, violation.ap, violation.amount) for violation in violations)
            assert (found, gap) == expected(stated, aps, profits, prices, epsilon)
            assert gap is None or best[2] - ranked[aps][2] <= gap
            seen.update({condition for condition, *_ in found} or ["open" if gap else "closed"])
            seen["worse"] += gap is not None and ranked[aps] < best
    assert min(seen[kind] for kind in ("(5)", "(6)", "(7)", "idle", "open", "closed", "worse")) >= 10, seen


def test_staying_out_is_measured_against_the_cost_of_the_last_place_taken():
    problem = Problem.from_dense([[5]]).with_loads(least=0, load_cost=[1, 9])
    answer = Solution([0], 4, 0, Certificate([0], [5], 0))
    assert [auction.check(problem.with_loads(unserved=u), answer).ok for u in (4, 5)] == [True, False]


def test_a_partial_answer_is_feasible_just_if_none_serves_or_fills_more():
    rng, seen = random.Random(0), Counter()
    for _ in range(60):
        problem = draw_problem(rng)
        stated = Stated(problem)
        ranked = stated.ranked()
        fullest = max(ranked.values())[:2]
        for aps in rng.choices(list(ranked), k=6):
            found = {violation.condition for violation in infeasibilities(problem, np.array(aps), True)}
            served, filled, _ = ranked[aps]
            assert found == ({"(2c)"} if served < fullest[0] else {"(2b)"} if filled < fullest[1] else set())
            seen.update(found or ["feasible"])
    assert min(seen["(2b)"], seen["(2c)"], seen["feasible"]) >= 20


@pytest.mark.parametrize(
    ("loads", "aps", "partial", "messages"),
    [
        ({"most": 1, "least": 0}, [0, 0, 1], False, ["most: AP 0 has 2 stations, past its cap of 1, by 1"]),
        ({"most": 1}, [0, 0, -1], True, ["most: AP 0 has 2 stations, past its cap of 1, by 1"]),
        ({}, [0, 0, 0], True, ["(2b): AP 1 has no station, yet can be given one, by 1"]),
        ({}, [0, 1, -1], True, ["(2c): station 2 has no AP (it is given -1), yet can be served, by 1"]),
        ({"least": 2}, [0, 0, 1], False, ["(2b): AP 1 has 1 station and needs 2, by 1"]),
    ],
)
def test_an_infeasible_answer_is_told_what_is_wrong(loads, aps, partial, messages):
    verdict = auction.check(Problem.from_dense(np.ones((2, 3))).with_loads(**loads), aps, partial=partial)
    assert [f"{violation}, by {violation.amount}" for violation in verdict.violations] == messages
