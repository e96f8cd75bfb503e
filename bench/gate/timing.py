"""The timed part of the gate: two revisions take turns on one core.

A machine's speed drifts over seconds, so each short sample is divided by its neighbour from the other
revision. A process also has its own luck with memory, so the samples of one pair of processes make
one observation, and significance is judged over several fresh pairs.
"""

import math
import os
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

from scipy.special import stdtrit

from ..execution.parallel import Advance
from ..execution.solvers import SolverKind
from .sides import LostCaseError, Side, Workload

FEWEST_PAIRS, USUAL_PAIRS, MOST_PAIRS = 4, 8, 12  # of processes
TURNS = 6  # for each case in a pair, unless they would take over TURNS_SECONDS
TURNS_SECONDS = 0.3
SAMPLE_SECONDS = 0.02
CONFIDENCE = 0.999  # one-sided, for each case


@dataclass(frozen=True)
class Timing:
    """The working tree's time over the base's, and the base's time, once for each pair of processes."""

    case: str
    ratios: list[float] = field(default_factory=list)
    base_seconds: list[float] = field(default_factory=list)

    @property
    def ratio(self) -> float:
        """The geometric mean."""
        return statistics.geometric_mean(self.ratios)

    @property
    def at_least(self) -> float:
        """The lower confidence bound of the ratio."""
        return self.ratio / self._margin

    @property
    def at_most(self) -> float:
        """The upper one."""
        return self.ratio * self._margin

    @property
    def _margin(self) -> float:
        error = statistics.stdev(map(math.log, self.ratios)) / math.sqrt(len(self.ratios))
        return math.exp(stdtrit(len(self.ratios) - 1, CONFIDENCE) * error)

    def regressed(self, threshold: float) -> bool:
        """Whether the slowdown is both over the threshold and significant."""
        return len(self.ratios) >= FEWEST_PAIRS and self.ratio > 1 + threshold and self.at_least > 1

    def needs_more(self, threshold: float) -> bool:
        """Whether another pair is worth its time. A case that looks slow gets the most."""
        pairs = len(self.ratios)
        if pairs < FEWEST_PAIRS:
            return True
        if self.regressed(threshold) or self.at_most < 1 + threshold:
            return False
        return pairs < (MOST_PAIRS if self.ratio > 1 + threshold else USUAL_PAIRS)


def measure(
    base: Side,
    tree: Side,
    cases: Sequence[Workload],
    threshold: float,
    advance: Advance,
    checked: bool = True,
) -> tuple[list[Timing], list[LostCaseError]]:
    """Time the cases until each is settled, or one has regressed or is lost in the working tree."""
    timings, lost = {case: Timing(case.name) for case in cases}, []
    while open_ := [case for case, timing in timings.items() if timing.needs_more(threshold)]:
        with base.fresh_process(), tree.fresh_process():
            try:
                with ThreadPoolExecutor(1) as pool:  # load and compile, side by side
                    other = pool.submit(_warm_up, base, open_)
                    _warm_up(tree, open_)
                    other.result()
                _share_a_core(len(timings[open_[0]].ratios), base, tree)
                for case in open_:
                    _take_turns(base, tree, case, timings[case], checked)
            except LostCaseError as error:
                lost.append(error)
                del timings[error.case]
                if error.label == tree.label:
                    return [], lost
        advance(None)
        if any(timing.regressed(threshold) for timing in timings.values()):
            break
    return [timing for timing in timings.values() if len(timing.ratios) > 1], lost


def _warm_up(side: Side, cases: Sequence[Workload]) -> None:
    side.start()
    if side.solver.source is not SolverKind.PROGRAM:  # which starts afresh each time
        for case in cases:
            side.solve(case, checked=False)


def _share_a_core(pair: int, *sides: Side) -> None:
    """Threads that a solver has started by now keep all cores."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        for side in sides:
            with suppress(OSError):
                os.sched_setaffinity(side.runner.pid, {cores[pair % len(cores)]})


def _take_turns(base: Side, tree: Side, case: Workload, timing: Timing, checked: bool) -> None:
    """Add one observation. Each side goes first equally often."""
    before: list[float] = []
    now: list[float] = []
    while len(now) % 2 or (len(now) < TURNS and sum(map(max, before, now)) < TURNS_SECONDS):
        turn = (base, before), (tree, now)
        for side, times in reversed(turn) if len(now) % 2 else turn:
            times.append(side.time(case, SAMPLE_SECONDS, checked=checked))
    logarithms = [math.log(new / old) for old, new in zip(before, now, strict=True)]
    timing.ratios.append(math.exp(statistics.median(logarithms)))
    timing.base_seconds.append(statistics.median(before))
