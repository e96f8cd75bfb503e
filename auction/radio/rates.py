"""From distance to received power, and from that to the rate (1) and the weights w_ij."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..exact import Array
from ..inputs.parameters import require_choice, require_number
from .channels import BODY_LOSS, CHANNELS

MCS = (  # 1 to 12: sensitivity in dBm, and Mbit/s. MCS 6 is faster than MCS 5, yet needs less.
    *((-68, 385), (-66, 770), (-65, 962.5), (-64, 1155), (-62, 1251.25), (-63, 1540)),
    *((-62, 1925), (-61, 2310), (-59, 2502.5), (-55, 3080), (-54, 3850), (-53, 4620)),
)
RATES = ("shannon", "802.11ad")
LIGHT = 0.299792458  # m/ns

# The paper's noise is below thermal, and its power reaches no 802.11ad rate. Any other model has these.
RECEIVER = {"bandwidth": 2160.0, "noise": -104.0, "edge_snr": 3.0}
PHYSICAL = {
    "paper": RECEIVER | {"power": 1e3},
    "office": RECEIVER | {"power": 1e3, "spacing": 1.25},
    "street": RECEIVER | {"power": 1e5, "spacing": 1.25},
}


class _Default(float):
    """Marks a constant that the caller left out, so that another model can use its own value."""


def _constant(default: float, low: float, high: float, text: str) -> Any:
    return field(default=_Default(default), metadata={"range": (low, high), "help": text})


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
            if isinstance(value := getattr(self, name), _Default):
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
        distance = _floats(distance)
        if self.channel in CHANNELS:
            loss = CHANNELS[self.channel].loss(distance, LIGHT / self.wavelength, luck)
            return 10 * math.log10(self.power) - loss
        near = 10 * math.log10(self.power * (self.wavelength / (4 * math.pi)) ** 2)
        return near - 10 * self.exponent * np.log10(np.maximum(distance / self.reference, 1))

    def behind_a_body(self, dbm: Array) -> Array:
        """What is left of a signal that is blocked: −∞ if that is no link, as always in the paper."""
        left = dbm - (BODY_LOSS if self.channel in CHANNELS else math.inf)
        return np.where(left >= self.sensitivity, left, -math.inf)

    def rate_of_signal(self, dbm: ArrayLike) -> Array:
        """The rate in Mbit/s, R of (1) or that of 802.11ad, for a received power in dBm.

        A NaN or masked signal gives NaN, which is no link.
        """
        if self.rates == "802.11ad":
            return mcs_rate(dbm)
        snr_db = _floats(dbm) - self.noise - 10 * math.log10(self.bandwidth)
        with np.errstate(invalid="ignore"):
            return self.bandwidth * np.logaddexp2(0, snr_db * math.log2(10) / 10)

    def rate(self, distance: ArrayLike) -> Array:
        """The rate, in Mbit/s, at a distance in m."""
        return self.rate_of_signal(self.signal(distance))


def mcs_rate(dbm: ArrayLike) -> Array:
    """The highest 802.11ad single-carrier rate, in Mbit/s, whose sensitivity a power in dBm meets, or 0.

    >>> mcs_rate([-69, -68, -63, -50, math.nan]).tolist()
    [0.0, 385.0, 1540.0, 4620.0, nan]
    """
    sensitivities, rates = np.array(sorted(MCS)).T
    steps = np.r_[0, np.maximum.accumulate(rates), np.nan]  # NaN sorts last
    return steps[np.searchsorted(np.append(sensitivities, np.nan), _floats(dbm), side="right")]


def _floats(values: ArrayLike) -> Array:
    """An array of floats, with NaN for a masked value."""
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def below_strongest(station: Array, dbm: Array) -> Array:
    """For each link, how many dB it is weaker than the strongest link of its station.

    >>> below_strongest(np.array([0, 0, 1]), np.array([-50.1, -60.1, -70])).tolist()
    [0.0, 10.0, 0.0]
    """
    strongest = np.full(station.max(initial=0) + 1, -np.inf)
    np.maximum.at(strongest, station, dbm)
    return (strongest[station] - dbm).round(9)


def weights(ap: Array, station: Array, demand: Array) -> Array:
    """w_ij of each link: its station's demand over the mean demand in the AP's range (0 if that is 0)."""
    summed = np.bincount(ap, demand[station])[ap]
    return np.divide(np.bincount(ap)[ap] * demand[station], summed, out=np.zeros(len(ap)), where=summed > 0)
