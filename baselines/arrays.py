"""A problem as bare arrays, where every solver's clock starts."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..auction import Problem
from ..auction.exact import Array
from ..auction.loads import Loads


@dataclass(frozen=True, eq=False)
class Arrays:
    """A full matrix of benefits with APs in rows, or one benefit for each link."""

    shape: tuple[int, int]
    benefit: Array
    ap: Array = field(default_factory=lambda: np.empty(0, np.int64))
    station: Array = field(default_factory=lambda: np.empty(0, np.int64))
    maximize: bool = True
    loads: Loads = field(default_factory=Loads)

    @classmethod
    def of(cls, problem: Problem) -> "Arrays":
        """The matrix of a problem that has every link, else its links."""
        ap, station, benefit = problem.links
        if len(benefit) < problem.shape[0] * problem.shape[1]:
            return cls(problem.shape, benefit, ap, station, problem.maximize, problem._loads)
        matrix = np.empty(problem.shape, benefit.dtype)
        matrix[ap, station] = benefit
        return cls(problem.shape, matrix, maximize=problem.maximize, loads=problem._loads)

    @property
    def dense(self) -> bool:
        """Whether ``benefit`` is a matrix."""
        return self.benefit.ndim == 2

    @property
    def has_loads(self) -> bool:
        """Whether the loads make this another problem than (2)."""
        return not self.loads.plain

    def problem(self) -> Problem:
        """Validate the arrays."""
        if self.dense:
            problem = Problem.from_dense(self.benefit, self.maximize)
        else:
            problem = Problem.from_links(self.ap, self.station, self.benefit, self.shape, self.maximize)
        loads = self.loads
        if loads.plain:
            return problem
        return problem.with_loads(
            least=loads.least, most=loads.most, load_cost=loads.load_cost, unserved=loads.unserved
        )

    def as_links(self) -> "Arrays":
        """The same, link by link."""
        if not self.dense:
            return self
        m, n = self.shape
        return replace(
            self, benefit=self.benefit.ravel(), ap=np.arange(m).repeat(n), station=np.tile(np.arange(n), m)
        )

    def best(self) -> Array:
        """The benefit of each station's best link. A station without one gets that of another's link."""
        better = np.maximum if self.maximize else np.minimum
        if self.dense:
            return better.reduce(self.benefit, axis=0)
        worst = (self.benefit.min() if self.maximize else self.benefit.max()) if len(self.ap) else 0
        best = np.full(self.shape[1], worst, self.benefit.dtype)
        better.at(best, self.station, self.benefit)
        return best

    def regrets(self, best: Array | None = None) -> Array:
        """How much worse each link is than its station's best, in the shape of ``benefit``."""
        best = self.best() if best is None else best
        best = best if self.dense else best[self.station]
        return best - self.benefit if self.maximize else self.benefit - best

    def unserved_regrets(self) -> Array:
        """How much worse it is for each station to stay unserved than to take its best link."""
        unserved = self.loads.unserved_benefits(self.shape[1])
        return self.best() - unserved if self.maximize else unserved - self.best()

    def costs(self) -> Array:
        """The benefits as doubles to minimise."""
        return self.benefit * -1.0 if self.maximize else self.benefit.astype(np.float64, copy=False)

    def favourites(self, best: Array) -> Array:
        """An AP of each station that gives it its `best`, or -1 where it has no link."""
        if self.dense:
            return self.matched(*np.divmod(np.flatnonzero(self.benefit == best), self.shape[1]))
        return self.assignment((self.benefit == best[self.station]).nonzero()[0])

    def assignment(self, chosen: Array) -> Array:
        """The AP of each station (-1 for none), from a mask or a list of links."""
        return self.matched(self.ap[chosen], self.station[chosen])

    def matched(self, aps: Array, stations: Array) -> Array:
        """The same, from pairs."""
        assignment = np.full(self.shape[1], -1)
        assignment[stations] = aps
        return assignment
