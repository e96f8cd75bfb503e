"""The paper's radio model: rates (1), the weights w_ij, and the random networks of section IV."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .exact import Array
from .limits import MAX_NODES
from .parameters import require_choice, require_number
from .problem import Problem

__all__ = ["Network", "Radio", "network", "weights"]

LAYOUTS = ("line", "grid")
MCS = (  # 1 to 12: sensitivity in dBm, and Mbit/s. MCS 6 is faster than MCS 5, yet needs less.
    *((-68, 385), (-66, 770), (-65, 962.5), (-64, 1155), (-62, 1251.25), (-63, 1540)),
    *((-62, 1925), (-61, 2310), (-59, 2502.5), (-55, 3080), (-54, 3850), (-53, 4620)),
)


def _constant(default: float, low: float, high: float, text: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "help": text})


@dataclass(frozen=True, kw_only=True)
class Radio:
    """The constants of section IV. The paper gives no path-loss exponent: 2 is free space.

    >>> round(Radio().radius, 3), round(float(Radio().rate(1.0)))
    (5.757, 10052)
    """

    bandwidth: float = _constant(1200.0, 1e-6, 1e6, "The bandwidth W, in MHz.")
    noise: float = _constant(-134.0, -300, 100, "N_0 + I_j, in dBm/MHz.")
    power: float = _constant(0.1, 1e-9, 1e9, "P_0 times both antenna gains, in mW.")
    wavelength: float = _constant(0.005, 1e-6, 1e3, "λ, in m.")
    reference: float = _constant(1.0, 1e-3, 1e3, "d_0, in m.")
    exponent: float = _constant(2.0, 1, 10, "The path-loss exponent η.")
    edge_snr: float = _constant(10.0, -100, 200, "SNR(r), in dB.")
    spacing: float = _constant(1.1, 0.1, 100, "The distance D between APs, in radii.")
    max_demand: float = _constant(100.0, 1e-6, 1e9, "Q_j is uniform up to this, in Mbit/s.")

    def __post_init__(self) -> None:
        for constant in fields(self):
            require_number(constant.name, getattr(self, constant.name), *constant.metadata["range"])

    @property
    def radius(self) -> float:
        """r, the distance in m at which the SNR has fallen to ``edge_snr``."""
        peak = float(self.signal(0.0)) - self.noise - 10 * math.log10(self.bandwidth)
        if peak < self.edge_snr:
            raise InputError(
                f"edge_snr must be at most {peak:.1f} dB, the SNR beside an AP, not {self.edge_snr}"
            )
        return self.reference * 10 ** ((peak - self.edge_snr) / (10 * self.exponent))

    def signal(self, distance: ArrayLike) -> Array:
        """The power received, in dBm, at a distance in m (Friis)."""
        near = 10 * math.log10(self.power * (self.wavelength / (4 * math.pi)) ** 2)
        return near - 10 * self.exponent * np.log10(np.maximum(np.asarray(distance) / self.reference, 1))

    def rate_of_signal(self, dbm: ArrayLike) -> Array:
        """R of (1), in Mbit/s, for a received power in dBm."""
        snr_db = np.asarray(dbm, dtype=float) - self.noise - 10 * math.log10(self.bandwidth)
        return self.bandwidth * np.logaddexp2(0, snr_db * math.log2(10) / 10)

    def rate(self, distance: ArrayLike) -> Array:
        """R of (1), in Mbit/s, at a distance in m."""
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
    """Positions in m and demands in Mbit/s, and the links that follow: one for each AP in range."""

    radio: Radio
    ap_positions: Array
    station_positions: Array
    demand: Array
    ap: Array = field(init=False)
    station: Array = field(init=False)
    distance: Array = field(init=False)

    def __post_init__(self) -> None:
        links = _in_range(self.ap_positions, self.station_positions, self.radio.radius)
        vars(self).update(zip(("ap", "station", "distance"), links, strict=True))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of APs and stations."""
        return len(self.ap_positions), len(self.station_positions)

    @property
    def benefit(self) -> Array:
        """w_ij R_ij of each link, in Mbit/s."""
        return weights(self.ap, self.station, self.demand) * self.radio.rate(self.distance)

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
) -> Network:
    """Draw a network: APs on a line or grid, and stations uniform over the area that they cover.

    Such a network can be infeasible. With ``cover``, one station is drawn in each AP's own range.

    >>> network(seed=1).problem().shape
    (10, 150)
    """
    require_number("aps", aps, 1, MAX_NODES, whole=True)
    require_number("stations", stations, aps if cover else 1, MAX_NODES, whole=True)
    require_choice("layout", layout, LAYOUTS)
    if not isinstance(seed, np.random.Generator):
        require_number("seed", seed, 0, whole=True)
    radio, rng = radio or Radio(), np.random.default_rng(seed)
    row, column = np.divmod(np.arange(aps), aps if layout == "line" else math.ceil(math.sqrt(aps)))
    sites = np.column_stack([column, row]) * radio.spacing * radio.radius
    points = _near(sites, radio.radius, rng) if cover else np.empty((0, 2))
    while len(points) < stations:
        drawn = _near(sites[rng.integers(aps, size=stations)], radio.radius, rng)
        overlap = np.bincount(_in_range(sites, drawn, radio.radius)[1], minlength=stations)
        points = np.vstack([points, drawn[rng.random(stations) * overlap < 1]])  # k discs draw a point k-fold
    return Network(
        radio, sites, rng.permutation(points[:stations]), rng.uniform(0, radio.max_demand, stations)
    )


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
