"""A network over time, in steps of 1 ms: links block and clear, and stations arrive, move and leave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...auction.exact import Array
from ...auction.radio.networks import populate
from .settings import Settings
from .signal_table import TableNetwork
from .snapshot import AnyNetwork, Snapshot, feasible_network

STEP = 0.001  # s


@dataclass(frozen=True)
class Moment(Snapshot):
    """The snapshot at one step. Its first stations are those of the step before that ``stayed``."""

    stayed: Array


def moments(settings: Settings, run: int) -> Iterator[Moment]:
    """Stations arrive and leave at random, so that their mean number stays n, and walk in straight lines."""
    m, n = settings.centre
    rng = np.random.default_rng([settings.seed, m, n, run, 1])
    network, leaving = feasible_network(settings, m, n, rng)[0], STEP / settings.dwell
    ids, heading, stayed = np.arange(n), _headings(n, rng), np.empty(0, bool)
    ends: dict[int, int] = {}  # when each link's blockage ends
    for now in range(settings.duration):
        links = (ids[network.station] * m + network.ap).tolist()
        until = _block(settings, np.array([ends.get(link, -1) for link in links], np.int64), now, rng)
        ends = dict(zip(links, until.tolist(), strict=True))
        yield Moment(settings, network, until > now, stayed)

        heading[np.bincount(network.station, minlength=len(ids)) == 0] *= -1  # at the edge of coverage
        stayed, arrivals = rng.random(len(ids)) >= leaving, int(rng.poisson(n * leaving))
        walked = heading * settings.speed * STEP
        ids = np.r_[ids[stayed], ids.max(initial=0) + 1 + np.arange(arrivals)]
        heading = np.r_[heading[stayed], _headings(arrivals, rng)]
        network = _next(network, walked, stayed, arrivals, settings.hotspots, rng)


def _block(settings: Settings, until: Array, now: int, rng: np.random.Generator) -> Array:
    """The step until which each link is blocked. A new link, marked -1, may be in the midst of a blockage."""
    share, length = settings.blockage, settings.blockage_ms
    onset = share / (share + (1 - share) * length)  # the chance that makes it blocked for that share of time
    chance, rest = rng.random(len(until)), rng.integers(length, size=len(until)) + 1
    if_new = np.where(chance < share, now + rest, 0)
    if_known = np.where((until <= now) & (chance < onset), now + length, until)
    return np.where(until < 0, if_new, if_known)


def _next(
    network: AnyNetwork, walked: Array, stayed: Array, arrivals: int, hot: float, rng: np.random.Generator
) -> AnyNetwork:
    """The network one step later. The stations of a table stand still."""
    if isinstance(network, TableNetwork):
        rows = rng.integers(network.table.rates.shape[1], size=arrivals)
        return network.table.sample(network.aps, np.r_[network.rows[stayed], rows])
    parts = {"station_positions": network.station_positions + walked, "demand": network.demand}
    if network.luck is not None:
        parts["luck"] = network.luck
    parts = {name: values[stayed] for name, values in parts.items()}
    if arrivals:
        joined = populate(network.radio, network.ap_positions, network.hotspots, hot, arrivals, rng)
        parts = {name: np.concatenate([values, getattr(joined, name)]) for name, values in parts.items()}
    return replace(network, **parts)  # type: ignore[arg-type]


def _headings(count: int, rng: np.random.Generator) -> Array:
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angle), np.sin(angle)])
