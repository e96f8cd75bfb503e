"""The solver and the checker on random problems with loads, against brute force and plain fractions."""

import random
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import strategies as st

import auction
from auction.engine.loads import schedule
from auction.engine.scaling import rounds
from tests.counting import for_all
from tests.loads_oracle import Stated

NUMBERS = {
    "digits": lambda rng: rng.randrange(-3, 4),
    "integers": lambda rng: rng.randrange(10**6),
    "near 2**53": lambda rng: 2**53 + rng.randrange(-3, 4),
    "int64": lambda rng: rng.randrange(-(2**63), 2**63),
    "long": lambda rng: rng.randrange(3) * 10**30 + rng.randrange(3),
    "fillers": lambda rng: rng.choice([rng.randrange(9), rng.randrange(9), -sys.maxsize]),
    "quarters": lambda rng: rng.randrange(-9, 9) / 4,
    "tenths": lambda rng: rng.randrange(5) / 10,
    "floats": lambda rng: rng.gauss(0, 1),
    "float fillers": lambda rng: rng.choice([rng.random() / 3, rng.random() / 3, -1e15]),
    "any float": lambda rng: rng.uniform(-1, 1) * 10.0 ** rng.choice([-320, -30, 0, 0, 30, 308]),
}
USUAL = ["digits", "integers", "quarters", "tenths", "floats"]


def draw_problem(rng, aps, stations, kinds):
    m, n, kind = rng.randint(1, aps), rng.randint(1, stations), rng.choice(kinds)
    number, density, even = NUMBERS[kind], rng.choice([0.4, 0.7, 1, 1]), -(-n // m)
    other = NUMBERS[rng.choice([kind, kind, rng.choice(kinds)])]
    matrix = [[number(rng) if rng.random() < density else None for _ in range(n)] for _ in range(m)]
    problem = auction.Problem.from_dense(matrix, rng.random() < 0.5)
    if kind in USUAL and rng.random() < 0.3:
        problem = auction.Problem.from_dense(problem.to_dense(), problem.maximize)
    least = rng.choice([0, 0, 1, n // m, [rng.randint(0, even) for _ in range(m)]])
    room = [rng.choice([None, low + rng.randint(0, even + 1)]) for low in np.broadcast_to(least, m).tolist()]
    costs = [sorted(other(rng) for _ in range(rng.randint(1, even + 2))) for _ in range(m)]
    return problem.with_loads(
        least=least,
        most=rng.choice([None, even, even + 1, max(np.max(least), even - 1), room]),
        load_cost=rng.choice([None, costs[0], costs]),
        unserved=rng.choice([None, None, other(rng), [other(rng) for _ in range(n)]]),
    )


seeds = st.integers(0, 2**64).map(random.Random)


def assert_right(rng, monkeypatch, small):
    """One problem: cold, partial or warm, with searches or auctions first. Return what was reached."""
    for budget in "FIRST_SEARCH_BUDGET", "SEARCH_BUDGET":
        monkeypatch.setattr(schedule, budget, rng.choice([0, 0, 0.01, 2]))
    monkeypatch.setattr(rounds, "BITS", rng.choice([rounds.BITS, rounds.BITS, 30]))
    problem = draw_problem(rng, 3, 5, list(NUMBERS)) if small else draw_problem(rng, 9, 30, USUAL)
    partial, stated, start = rng.random() < 0.4, Stated(problem), None
    if rng.random() < 0.3:
        start = auction.solve(draw_problem(rng, *problem.shape, USUAL), partial=True)
    ranked = stated.ranked() if small else {}
    try:
        solution = auction.solve(problem, partial=partial, start=start)
    except auction.InfeasibleError as error:
        assert not partial
        stated.assert_witness(error)
        return {"witness": True}
    assert auction.check(problem, solution).violations == ()
    aps = tuple(solution.assignment.tolist())
    rank = stated.rank(aps)
    if not partial:
        stated.assert_proven(solution)
    assert solution.certificate.scale > 0  # now written out, and so checked in its long form
    assert auction.check(problem, solution).violations == ()
    if not small:
        return {"proof": True}
    best, seen = max(ranked.values()), {"proof": True}
    assert rank[:2] == best[:2]
    assert best[2] - rank[2] <= Fraction(solution.gap)
    if isinstance(solution.objective, int):
        assert solution.objective == (best[2] if problem.maximize else -best[2])
        if start and problem.has_loads:
            before = [i if i < stated.m else -1 for i in [*start.assignment.tolist(), *[-1] * stated.n]]
            moves = {x: sum(map(int.__ne__, x, before)) for x in ranked if ranked[x] == best}
            assert moves[aps] == min(moves.values())
            seen["fewest moves"] = True
    return seen | {"forged": assert_judged(rng, problem, stated, ranked, solution)}


def assert_judged(rng, problem, stated, ranked, solution):
    """Another assignment passes only if it is as good, whether bare or under the solution's profits."""
    best, other = max(ranked.values()), rng.choice(list(ranked))
    verdict = auction.check(problem, other, partial=solution.partial)
    if ranked[other][:2] != best[:2]:
        assert {violation.condition for violation in verdict.violations} & {"(2b)", "(2c)"}
        return False
    shortfall, terms = best[2] - ranked[other][2], stated.terms(other)
    assert verdict.ok if shortfall == 0 else not verdict.ok or shortfall <= sum(map(abs, terms)) / 10**8
    moved = list(other)
    for station, _, target in verdict.moves:
        moved[station] = target
    assert verdict.ok or (ranked[tuple(moved)][:2] == best[:2] and ranked[tuple(moved)] > ranked[other])
    proof = solution.certificate
    profits = [*proof.profits.tolist(), rng.choice([0, proof.scale])]
    prices = [terms[j] * proof.scale - profits[i] for j, i in enumerate(other)]
    forged = replace(proof, prices=np.array(prices, object), epsilon=rng.choice([proof.epsilon, 10**400]))
    claim = replace(
        solution, assignment=np.array(other), objective=None, gap=float("inf"), certificate=forged
    )
    verdict = auction.check(problem, claim)
    assert not verdict.ok or verdict.gap >= shortfall
    return True


@pytest.mark.parametrize("small", [True, False])
@pytest.mark.parametrize("effort", [12, pytest.param(2000, marks=pytest.mark.slow)])
def test_a_problem_with_loads_gets_its_optimum_or_a_true_witness(small, effort):
    @for_all(seeds, effort=effort)
    def seen(rng):
        with pytest.MonkeyPatch.context() as monkeypatch:
            return assert_right(rng, monkeypatch, small)

    assert seen["proof"] > 12 * effort
    assert seen["witness"] > effort
    assert not small or (seen["forged"] > 5 * effort and seen["fewest moves"] > effort)
