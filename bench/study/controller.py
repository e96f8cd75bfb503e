"""Keep a changing network associated, and count what its handovers bring and cost."""

import math
from dataclasses import replace

import numpy as np

from ... import auction
from ...auction.exact import Array
from ...auction.handover import Handover
from ...baselines import policies
from ..execution.journal import Record
from .dynamics import STEP, Moment, moments
from .settings import Settings


def plans(settings: Settings) -> list[tuple[int, float]]:
    """The (period, handover cost) pairs to try: each period and never (0) at no cost, then each cost."""
    free = [(period, 0.0) for period in (*settings.periods, 0)]
    return free + [(settings.periods[0], cost) for cost in settings.handover if cost]


class Controllers:
    """One controller for each plan, all on the same network. Arrays have a row for each plan."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.plans = settings, plans(settings)
        count = len(self.plans)
        self.solutions: list[auction.Solution | None] = [None] * count
        self.assignment = np.empty((count, 0), np.int64)
        self.last_ap = np.empty((count, 0), np.int64)  # the AP that each station had last
        self.resumes_at = np.empty((count, 0), np.int64)  # when its interruption ends
        self.received = np.empty((count, 0))  # its rates, summed over the steps
        self.steps = np.empty(0)  # in which it could be reached
        self.handovers, self.gross, self.net, self.logarithms = np.zeros((4, count))
        self.all_steps, self.floor = 0.0, math.inf

    def step(self, now: int, moment: Moment) -> None:
        """Follow the stations, re-optimise where it is time, and deliver one step's data."""
        self.record_departures(~moment.stayed)
        self._renumber(moment)
        self._join(moment)
        for k, (period, cost) in enumerate(self.plans):
            if period and now % period == 0 and moment.reachable.any():
                self.assignment[k] = self._optimum(k, moment.problem, cost)
        served = self.assignment >= 0
        moved = served & (self.last_ap >= 0) & (self.last_ap != self.assignment)
        self.last_ap[served] = self.assignment[served]
        self.resumes_at[moved] = now + self.settings.interruption_ms
        self.handovers += moved.sum(axis=1)
        self._deliver(moment, np.where(self.resumes_at > now, -1, self.assignment))

    def record_departures(self, leaving: Array) -> None:
        """Count the mean rate of these stations, by their time in reach, towards the geometric mean."""
        leaving = leaving & (self.steps > 0)
        if leaving.any():
            steps = self.steps[leaving]
            rates = np.maximum(self.received[:, leaving] / steps, self.floor)
            self.logarithms += (np.log(rates) * steps).sum(axis=1)
            self.all_steps += float(steps.sum())

    def _renumber(self, moment: Moment) -> None:
        arrivals = moment.network.shape[1] - int(moment.stayed.sum())
        if arrivals == 0 and moment.stayed.all():
            return

        def kept(values: Array, new: int) -> Array:
            added = np.full((*values.shape[:-1], arrivals), new)
            return np.concatenate([values[..., moment.stayed], added], -1)

        self.assignment, self.last_ap = kept(self.assignment, -1), kept(self.last_ap, -1)
        self.resumes_at, self.received = kept(self.resumes_at, 0), kept(self.received, 0)
        self.steps = kept(self.steps, 0)

    def _join(self, moment: Moment) -> None:
        """A station without an AP, or out of its AP's range, joins the strongest that has room."""
        ap, station, shape = moment.network.ap, moment.network.station, moment.network.shape
        plan, link = np.nonzero(self.assignment[:, station] == ap)
        self.assignment.fill(-1)
        self.assignment[plan, station[link]] = ap[link]
        heard = (moment.rate > 0) | (moment.most is None and self.settings.sharing == "none")
        wanted = heard & (self.assignment[:, station] < 0)
        for k in np.flatnonzero(wanted.any(axis=1)):
            links, aps = wanted[k], self.assignment[k]
            load = np.bincount(aps + 1, minlength=shape[0] + 1)[1:]
            spare = None if moment.most is None else moment.most - load
            joined = policies.rssi(ap[links], station[links], moment.signal[links], shape, most=spare)
            np.maximum(aps, joined, out=aps)

    def _optimum(self, k: int, problem: auction.Problem, cost: float) -> Array:
        current, earlier = self.assignment[k].copy(), self.solutions[k]
        start = earlier and replace(earlier, assignment=current)
        solution = auction.solve(Handover(current, cost).priced(problem), start=start, partial=True)
        self.solutions[k] = solution
        return solution.assignment

    def _deliver(self, moment: Moment, sending: Array) -> None:
        station, n = moment.network.station, moment.network.shape[1]
        for k in range(len(self.plans)):
            delivered = moment.delivered(sending[k])
            self.gross[k] += moment.throughput(self.assignment[k])
            self.net[k] += (moment.weight * delivered).sum()
            self.received[k] += np.bincount(station, delivered, n)
        self.steps += moment.reachable
        self.floor = min(self.floor, moment.floor) if moment.reachable.any() else self.floor


def follow(settings: Settings, run: int) -> Record:
    """Under each plan: mean throughput, handovers a station and second, and the measure net of them."""
    controllers, presence = Controllers(settings), 0.0
    for now, moment in enumerate(moments(settings, run)):
        controllers.step(now, moment)
        presence += moment.network.shape[1] * STEP
    controllers.record_departures(np.ones(len(controllers.steps), bool))
    net = controllers.net / settings.duration
    if settings.sharing == "airtime" and controllers.all_steps:
        net = np.exp(controllers.logarithms / controllers.all_steps)
    return {
        "throughput": (controllers.gross / settings.duration).tolist(),
        "handovers": (controllers.handovers / presence).tolist(),
        "net": net.tolist(),
    }
