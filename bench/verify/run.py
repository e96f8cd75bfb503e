"""Put many problems to a solver in isolation, and shrink what fails."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from ...auction import Problem
from ...baselines.arrays import Arrays
from ..families import is_contended
from ..isolation.outcome import FAULTS, Outcome
from ..isolation.runner import Runner
from .checks import CHECKS, Broken, Case, Skip
from .instances import Domain
from .shrink import shrink

EXAMPLES = 1200
SMALL_SECONDS, LARGE_SECONDS, FIRST_SECONDS = 8, 25, 20  # default limits; a first call may have to compile
SHRINK_SECONDS = 15
MANY_LINKS, SLOW_SECONDS = 20_000, 1.0  # a solver that slow is spared such problems, and not accused
EVERY = {"relabelling": 3, "shift": 3, "cross-check": 40}  # dear checks see a sample


@dataclass
class Failure:
    """A broken check, on a case that is as small as could be found."""

    check: str
    message: str
    case: Case

    @property
    def kind(self) -> str:
        """``wrong answer``, or the way in which no answer came."""
        return self.case.outcome.status if self.case.outcome.status in FAULTS else "wrong answer"


@dataclass
class Report:
    """What a run did, check by check."""

    problems: int = 0
    contended: int = 0
    infeasible: int = 0
    declined: int = 0
    left_out: int = 0
    largest: tuple[int, int] = (0, 0)
    passed: dict[str, int] = field(default_factory=lambda: dict.fromkeys(CHECKS, 0))
    skipped: dict[str, str] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)

    @property
    def hollow(self) -> str | None:
        """Why a run without a failure proves nothing, if that is so."""
        if self.failures:
            return None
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


class Verifier:
    """The checks, against one solver."""

    def __init__(self, runner: Runner, domain: Domain, seconds: float | None) -> None:
        self.runner, self.domain, self.seconds = runner, domain, seconds
        self.slowest = 0.0  # of the calls that returned
        self.warm: set[str] = set()  # the kinds of number that this child process has seen

    def run(self, problems: Iterable[Problem], *, keep_going: bool = False, replay: bool = False) -> Report:
        """Check up to the first failure or, with ``keep_going``, up to the first that costs a restart."""
        report = Report()
        for index, problem in enumerate(problems):
            if len(problem.links[0]) > MANY_LINKS and self.slowest > SLOW_SECONDS:
                report.left_out += 1
                continue
            case = Case(problem, self._ask, self.domain)
            report.problems += 1
            report.infeasible += case.best is None
            report.contended += case.best is not None and is_contended(Arrays.of(problem))
            report.declined += case.outcome.status == "declined"
            report.largest = max(report.largest, problem.shape)
            for name, check in CHECKS.items():
                if name in report.failures or index % EVERY.get(name, 1):
                    continue
                try:
                    check(case)
                    report.passed[name] += 1
                except Skip as reason:
                    if name not in report.skipped or case.outcome.status == "answer":
                        report.skipped[name] = str(reason)
                except Broken as broken:
                    message, *changed = broken.args
                    failure = _plainest(Failure(name, message, case), [] if keep_going else changed)
                    report.failures[failure.check] = failure if replay else self._shrunk(failure)
                    if (
                        not keep_going
                        or failure.kind not in ("wrong answer", "exception")
                        or not self.runner.running
                    ):
                        return report
        return report

    def _ask(self, problem: Problem, hurry: bool = False) -> Outcome:
        if not self.runner.running:
            self.warm.clear()
        number = problem.links[2].dtype.kind
        seconds = self.seconds or (LARGE_SECONDS if problem.shape[0] > 12 else SMALL_SECONDS)
        if hurry:
            seconds = min(seconds, 0.25 + 1.5 * self.slowest)
        elif self.seconds is None and number not in self.warm:
            seconds = max(seconds, FIRST_SECONDS)
        first = number not in self.warm
        self.warm.add(number)
        self.runner.start()
        started = time.monotonic()
        outcome = self.runner.solve(problem, seconds, retry=not hurry)
        if outcome.status in ("answer", "infeasible") and not (hurry or first):
            self.slowest = max(self.slowest, time.monotonic() - started)
        return outcome

    def _shrunk(self, failure: Failure) -> Failure:
        """Shrink in a hurry. A time-out found so counts only if it also passes the full limit."""
        smallest = failure

        def fails(problem: Problem) -> bool:
            nonlocal smallest
            if not self.domain.holds(problem):
                return False
            found = _judge(failure.check, Case(problem, partial(self._ask, hurry=True), self.domain))
            if found is None or found.kind != failure.kind:
                return False
            smallest = found
            return True

        shrink(failure.case.problem, fails, SHRINK_SECONDS)
        if smallest is not failure and smallest.kind == "time-out":
            return _judge(failure.check, Case(smallest.case.problem, self._ask, self.domain)) or failure
        return smallest


def _judge(name: str, case: Case) -> Failure | None:
    try:
        with suppress(Skip):
            CHECKS[name](case)
    except Broken as broken:
        return Failure(name, broken.args[0], case)
    return None


def _plainest(failure: Failure, changed: list[Case]) -> Failure:
    """A failure on a changed problem is easier to see as that problem's own."""
    direct = (_judge(check, case) for case in changed for check in CHECKS if check not in EVERY)
    return next(filter(None, direct), failure)
