"""Problems with loads: caps, shared airtime, and APs that must be exactly full."""

import math
from dataclasses import replace

import numpy as np

from ...auction import radio
from ...auction.exact import Array
from ...auction.loads import Loads, fair_costs
from ...baselines.arrays import Arrays
from .plain import Rng, sparse

HOT_SHARE = 0.3
APS_A_HOT_SPOT = 50


def capped(m: int, n: int, rng: Rng, most: int, hot: bool = False) -> Arrays:
    """The paper's benefits in kbit/s, under a cap that is raised only where it leaves stations out."""
    network = _network(m, n, rng, hot)
    links = Arrays((m, n), np.rint(network.benefit * 1000).astype(np.int64), network.ap, network.station)
    caps = np.full(m, most)
    while len(full := _bottleneck(links, caps)):
        caps[full] += 1
    return replace(links, loads=Loads(most=caps))


def fair(m: int, n: int, rng: Rng, hot: bool = False) -> Arrays:
    """Proportional fairness on the rates of the paper's model."""
    network = _network(m, n, rng, hot)
    benefit, loads = np.log(network.radio.rate(network.distance)), Loads(least=0, load_cost=fair_costs(n))
    return Arrays((m, n), benefit, network.ap, network.station, loads=loads)


def exactly_full(m: int, n: int, rng: Rng) -> Arrays:
    """Eight random links a station, and no place to spare."""
    return replace(sparse(m, n, rng, load=n // m), loads=Loads(n // m, n // m))


def few_aps(m: int, n: int, rng: Rng) -> Arrays:
    """Balanced clustering: squared distances from uniform points to uniform centres, in equal shares."""
    offsets = rng.integers(10**4, size=(m, 1, 2)) - rng.integers(10**4, size=(n, 2))
    return Arrays((m, n), (offsets**2).sum(axis=2), maximize=False, loads=Loads(n // m, n // m))


def _network(m: int, n: int, rng: Rng, hot: bool) -> radio.Network:
    """The paper's grid. With ``hot``, some stations gather around a few APs, and all reach twice as far."""
    gathered = round(HOT_SHARE * n) if hot else 0
    even = radio.network(m, n - gathered, layout="grid", seed=rng, cover=True)
    if not hot:
        return even
    model, sites = even.radio, even.ap_positions
    spots = sites[rng.choice(m, math.ceil(m / APS_A_HOT_SPOT), replace=False)]
    distance, angle = rng.uniform(0, model.radius, gathered), rng.uniform(0, 2 * math.pi, gathered)
    crowd = rng.choice(spots, gathered) + distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    farther = replace(model, edge_snr=model.edge_snr - 10 * model.exponent * math.log10(2))
    points = rng.permutation(np.vstack([even.station_positions, crowd]))
    return radio.Network(farther, sites, points, rng.uniform(0, model.max_demand, n))


def _bottleneck(links: Arrays, caps: Array) -> Array:
    """The full APs that stations left out could reach by moving others. Every maximum flow gives the same."""
    from scipy.sparse import csgraph, csr_array

    m, n = links.shape
    source, sink = m + n, m + n + 1
    tails = np.r_[np.full(n, source), m + links.station, np.arange(m)].astype(np.int32)
    heads = np.r_[m + np.arange(n), links.ap, np.full(m, sink)].astype(np.int32)
    capacities = np.r_[np.ones(n + len(links.ap)), caps].astype(np.int32)
    graph = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1))
    residual = graph - csgraph.maximum_flow(graph, source, sink).flow
    reached = csgraph.breadth_first_order(residual > 0, source, return_predecessors=False)
    return reached[reached < m]
