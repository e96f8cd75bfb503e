"""Map where a solver is right: each kind of number on each shape, then the widest domain that passes."""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from ..execution.calls import Call
from ..execution.domain import EXACT, Domain
from ..execution.outcome import FATAL
from .case import Case
from .checks import STRICT_CHECKS
from .draw import Draw
from .instances import ROUNDING
from .pace import SMALL
from .report import Failure, Report
from .run import Verifier
from .sweep import chains, drawn, sweep
from .traits import ARRAYS, ORDINARY, Traits, widest

WHOLE = (ORDINARY, 1e4, 1e6, 1e9, 1e12, EXACT, 1e100)
MAGNITUDES = {
    "non-negative integers": WHOLE,
    "signed integers": WHOLE,
    "floats": (1e-6, ORDINARY, 1e6, EXACT),
    "sums that round": (ORDINARY, 1e6),
    "forbidden values": (EXACT, sys.float_info.max),
}
SHAPES = ("square", "wide", "tall", "sparse square", "sparse oblong", "infeasible", "loads", "thin", "large")
FULL = ("dense", "dense", "dense", "contended", "last-resort", "price-war")
SPARSE = ("sparse", "sparse", "chain", "forced-chain", "barely-feasible")
TIME_OUT = ("time-out", "time-out")  # as a symptom
MOST_FATAL = 8  # hangs and crashes, after which problems that are likely to bring another are left out
SLOW_MARGIN = 1000  # hangs thin out only slowly as numbers shrink, so a domain stays this far below one
MOST_ROUNDS = 25  # domains that are tried
SWEEPS, SWEEP_SECONDS = 3, 10  # a domain must pass so many runs, or fewer if the solver takes that long


class Place(NamedTuple):
    """A cell of the map."""

    numbers: str
    magnitude: float
    shape: str

    @classmethod
    def of(cls, traits: Traits) -> "Place":
        """Where a problem belongs."""
        (m, n), names = traits.shape, traits.names
        numbers = "signed integers" if "negative numbers" in names else "non-negative integers"
        special = [name for name in list(MAGNITUDES)[2:] if name in names | traits.plain]
        numbers = special[-1] if special else numbers
        bounds = MAGNITUDES[numbers]
        shapes = {
            "loads": "loads" in names,
            "large": min(m, n) > SMALL,
            "thin": max(m, n) > max(4 * min(m, n), 2 * SMALL),
            "infeasible": "infeasible" in names,
            "sparse square" if m == n else "sparse oblong": "missing links" in names,
            "square" if m == n else "wide" if m < n else "tall": True,
        }
        bound = next((each for each in bounds if traits.magnitude <= each), bounds[-1])
        return cls(numbers, bound, next(shape for shape in shapes if shapes[shape]))


@dataclass
class Cell:
    """How the problems of one place went. ``findings`` count from 1."""

    passed: int = 0
    declined: int = 0
    slow: int = 0  # took far longer than the others
    cut_short: bool = False  # by a hang or crash
    findings: set[int] = field(default_factory=set)


class Example(NamedTuple):
    """A shrunk failure, and the number of the finding that it is an example of."""

    failure: Failure
    traits: Traits
    finding: int


class DomainSurvey:
    """One survey of a solver, within its declared domain."""

    def __init__(self, verifier: Verifier, seed: int, examples: int) -> None:
        self.verifier, self.seed, self.examples = verifier, seed, examples
        self.domain, self.matrix = verifier.solver.domain, verifier.solver.matrix
        self.report = Report(dict.fromkeys(verifier.checks, 0), verifier.runner.expression)
        self.cells: dict[Place, Cell] = defaultdict(Cell)
        self.arrays: dict[str, Cell] = defaultdict(Cell)  # for each type and layout
        self.findings: list[Example] = []  # one for each distinct failure
        self.safe: Domain | None = None
        self.confirmed_on = 0  # problems of that domain
        self._examples: list[Example] = []
        self._failing: list[Traits] = []
        self._doubtful: list[Traits] = []  # those that an earlier call may have caused
        self._slow: list[Traits] = []
        self._fatal = 0

    @property
    def places(self) -> list[Place]:
        """The cells that are drawn for, the plainest first."""
        domain = self.domain
        absent = {
            "large": True,
            "thin": True,
            "loads": not domain.loads,
            "tall": domain.square_only or not self.matrix,
            "wide": domain.square_only,
            "sparse square": domain.dense_only,
            "sparse oblong": domain.dense_only or domain.square_only,
            "infeasible": domain.feasible_only or (domain.dense_only and (self.matrix or domain.square_only)),
            "signed integers": domain.non_negative,
            "floats": domain.integers_only,
            "sums that round": domain.integers_only or domain.exact_sums,
            "forbidden values": (domain.max_magnitude or EXACT) <= 1e6
            or not (self.matrix or not domain.non_negative),
        }
        rows = [
            (numbers, bound)
            for numbers, bounds in MAGNITUDES.items()
            for below, bound in zip((0, *bounds), bounds, strict=False)
            if below < (domain.max_magnitude or (math.inf if bound > 1e100 else EXACT))
            and not absent.get(numbers)
        ]
        rows.sort(key=lambda row: ("integers" not in row[0], row[1]))
        return [Place(*row, shape) for row, shape in product(rows, SHAPES) if not absent.get(shape)]

    def run(self, advance: Callable[[Any], Any]) -> None:
        """Fill the map, then narrow the domain until it passes. ``advance`` counts cells, and the end."""
        places = self.places
        for index, place in enumerate(places):
            for call in self._drawn(place, index, -(-2 * self.examples // len(places))):
                fatal = self._fatal
                if self._would_hang_again(call) or (self._try(call, mapping=True) and self._fatal > fatal):
                    self.cells[place].cut_short = True
                    break
            advance(place)
        # Corrupt memory crashes a later, harmless call. So only a failure within a domain rules that one out.
        self._failing = [each for each in self._failing if each not in self._doubtful]
        for attempt in range(MOST_ROUNDS):
            slow = [each.traits for each in self._examples if each.failure.kind == "time-out"]
            slow += filter(self._is_near_a_hang, self._slow)
            slow = [each for each in slow if each.magnitude > ORDINARY]
            avoided = [replace(each, magnitude=max(each.magnitude / SLOW_MARGIN, ORDINARY)) for each in slow]
            domain = widest(self.domain, self._failing + avoided)
            if domain is None or self._passes(domain, attempt):
                self.safe = domain
                break
        advance(None)

    def _drawn(self, place: Place, index: int, count: int) -> Iterator[Call]:
        """Small problems, most of which belong to a place."""
        sparse, bound = place.shape.startswith("sparse"), max(place.magnitude, ORDINARY)
        domain = replace(
            self.domain,
            max_magnitude=self.domain.max_magnitude
            if bound > 1e100
            else min(bound, self.domain.max_magnitude or EXACT),
            non_negative=self.domain.non_negative or place.numbers == "non-negative integers",
            square_only=self.domain.square_only or place.shape.endswith("square"),
            dense_only=self.domain.dense_only or place.shape in ("square", "wide", "tall"),
            loads=place.shape == "loads",
        )
        if place.shape == "sparse square" and "integers" in place.numbers:
            yield from map(Call, chains(domain, (2, 6, SMALL), matrix=self.matrix))
        shapes = {"infeasible": ("infeasible", "barely-infeasible"), "loads": FULL + SPARSE}
        integers = (
            ("small", "tied", "zeros", "negative", "negative")
            if bound == ORDINARY
            else ("near-ties", "huge", "wide")
        )
        kinds = {
            "floats": ("tiny",) if place.magnitude < 1 else ("float", "float", "close"),
            "sums that round": ROUNDING,
            "forbidden values": ("forbidden",),
        }.get(place.numbers, (*integers, "extreme"))
        for number in range(count):
            draw = Draw(self.seed, index, number, 3)
            m = draw.choice([2, 3, 3, 4, 5, 8, SMALL - 3, SMALL - 3])
            n = m + draw.number(1, 3) * (place.shape != "infeasible" or draw.chance(0.4))
            shape = draw.choice(shapes.get(place.shape, SPARSE if sparse else FULL))
            yield drawn(draw, (m, n), replace(self.verifier.solver, domain=domain), shape, draw.choice(kinds))

    def _passes(self, domain: Domain, attempt: int) -> bool:
        """Whether ordinary runs, on seeds of their own, find nothing. Only the last has large problems."""
        pace, solver = self.verifier.pace, replace(self.verifier.solver, domain=domain)
        before, self.confirmed_on, self.report.too_slow = pace.total, 0, []
        pace.start_series()
        for run in range(SWEEPS):
            seed = self.seed + 10**6 * (1 + SWEEPS * attempt + run)
            last = run == SWEEPS - 1 or pace.total - before > SWEEP_SECONDS / SWEEPS or not self._failing
            for call in sweep(
                seed, self.examples, solver, strict=self.verifier.strict, large=last, all_chains=True
            ):
                if not pace.allows(call):
                    self.report.too_slow.append(call.problem.shape)
                elif call.edit and self._has_failed(call):
                    continue
                elif self._try(call, mapping=False):
                    return False
                else:
                    self.confirmed_on += 1
            if last:
                break
        return True

    @property
    def fails_strict(self) -> bool:
        """Whether a check of ``--strict`` has failed. No domain avoids that; leaving out the flag does."""
        return any(each.failure.check in STRICT_CHECKS for each in self.findings)

    def _has_failed(self, call: Call) -> bool:
        return any(each.failure.check in self.verifier.checks_of(call) for each in self.findings)

    def _would_hang_again(self, call: Call) -> bool:
        """Whether the call has the traits of a hang or crash, and enough of those have been seen."""
        if self._fatal < MOST_FATAL:
            return False
        traits = Traits.of(self.verifier.case(call))
        return any(each.failure.kind in FATAL and each.traits.is_within(traits) for each in self.findings)

    def _is_near_a_hang(self, traits: Traits) -> bool:
        """Whether a problem differs from one that hung only in magnitude, sign or size."""
        hangs = (each for each in self._examples if each.failure.kind == "time-out")
        return any(each.traits.names - {"negative numbers"} <= traits.names for each in hangs)

    def _try(self, call: Call, *, mapping: bool) -> bool:
        """Judge a call, enter it in the map, and say whether the domain must shrink because of it."""
        verifier, (case, slow) = self.verifier, self._attempt(call, mapping)
        traits = Traits.of(case)
        failure = None if slow and case.outcome.status == "time-out" else verifier.first_failure(case)
        cell = self.cells[Place.of(traits)]
        verifier.take_notes(case, self.report)
        if failure and failure.check in STRICT_CHECKS:
            if all(each.failure.check != failure.check for each in self.findings):
                failure = verifier.shrunk(failure)
                self.findings.append(Example(failure, Traits.of(failure.case), len(self.findings) + 1))
            failure = None
        if failure:
            self._mark(traits, self._explained(failure.symptom, traits) or self._shrink(failure, traits))
        elif slow:
            cell.slow += 1
            self._slow.append(traits)
        elif not call.edit:
            arrays = [self.arrays[name] for name in ARRAYS if name in traits.names | traits.plain]
            for each in cell, *arrays:
                each.declined += case.outcome.status == "declined"
                each.passed += case.outcome.status != "declined"
            self.report.passed["optimality"] += case.outcome.status == "answer"
        self._fatal += slow or case.outcome.status in FATAL
        self.report.count(case)
        return slow or failure is not None

    def _attempt(self, call: Call, mapping: bool) -> tuple[Case, bool]:
        """Make a call, and say whether it was slow.

        Waiting for hangs would take most of a survey's time. So small calls get a short limit, and one that
        does not return gets the full limit only if nothing like it has had that.
        """
        unasked = self.verifier.case(call)
        traits = Traits.of(unasked)
        near, slow = self._is_near_a_hang(traits), False
        hurry = bool(self.report.problems) and not call.series and (near or max(call.problem.shape) <= SMALL)
        case = self.verifier.attempt(call, hurry=hurry, retry=False)
        if hurry and case.outcome.status == "time-out" and not self._explained(TIME_OUT, traits):
            slow = near or (mapping and any(_is_as_bad(each, traits) for each in self._slow))
            if not slow:
                case = self.verifier.attempt(call, retry=False)
                slow = mapping and case.outcome.measures.get("seconds", 0) > 1
        case.best = unasked.best
        return case, slow

    def _mark(self, traits: Traits, finding: int) -> None:
        """Enter a failure under the array's traits if it needs any, and else in the map."""
        self._failing.append(traits)
        first = self.findings[finding - 1].failure
        if not first.repeats or (first.kind == "crash" and first.case.call.earlier):
            self._doubtful.append(traits)
        needed = {name for each in self._examples if each.finding == finding for name in each.traits.names}
        cells = [self.arrays[name] for name in ARRAYS if name in needed & traits.names]
        for cell in cells or [self.cells[Place.of(traits)]]:
            cell.findings.add(finding)

    def _explained(self, symptom: tuple[str, ...], traits: Traits) -> int | None:
        """The finding of an example that has this symptom, and nothing special that the problem lacks."""
        if min(traits.shape) > 4 * SMALL and traits.magnitude > ORDINARY:  # size can stand in for magnitude
            traits = replace(traits, magnitude=traits.magnitude * min(traits.shape) * 2)
        alike = (each for each in self._examples if each.failure.symptom == symptom)
        return next((each.finding for each in alike if each.traits.is_within(traits)), None)

    def _shrink(self, failure: Failure, traits: Traits) -> int:
        """Make a failure an example, of a new finding unless it turns out like an earlier one."""
        failure = self.verifier.shrunk(failure, traits.narrowest(self.domain))
        traits = Traits.of(failure.case)
        alike = (each for each in self._examples if each.failure.symptom == failure.symptom)
        known = self._explained(failure.symptom, traits)
        known = known or next((each.finding for each in alike if each.traits.is_like(traits)), None)
        example = Example(failure, traits, known or len(self.findings) + 1)
        self._examples.append(example)
        if not known:
            self.findings.append(example)
        self._mark(traits, example.finding)
        return example.finding


def _is_as_bad(known: Traits, traits: Traits) -> bool:
    """Whether a problem has all the traits of a known one, and no higher place for its magnitude."""
    return known.names <= traits.names and traits.magnitude <= Place.of(known).magnitude
