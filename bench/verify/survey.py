"""Map where a solver is right: each kind of number on each shape, then the widest domain that passes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...auction import Problem
from ..execution.domain import EXACT, Domain
from ..execution.outcome import FATAL
from .draw import Draw
from .instances import make
from .loads import with_some_loads
from .run import SMALL, Failure, Report, Verifier
from .sweep import chains, sweep
from .traits import ORDINARY, Traits, widest

WHOLE = (ORDINARY, 1e4, 1e6, 1e9, 1e12, EXACT, 1e100)
MAGNITUDES = {
    "non-negative integers": WHOLE,
    "signed integers": WHOLE,
    "floats": (1e-6, ORDINARY, 1e6, EXACT),
}
SHAPES = ("square", "wide", "tall", "sparse square", "sparse oblong", "infeasible", "loads", "large")
FULL = ("dense", "dense", "dense", "contended", "last-resort", "price-war")
SPARSE = ("sparse", "sparse", "chain", "forced-chain", "barely-feasible")
TIME_OUT = ("time-out", "time-out")  # as a symptom
MOST_FATAL = 8  # hangs and crashes, after which problems that are likely to bring another are left out
SLOW_MARGIN = 1000  # hangs thin out only slowly as numbers shrink, so a domain stays this far below one
MOST_ROUNDS = 25  # domains that are tried
SWEEPS, SWEEP_SECONDS = 3, 10  # a domain must pass so many runs, or one if the solver has used that much CPU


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
        numbers = "floats" if "floats" in names else numbers
        bounds = MAGNITUDES[numbers]
        shapes = {
            "loads": "loads" in names,
            "large": min(m, n) > SMALL,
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


class Survey:
    """One survey of a solver, within its declared domain."""

    def __init__(self, verifier: Verifier, seed: int, examples: int) -> None:
        self.verifier, self.seed, self.examples = verifier, seed, examples
        self.domain, self.matrix = verifier.solver.domain, verifier.solver.matrix
        self.report = Report(dict.fromkeys(verifier.checks, 0), verifier.runner.expression)
        self.cells: dict[Place, Cell] = defaultdict(Cell)
        self.findings: list[Example] = []  # one for each distinct failure
        self.safe: Domain | None = None
        self.confirmed_on = 0  # problems of that domain
        self._examples: list[Example] = []
        self._failing: list[Traits] = []
        self._slow: list[Traits] = []
        self._fatal = 0

    @property
    def places(self) -> list[Place]:
        """The cells that are drawn for, the plainest first."""
        domain = self.domain
        absent = {
            "large": True,
            "loads": not domain.loads,
            "tall": domain.square_only or not self.matrix,
            "wide": domain.square_only,
            "sparse square": domain.dense_only,
            "sparse oblong": domain.dense_only or domain.square_only,
            "infeasible": domain.feasible_only or (domain.dense_only and (self.matrix or domain.square_only)),
            "signed integers": domain.non_negative,
            "floats": domain.integers_only,
        }
        rows = [
            (numbers, bound)
            for numbers, bounds in MAGNITUDES.items()
            for below, bound in zip((0, *bounds), bounds, strict=False)
            if below < (domain.max_magnitude or EXACT) and not absent.get(numbers)
        ]
        rows.sort(key=lambda row: (row[0] == "floats", row[1]))
        return [Place(*row, shape) for row, shape in product(rows, SHAPES) if not absent.get(shape)]

    def run(self, advance: Callable[[Any], Any]) -> None:
        """Fill the map, then narrow the domain until it passes. ``advance`` counts cells, and the end."""
        places = self.places
        for index, place in enumerate(places):
            for problem in self._drawn(place, index, -(-2 * self.examples // len(places))):
                fatal = self._fatal
                if self._is_spared(problem) or (self._try(problem, mapping=True) and self._fatal > fatal):
                    self.cells[place].cut_short = True
                    break
            advance(place)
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

    def _drawn(self, place: Place, index: int, count: int) -> Iterator[Problem]:
        """Small problems, most of which belong to a place."""
        floats, sparse = place.numbers == "floats", place.shape.startswith("sparse")
        domain = replace(
            self.domain,
            max_magnitude=min(max(place.magnitude, ORDINARY), self.domain.max_magnitude or EXACT),
            non_negative=self.domain.non_negative or place.numbers == "non-negative integers",
            square_only=self.domain.square_only or place.shape.endswith("square"),
            dense_only=self.domain.dense_only or place.shape in ("square", "wide", "tall"),
        )
        if place.shape == "sparse square" and not floats:
            yield from chains(domain, (2, 6, SMALL), matrix=self.matrix)
        kinds = (
            SPARSE if sparse else ("infeasible", "barely-infeasible") if place.shape == "infeasible" else FULL
        )
        numbers: tuple[str, ...] = ("near-ties", "huge", "wide", "extreme")
        if floats:
            numbers = ("tiny",) if place.magnitude < 1 else ("float",)
        elif place.magnitude == ORDINARY:
            numbers = ("small", "tied", "zeros", "negative", "negative", "extreme")
        for draw in range(count):
            rng = np.random.default_rng([self.seed, index, draw])
            m = min(int(rng.choice([2, 3, 3, 4, 5, 8, SMALL, SMALL])), domain.max_aps or SMALL)
            oblong = place.shape != "infeasible" or rng.random() < 0.4
            n = min(m + oblong * int(rng.integers(1, 4)), 2 * (domain.max_aps or SMALL))
            if n > SMALL and not domain.square_only:
                m, n = m - (n - SMALL), SMALL
            kind, number = (
                str(rng.choice(kinds + SPARSE * (place.shape == "loads"))),
                str(rng.choice(numbers)),
            )
            problem = make(
                Draw(self.seed, index, draw),
                (m, n),
                domain,
                kind,
                number,
                matrix=self.matrix,
                near_bound=True,
            )
            yield (
                with_some_loads(Draw(self.seed, index, draw), problem, domain)
                if place.shape == "loads"
                else problem
            )

    def _passes(self, domain: Domain, attempt: int) -> bool:
        """Whether ordinary runs, on seeds of their own, find nothing."""
        before, self.confirmed_on = self.verifier.cpu_seconds, 0
        for run in range(SWEEPS):
            seed = self.seed + 10**6 * (1 + SWEEPS * attempt + run)
            for problem in sweep(seed, self.examples, domain, matrix=self.matrix, all_chains=True):
                if self.verifier.is_too_large(problem):
                    self.report.left_out += 1
                elif self._try(problem, mapping=False):
                    return False
                else:
                    self.confirmed_on += 1
            if self.verifier.cpu_seconds - before > SWEEP_SECONDS / SWEEPS * (run + 1) or not self._failing:
                break
        return True

    def _is_spared(self, problem: Problem) -> bool:
        """Whether it is likely to bring one more of a hang or crash that has been seen often enough."""
        if self._fatal < MOST_FATAL:
            return False
        traits = Traits.of(self.verifier.case(problem), self.matrix)
        return any(each.failure.kind in FATAL and each.traits.is_within(traits) for each in self.findings)

    def _is_near_a_hang(self, traits: Traits) -> bool:
        """Whether only magnitude, sign or size sets it apart from a hang. If slow, it is best avoided."""
        hangs = (each for each in self._examples if each.failure.kind == "time-out")
        return any(each.traits.names - {"negative numbers"} <= traits.names for each in hangs)

    def _try(self, problem: Problem, *, mapping: bool) -> bool:
        """Judge a problem, enter it in the map, and say whether it failed or was too slow to go on.

        Waiting for hangs would take most of a survey's time. So problems are put in a hurry, and one that
        does not return gets the full limit only if nothing like it has had that.
        """
        case = self.verifier.case(problem, retry=False)
        traits = Traits.of(case, self.matrix)
        near, slow = self._is_near_a_hang(traits), False
        if self.report.problems and (near or max(problem.shape) <= SMALL):
            patient, case = case, self.verifier.case(problem, hurry=True)
            case.best = patient.best
            if case.outcome.status == "time-out" and not self._explained(TIME_OUT, traits):
                slow = near or (mapping and any(_is_as_bad(each, traits) for each in self._slow))
                case = case if slow else patient
                slow = slow or (case.outcome.measures.get("seconds", 0) > 1 and mapping)
        failure = None if slow and case.outcome.status == "time-out" else self.verifier.first_failure(case)
        cell = self.cells[Place.of(traits)]
        if failure:
            cell.findings.add(self._explained(failure.symptom, traits) or self._shrink(failure, traits))
            self._failing.append(traits)
        elif slow:
            cell.slow += 1
            self._slow.append(traits)
        else:
            cell.declined += case.outcome.status == "declined"
            cell.passed += case.outcome.status != "declined"
            self.report.passed["optimality"] += case.outcome.status == "answer"
        self._fatal += slow or case.outcome.status in FATAL
        self.report.count(case)
        return slow or failure is not None

    def _explained(self, symptom: tuple[str, ...], traits: Traits) -> int | None:
        """The finding of an example that has this symptom, and nothing special that the problem lacks."""
        if min(traits.shape) > 4 * SMALL and traits.magnitude > ORDINARY:  # size can stand in for magnitude
            traits = replace(traits, magnitude=traits.magnitude * min(traits.shape) * 2)
        alike = (each for each in self._examples if each.failure.symptom == symptom)
        return next((each.finding for each in alike if each.traits.is_within(traits)), None)

    def _shrink(self, failure: Failure, traits: Traits) -> int:
        """Make a failure an example, of a new finding unless it turns out like an earlier one."""
        failure = self.verifier.shrunk(failure, traits.hull(self.domain))
        traits = Traits.of(failure.case, self.matrix)
        alike = (each for each in self._examples if each.failure.symptom == failure.symptom)
        known = self._explained(failure.symptom, traits)
        known = known or next((each.finding for each in alike if each.traits.is_like(traits)), None)
        example = Example(failure, traits, known or len(self.findings) + 1)
        self._examples.append(example)
        if not known:
            self.findings.append(example)
        self._failing.append(traits)
        self.cells[Place.of(traits)].findings.add(example.finding)
        return example.finding


def _is_as_bad(known: Traits, traits: Traits) -> bool:
    """Whether a problem has all the traits of a known one, and no higher place for its magnitude."""
    return known.names <= traits.names and traits.magnitude <= Place.of(known).magnitude
