"""One trial: a random network, and the association that each built-in policy gives it."""

from functools import cached_property

import numpy as np

from ... import auction, baselines
from ...auction.exact import Array
from ...baselines import policies
from ..execution.journal import Record
from .settings import Settings
from .snapshot import Snapshot, feasible_network

POLICIES = {  # name: label
    "auction": "Auction",
    "optimal": "Optimal",
    "rssi": "RSSI, before blockage",
    "rssi_aware": "RSSI, seeing blockage",
    "conc": "Conc",
    "random": "Rand",
    "greedy": "Greedy",
    "best_response": "Best response",
}


class Trial:
    """All of it follows from the seed, the numbers of APs and stations, and the index."""

    def __init__(self, settings: Settings, m: int, n: int, index: int) -> None:
        self._rng = rng = np.random.default_rng([settings.seed, m, n, index])
        network, self.redraws = feasible_network(settings, m, n, rng)
        self.snapshot = Snapshot(settings, network, rng.random(len(network.ap)) < settings.blockage)

    @cached_property
    def solution(self) -> auction.Solution:
        """The auction's, for the stations that have a link."""
        return auction.solve(self.snapshot.linked_problem)

    @cached_property
    def assignments(self) -> dict[str, Array]:
        """The AP of each station, under each policy."""
        snapshot, network, most = self.snapshot, self.snapshot.network, self.snapshot.most
        ap, station, shape = network.ap, network.station, network.shape
        if len(snapshot.linked) == 0:
            return dict.fromkeys(POLICIES, np.full(shape[1], -1))
        problem = snapshot.linked_problem
        outside = "ortools-flow" if problem.has_loads else "ortools-ilp"
        heard = (snapshot.rate > 0) | (most is None)  # under a cap, a dead link must take no place
        return {
            "auction": snapshot.for_all_stations(self.solution.assignment),
            "optimal": snapshot.for_all_stations(baselines.solve(problem, outside).assignment),
            "rssi": policies.rssi(ap, station, snapshot.signal_before, shape, most=most),
            "rssi_aware": policies.rssi(ap[heard], station[heard], snapshot.signal[heard], shape, most=most),
            "conc": policies.conc(ap, station, network.distance, network.demand, shape, most=most),
            "random": policies.random(ap, station, shape, self._rng, most=most),
            "greedy": snapshot.for_all_stations(policies.greedy(problem)),
            "best_response": snapshot.for_all_stations(policies.best_response(problem)),
        }

    def record(self) -> Record:
        """Each policy's measures, and whether the auction's answer passed the check."""
        snapshot = self.snapshot
        return {
            "redraws": self.redraws,
            "proven": len(snapshot.linked) == 0 or auction.check(snapshot.linked_problem, self.solution).ok,
            "unreachable": float(1 - snapshot.reachable.mean()),
            "policies": {name: snapshot.measures(aps) for name, aps in self.assignments.items()},
        }
