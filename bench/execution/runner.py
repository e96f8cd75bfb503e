"""The one way to run a solver: in a child process, within its domain, warmed up, and with one retry."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ...auction import Problem
from ...auction.exact import Array
from ...auction.inputs.parameters import require_number
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from .calls import Call
from .child import Child
from .description import Solver, SolverKind, describe
from .matrix import AnswerForm, assignment_from, find_reading
from .outcome import FATAL, Outcome

MEMORY = 4096  # MiB
START_SECONDS = 120  # to load a solver
PROBE_SECONDS = 2
LOADS = ("least", "most", "load_cost", "unserved")

Ask = Callable[[Problem, float | None, bool], Outcome]  # a problem, a limit, and whether it is a warm-up


@dataclass(frozen=True)
class RunLimits:
    """The seconds and MiB that one run may take, and for how many seconds a short run is repeated."""

    seconds: float
    memory: float
    repeat_for: float = 0

    def __post_init__(self) -> None:
        require_number("timeout", self.seconds, 0.01)
        require_number("memory", self.memory, 1)
        require_number("repeat_for", self.repeat_for, 0)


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
        self._answered = False  # in any call so far
        self._hung = False  # in a call that had time to compile
        self.expression = ""  # for the function, within its module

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
        self.expression = loaded.answer

    def close(self) -> None:
        """Kill the child and all that it started. The next call starts another."""
        if self._child:
            self._child.close()

    def loaded_files(self) -> set[Path]:
        """The modules and shared libraries that the child has loaded so far. Empty if it has ended."""
        return set(map(Path, self._ask(("files",), START_SECONDS).answer or ())) if self.running else set()

    def call(self, *arguments: Any, seconds: float | None) -> Outcome:
        """Call the function once with any arguments that can be pickled. There is no warm-up or retry."""
        return self._ask(("call", *arguments), seconds)

    def solve(self, problem: Problem, seconds: float | None, *, retry: bool = True) -> Outcome:
        """Ask for one answer. The domain is the caller's to keep to, but loads are never slipped in."""
        if self.solver.matrix or (self.solver.checkout and self.solver.built_in):
            return self.measure(Arrays.of(problem), seconds, 0, retry=retry)
        return self.put(Call(problem), seconds, retry=retry)

    def put(self, call: Call, seconds: float | None, *, retry: bool = True) -> Outcome:
        """Make a call as it stands. `reading` says what the answer of a matrix solver means."""

        def ask(each: Problem, limit: float | None, warming: bool) -> Outcome:
            sent = call if each is call.problem else Call(each, call.dtype, call.layout)
            return self._ask(("put", sent, False), limit)

        request = f"{call.dtype} {call.layout}" if self.solver.matrix else "solve"
        return self._declined(call.problem) or self._with_retry(call.problem, ask, seconds, request, retry)

    def put_in_new_process(self, call: Call, seconds: float | None = None, forked: bool = False) -> Outcome:
        """Make a call in a new child or, with ``forked``, in a copy of the child that is then dropped."""
        if not forked:
            self.close()
        return self._ask(("put", call, forked), seconds or self.solver.warm_up_seconds)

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

        request = "measure" if earlier is None else "measure from a start"
        outcome = self._declined(problem) or self._with_retry(problem, ask, seconds, request, retry)
        if not (self.solver.matrix and answer and outcome.status == "answer"):
            return outcome
        try:
            if self.reading is None:
                raise ValueError("what the solver returns for an easy matrix is no matching")
            return replace(outcome, answer=assignment_from(self.reading.pairs(outcome.answer), arrays))
        except ValueError as error:
            return replace(outcome, answer=str(error))

    @cached_property
    def reading(self) -> AnswerForm | None:
        """What the return value of a matrix solver means, or None if no probe gave a matching."""
        types: set[str] = set()
        time_outs = 0

        def ask(costs: Array) -> Any:
            nonlocal time_outs
            if time_outs > 1:
                return None
            first = not ((self.running and costs.dtype.kind in types) or self._always_hangs)
            outcome = self.call(costs, seconds=self.solver.warm_up_seconds if first else PROBE_SECONDS)
            types.add(costs.dtype.kind)
            time_outs += outcome.status == "time-out"
            self._hung |= first and outcome.status == "time-out"
            return outcome.answer

        return find_reading(ask, self.solver.domain)

    @property
    def _always_hangs(self) -> bool:
        """Whether it never answered, and hung even with time to compile. It gets no such time again."""
        return self._hung and not self._answered

    def _with_retry(
        self, problem: Problem, ask: Ask, seconds: float | None, request: str, retry: bool
    ) -> Outcome:
        """Ask after a warm-up for this kind of input, and once more after a time-out."""
        (m, n), store = problem.shape, problem._store
        kind: tuple[Any, ...] = request, store.gain.dtype.kind, problem.has_loads, problem.maximize
        own = self.solver.source is SolverKind.OURS  # a problem is then its own warm-up
        kind += (m, n, store.links) if own else (m == n, store.links == m * n)
        for last in (False, True) if retry else (True,):
            warm = self._always_hangs or kind in self._never_warm or (self.running and kind in self._warm)
            if seconds is not None and not warm:
                outcome = ask(self.solver.warm_up(problem), max(seconds, self.solver.warm_up_seconds), True)
                (self._never_warm if outcome.status in FATAL else self._warm).add(kind)
                self._hung |= outcome.status == "time-out"
                quick = outcome.measures.get("seconds", math.inf) <= min(seconds, 0.1)
                if own and request == "solve" and quick:  # nothing was compiled, so this answer will do
                    break
            outcome = ask(problem, seconds, False)
            if last or outcome.status != "time-out":
                break
        return outcome

    def _declined(self, problem: Problem) -> Outcome | None:
        if problem.has_loads and not self.solver.takes_loads:
            return Outcome("declined", message=f"{self.solver.name} is not declared to honour loads")
        return None

    def _ask(self, request: tuple[Any, ...], seconds: float | None) -> Outcome:
        try:
            self.start()
        except UnavailableError as error:
            return Outcome("unavailable", message=str(error))
        assert self._child
        outcome = self._child.ask(request, seconds, self.memory)
        self._answered |= outcome.status not in FATAL
        return outcome
