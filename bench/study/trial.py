"""One network, as every policy would serve it."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from ... import auction, baselines
from ...auction import radio
from ...auction.engine.feasibility import require_feasible
from ...auction.exact import Array
from ...auction.objective import station_counts
from ...baselines import policies
from ..runs.journal import Record
from .settings import Settings

POLICIES = {  # name: label
    "auction": "Auction",
    "optimal": "Optimal",
    "rssi": "RSSI, before blockage",
    "rssi_aware": "RSSI, seeing blockage",
    "conc": "Conc",
    "random": "Rand",
}
MOST_REDRAWS = 1000


@dataclass(frozen=True)
class Trial:
    """A feasible network, which of its links are blocked, and what each policy chose."""

    network: radio.Network
    blocked: Array
    redraws: int
    assignments: dict[str, Array]
    proven: bool

    @classmethod
    def draw(cls, settings: Settings, m: int, n: int, index: int) -> "Trial":
        """The trial follows from the seed, the point and the index alone."""
        rng = np.random.default_rng([settings.seed, m, n, index])
        network, redraws = feasible_network(settings, m, n, rng)
        ap, station, distance = network.ap, network.station, network.distance
        blocked = rng.random(len(ap)) < settings.blockage
        problem = auction.Problem.from_links(ap, station, network.benefit * ~blocked, (m, n))
        solution = auction.solve(problem)
        assignments = {
            "auction": solution.assignment,
            "optimal": baselines.solve(problem, "ortools-ilp").assignment,
            "rssi": policies.rssi(ap, station, -distance, (m, n)),
            "rssi_aware": policies.rssi(ap, station, np.where(blocked, -np.inf, -distance), (m, n)),
            "conc": policies.conc(ap, station, distance, network.demand, (m, n)),
            "random": policies.random(ap, station, (m, n), rng),
        }
        return cls(network, blocked, redraws, assignments, auction.check(problem, solution).ok)

    def record(self) -> Record:
        """Each policy's weighted throughput, fairness and loads."""
        network, problem = self.network, self.network.problem()
        benefit, rate = network.benefit * ~self.blocked, network.radio.rate(network.distance) * ~self.blocked
        measures = {}
        for name, assignment in self.assignments.items():
            chosen, load = assignment[network.station] == network.ap, station_counts(problem, assignment)
            measures[name] = {
                "throughput": float(benefit[chosen].sum()),
                "fairness": jain(rate[chosen]),
                "load_fairness": jain(load),
                "largest_load": int(load.max()),
                "idle": bool(load.min() == 0),
            }
        return {"redraws": self.redraws, "proven": self.proven, "policies": measures}


def feasible_network(
    settings: Settings, m: int, n: int, rng: np.random.Generator
) -> tuple[radio.Network, int]:
    """A network in which every AP can get a station, and how many were thrown away before it."""
    for redraws in count():
        network = radio.network(m, n, layout=settings.layout, radio=settings.radio, seed=rng)
        try:
            require_feasible(network.problem())
            break
        except auction.InfeasibleError:
            if redraws == MOST_REDRAWS:
                raise auction.InputError(
                    f"{MOST_REDRAWS} networks of {m} APs and {n} stations in a row were infeasible: "
                    "raise stations or lower aps"
                ) from None
    return network, redraws


def jain(values: Array) -> float:
    """Jain's index: 1 when all are equal, 1/n when one has everything."""
    squares = float((values.astype(float) ** 2).sum())
    return float(values.sum()) ** 2 / (len(values) * squares) if squares else 1.0
