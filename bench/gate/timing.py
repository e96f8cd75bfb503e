"""The timed part of the gate: two revisions take turns on one core.

A machine's speed drifts over seconds, so each short sample is divided by its neighbour from the other
revision. A process also has its own luck with memory, so the samples of one pair of processes make
one observation, and significance is judged over several fresh pairs.
"""

import math
import os
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scipy.stats import t as student

from ...auction import InputError
from . import cases
from .revisions import LostCaseError, Probe

PAIRS = 6  # of processes
TURNS = 6  # for each case in a pair
SAMPLE_SECONDS = 0.02
CONFIDENCE = 0.999  # one-sided, for each case


@dataclass(frozen=True)
class Timing:
    """The working tree's time over the base's, once for each pair of processes."""

    case: str
    ratios: list[float]

    @property
    def ratio(self) -> float:
        """The geometric mean."""
        return statistics.geometric_mean(self.ratios)

    @property
    def at_least(self) -> float:
        """The lower confidence bound of the ratio."""
        error = statistics.stdev(map(math.log, self.ratios)) / math.sqrt(len(self.ratios))
        return self.ratio * math.exp(-student.ppf(CONFIDENCE, len(self.ratios) - 1) * error)

    def regressed(self, threshold: float) -> bool:
        """Whether the slowdown is both over the threshold and significant."""
        return self.ratio > 1 + threshold and self.at_least > 1


def measure(
    base: Path, tree: Path, folder: Path, threshold: float, advance: Callable[[Any], Any]
) -> list[Timing]:
    """Time every case. One that looks slow but is not yet significant gets up to twice as many pairs."""
    paths = {name: cases.Case(name, cases.TIME_SIZE).save(folder) for name in cases.NAMES}
    timings = [Timing(name, []) for name in paths]
    for pair in range(2 * PAIRS):
        open_ = [
            t for t in timings if pair < PAIRS or (t.ratio > 1 + threshold and not t.regressed(threshold))
        ]
        if not open_:
            break
        with Probe(base, "the base") as old, Probe(tree, "the working tree") as new:
            with ThreadPoolExecutor(2) as pool:  # compile and load, side by side
                list(pool.map(_warm_up, (old, new), [{t.case: paths[t.case] for t in open_}] * 2))
            _share_a_core(pair, old, new)
            for timing in open_:
                timing.ratios.append(statistics.median(_turns(old, new, paths[timing.case])))
        advance(pair)
    return timings


def precompile(base: Path) -> None:
    """Fill the base's cache of kernels, to save time later. Any fault shows again in `measure`."""
    with Probe(base, "the base") as probe:
        _warm_up(probe, {name: cases.Case(name, cases.COUNT_SIZES[0]).save(base) for name in cases.NAMES})


def _warm_up(probe: Probe, paths: dict[str, Path]) -> None:
    for name, path in paths.items():
        try:
            probe.ask("clock", path, 0)
        except LostCaseError as error:
            raise (InputError if probe.label == "the base" else LostCaseError)(
                f"{name}: lost in {error}"
            ) from None


def _share_a_core(pair: int, *probes: Probe) -> None:
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        for probe in probes:
            os.sched_setaffinity(probe.process.pid, {cores[pair % len(cores)]})


def _turns(old: Probe, new: Probe, path: Path) -> Iterator[float]:
    for turn in range(TURNS):
        seconds = {
            probe: probe.ask("clock", path, SAMPLE_SECONDS)["seconds"]
            for probe in ((old, new) if turn % 2 else (new, old))
        }
        yield seconds[new] / seconds[old]
