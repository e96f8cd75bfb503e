"""Random networks: those of section IV, or of an office or a street with hot spots."""

from __future__ import annotations  # so that importing this does not load numpy.random

import math
from dataclasses import dataclass, field

import numpy as np

from ..exact import Array
from ..inputs.limits import MAX_NODES, require_size
from ..inputs.parameters import require_choice, require_number
from ..problem import Problem
from .channels import CHANNELS, draw_luck
from .rates import Radio, weights

LAYOUTS = ("line", "grid")
APS_A_HOTSPOT = 5
HOTSPOT_RADIUS = 0.25  # in radii


@dataclass(frozen=True, eq=False)
class Network:
    """Positions in m and demands in Mbit/s, and the links that follow: one for each AP in range.

    ``hotspots`` are the centres of any hot spots. ``luck`` decides on sight and shadowing.
    """

    radio: Radio
    ap_positions: Array
    station_positions: Array
    demand: Array
    hotspots: Array = field(default_factory=lambda: np.empty((0, 2)), kw_only=True)
    luck: Array | None = field(default=None, kw_only=True, repr=False)
    ap: Array = field(init=False)
    station: Array = field(init=False)
    distance: Array = field(init=False)

    def __post_init__(self) -> None:
        if self.radio.channel in CHANNELS:
            ground = np.linalg.norm(self.station_positions[:, None] - self.ap_positions, axis=2)
            station, ap = np.nonzero(self.radio.signal(ground, self.luck) >= self.radio.sensitivity)
            distance = ground[station, ap]
        else:
            ap, station, distance = _in_range(self.ap_positions, self.station_positions, self.radio.radius)
        for name, values in ("ap", ap), ("station", station), ("distance", distance):
            object.__setattr__(self, name, values)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of APs and stations."""
        return len(self.ap_positions), len(self.station_positions)

    @property
    def signal(self) -> Array:
        """The power received on each link, in dBm."""
        luck = None if self.luck is None else self.luck[self.station, self.ap]
        return self.radio.signal(self.distance, luck)

    @property
    def benefit(self) -> Array:
        """w_ij R_ij of each link, in Mbit/s."""
        return weights(self.ap, self.station, self.demand) * self.radio.rate_of_signal(self.signal)

    def problem(self) -> Problem:
        """Problem (2) for this network."""
        return Problem.from_links(self.ap, self.station, self.benefit, self.shape)


def network(
    aps: int = 10,
    stations: int = 150,
    *,
    layout: str = "line",
    radio: Radio | None = None,
    seed: int | np.random.Generator = 0,
    cover: bool = False,
    hotspots: float = 0,
) -> Network:
    """Draw a network: APs on a line or grid, and stations uniform over the area that they cover.

    Such a network can be infeasible. With ``cover``, one station is drawn within each AP's own radius.
    ``hotspots`` is the chance that any other station stands in a hot spot: a disc of a quarter of the
    radius, anywhere in the area. There is one for every five APs.

    >>> network(seed=1).problem().shape
    (10, 150)
    """
    require_number("aps", aps, 1, MAX_NODES, whole=True)
    require_number("stations", stations, aps if cover else 1, MAX_NODES, whole=True)
    require_choice("layout", layout, LAYOUTS)
    require_number("hotspots", hotspots, 0, 1)
    if not isinstance(seed, np.random.Generator):
        require_number("seed", seed, 0, whole=True)
    radio, rng = radio or Radio(), np.random.default_rng(seed)
    row, column = np.divmod(np.arange(aps), aps if layout == "line" else math.ceil(math.sqrt(aps)))
    sites = np.column_stack([column, row]) * radio.spacing * radio.radius
    count = math.ceil(aps / APS_A_HOTSPOT) if hotspots else 0
    centres = _uniform(sites, radio.radius, count, rng)[:count]
    return populate(radio, sites, centres, hotspots, stations, rng, cover)


def populate(
    radio: Radio,
    sites: Array,
    centres: Array,
    share: float,
    stations: int,
    rng: np.random.Generator,
    cover: bool = False,
) -> Network:
    """Draw stations among APs at ``sites``, with a ``share`` in the hot spots around ``centres``."""
    points = _near(sites, radio.radius, rng) if cover else np.empty((0, 2))
    if share:
        hot = rng.binomial(stations - len(points), share)
        points = np.vstack([points, _crowded(sites, centres, radio.radius, hot, rng)])
    points = np.vstack([points, _uniform(sites, radio.radius, stations, rng, found=len(points))])
    points, demand = rng.permutation(points[:stations]), rng.uniform(0, radio.max_demand, stations)
    luck = None
    if radio.channel in CHANNELS:
        require_size(len(sites), stations, len(sites) * stations)
        luck = draw_luck(stations, len(sites), rng)
    return Network(radio, sites, points, demand, hotspots=centres, luck=luck)


def _uniform(sites: Array, radius: float, count: int, rng: np.random.Generator, found: int = 0) -> Array:
    """Points uniform over the covered area: with those ``found`` already, at least ``count``."""
    points = np.empty((0, 2))
    while found + len(points) < count:
        drawn = _near(sites[rng.integers(len(sites), size=count)], radius, rng)
        overlap = np.bincount(_in_range(sites, drawn, radius)[1], minlength=count)
        points = np.vstack([points, drawn[rng.random(count) * overlap < 1]])  # k discs draw a point k-fold
    return points


def _crowded(sites: Array, centres: Array, radius: float, count: int, rng: np.random.Generator) -> Array:
    """Points in hot spots, and within the covered area."""
    points = np.empty((0, 2))
    while len(points) < count:
        drawn = _near(centres[rng.integers(len(centres), size=count)], HOTSPOT_RADIUS * radius, rng)
        points = np.vstack([points, drawn[np.unique(_in_range(sites, drawn, radius)[1])]])
    return points[:count]


def _near(centres: Array, radius: float, rng: np.random.Generator) -> Array:
    distance, angle = radius * np.sqrt(rng.random(len(centres))), rng.uniform(0, 2 * math.pi, len(centres))
    return centres + np.column_stack([distance * np.cos(angle), distance * np.sin(angle)])


def _in_range(sites: Array, points: Array, radius: float) -> tuple[Array, Array, Array]:
    """AP, station and distance of each pair in range, ordered by station and then AP."""
    from scipy.spatial import KDTree

    pairs = KDTree(sites).sparse_distance_matrix(
        KDTree(points, balanced_tree=False), radius, output_type="ndarray"
    )
    order = np.argsort(pairs["j"] * len(sites) + pairs["i"])
    return pairs["i"][order], pairs["j"][order], pairs["v"][order]
