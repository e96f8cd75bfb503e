"""One network, as every built-in policy would serve it."""

from dataclasses import dataclass

import numpy as np

from ... import auction, baselines
from ...auction.exact import Array
from ...baselines import policies
from ..execution.journal import Record
from .snapshot import Scene
from .settings import Settings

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
    """A scene, and what each policy chose."""

    scene: Scene
    redraws: int
    assignments: dict[str, Array]
    proven: bool

    @classmethod
    def draw(cls, settings: Settings, m: int, n: int, index: int) -> "Trial":
        rng = generator(settings, m, n, index)
        scene, redraws = Scene.draw(settings, m, n, rng)
        if len(scene.linked) == 0:
            return cls(scene, redraws, dict.fromkeys(POLICIES, np.full(n, -1)), proven=True)
        network, problem, most = scene.network, scene.posed, scene.most
        ap, station, solution = network.ap, network.station, auction.solve(problem)
        heard = (scene.rate > 0) | (most is None)  # under a cap, a link that carries nothing takes no place
        outside = "ortools-flow" if problem.has_loads else "ortools-ilp"
        assignments = {
            "auction": scene.widened(solution.assignment),
            "optimal": scene.widened(baselines.solve(problem, outside).assignment),
            "rssi": policies.rssi(ap, station, scene.strength, (m, n), most=most),
            "rssi_aware": policies.rssi(ap[heard], station[heard], scene.seen[heard], (m, n), most=most),
            "conc": policies.conc(ap, station, network.distance, network.demand, (m, n), most=most),
            "random": policies.random(ap, station, (m, n), rng, most=most),
            "greedy": scene.widened(policies.greedy(problem)),
            "best_response": scene.widened(policies.best_response(problem)),
        }
        return cls(scene, redraws, assignments, auction.check(problem, solution).ok)

    def record(self) -> Record:
        """Each policy's measures."""
        return {
            "redraws": self.redraws,
            "proven": self.proven,
            "unreachable": float(1 - self.scene.reachable.mean()),
            "policies": {name: self.scene.measures(aps) for name, aps in self.assignments.items()},
        }
