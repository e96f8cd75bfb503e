"""A network at one moment: its problem, and what its stations get from any association."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ... import auction
from ...auction import radio
from ...auction.exact import Array
from ..execution.journal import Record
from .settings import Settings
from .signal_table import TableNetwork

AnyNetwork = radio.Network | TableNetwork
MOST_REDRAWS = 1000
BINS = 50  # to a factor of ten, in a histogram of rates


@dataclass(frozen=True)
class Snapshot:
    """A network and which of its links are blocked. Arrays have one entry a link, unless they say so."""

    settings: Settings
    network: AnyNetwork
    blocked: Array

    @cached_property
    def signal_before(self) -> Array:
        """The number by which a station ranks its APs, before any blockage."""
        if isinstance(self.network, TableNetwork) or self.settings.radio.channel != "paper":
            return self.network.signal
        return -self.network.distance  # the paper's signal is level within d_0

    @cached_property
    def signal(self) -> Array:
        """The same after the blockage; −∞ where nothing is left."""
        if isinstance(self.network, TableNetwork):
            return np.where(self.blocked, -np.inf, self.signal_before)
        return np.where(
            self.blocked, self.settings.radio.behind_a_body(self.signal_before), self.signal_before
        )

    @cached_property
    def rate(self) -> Array:
        """R_ij after the blockage, in Mbit/s."""
        if isinstance(self.network, TableNetwork):
            return self.network.rate * ~self.blocked
        model, signal = self.settings.radio, self.network.signal
        return model.rate_of_signal(np.where(self.blocked, model.behind_a_body(signal), signal))

    @cached_property
    def weight(self) -> Array:
        """w_ij."""
        return radio.weights(self.network.ap, self.network.station, self.network.demand)

    @cached_property
    def most(self) -> Any:
        """The cap of all APs or of each, or None."""
        own = self.network.most if isinstance(self.network, TableNetwork) else None
        return self.settings.most if own is None else own

    @cached_property
    def reachable(self) -> Array:
        """For each station, whether any link carries data."""
        return np.bincount(self.network.station[self.rate > 0], minlength=self.network.shape[1]) > 0

    @cached_property
    def floor(self) -> float:
        """The rate at which a station without service counts in a geometric mean.

        A served station has at least the weakest rate over n, and to drop it raises the product of the
        others' rates by less than e. So with a third of that rate, dropping a station always loses.
        """
        rates = self.rate[self.rate > 0]
        return float(rates.min()) / (3 * self.network.shape[1]) if len(rates) else 1.0

    @cached_property
    def problem(self) -> auction.Problem:
        """The problem whose optimum has the greatest `Settings.measure`. A station may lack a link in it."""
        network, fair = self.network, self.settings.sharing == "airtime"
        benefit = self.rate if fair else self.weight * self.rate
        problem = auction.Problem.from_links(network.ap, network.station, benefit, network.shape)
        if fair:
            problem = auction.proportional_fair(problem)
        elif not self.settings.every_ap_serves:
            problem = problem.with_loads(least=0)
        if self.most is None:
            return problem
        return problem.with_loads(most=self.most, unserved=math.log(self.floor) if fair else 0)

    @cached_property
    def linked(self) -> Array:
        """The stations that have a link in the problem."""
        return np.unique(self.problem.links[1])

    @cached_property
    def linked_problem(self) -> auction.Problem:
        """The problem as solvers and policies get it, with only the `linked` stations."""
        whole = len(self.linked) == self.network.shape[1]
        return self.problem if whole else self.problem.derive(stations=self.linked)

    def for_all_stations(self, answer: Array) -> Array:
        """An assignment of the `linked_problem`, as one of all stations."""
        assignment = np.full(self.network.shape[1], -1)
        assignment[self.linked] = answer
        return assignment

    def delivered(self, assignment: Array) -> Array:
        """The rate that each link delivers. A station whose link carries nothing takes no airtime."""
        ap, rate = self.network.ap, self.rate * (assignment[self.network.station] == self.network.ap)
        if self.settings.sharing == "none":
            return rate
        return rate / np.maximum(np.bincount(ap, rate > 0), 1)[ap]

    def throughput(self, assignment: Array) -> float:
        """The total of the weighted rates: without sharing, the objective (2a)."""
        chosen = assignment[self.network.station] == self.network.ap
        return float((self.weight * self.delivered(assignment))[chosen].sum())

    def measures(self, assignment: Array) -> Record:
        """What an association is worth, to the network and to its stations."""
        (m, n), station, delivered = self.network.shape, self.network.station, self.delivered(assignment)
        everyone = np.bincount(station, delivered, n)
        load = np.bincount(assignment[assignment >= 0], minlength=m)
        rates = everyone[self.reachable]
        bins = np.floor(BINS * np.log10(rates[rates > 0])).astype(np.int64)
        lowest = int(bins.min()) if len(bins) else 0
        return {
            "throughput": self.throughput(assignment),
            "fairness": jain(everyone[np.unique(station)]),
            "load_fairness": jain(load),
            "largest_load": int(load.max()),
            "idle": bool(load.min() == 0),
            "geometric_mean": math.exp(np.log(np.maximum(rates, self.floor)).mean()) if len(rates) else 0.0,
            "percentile_5": self._fifth_percentile(delivered, everyone) if len(rates) else 0.0,
            "total": float(rates.sum()),
            "unserved": float((everyone == 0).mean()),
            "histogram": [int((rates == 0).sum()), lowest, *np.bincount(bins - lowest).tolist()],
        }

    def _fifth_percentile(self, delivered: Array, everyone: Array) -> float:
        """A percentile ignores the worst, so here a station without service frees no airtime for the rest.

        It keeps a share at each AP in its range, as far as the cap allows.
        """
        ap, station = self.network.ap, self.network.station
        if self.settings.sharing == "airtime":
            claims = (delivered > 0) | ((self.rate > 0) & (everyone[station] == 0))
            shares = np.bincount(ap[claims], minlength=self.network.shape[0])
            shares = shares if self.most is None else np.minimum(shares, self.most)
            rates = self.rate * (delivered > 0) / np.maximum(shares, 1)[ap]
            everyone = np.bincount(station, rates, len(everyone))
        return float(np.percentile(everyone[self.reachable], 5))


def feasible_network(settings: Settings, m: int, n: int, rng: np.random.Generator) -> tuple[AnyNetwork, int]:
    """A network, and how many were thrown away before it because (2b) could not hold."""
    if settings.table:
        return settings.table.draw(m, n, rng), 0
    for redraws in range(MOST_REDRAWS):
        network = radio.network(
            m, n, layout=settings.layout, radio=settings.radio, seed=rng, hotspots=settings.hotspots
        )
        if not settings.every_ap_serves or _every_ap_can_serve(network):
            return network, redraws
    raise auction.InputError(
        f"{MOST_REDRAWS} networks of {m} APs and {n} stations in a row left an AP without a station: "
        "raise stations, lower aps, or pass --sharing airtime"
    )


def _every_ap_can_serve(network: radio.Network) -> bool:
    linked, station = np.unique(network.station, return_inverse=True)
    shape = network.shape[0], len(linked) or 1
    try:
        auction.solve(auction.Problem.from_links(network.ap, station, np.ones(len(station)), shape))
    except auction.InfeasibleError:
        return False
    return True


def jain(values: Array) -> float:
    """Jain's index: 1 when all are equal, 1/n when one has everything."""
    squares = float((values.astype(float) ** 2).sum())
    return float(values.sum()) ** 2 / (len(values) * squares) if squares else 1.0
