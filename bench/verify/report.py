"""What a run of ``auction verify`` tried, and what it found."""

from dataclasses import dataclass, field

from ...baselines.arrays import Arrays
from ..execution.domain import Domain
from ..execution.outcome import FAULTS
from ..families import is_contended
from .case import Case
from .traits import ARRAYS, NUMBERS, Traits

LEFT_OUT = {  # by each field of the domain
    "integers_only": "floats",
    "exact_sums": "sums that round",
    "non_negative": "negative numbers",
    "max_magnitude": "numbers past {:g}",
    "square_only": "shapes that are not square",
    "max_aps": "over {} APs or rows",
    "dense_only": "missing links",
    "feasible_only": "infeasible problems",
    "plain_types": "types other than int64 and float64",
    "plain_layout": "other layouts",
    "fresh_arrays": "reused arrays",
    "tolerance": "shortfalls below {:g} of the total",
}


@dataclass
class Failure:
    """A broken check, on a case that is as small as could be found."""

    check: str
    message: str
    case: Case
    repeats: bool = True  # in a new process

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
    too_slow: list[tuple[int, int]] = field(default_factory=list)  # the shapes that were left out
    shapes: set[tuple[int, int]] = field(default_factory=set)  # of the problems that got a verdict
    traits: set[str] = field(default_factory=set)  # and what was special about them
    magnitude: float = 0
    skipped: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)

    @property
    def inconclusive_reason(self) -> str | None:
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
        if count := self.passed[check]:
            return "passed", f"{count:,} problem{'s' * (count > 1)}"
        return "skipped", self.skipped.get(check, "the run had no problem for it")

    def count(self, case: Case) -> None:
        """Note what kind of problem was tried."""
        problem, declined = case.problem, case.outcome.status == "declined"
        self.problems += 1
        if case.call.edit:
            return
        self.infeasible += case.best is None
        self.contended += case.best is not None and is_contended(Arrays.of(problem))
        self.declined += declined
        self.with_loads += problem.has_loads
        self.loads_declined += problem.has_loads and declined
        if not declined:
            traits = Traits.of(case)
            self.shapes.add(problem.shape)
            self.traits |= traits.names | traits.plain
            self.magnitude = max(self.magnitude, traits.magnitude)

    def coverage(self, domain: Domain, refused: list[str]) -> dict[str, list[str]]:
        """What got a verdict, and what was left out. Empty parts are dropped."""
        widest, tallest = (lambda s: s[1] / s[0]), (lambda s: s[0] / s[1])
        extremes = [max(sorted(self.shapes), key=key) for key in (min, widest, tallest) if self.shapes]
        shapes = dict.fromkeys(extremes[:1] + [each for each in extremes[1:] if max(each) > 4 * min(each)])
        numbers = [name for name in NUMBERS if name in self.traits]
        slow = (
            self.too_slow and f"{len(self.too_slow)} problems, from {_size(min(self.too_slow, key=sum))} on"
        )
        parts = {
            "sizes up to": list(map(_size, shapes)),
            "numbers": numbers and [*numbers, f"magnitudes up to {self.magnitude:.2g}"],
            "arrays": [name for name in ARRAYS if name in self.traits],
            "refused": refused,
            "left out by flags": [
                text.format(value) for name, text in LEFT_OUT.items() if (value := getattr(domain, name))
            ],
            "left out by the solver's pace": [slow] if slow else [],
        }
        return {name: items for name, items in parts.items() if items}


def _size(shape: tuple[int, int]) -> str:
    return "{:,} × {:,}".format(*shape)
