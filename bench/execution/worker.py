"""The child process of `bench.execution.runner`."""

import os
import time
from collections.abc import Callable, Iterator, Set
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection, Pipe
from statistics import median
from typing import Any

import numpy as np

from ...auction import LimitError, Problem
from ...auction.paper import MAX_BIDS
from ...baselines.arrays import Arrays
from .calls import Call
from .child import queued_seconds
from .command import ProgramSolver
from .description import Solver, SolverKind
from .loading import load, loaded_files
from .matrix import costs_for
from .outcome import Outcome, attempt
from .revision import Revision
from .stopwatch import Build, measure, of_baseline

Keywords = dict[str, Any]


class Loaded:
    """A solver in this process. Its public methods are the requests."""

    def __init__(self) -> None:
        self.revision: Revision | None = None

    def context(self) -> AbstractContextManager[None]:
        """What each request runs in."""
        return self.revision.active() if self.revision else nullcontext()

    def load(self, solver: Solver) -> Outcome:
        """Load the solver. The answer is the expression for its function, within its module."""
        self.solver = solver
        if solver.checkout and solver.built_in:
            self.revision = revision = Revision(solver.checkout)
            with revision.active():
                if solver.source is SolverKind.OURS:
                    self.function: Callable[..., Any] = partial(revision.auction.solve, method=solver.target)
                else:
                    self.function = partial(revision.package("baselines").solve, name=solver.target)
        else:
            self.function = load(solver)
        if solver.source is SolverKind.OURS and solver.target == "paper":
            self.function = partial(_within_bids, self.function)
        expression = solver.target.rpartition(":")[2]
        *owners, name = expression.split(".")
        if owners and type(getattr(self.function, "__self__", None)).__name__ == owners[-1]:
            expression = f"{'.'.join(owners)}().{name}"
        if solver.matrix and solver.source is SolverKind.FUNCTION:
            self.function = partial(_listing, self.function)
        return Outcome("answer", expression)

    def files(self) -> list[str]:
        """The code that this process has loaded so far."""
        return loaded_files()

    def call(self, *arguments: Any) -> Outcome:
        """Call it once. Time spent waiting for a core does not count."""
        started = time.perf_counter() - queued_seconds(os.getpid())
        outcome = attempt(partial(self.function, *arguments))
        return replace(
            outcome, measures={"seconds": time.perf_counter() - queued_seconds(os.getpid()) - started}
        )

    def put(self, call: Call, forked: bool) -> Outcome:
        """Make a call after its earlier ones. With ``forked`` a copy of this process does, and is dropped."""
        if forked:
            return _in_a_fork(partial(self.put, call, False))
        arguments = []  # all stay alive, as in a counterexample's Python, so that none gets another's address
        for each in (*call.earlier, call):
            arguments.append(given := each.array(self.call) if self.solver.matrix else each.problem)
            before = given.tobytes() if isinstance(given, np.ndarray) else None
            shape, outcome = given.shape, self.call(given)
        if isinstance(given, np.ndarray):
            outcome.measures["changed_input"] = (given.shape, given.tobytes()) != (shape, before)
        return outcome

    def measure(
        self,
        arrays: Arrays,
        loads: Keywords,
        earlier: Arrays | None,
        repeat_for: float,
        answer: bool,
        memory: bool,
    ) -> Outcome:
        """Time it. ``loads`` are those of the arrays, as keywords that another revision can take."""
        outcome = measure(self._builder(arrays, loads, earlier), repeat_for, memory)
        if isinstance(self.function, ProgramSolver):  # writing its file and reading its answer are our work
            outcome.measures["solve_seconds"] = median(self.function.times[-outcome.measures["runs"] :])
        return outcome if answer else replace(outcome, answer=None)

    def _builder(self, arrays: Arrays, loads: Keywords, earlier: Arrays | None) -> Build:
        function, revision = self.function, self.revision
        if self.solver.matrix:
            return lambda: partial(function, costs_for(arrays, self.solver.domain))
        if self.solver.source is SolverKind.BASELINE and not revision:
            return of_baseline(self.solver.target, arrays)
        make: Callable[[Arrays], Any] = partial(revision.problem, loads=loads) if revision else Arrays.problem
        if earlier:
            function = partial(function, start=function(make(earlier)))
        return lambda: partial(function, make(arrays))


def _in_a_fork(request: Callable[[], Outcome]) -> Outcome:
    ours, theirs = Pipe(duplex=False)
    if (pid := os.fork()) == 0:
        try:
            theirs.send(attempt(request))
        finally:
            os._exit(0)
    theirs.close()
    try:
        return ours.recv()
    except EOFError:
        return Outcome("crash", message="its process ended")
    finally:
        ours.close()
        os.waitpid(pid, 0)


def _listing(solve: Callable[..., Any], costs: Any) -> Any:
    """Pairs that come as a dictionary, a set or an iterator are made a list."""
    answer = solve(costs)
    answer = answer.items() if isinstance(answer, dict) else answer
    return list(answer) if isinstance(answer, Iterator | Set) else answer


def _within_bids(solve: Callable[..., Any], problem: Problem) -> Any:
    """The paper's method declines a price war before it could be taken for a hang."""
    if getattr(problem, "has_loads", False):
        raise LimitError("the paper's method cannot hold loads")
    links = len(problem.links[0]) or 1
    return solve(problem, max_bids=min(MAX_BIDS, 200 * links, links + 3 * 10**6 * problem.shape[0] // links))


def serve(handle: int) -> None:
    """Answer requests until killed. Each names a method of `Loaded`, and gives its arguments."""
    channel, loaded = Connection(handle), Loaded()
    while True:
        method, *arguments = channel.recv()
        with loaded.context():
            outcome = attempt(partial(getattr(loaded, method), *arguments))
        channel.send(outcome)
