"""One network, as every built-in policy would serve it."""

from dataclasses import dataclass

import numpy as np

from ... import auction, baselines
from ...auction.exact import Array
from ...baselines import policies
from ..execution.journal import Record
from .settings import Settings
from .snapshot import Snapshot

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


def generator(settings: Settings, m: int, n: int, index: int) -> np.random.Generator:
    """A trial follows from the seed, the point and the index alone."""
    return np.random.default_rng([settings.seed, m, n, index])


@dataclass(frozen=True)
class Trial:
    """A snapshot, and what each policy chose."""

    snapshot: Snapshot
    redraws: int
    assignments: dict[str, Array]
    proven: bool

    @classmethod
    def draw(cls, settings: Settings, m: int, n: int, index: int) -> "Trial":
        rng = generator(settings, m, n, index)
        snapshot, redraws = Snapshot.draw(settings, m, n, rng)
        if len(snapshot.linked) == 0:
            return cls(snapshot, redraws, dict.fromkeys(POLICIES, np.full(n, -1)), proven=True)
        network, problem, most = snapshot.network, snapshot.linked_problem, snapshot.most
        ap, station, solution = network.ap, network.station, auction.solve(problem)
        heard = (snapshot.rate > 0) | (
            most is None
        )  # under a cap, a link that carries nothing takes no place
        outside = "ortools-flow" if problem.has_loads else "ortools-ilp"
        assignments = {
            "auction": snapshot.for_all_stations(solution.assignment),
            "optimal": snapshot.for_all_stations(baselines.solve(problem, outside).assignment),
            "rssi": policies.rssi(ap, station, snapshot.strength, (m, n), most=most),
            "rssi_aware": policies.rssi(ap[heard], station[heard], snapshot.seen[heard], (m, n), most=most),
            "conc": policies.conc(ap, station, network.distance, network.demand, (m, n), most=most),
            "random": policies.random(ap, station, (m, n), rng, most=most),
            "greedy": snapshot.for_all_stations(policies.greedy(problem)),
            "best_response": snapshot.for_all_stations(policies.best_response(problem)),
        }
        return cls(snapshot, redraws, assignments, auction.check(problem, solution).ok)

    def record(self) -> Record:
        """Each policy's measures."""
        return {
            "redraws": self.redraws,
            "proven": self.proven,
            "unreachable": float(1 - self.snapshot.reachable.mean()),
            "policies": {name: self.snapshot.measures(aps) for name, aps in self.assignments.items()},
        }
