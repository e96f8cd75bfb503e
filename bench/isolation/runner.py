"""The one way to run a solver: in a child process, within its domain, warmed up, and with one retry."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from ...auction import Problem
from ...auction.exact import Array
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from ..solvers.description import Solver, Source, describe
from ..solvers.matrix import Reading, assignment_from, find_reading
from .child import Child
from .outcome import FATAL, Outcome

MEMORY = 4096  # MiB
START_SECONDS = 120  # to load a solver
LOADS = ("least", "most", "load_cost", "unserved")


class Runner:
    """One solver in isolation. The child process is reused, and started again after a fatal outcome."""

    def __init__(
        self, solver: Solver | str, memory: float | None = None, environment: dict[str, str] | None = None
    ) -> None:
        self.solver = describe(solver) if isinstance(solver, str) else solver
        self.memory, self.environment = memory, environment or {}
        self._child: Child | None = None
        self._warm: set[Hashable] = set()  # the kinds of input that this child has seen
        self._never_warm: set[Hashable] = set()  # those whose warm-up cost a child

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        """Whether the solver is loaded."""
        return self._child is not None and self._child.alive

    @property
    def pid(self) -> int:
        """The child's process, which is started if need be."""
        self.start()
        assert self._child
        return self._child.process.pid

    def start(self) -> None:
        """Load the solver unless it is loaded, or raise `UnavailableError`."""
        if self.running:
            return
        self._child, self._warm = Child(self.environment), set()
        loaded = self._child.ask(("load", self.solver), START_SECONDS, self.memory)
        if loaded.status != "answer":
            self.close()
            if loaded.status == "unavailable":
                raise UnavailableError(loaded.message)
            raise UnavailableError(f"cannot load {self.solver.name} ({loaded.status}): {loaded.message}")

    def close(self) -> None:
        """Kill the child and all that it started. The next call starts another."""
        if self._child:
            self._child.close()

    def call(self, *arguments: Any, seconds: float | None) -> Outcome:
        """Call the function once with any arguments that can be pickled. There is no warm-up or retry."""
        return self._ask(("call", *arguments), seconds)

    def solve(self, problem: Problem, seconds: float | None, *, retry: bool = True) -> Outcome:
        """Ask for one answer. The domain is the caller's to keep to, but loads are never slipped in."""
        if self.solver.matrix or (self.solver.checkout and self.solver.built_in):
            return self.measure(Arrays.of(problem), seconds, 0, retry=retry)
        return self._declined(problem) or self.patiently(problem, self._call, seconds, retry=retry)

    def measure(
        self,
        arrays: Arrays,
        seconds: float | None,
        repeat_for: float,
        *,
        earlier: Arrays | None = None,
        answer: bool = True,
        memory: bool = True,
        retry: bool = True,
    ) -> Outcome:
        """Ask for an answer to problem (2) or one with loads, with its time and memory.

        A problem outside the declared domain is declined. Short runs are repeated for ``repeat_for``
        seconds. Ours start from the solution of ``earlier``, if it is given. For many short samples,
        ``answer=False`` sends back only the measures, and ``memory=False`` leaves out the peak.
        """
        problem = arrays.problem()
        if flag := self.solver.domain.excludes(problem):
            return Outcome("declined", message=f"the problem is outside the declared domain ({flag})")

        def ask(each: Problem, limit: float | None, warming: bool) -> Outcome:
            loads = {name: getattr(each, name) for name in LOADS} if each.has_loads else {}
            given, repeat = arrays if each is problem else Arrays.of(each), 0 if warming else repeat_for
            request = "measure", given, loads, earlier, repeat, answer and not warming, memory and not warming
            return self._ask(request, limit and limit + 2 * repeat)

        outcome = self._declined(problem)
        outcome = outcome or self.patiently(problem, ask, seconds, earlier is None, retry=retry)
        if not (self.solver.matrix and answer and outcome.status == "answer"):
            return outcome
        try:
            if self.reading is None:
                raise ValueError("what the solver returns for an easy matrix is no matching")
            return replace(outcome, answer=assignment_from(self.reading.pairs(outcome.answer), arrays))
        except ValueError as error:
            return replace(outcome, answer=str(error))

    def patiently(
        self,
        problem: Problem,
        ask: Callable[[Problem, float | None, bool], Outcome],
        seconds: float | None,
        *traits: Hashable,
        retry: bool,
    ) -> Outcome:
        """``ask(problem, seconds, False)`` after a warm-up for its kind, and again after a time-out."""
        (m, n), store = problem.shape, problem._store
        kind = store.gain.dtype.kind, store.links == m * n, problem.has_loads, problem.maximize, *traits
        if self.solver.source is Source.OURS:  # it is its own warm-up
            kind = (*kind, m, n, store.links)
        for last in (False, True) if retry else (True,):
            warm = kind in self._never_warm or (self.running and kind in self._warm)
            if seconds is not None and not warm:
                warm_up = ask(self.solver.warm_up(problem), max(seconds, self.solver.warm_up_seconds), True)
                (self._never_warm if warm_up.status in FATAL else self._warm).add(kind)
            outcome = ask(problem, seconds, False)
            if last or outcome.status != "time-out":
                break
        return outcome

    @cached_property
    def reading(self) -> Reading | None:
        """What the return value of a matrix solver means, or None if no probe gave a matching."""
        lost = False

        def ask(costs: Array) -> Any:
            nonlocal lost
            if lost:
                return None
            outcome = self.call(costs, seconds=self.solver.warm_up_seconds)
            lost = outcome.status == "time-out"
            return outcome.answer

        return find_reading(ask, self.solver.domain)

    def _declined(self, problem: Problem) -> Outcome | None:
        if problem.has_loads and not self.solver.takes_loads:
            return Outcome("declined", message=f"{self.solver.name} is not declared to honour loads")
        return None

    def _call(self, problem: Problem, seconds: float | None, warming: bool) -> Outcome:
        return self.call(problem, seconds=seconds)

    def _ask(self, request: tuple[Any, ...], seconds: float | None) -> Outcome:
        try:
            self.start()
        except UnavailableError as error:
            return Outcome("unavailable", message=str(error))
        assert self._child
        return self._child.ask(request, seconds, self.memory)
