"""Put many problems to a solver in isolation, and shrink what fails."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ...auction import Problem
from ...baselines import UnavailableError
from ..execution.calls import EMPTY, REUSES, Call
from ..execution.description import SolverKind
from ..execution.domain import Domain
from ..execution.outcome import FATAL, Outcome
from ..execution.runner import Runner
from .case import Broken, Case, Note, Skip
from .checks import STRICT_CHECKS, Check, checks_for
from .matching import MatrixCase
from .pace import Pace
from .report import Failure, Report
from .shrink import OutOfSteps, shrink

SHRINK_STEPS = 6000  # for one failure; a try on a small problem is one step
FATAL_STEPS, FORK_STEPS = 350, 8  # for a try that costs the child process; for one in a copy of it
MOST_LINKS_TO_SOLVE_AGAIN = 5000  # for the checks that do
REFUSALS = {"TypeError", "ValueError", "NotImplementedError", "BufferError", "OverflowError"}

Attempt = Callable[[Call], Case]


class Verifier:
    """The checks, against one solver. ``strict`` adds the rest of SciPy's contract."""

    def __init__(self, runner: Runner, seconds: float | None = None, strict: bool = False) -> None:
        runner.start()
        self.runner, self.solver, self.strict = runner, runner.solver, strict
        self.checks, self.pace = checks_for(self.solver, strict), Pace(seconds)
        self.reading = runner.reading if self.solver.matrix else None
        self.refused: dict[str, str] = {}  # the error for each type or layout
        self._recent: deque[Call] = deque(maxlen=32)
        self._largest: Call | None = None

    def run(self, calls: Iterable[Call], *, keep_going: bool = False, replay: bool = False) -> Report:
        """Check up to the first failure or, with ``keep_going``, up to the first that costs a restart."""
        report = Report(dict.fromkeys(self.checks, 0), self.runner.expression)
        for index, call in enumerate(calls):
            if not self.pace.allows(call):
                report.too_slow.append(call.problem.shape)
                continue
            report.count(case := self.attempt(call))
            self.take_notes(case, report)
            large = len(call.problem.links[0]) > MOST_LINKS_TO_SOLVE_AGAIN and not replay
            for name, check in self.checks_of(call).items():
                if name in report.failures or index % check.every or (large and check.every > 1):
                    continue
                if failure := self._apply(name, case, report):
                    if failure.check not in report.failures:
                        report.failures[failure.check] = failure if replay else self.shrunk(failure)
                    if not keep_going or failure.kind in FATAL:
                        return report
        return report

    def _apply(self, name: str, case: Case, report: Report) -> Failure | None:
        """Run one check. A pass, a note or a reason to skip goes into the report."""
        try:
            if note := self.checks_of(case.call)[name](case):
                report.notes[name] = note
            report.passed[name] += 1
        except Skip as reason:
            if isinstance(reason, Note):
                report.notes.setdefault(name, str(reason))
            if name not in report.skipped or case.outcome.status == "answer":
                report.skipped[name] = str(reason)
        except Broken as broken:
            # A failure on a changed problem is easier to see as that problem's own.
            return (broken.twin and self.first_failure(broken.twin)) or Failure(name, str(broken), case)
        return None

    def take_notes(self, case: Case, report: Report) -> None:
        """Without ``strict``, a changed input and unsorted rows are only noted."""
        for name in ("unchanged", "sorted") if self.solver.matrix and not self.strict else ():
            if name not in report.notes and (failure := _judge(name, STRICT_CHECKS[name], case)):
                report.notes[name] = f"{failure.message}, which --strict would fail"

    def case(self, call: Call, ask: Callable[[Call], Outcome] | None = None) -> Case:
        """A call and its judge. The solver is asked when the outcome is first read."""
        put = ask or self._ask

        def ask_about(problem: Problem) -> Outcome:
            return put(replace(call, problem=problem))

        if self.solver.matrix:
            return MatrixCase(call.problem, ask_about, self.solver.domain, call, self.reading)
        return Case(call.problem, ask_about, self.solver.domain, call)

    def attempt(self, call: Call, *, hurry: bool = False, retry: bool = True) -> Case:
        """Ask now. If the solver refuses the array's type or layout, note that and ask without it.

        With ``hurry``, the time limit is little more than the solver usually needs.
        """
        case = self.case(call, partial(self._ask, hurry=hurry, retry=retry and not hurry))
        raised = ("exception", "declined")
        if case.outcome.status not in raised or not isinstance(case, MatrixCase) or call.edit:
            return case
        if self.solver.source is SolverKind.PROGRAM or not (step := next(call.plainer(), None)):
            return case
        trait, plainer = step
        other = self.attempt(plainer, hurry=hurry, retry=retry)
        if other.outcome.status in raised:  # the array was not the cause
            return case
        if other.call.type_name == plainer.type_name:
            if not self._is_refusal(case):
                return case
            self.refused.setdefault(trait, case.outcome.error or case.outcome.message)
        return other

    def _is_refusal(self, case: Case) -> bool:
        """Whether the error is of a class that rejects an argument, or also comes on an easy matrix."""
        if case.outcome.status == "declined" or REFUSALS.intersection(case.outcome.raised):
            return True
        easy = Call(self.solver.warm_up(case.problem), case.call.type_name, case.call.layout)
        return self._ask(easy).status == "exception"

    def first_failure(self, case: Case) -> Failure | None:
        """The first failure among the checks that do not solve again."""
        for name, check in self.checks_of(case.call).items():
            if check.every == 1 and (failure := _judge(name, check, case)):
                return failure
        return None

    def checks_of(self, call: Call) -> dict[str, Check]:
        """An empty or invalid matrix has one check, which no other matrix has."""
        if call.edit:
            name = "empty" if call.edit in EMPTY else "invalid"
            return {name: STRICT_CHECKS[name]}
        return {name: check for name, check in self.checks.items() if name not in ("empty", "invalid")}

    def shrunk(self, failure: Failure, within: Domain | None = None) -> Failure:
        """The smallest failure of the same symptom that a fixed count of steps can find.

        A time-out that was found in a hurry counts only if it also passes the full limit. Any other failure
        must show in a new process, if need be after some of the calls that came before it.
        """
        histories = list(self._histories(failure.case.call))
        shrunk = self._ever_smaller(failure, within, partial(self.attempt, hurry=True))
        hangs = failure.kind == "time-out"
        smallest = self._with_full_limit(shrunk) if hangs else shrunk[-1]
        call = smallest.case.call
        if self.solver.source is not SolverKind.FUNCTION or self.checks[failure.check].every > 1:
            return smallest
        if hangs and max(call.problem.shape) > 100:  # one more long wait would show nothing new
            return smallest
        seconds = self.pace.limit(call, hurry=True) if hangs else None
        in_new_process = partial(self.runner.put_in_new_process, seconds=seconds)
        if self.first_failure(self.case(call, in_new_process)):
            return smallest
        self.runner.close()  # the next child is only ever copied, so each try starts without state
        in_a_copy = partial(self.case, ask=partial(in_new_process, forked=True))
        for history in histories:
            if found := self._same_failure(failure, in_a_copy(history)):
                return self._ever_smaller(found, within, in_a_copy, FORK_STEPS)[-1]
        return replace(smallest, repeats=False)

    def _with_full_limit(self, shrunk: list[Failure]) -> Failure:
        """The last time-out if it is no mere delay, or else the first of its shape, or else the original."""
        original, last = shrunk[0], shrunk[-1]
        first = next(each for each in shrunk if each.case.problem.shape == last.case.problem.shape)
        for each in [last] if first is last else [last, first]:
            if each is not original and (
                found := self._same_failure(original, self.attempt(each.case.call, retry=False))
            ):
                return found
        return original

    def _histories(self, call: Call) -> Iterator[Call]:
        """A call that has just failed, after ever more of what came before it."""
        before = [each for each in self._recent if each.problem is not call.problem]
        yield call
        if self.solver.matrix and not (call.layout or self.solver.domain.fresh_arrays):
            yield from (replace(call, reuse=reuse) for reuse in REUSES)
        for earlier in before[-1:], [self._largest or call], [call], before[-4:], before:
            yield replace(call, earlier=tuple(earlier))

    def _ever_smaller(
        self, failure: Failure, within: Domain | None, attempt: Attempt, cost: int = 1
    ) -> list[Failure]:
        """This failure, and each smaller one that shrinking finds. A try takes at least ``cost`` steps."""
        shrunk, steps, domain = [failure], SHRINK_STEPS, within or self.solver.domain

        def failing(call: Call) -> bool:
            nonlocal steps
            if steps <= 0:
                raise OutOfSteps
            steps -= cost
            parts = [call, *call.earlier]
            if not all(domain.holds(each.problem) for each in parts):
                return False
            if self.solver.matrix and not all(each.fits() for each in parts):
                return False
            steps -= sum(_steps_for(each.problem) for each in parts)
            unasked = self.case(call)
            if (failure.case.best and unasked.best is None) or unasked.needs_forbidden:
                return False  # it would be another fault
            case = attempt(call)
            case.best, seconds = unasked.best, case.outcome.measures.get("seconds", 0)
            nearly_hung = (failure.kind == "time-out" or cost > 1) and seconds > 0.2
            steps -= FATAL_STEPS if nearly_hung or case.outcome.status in FATAL else 0
            if found := self._same_failure(failure, case):
                shrunk.append(found)
            return found is not None

        with suppress(OutOfSteps):
            dense = self.solver.matrix or within is not None
            shrink(failure.case.call, failing, lambda problem: self.case(Call(problem)).best, dense=dense)
        return shrunk

    def _same_failure(self, failure: Failure, case: Case) -> Failure | None:
        """The failure of another case, if it has the same symptom."""
        found = _judge(failure.check, self.checks[failure.check], case)
        return found if found and found.symptom == failure.symptom else None

    def _ask(self, call: Call, *, hurry: bool = False, retry: bool = True) -> Outcome:
        outcome = self.runner.put(call, self.pace.limit(call, hurry), retry=retry)
        if outcome.status == "unavailable":
            raise UnavailableError(outcome.message)
        if "seconds" in outcome.measures:
            self.pace.record(call, outcome.measures["seconds"], hurry)
        if outcome.status not in FATAL and not call.earlier:
            if self._largest is None or sum(call.problem.shape) > sum(self._largest.problem.shape):
                self._largest = call
            self._recent.append(call)
        return outcome


def _steps_for(problem: Problem) -> int:
    """About how many times as long as a small problem it takes to build and to judge."""
    return min(problem.shape) // 20 + max(problem.shape) // 2000 + len(problem.links[0]) // 20_000


def _judge(name: str, check: Check, case: Case) -> Failure | None:
    try:
        with suppress(Skip):
            check(case)
    except Broken as broken:
        return Failure(name, str(broken), case)
    return None
