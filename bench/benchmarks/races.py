"""The auction against the fastest rival that is right. A ratio is the rival's time over ours."""

import faulthandler
import math
import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np

import auction
from baselines.arrays import Arrays

from . import rivals
from .rivals import Entrant
from .summary import SummaryRow
from .timing import Seconds, in_turns, once

FIRST_LIMIT = 30  # CPU seconds for a rival, until one has answered
GRACE = 0.05  # CPU seconds that a new process may take, beyond its limit
FINALISTS = 3


class Race(NamedTuple):
    """Our calls, of which the first gives the ratio, their rivals, and the test of an answer."""

    ours: dict[str, Entrant]
    theirs: dict[str, Entrant]
    is_right: Callable[[Any], bool]

    def run(self, faults: set[str], timed: Callable[..., dict[str, Seconds]] = in_turns) -> SummaryRow:
        """The cells of a table's row. Wrong rivals go into ``faults``."""
        for name, (call, read) in self.ours.items():
            assert self.is_right(read(call())), f"our answer is wrong: {name}"
        theirs = self.finalists(faults)
        assert theirs, "no rival gave a right answer"
        seconds = timed({name: entrant.call for name, entrant in (self.ours | theirs).items()})
        rival, (first, *others) = min(theirs, key=seconds.get), self.ours
        cells = {"Auction": seconds[first], "Fastest rival": rival, "Its time": seconds[rival]}
        cells["Ratio"] = seconds[rival] / seconds[first]
        return cells | {f"Ratio {name}": seconds[rival] / seconds[name] for name in others}

    def finalists(self, faults: set[str]) -> dict[str, Entrant]:
        """The rivals that are right in a trial, and come near the fastest."""
        times: dict[str, float] = {}
        for name, (call, read) in self.theirs.items():
            try:
                seconds, answer = _trial(call, 2 * min(times.values(), default=FIRST_LIMIT / 2) + GRACE)
            except TimeoutError:
                continue
            if answer is not None and self.is_right(read(answer)):
                times[name] = seconds
            else:
                faults.add(f"{name} failed or was wrong on an instance, and did not count there")
        near = [name for name in sorted(times, key=times.get) if times[name] < 2 * min(times.values()) + 2e-4]
        return {name: self.theirs[name] for name in near[:FINALISTS]}


def solve(arrays: Arrays) -> auction.Solution:
    """Our side: validate and copy the arrays, and solve."""
    return auction.solve(arrays.problem())


def solve_and_check(arrays: Arrays) -> auction.Solution:
    problem = arrays.problem()
    solution = auction.solve(problem)
    assert auction.check(problem, solution).ok
    return solution


def of_solve(arrays: Arrays, faults: set[str]) -> Race:
    """`auction.solve`, from arrays to answer."""
    problem, ours = arrays.problem(), {"of solve": Entrant(partial(solve, arrays))}
    return Race(ours, rivals.of_problem(arrays, faults), lambda answer: auction.check(problem, answer).ok)


def drop_in(matrix: Any, maximize: bool) -> Entrant:
    call = partial(auction.linear_sum_assignment, matrix, maximize)
    return Entrant(call, partial(rivals.from_pairs, len(matrix[0])))


def of_drop_in(matrix: Any, maximize: bool, faults: set[str]) -> Race:
    """`auction.linear_sum_assignment`. An answer is right if it is one to one and has SciPy's total."""
    array, theirs = np.asarray(matrix, float), rivals.of_matrix(matrix, maximize)
    scipy = theirs["scipy"]
    if array.shape[0] == array.shape[1] and isinstance(matrix, np.ndarray):
        theirs = rivals.of_problem(Arrays(array.shape, matrix, maximize=maximize), faults)

    def total(row_of: Any) -> float:
        columns = np.flatnonzero(row_of >= 0)
        paired = len(set(row_of[columns])) == len(columns) == min(array.shape)
        return math.fsum(array[row_of[columns], columns]) if paired else math.nan

    best = total(scipy.read(scipy.call()))
    ours = {"of the drop-in": drop_in(matrix, maximize)}
    return Race(ours, theirs, lambda row_of: math.isclose(total(row_of), best, rel_tol=1e-9))


def in_a_loop(races: list[Race]) -> Race:
    """One race over several instances, so that the processor cannot learn the branches of one."""

    def joined(sides: list[dict[str, Entrant]]) -> dict[str, Entrant]:
        names = [name for name in sides[0] if all(name in side for side in sides)]
        return {name: _each([side[name] for side in sides]) for name in names}

    def is_right(answers: list[Any]) -> bool:
        return all(race.is_right(answer) for race, answer in zip(races, answers, strict=True))

    return Race(joined([race.ours for race in races]), joined([race.theirs for race in races]), is_right)


def _each(entrants: list[Entrant]) -> Entrant:
    calls, reads = zip(*entrants, strict=True)
    return Entrant(
        lambda: [call() for call in calls],
        lambda answers: [read(answer) for read, answer in zip(reads, answers, strict=True)],
    )


def _trial(call: Callable[[], Any], limit: float) -> tuple[float, Any]:
    """Time and answer (None for a failure) from a fork that dies at the limit, since some rivals hang."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_try, args=(call, limit, theirs))
    with ours:
        with theirs:
            child.start()
        try:
            if ours.poll(10 * FIRST_LIMIT):
                return ours.recv()
        except EOFError:
            child.join()
            if child.exitcode != -signal.SIGPROF:
                return limit, None
        finally:
            child.kill()
            child.join()
    raise TimeoutError


def _try(call: Callable[[], Any], limit: float, channel: Connection) -> None:
    faulthandler.disable()  # a rival's crash or exception gets one line in the summary
    with suppress(Exception):
        signal.setitimer(signal.ITIMER_PROF, limit)
        seconds, answer = once(call)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if seconds < GRACE:  # a first call pays for fresh memory, which would decide among quick rivals
            seconds = min(once(call)[0] for _ in range(2))
        channel.send((seconds, answer))
