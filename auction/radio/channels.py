"""The open office and the street of 3GPP TR 38.901: path loss, shadowing and the chance of sight."""

from __future__ import annotations  # so that importing this does not load numpy.random

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..exact import Array

OXYGEN = 0.015  # dB/m, at 60 GHz
BODY_LOSS = 25.0  # dB, of one person in the way


class Law(NamedTuple):
    """A loss of ``constant + distance log d + frequency log f`` dB, with d in m and f in GHz."""

    constant: float
    distance: float
    frequency: float
    shadowing: float  # its standard deviation, in dB

    def median(self, metres: Array, gigahertz: float) -> Array:
        return self.constant + self.distance * np.log10(metres) + self.frequency * math.log10(gigahertz)


@dataclass(frozen=True, kw_only=True)
class Channel:
    """The laws of one kind of place. Lengths are in m."""

    in_sight: Law
    out_of_sight: Law
    sight: Callable[[Array], Array]  # its chance, at a distance along the ground
    rise: float  # from a station's height to an AP's
    nearest: float  # the laws hold from this distance along the ground; a nearer station counts as there
    farthest: float  # there is no link beyond
    radius: float  # stations stand within this of an AP

    def loss(self, ground: Array, gigahertz: float, luck: Array | None = None) -> Array:
        """The loss in dB. ``luck`` is from `draw_luck`; without it a link is in sight and not shadowed."""
        metres = np.hypot(np.maximum(ground, self.nearest), self.rise)
        loss = self.in_sight.median(metres, gigahertz)
        if luck is not None:
            chance, shadow = luck[..., 0], luck[..., 1]
            hidden = np.maximum(loss, self.out_of_sight.median(metres, gigahertz))
            loss = np.where(
                chance < self.sight(ground),
                loss + self.in_sight.shadowing * shadow,
                hidden + self.out_of_sight.shadowing * shadow,
            )
        return np.where(metres <= self.farthest, loss + OXYGEN * metres, np.inf)


def draw_luck(stations: int, aps: int, rng: np.random.Generator) -> Array:
    """For each station and AP, a uniform number that decides on sight and a normal one for shadowing."""
    return np.stack([rng.random((stations, aps)), rng.standard_normal((stations, aps))], axis=-1)


def _sight_in_office(ground: Array) -> Array:
    near = np.exp(-np.maximum(ground - 5, 0) / 70.8)
    return np.where(ground <= 49, near, 0.54 * np.exp(-(ground - 49) / 211.7))


def _sight_in_street(ground: Array) -> Array:
    near = 18 / np.maximum(ground, 18)
    return near + np.exp(-ground / 36) * (1 - near)


CHANNELS = {
    "office": Channel(
        in_sight=Law(32.4, 17.3, 20, shadowing=3),
        out_of_sight=Law(17.3, 38.3, 24.9, shadowing=8.03),
        sight=_sight_in_office,
        rise=3 - 1,
        nearest=0,
        farthest=150,
        radius=16,
    ),
    "street": Channel(
        in_sight=Law(32.4, 21, 20, shadowing=4),
        out_of_sight=Law(22.4, 35.3, 21.3, shadowing=7.82),
        sight=_sight_in_street,
        rise=10 - 1.5,
        nearest=10,
        farthest=math.inf,
        radius=80,
    ),
}
