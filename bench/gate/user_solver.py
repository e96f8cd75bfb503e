"""Gate any solver: find the sizes at which it can be timed, check its answers, then time it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...auction import InputError
from .. import families
from ..execution.instances import Instance, Selection, excluding_flag, largest_size, size_for
from ..execution.parallel import Advance
from . import timing
from .findings import Findings
from .sides import LostCaseError, Side, Workload

TimedCases = list[tuple[Workload, float]]  # cases of rising size, each with the working tree's time

FAMILIES = ("dense-square", "sparse-square", "product")  # random, sparse, and a price war
WITH_LOADS = ("capped", "fair-hot")
SQUARE = ("plane",)  # in the place of "product"
ADVICE = (
    "'auction verify' finds the smallest input that shows a fault; "
    "flags such as --dense-only and --square-only keep out what the solver does not claim to solve"
)
FIRST_APS = 8
ENOUGH_SECONDS = 0.01  # for a run that is worth timing
START_UP_SECONDS = 0.001  # a solver that needs more for the smallest instance is timed on that too
START_UPS, SPARE_SECONDS = 10, 0.1  # a timed run lasts so many start-ups, or else two and these seconds
MUCH_SLOWER = 8  # a base that is slower by more than this is timed on a smaller instance


def run(findings: Findings, base: Side, tree: Side, selection: Selection, advance: Advance) -> None:
    """Nothing is timed unless every answer of the working tree is right."""
    with base.fresh_process(), tree.fresh_process():
        tree.start()
        base.start()
        search, timed = SizeSearch(findings, tree, selection), []
        checked = search.all()
        for error in search.declined:
            if _solves(base, error.case):
                findings.lose(error)
            else:
                findings.notes.append(f"{error.case.name}: skipped, {error.judgement}")
        if findings.failures:
            findings.notes.append(ADVICE)
        if not (checked or findings.failures):
            raise InputError("\n".join(["no instance was solved, so nothing was shown", *findings.notes]))
        for series in [] if findings.failures else checked:
            try:
                timed.append(_largest_affordable(base, series))
            except LostCaseError as error:
                findings.lose(error)
    findings.add_timings(*timing.measure(base, tree, list(dict.fromkeys(timed)), findings.threshold, advance))


@dataclass
class SizeSearch:
    """Checks the working tree on each instance, from the smallest up."""

    findings: Findings
    tree: Side
    selection: Selection
    declined: list[LostCaseError] = field(default_factory=list)

    def all(self) -> list[TimedCases]:
        """A series for each case that is to be timed."""
        files, sizes, names = self.selection.files, self.selection.sizes, self.families()
        given = [Workload(file.family, file.make()) for file in files]
        given += [self.case(family, size, self.selection.seed) for family in names for size in sizes]
        fixed = [self.grow([case]) for case in given]
        grown = [] if sizes else [self.grow(self.rising(family)) for family in names]
        start_up = [series[:1] for series in grown if series and series[0][1] > START_UP_SECONDS]
        return [series for series in (*fixed, *start_up[:1], *grown) if series]

    def families(self) -> list[str]:
        """Those chosen or else the usual ones, as far as the domain has them."""
        domain, chosen = self.tree.solver.domain, self.selection.families
        for family in chosen:
            if flag := excluding_flag(family, domain):
                self.findings.notes.append(f"{family}: skipped, as {flag} rules it out")
        if not chosen and (self.selection.sizes or not self.selection.files):
            chosen = *FAMILIES, *(SQUARE if domain.square_only else ()), *(WITH_LOADS if domain.loads else ())
        return [family for family in chosen if not excluding_flag(family, domain)]

    def case(self, family: str, size: float, seed: int) -> Workload:
        """An instance inside the domain."""
        instance = Instance.generated(family, size, seed, self.selection.floats, self.tree.solver.domain)
        arrays = instance.make()
        return Workload("{} {:,} × {:,} seed {}".format(instance.family, *arrays.shape, seed), arrays)

    def rising(self, family: str) -> Iterator[Workload]:
        """Twice the APs each time, and another seed, up to the full size."""
        largest = min(1, largest_size(family, self.tree.solver.domain))
        steps = math.ceil(math.log2(families.FAMILIES[family].aps / FIRST_APS)) + 1
        sizes = dict.fromkeys(min(largest, size_for(family, FIRST_APS * 2**step)) for step in range(steps))
        return (self.case(family, size, seed) for seed, size in enumerate(sizes, self.selection.seed))

    def grow(self, cases: Iterable[Workload]) -> TimedCases:
        """The cases up to the first whose time is neither tiny nor mostly start-up. Empty after a failure."""
        series: TimedCases = []
        for case in cases:
            start_up = series[0][1] if series else 0
            enough = max(ENOUGH_SECONDS, min(START_UPS * start_up, 2 * start_up + SPARE_SECONDS))
            try:
                seconds = self.tree.time(case)
                if seconds >= enough or not series:  # the machine may have been busy
                    seconds = min(seconds, self.tree.time(case))
            except LostCaseError as error:
                if not error.declined:
                    self.findings.lose(error)
                    return []
                self.declined.append(error)
                break
            series.append((case, seconds))
            if seconds >= enough and len(series) > 1:
                break
        return series


def _solves(base: Side, case: Workload) -> bool:
    try:
        base.solve(case)
    except LostCaseError:
        return False
    return True


def _largest_affordable(base: Side, series: TimedCases) -> Workload:
    """The largest case for which the base does not take far longer than the working tree's largest."""
    for case, _ in reversed(series):
        if base.time(case) <= MUCH_SLOWER * max(series[-1][1], ENOUGH_SECONDS):
            break
    return case
