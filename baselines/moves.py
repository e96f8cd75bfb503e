"""An association that is built and improved one station at a time, for `greedy` and `best_response`."""

from typing import Any, Self

import numpy as np

from ..auction import Problem
from ..auction.objective import has_floats

NOISE = 1e-12  # of the largest number; with floats, a move must add more, or rounding could cycle


class Association:
    """Who is where. A link's worth is what its station gains over being unserved, so -1 is worth 0."""

    def __init__(self, problem: Problem) -> None:
        (m, n), loads = problem.shape, problem._loads
        aps, stations, benefits = (values.tolist() for values in problem.links)
        sign = 1 if problem.maximize else -1
        costs = [[0]] if loads.load_cost is None else np.atleast_2d(loads.load_cost).tolist()
        unserved = loads.unserved_benefits(n).tolist()
        largest = max(map(abs, (*benefits, *unserved, *(row[end] for row in costs for end in (0, -1)))))
        if problem.unserved is None:  # to serve one more station then outweighs any other change
            unserved = [-sign * (6 * largest or 1)] * n
        self.costs: list[list[Any]] = costs * (m // len(costs))
        self.noise = NOISE * largest if has_floats(problem) else 0
        self.most: list[int] = loads.limits(m)[1].tolist()
        self.worth: list[dict[int, Any]] = [{} for _ in range(n)]
        for i, j, benefit in zip(aps, stations, benefits, strict=True):
            self.worth[j][i] = sign * (benefit - unserved[j])
        self.ap_of = [-1] * n
        self.members: list[dict[int, Any]] = [{} for _ in range(m)]  # with their worth

    def arrive(self) -> Self:
        """Let each station choose once, among the APs with room."""
        for j in range(len(self.ap_of)):
            self._respond(j, evict=False)
        return self

    def settle(self) -> Self:
        """Let the stations choose in turn until none moves."""
        while sum(self._respond(j, evict=True) for j in range(len(self.ap_of))):
            pass
        return self

    def _respond(self, j: int, evict: bool) -> bool:
        """Give a station the place in which it adds most, and say whether that is a new one."""
        old, adds = self.ap_of[j], 0
        if old >= 0:
            adds = self.worth[j][old] - self._cost(old, len(self.members[old]))
        offers = [(0, 0, -1)]  # what it adds; then, of equals, an AP, the emptier, and the lower index
        for i, worth in self.worth[j].items():
            load = len(self.members[i])
            if i != old and load < self.most[i]:
                offers.append((worth - self._cost(i, load + 1), -load, i))
            elif i != old and evict and load:
                offers.append((worth - min(self.members[i].values()), -load, i))
        offered, _, new = max(offers, key=lambda offer: (offer[0], offer[2] >= 0, offer[1], -offer[2]))
        free = old < 0 <= new and len(self.members[new]) < self.most[new]  # worth taking even for nothing
        if offered <= adds + self.noise and not free:
            return False
        if new >= 0 and len(self.members[new]) == self.most[new]:
            self._move(min(self.members[new], key=self.members[new].__getitem__), -1)
        self._move(j, new)
        return True

    def _cost(self, i: int, place: int) -> Any:
        return self.costs[i][min(place, len(self.costs[i])) - 1]

    def _move(self, j: int, new: int) -> None:
        if self.ap_of[j] >= 0:
            del self.members[self.ap_of[j]][j]
        if new >= 0:
            self.members[new][j] = self.worth[j][new]
        self.ap_of[j] = new
