"""Time several calls in turns, so that a drift in the machine's speed touches them all alike.

Times are wall times. On a busy machine, set ``AUCTION_CPU_TIME=1`` to count this process's CPU time.
"""

import os
import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

TURN = 0.01  # seconds for which one call is repeated before the next has its turn
FEWEST_TURNS, MOST_TURNS = 3, 7
ENOUGH = 0.5  # seconds, after which no more turns start

clock = time.process_time if os.environ.get("AUCTION_CPU_TIME") else time.perf_counter


class Seconds(float):
    """A time, which a table shows with its unit."""


class Fresh(NamedTuple):
    """A call on a value that is made anew each time, off the clock, so that it holds nothing cached."""

    make: Callable[[], Any]
    use: Callable[[Any], Any]

    def __call__(self) -> Any:
        return self.use(self.make())


def in_turns(calls: dict[str, Callable[[], Any]]) -> dict[str, Seconds]:
    """The median time of each call. They must have compiled already."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    started = time.perf_counter()
    for turn in range(MOST_TURNS):
        if turn >= FEWEST_TURNS and time.perf_counter() - started > ENOUGH:
            break
        for name, call in calls.items():
            end = time.perf_counter() + TURN
            times[name].append(once(call)[0])
            while time.perf_counter() < end:
                times[name].append(once(call)[0])
    return {name: Seconds(statistics.median(each)) for name, each in times.items()}


def once(call: Callable[[], Any]) -> tuple[float, Any]:
    """The time and the result of one call."""
    function, arguments = (call.use, [call.make()]) if isinstance(call, Fresh) else (call, [])
    started = clock()
    result = function(*arguments)
    return clock() - started, result
