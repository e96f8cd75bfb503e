"""Put many problems to a solver in isolation, and shrink what fails."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from statistics import median_high

from ...auction import Problem
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from ..execution.description import Source
from ..execution.domain import Domain
from ..execution.outcome import FATAL, FAULTS, Outcome
from ..execution.runner import Runner
from ..families import is_contended
from .case import Broken, Case, Skip
from .checks import checks_for
from .matching import MatrixCase, fits_a_matrix
from .shrink import Spent, shrink

EXAMPLES = 1200
SMALL = 12  # APs
SMALL_SECONDS, LARGE_SECONDS = 8, 25  # default limits
MANY_LINKS, SLOW_SECONDS = 20_000, 1.0  # a solver that slow is spared such problems, and not accused
SHRINK_STEPS, FATAL_STEPS = 6000, 350  # for one failure; for a try that costs the child process


@dataclass
class Failure:
    """A broken check, on a case that is as small as could be found."""

    check: str
    message: str
    case: Case
    repeats: bool = True  # as the first call of a new process

    @property
    def kind(self) -> str:
        """``wrong answer``, or the way in which no answer came."""
        return self.case.outcome.status if self.case.outcome.status in FAULTS else "wrong answer"

    @property
    def symptom(self) -> tuple[str, ...]:
        """What two failures must share to be the same one."""
        return self.check, self.case.outcome.status, *self.case.outcome.raised[:1]


@dataclass
class Report:
    """What a run did, check by check."""

    passed: dict[str, int]
    expression: str = ""  # for the solver's function, within its module
    problems: int = 0
    contended: int = 0
    infeasible: int = 0
    declined: int = 0
    with_loads: int = 0
    loads_declined: int = 0
    left_out: int = 0
    largest: tuple[int, int] = (0, 0)
    skipped: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)

    @property
    def hollow(self) -> str | None:
        """Why a run without a failure proves nothing, if that is so."""
        if self.failures:
            return None
        if 2 * self.loads_declined > self.with_loads:
            return f"the solver declined {self.loads_declined} of {self.with_loads} problems with loads"
        if 2 * self.declined > self.problems:
            return f"the solver declined {self.declined} of {self.problems} problems; declare its domain"
        return None if self.passed["optimality"] else "no answer was checked for optimality"

    def status(self, check: str) -> tuple[str, str]:
        """``passed``, ``failed`` or ``skipped``, and the detail."""
        if check in self.failures:
            return "failed", self.failures[check].message
        if self.passed[check]:
            return "passed", f"{self.passed[check]:,} problems"
        return "skipped", self.skipped.get(check, "the run ended before it applied")

    def count(self, case: Case) -> None:
        """Note what kind of problem was tried."""
        problem, declined = case.problem, case.outcome.status == "declined"
        self.problems += 1
        self.infeasible += case.best is None
        self.contended += case.best is not None and is_contended(Arrays.of(problem))
        self.declined += declined
        self.with_loads += problem.has_loads
        self.loads_declined += problem.has_loads and declined
        self.largest = max(self.largest, problem.shape)


class Verifier:
    """The checks, against one solver."""

    def __init__(self, runner: Runner, seconds: float | None = None) -> None:
        runner.start()
        self.runner, self.solver, self.seconds = runner, runner.solver, seconds
        self.checks = checks_for(self.solver)
        self.reading = runner.reading if self.solver.matrix else None
        self.slowest = 0.0  # of the calls that returned
        self.cpu_seconds = 0.0  # of all of them
        self._times: dict[bool, deque[float]] = {small: deque([0.0], maxlen=50) for small in (True, False)}
        self._capacities: list[float] = []  # the cells that fit into SLOW_SECONDS, judging by each call

    def run(self, problems: Iterable[Problem], *, keep_going: bool = False, replay: bool = False) -> Report:
        """Check up to the first failure or, with ``keep_going``, up to the first that costs a restart."""
        report = Report(dict.fromkeys(self.checks, 0), self.runner.expression)
        for index, problem in enumerate(problems):
            if self.is_too_large(problem):
                report.left_out += 1
                continue
            report.count(case := self.case(problem))
            for name, check in self.checks.items():
                if name in report.failures or index % check.every:
                    continue
                try:
                    if remark := check(case):
                        report.remarks[name] = remark
                    report.passed[name] += 1
                except Skip as reason:
                    if name not in report.skipped or case.outcome.status == "answer":
                        report.skipped[name] = str(reason)
                except Broken as broken:
                    # A failure on a changed problem is easier to see as that problem's own.
                    direct = broken.twin and self.first_failure(broken.twin)
                    failure = direct or Failure(name, str(broken), case)
                    if failure.check not in report.failures:
                        report.failures[failure.check] = failure if replay else self.shrunk(failure)
                    if not keep_going or failure.kind in FATAL:
                        return report
        return report

    def case(self, problem: Problem, *, hurry: bool = False, retry: bool = True) -> Case:
        """A problem for the solver. In a hurry, it has little more time than it usually needs."""
        return self._case(problem, partial(self._ask, hurry=hurry, retry=retry and not hurry))

    def _case(self, problem: Problem, ask: Callable[[Problem], Outcome]) -> Case:
        if self.solver.matrix:
            return MatrixCase(problem, ask, self.solver.domain, self.reading)
        return Case(problem, ask, self.solver.domain)

    def first_failure(self, case: Case) -> Failure | None:
        """By the checks that every problem gets."""
        judged = (self._judge(name, case) for name, check in self.checks.items() if check.every == 1)
        return next(filter(None, judged), None)

    def is_too_large(self, problem: Problem) -> bool:
        """Whether a slow solver is spared this problem."""
        if self.solver.matrix:
            usual = sorted(self._capacities)[len(self._capacities) // 5] if self._capacities else math.inf
            return math.prod(problem.shape) > max(usual, 50**2)  # a price war alone does not make it slow
        return len(problem.links[0]) > MANY_LINKS and self.slowest > SLOW_SECONDS

    def shrunk(self, failure: Failure, within: Domain | None = None) -> Failure:
        """The smallest failure of the same symptom that a fixed count of steps can find.

        A time-out that was found in a hurry counts only if it also passes the full limit.
        """
        last = (trail := self._trail(failure, within))[-1]
        if last.kind == "time-out":
            as_small = next(each for each in trail if each.case.problem.shape == last.case.problem.shape)
            problems = dict.fromkeys(each.case.problem for each in (last, as_small) if each is not failure)
            again = (self._judge("time-out", self.case(problem, retry=False)) for problem in problems)
            return next(filter(None, again), failure)
        if self.solver.source is Source.FUNCTION and self.checks[last.check].every == 1:
            last.repeats = self.first_failure(self._case(last.case.problem, self.runner.afresh)) is not None
        return last

    def _trail(self, failure: Failure, within: Domain | None) -> list[Failure]:
        """This failure and ever smaller ones."""
        trail, steps, domain = [failure], SHRINK_STEPS, within or self.solver.domain

        def failing(problem: Problem) -> Case | None:
            nonlocal steps
            if steps <= 0:
                raise Spent
            steps -= 1
            case = self.case(problem, hurry=True)
            if not domain.holds(problem) or (self.solver.matrix and not fits_a_matrix(problem)):
                return None
            if failure.case.best and case.best is None:  # that would be another failure
                return None
            steps -= sum(problem.shape) // 10 + len(problem.links[0]) // 2000
            nearly_hung = failure.kind == "time-out" and case.outcome.measures.get("seconds", 0) > 0.2
            steps -= FATAL_STEPS if nearly_hung or case.outcome.status in FATAL else 0
            found = self._judge(failure.check, case)
            if found is None or found.symptom != failure.symptom:
                return None
            trail.append(found)
            return case

        with suppress(Spent):
            shrink(failure.case, failing, dense=self.solver.matrix or within is not None)
        return trail

    def _judge(self, name: str, case: Case) -> Failure | None:
        try:
            with suppress(Skip):
                self.checks[name](case)
        except Broken as broken:
            return Failure(name, str(broken), case)
        return None

    def _ask(self, problem: Problem, *, hurry: bool, retry: bool) -> Outcome:
        m, n = problem.shape
        seconds = self.seconds or (LARGE_SECONDS if m > SMALL else SMALL_SECONDS)
        times = self._times[small := max(m, n) <= SMALL]
        if hurry:
            seconds = min(seconds, (0.25 if small else 0.5) + 5 * median_high(times))
        outcome = (self.runner.match if self.solver.matrix else self.runner.solve)(
            problem, seconds, retry=retry
        )
        if outcome.status == "unavailable":
            raise UnavailableError(outcome.message)
        used = outcome.measures.get("cpu_seconds", 0)
        self.cpu_seconds += used
        if "seconds" in outcome.measures:
            times.append(outcome.measures["seconds"])
            self.slowest = max(self.slowest, times[-1])
        if min(m, n) > 2 * SMALL:  # a plain Hungarian method takes n⁴ steps
            self._capacities.append(m * n * (SLOW_SECONDS / used) ** 0.5 if used > 0.01 else math.inf)
        return outcome
