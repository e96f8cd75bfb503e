"""The problems on which the promises are tested. All are feasible, and most are hard for an auction."""

from collections import Counter
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st
from hypothesis import target

import auction
from auction import radio
from bench.verify import Domain
from bench.verify.draw import Draw
from bench.verify.instances import make
from bench.verify.strategies import problems
from tests import oracle

# Whole benefits, as Proposition 1 asks, and small enough that a price war ends in plain Python.
DOMAIN = Domain(max_magnitude=50, minimize=True, integers_only=True, feasible_only=True)
CONTENDED = ("contended", "price-war", "last-resort", "barely-feasible")


@st.composite
def unequal_aps(draw):
    """Near ties, with each AP stronger or weaker than the others: stations then fight over the weak ones."""
    m = draw(st.integers(2, 4))
    strength, n = [draw(st.integers(0, 12)) for _ in range(m)], m + draw(st.integers(1, 3))
    links = [(i, j) for i in range(m) for j in range(n) if j % m == i or draw(st.integers(0, 5)) < 5]
    return auction.Problem.from_links(
        *zip(*links, strict=True), [strength[i] + draw(st.integers(0, 4)) for i, _ in links]
    )


@st.composite
def scarce_stations(draw):
    """Fewer good stations than APs, all valued nearly alike: the APs then fight a price war."""
    m = draw(st.integers(3, 4))
    n, height = m + draw(st.integers(0, 2)), draw(st.integers(5, 20))
    return auction.Problem.from_dense(
        [[draw(st.integers(0, 1)) + (height if j < m - 1 else 0) for j in range(n)] for _ in range(m)]
    )


shapes = st.sampled_from([None, *CONTENDED]).flatmap(lambda kind: problems(kind, domain=DOMAIN))
small = st.one_of(unequal_aps(), scarce_stations(), shapes)
epsilons = st.sampled_from([1, 5, Fraction(1, 7)])


def seeded(count, aps):
    """Contended problems with so many APs. They come from seeds, and do not shrink."""
    for seed in range(20 * count):
        draw = Draw(seed)
        m = draw.number(*aps)
        problem = make(draw, (m, m + draw.number(0, m)), DOMAIN, draw.choice([*CONTENDED, "sparse", "chain"]))
        if idle_aps(problem):
            yield problem
            if (count := count - 1) == 0:
                return


def radio_network(aps, stations, seed):
    """The network of section IV, with its benefits rounded to whole Mbit/s as the paper suggests."""
    network = radio.network(aps, stations, seed=seed, cover=True)
    return auction.Problem.from_links(network.ap, network.station, np.rint(network.benefit).astype(int))


def idle_aps(problem):
    """How many APs get no station if each takes the first of its best links. With any, it is *contended*."""
    best = {}
    for (i, j), gain in sorted(oracle.gains(problem).items()):
        best[j] = max(best.get(j, (gain, -i)), (gain, -i))
    return problem.shape[0] - len({i for _, i in best.values()})


def steer(problem, states):
    """Steer Hypothesis toward contention, evictions and price wars, and say which of them this run had."""
    (m, n), bids = problem.shape, Counter(state.phase for state in states)
    idle, evictions = idle_aps(problem), bids["reverse"] - (n - m)
    longest_war = max(Counter(state.station for state in states).values())
    target(idle, label="idle APs")
    target(evictions, label="evictions in Algorithm 2")
    target(longest_war, label="bids on or by one station")
    return {
        "problems": True,
        "contended": idle,
        "with evictions": evictions,
        "price wars": longest_war > m,
    }
