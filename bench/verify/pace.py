"""How long a solver may take, and which problems it is too slow for. Being slow is no failure."""

from collections import deque
from statistics import median_high

from ..execution.calls import Call

SMALL = 12  # APs and stations
SMALL_SECONDS, LARGE_SECONDS = 8, 25  # the default limits
GROWTH = 50  # a problem of twice the size may take so many times as long; a plain Hungarian method takes 16
STEP_SECONDS = 1.0  # a series ends after a step that took longer
LONG_SIDE, LONG_STEP_SECONDS = 5000, 0.03  # a solver that is not this quick may pad to a huge square
SERIES_SECONDS = 60  # for all series together


class Pace:
    """The times that a solver has taken so far. ``timeout`` is the user's limit, if there is one."""

    def __init__(self, timeout: float | None) -> None:
        self.timeout, self.total = timeout, 0.0
        self._recent: dict[bool, deque[float]] = {small: deque([0.0], maxlen=50) for small in (True, False)}
        self.start_series()

    def start_series(self) -> None:
        """Forget the series of an earlier run."""
        self._last_step: dict[str | None, float] = {}
        self._in_series = 0.0

    def allows(self, call: Call) -> bool:
        """Whether the solver was quick enough on the step before this one."""
        if call.series not in self._last_step:
            return True
        most = LONG_STEP_SECONDS if max(call.problem.shape) > LONG_SIDE else STEP_SECONDS
        most = min(most, self.timeout / GROWTH) if self.timeout else most
        return self._last_step[call.series] <= most and self._in_series <= SERIES_SECONDS

    def limit(self, call: Call, hurry: bool) -> float:
        """The seconds for a call. In a hurry, that is little more than the solver usually needs."""
        small, before = max(call.problem.shape) <= SMALL, self._last_step.get(call.series, 0)
        seconds = self.timeout or max(SMALL_SECONDS if small else LARGE_SECONDS, GROWTH * before)
        usual = max(median_high(self._recent[small]), 4 * before * (min(call.problem.shape) > 4 * SMALL))
        return min(seconds, (0.25 if small else 0.5) + 5 * usual) if hurry else seconds

    def record(self, call: Call, seconds: float, hurry: bool) -> None:
        """Note the time of a call that returned."""
        self.total += seconds
        self._recent[max(call.problem.shape) <= SMALL].append(seconds)
        if call.series and not hurry:
            self._last_step[call.series] = seconds
            self._in_series += seconds
