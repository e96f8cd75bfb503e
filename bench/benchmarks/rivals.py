"""Both sides of a race: the auction, and the rivals that are right and fast enough to be worth timing."""

import itertools
import multiprocessing
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

import auction
from baselines import UnavailableError, registry
from baselines.adapter import Build, Run
from baselines.arrays import Arrays
from baselines.favourites import favourites_first
from bench import families

from .timing import once

# The likely winners come first, since each sets the time limit of the next. No general solver ever won.
RIVALS = ("laprust", "lap1015", "lapjv-avx", "ortools-assignment", "lemon", "ortools-flow", "scipy", "lapjv")
FIRST_LIMIT = 30  # seconds
GRACE = 0.1  # seconds that a new process may take, beyond its limit
FINALISTS = 3


def uncontended(family: str, seed: int) -> Arrays:
    """The first uncontended instance of every tenth seed from this. One idle AP would flatter us a lot."""
    drawn = (families.instance(family, 1, each) for each in itertools.count(seed, 10))
    return next(arrays for arrays in drawn if not families.is_contended(arrays))


def solve(arrays: Arrays) -> auction.Solution:
    """Our side: validate and copy the arrays, solve, and make the certificate."""
    return auction.solve(arrays.problem())


def solve_and_check(arrays: Arrays) -> auction.Verdict:
    problem = arrays.problem()
    return auction.check(problem, auction.solve(problem))


def call_of(name: str, arrays: Arrays) -> Callable[[], Any]:
    """A rival from arrays to answer. The arrays are put into numbers that it can hold beforehand."""
    if name == "lap1015":
        build, fitted = _lap1015(), registry.fit(arrays, "scipy")[0]
        if not arrays.dense:
            raise auction.LimitError("lap1015 needs a full matrix")
    else:
        build, fitted = registry.adapter(name).build, registry.fit(arrays, name)[0]
    return lambda: build(fitted)()


def _lap1015() -> Build:
    """Shortest paths with ε-scaling. It is no baseline, since it returns garbage on some small matrices."""
    try:
        from py_lap_solver.solvers import Lap1015Solver
    except ImportError as error:
        raise UnavailableError("lap1015 is unavailable: pip install '.[lap1015]'") from error
    solver = Lap1015Solver(use_openmp=False)

    def build(arrays: Arrays) -> Run:
        return lambda: arrays.matched(np.arange(arrays.shape[0]), solver.solve_single(arrays.costs()))

    return favourites_first(build)


def finalists(arrays: Arrays, faults: set[str]) -> dict[str, Callable[[], Any]]:
    """The correct rivals that come near the fastest in a trial. Missing and wrong ones go into ``faults``."""
    problem, calls, times = arrays.problem(), {}, {}
    for name in RIVALS:
        try:
            calls[name] = call_of(name, arrays)
        except auction.LimitError:
            continue
        except UnavailableError as error:
            faults.add(str(error))
            continue
        try:
            seconds, answer = trial(calls[name], 2 * min(times.values(), default=FIRST_LIMIT / 2) + GRACE)
        except TimeoutError:
            continue
        if answer is not None and auction.check(problem, answer).ok:
            times[name] = seconds
        else:
            faults.add(f"{name} failed or was wrong on an instance, and did not count there")
    near = [
        name for name in sorted(times, key=times.__getitem__) if _is_near(times[name], min(times.values()))
    ]
    return {name: calls[name] for name in near[:FINALISTS]}


def _is_near(seconds: float, best: float) -> bool:
    return seconds < 1.5 * best + 0.002


def trial(call: Callable[[], Any], limit: float) -> tuple[float, Any]:
    """Time and answer (None for a failure) in a process that is killed at the limit, as some rivals hang.

    It is a fork: most trials end by the kill, and a new `Runner` for each would take longer than all else.
    """
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=partial(_try, call, theirs))
    with ours:
        with theirs:
            child.start()
        try:
            if not ours.poll(limit):
                raise TimeoutError
            return ours.recv()
        except EOFError:
            return limit, None
        finally:
            child.kill()
            child.join()


def _try(call: Callable[[], Any], channel: Connection) -> None:
    seconds, answer = once(call)
    if seconds < GRACE / 4:  # a first call pays for fresh memory, which would decide among quick ones
        seconds = min(seconds, once(call)[0])
    channel.send((seconds, answer))
