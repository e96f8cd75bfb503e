"""Radio models: rates (1), the weights w_ij, and the random networks of section IV or of a real place."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..exact import Array
from ..inputs.limits import MAX_NODES, require_size
from ..inputs.parameters import require_choice, require_number
from ..problem import Problem
from .channels import BODY_LOSS, CHANNELS, draw_luck

__all__ = ["Network", "Radio", "network", "weights"]

LAYOUTS = ("line", "grid")
MCS = (  # 1 to 12: sensitivity in dBm, and Mbit/s. MCS 6 is faster than MCS 5, yet needs less.
    *((-68, 385), (-66, 770), (-65, 962.5), (-64, 1155), (-62, 1251.25), (-63, 1540)),
    *((-62, 1925), (-61, 2310), (-59, 2502.5), (-55, 3080), (-54, 3850), (-53, 4620)),
)
RATES = ("shannon", "802.11ad")
LIGHT = 0.299792458  # m/ns
APS_A_HOTSPOT = 5
HOTSPOT_RADIUS = 0.25  # in radii

# The paper's noise is below thermal, and its power reaches no 802.11ad rate. Any other model has these.
RECEIVER = {"bandwidth": 2160.0, "noise": -104.0, "edge_snr": 3.0}
PHYSICAL = {
    "paper": RECEIVER | {"power": 1e3},
    "office": RECEIVER | {"power": 1e3, "spacing": 1.25},
    "street": RECEIVER | {"power": 1e5, "spacing": 1.25},
}


class _Papers(float):
    """The paper's value of a constant that the caller has left out."""


def _constant(default: float, low: float, high: float, text: str) -> Any:
    return field(default=_Papers(default), metadata={"range": (low, high), "help": text})


def _choice(choices: tuple[str, ...], text: str) -> Any:
    return field(default=choices[0], metadata={"choices": choices, "help": f"{text}: {', '.join(choices)}."})


@dataclass(frozen=True, kw_only=True)
class Radio:
    """The constants of section IV. The paper gives no path-loss exponent: 2 is free space.

    With another ``channel`` or other ``rates``, the constants that are left out are those of `PHYSICAL`.

    >>> round(Radio().radius, 3), round(float(Radio().rate(1.0)))
    (5.757, 10052)
    >>> Radio(channel="office", rates="802.11ad").rate([5, 20, 60]).tolist()
    [4620.0, 2310.0, 0.0]
    """

    bandwidth: float = _constant(1200.0, 1e-6, 1e6, "The bandwidth W, in MHz.")
    noise: float = _constant(-134.0, -300, 100, "N_0 + I_j, in dBm/MHz.")
    power: float = _constant(0.1, 1e-9, 1e9, "P_0 times both antenna gains, in mW.")
    wavelength: float = _constant(0.005, 1e-6, 1e3, "λ, in m.")
    reference: float = _constant(1.0, 1e-3, 1e3, "d_0, in m.")
    exponent: float = _constant(2.0, 1, 10, "The path-loss exponent η.")
    edge_snr: float = _constant(10.0, -100, 200, "SNR(r), the least of a link, in dB.")
    spacing: float = _constant(1.1, 0.1, 100, "The distance D between APs, in radii.")
    max_demand: float = _constant(100.0, 1e-6, 1e9, "Q_j is uniform up to this, in Mbit/s.")
    channel: str = _choice(("paper", *CHANNELS), "How signal falls with distance")
    rates: str = _choice(RATES, "How signal becomes rate")

    def __post_init__(self) -> None:
        for name, about in ((each.name, each.metadata) for each in fields(self)):
            if "choices" in about:
                require_choice(name, getattr(self, name), about["choices"])
            else:
                require_number(name, getattr(self, name), *about["range"])
        defaults = {} if (self.channel, self.rates) == ("paper", "shannon") else PHYSICAL[self.channel]
        for name in (each.name for each in fields(self)):
            if isinstance(value := getattr(self, name), _Papers):
                object.__setattr__(self, name, defaults.get(name, float(value)))
        if self.channel in CHANNELS and (self.exponent, self.reference) != (Radio.exponent, Radio.reference):
            raise InputError(f"the {self.channel} channel has its own laws: leave out exponent and reference")

    @property
    def sensitivity(self) -> float:
        """The weakest signal, in dBm, that makes a link."""
        if self.rates == "802.11ad":
            return min(MCS)[0]
        return self.edge_snr + self.noise + 10 * math.log10(self.bandwidth)

    @property
    def radius(self) -> float:
        """r, in m: stations stand within it. In the paper's channel, it is where a link ends."""
        if self.channel in CHANNELS:
            return CHANNELS[self.channel].radius
        peak, edge = float(self.signal(0.0)), self.sensitivity
        if self.rates == "shannon":
            peak, edge = peak - self.noise - 10 * math.log10(self.bandwidth), self.edge_snr
            if peak < edge:
                raise InputError(f"edge_snr must be at most {peak:.1f} dB, the SNR beside an AP, not {edge}")
        elif peak < edge:
            raise InputError(
                f"the signal beside an AP is {peak:.1f} dBm, and a link needs {edge}: raise power"
            )
        return self.reference * 10 ** ((peak - edge) / (10 * self.exponent))

    def signal(self, distance: ArrayLike, luck: Array | None = None) -> Array:
        """The power received, in dBm, at a distance in m along the ground.

        The paper's channel is Friis's. In the others, a link without ``luck`` is in sight and not shadowed.
        """
        if self.channel in CHANNELS:
            loss = CHANNELS[self.channel].loss(np.asarray(distance), LIGHT / self.wavelength, luck)
            return 10 * math.log10(self.power) - loss
        near = 10 * math.log10(self.power * (self.wavelength / (4 * math.pi)) ** 2)
        return near - 10 * self.exponent * np.log10(np.maximum(np.asarray(distance) / self.reference, 1))

    def behind_a_body(self, dbm: Array) -> Array:
        """What is left of a signal that is blocked: −∞ if that is no link, as always in the paper."""
        left = dbm - (BODY_LOSS if self.channel in CHANNELS else math.inf)
        return np.where(left >= self.sensitivity, left, -math.inf)

    def rate_of_signal(self, dbm: ArrayLike) -> Array:
        """The rate in Mbit/s, R of (1) or that of 802.11ad, for a received power in dBm."""
        if self.rates == "802.11ad":
            return mcs_rate(dbm)
        snr_db = np.asarray(dbm, dtype=float) - self.noise - 10 * math.log10(self.bandwidth)
        return self.bandwidth * np.logaddexp2(0, snr_db * math.log2(10) / 10)

    def rate(self, distance: ArrayLike) -> Array:
        """The rate, in Mbit/s, at a distance in m."""
        return self.rate_of_signal(self.signal(distance))


def mcs_rate(dbm: ArrayLike) -> Array:
    """The highest 802.11ad single-carrier rate, in Mbit/s, whose sensitivity a power in dBm meets, or 0.

    >>> mcs_rate([-69, -68, -63, -50]).tolist()
    [0.0, 385.0, 1540.0, 4620.0]
    """
    sensitivities, rates = np.array(sorted(MCS)).T
    return np.append(0, np.maximum.accumulate(rates))[np.searchsorted(sensitivities, dbm, side="right")]


def weights(ap: Array, station: Array, demand: Array) -> Array:
    """w_ij of each link: its station's demand over the mean demand in the AP's range (0 if that is 0)."""
    summed = np.bincount(ap, demand[station])[ap]
    return np.divide(np.bincount(ap)[ap] * demand[station], summed, out=np.zeros(len(ap)), where=summed > 0)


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
