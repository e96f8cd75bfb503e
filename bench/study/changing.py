"""A network over time, in steps of 1 ms: links block and clear, and stations arrive, move and leave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ... import auction
from ...auction import radio
from ...auction.exact import Array
from ...baselines import policies
from ..runs.journal import Record
from .settings import Settings
from .trial import feasible_network

STEP = 0.001  # s


@dataclass(frozen=True)
class Moment:
    """The network at one step. Its first stations are those of the step before that ``stayed``."""

    network: radio.Network
    blocked: Array
    stayed: Array


def moments(settings: Settings, run: int) -> Iterator[Moment]:
    """Stations arrive and leave at random, so that their mean number stays n, and walk in straight lines."""
    m, n = settings.centre
    rng = np.random.default_rng([settings.seed, m, n, run, 1])
    network, leaving = feasible_network(settings, m, n, rng)[0], STEP / settings.dwell
    # A link that is clear, or just clearing, blocks so often that it is blocked for the stated share of time.
    onset = settings.blockage / (settings.blockage + (1 - settings.blockage) * settings.blockage_ms)
    ids, heading, stayed = np.arange(n), _headings(n, rng), np.empty(0, bool)
    ends: dict[int, int] = {}  # when each link's blockage ends
    for now in range(settings.duration):
        links = (ids[network.station] * m + network.ap).tolist()
        until = np.array([ends.get(link, -1) for link in links], np.int64)
        chance, new = rng.random(len(links)), until < 0
        until[~new & (until <= now) & (chance < onset)] = now + settings.blockage_ms
        until[new] = np.where(
            chance < settings.blockage, now + rng.integers(settings.blockage_ms, size=len(links)) + 1, 0
        )[new]
        ends = dict(zip(links, until.tolist(), strict=True))
        yield Moment(network, until > now, stayed)

        heading[
            np.bincount(network.station, minlength=len(ids)) == 0
        ] *= -1  # turn back at the edge of coverage
        stayed, arrivals = rng.random(len(ids)) >= leaving, int(rng.poisson(n * leaving))
        positions, demand = (
            (network.station_positions + heading * settings.speed * STEP)[stayed],
            network.demand[stayed],
        )
        ids, heading = (
            np.r_[ids[stayed], ids.max(initial=0) + 1 + np.arange(arrivals)],
            np.r_[heading[stayed], _headings(arrivals, rng)],
        )
        if arrivals:
            joined = radio.network(m, arrivals, layout=settings.layout, radio=settings.radio, seed=rng)
            positions, demand = np.r_[positions, joined.station_positions], np.r_[demand, joined.demand]
        network = radio.Network(settings.radio, network.ap_positions, positions, demand)


def _headings(count: int, rng: np.random.Generator) -> Array:
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle)])


@dataclass
class Controller:
    """Keeps the association, and re-optimises it every ``period`` steps; never, if that is 0."""

    period: int
    assignment: Array
    solution: auction.Solution | None = None
    throughput: float = 0.0
    handovers: int = 0

    def step(self, now: int, moment: Moment, benefit: Array, strongest: Array) -> None:
        """A newcomer, or a station that has left its AP's range, joins by RSSI."""
        network, kept = moment.network, self.assignment[moment.stayed]
        before = np.r_[kept, np.full(network.shape[1] - len(kept), -1)]
        linked = np.isin(np.arange(len(before)), network.station[before[network.station] == network.ap])
        self.assignment = np.where(linked, before, strongest)
        if self.period and now % self.period == 0 and len(before):
            problem = auction.Problem.from_links(network.ap, network.station, benefit, network.shape)
            start = self.solution and replace(self.solution, assignment=self.assignment)
            self.solution = auction.solve(problem, start=start, partial=True)
            self.assignment = self.solution.assignment
        self.handovers += int(
            np.count_nonzero((before >= 0) & (self.assignment >= 0) & (before != self.assignment))
        )
        self.throughput += float(benefit[self.assignment[network.station] == network.ap].sum())


def follow(settings: Settings, run: int) -> Record:
    """Mean throughput, and handovers a station and second, for each period. All see the same network."""
    controllers = [Controller(period, np.empty(0, np.int64)) for period in (*settings.periods, 0)]
    presence = 0.0
    for now, moment in enumerate(moments(settings, run)):
        network = moment.network
        signal = np.where(moment.blocked, -np.inf, -network.distance)
        benefit, strongest = (
            network.benefit * ~moment.blocked,
            policies.rssi(network.ap, network.station, signal, network.shape),
        )
        presence += network.shape[1] * STEP
        for controller in controllers:
            controller.step(now, moment, benefit, strongest)
    return {
        "throughput": [controller.throughput / settings.duration for controller in controllers],
        "handovers": [controller.handovers / presence for controller in controllers],
    }
