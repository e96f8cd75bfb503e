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
        yield Moment(settings, network, until > now, stayed)

        heading[np.bincount(network.station, minlength=len(ids)) == 0] *= -1  # at the edge of coverage
        stayed, arrivals = rng.random(len(ids)) >= leaving, int(rng.poisson(n * leaving))
        walked = heading * settings.speed * STEP
        ids = np.r_[ids[stayed], ids.max(initial=0) + 1 + np.arange(arrivals)]
        heading = np.r_[heading[stayed], _headings(arrivals, rng)]
        network = _next(network, walked, stayed, arrivals, settings.hotspots, rng)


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
