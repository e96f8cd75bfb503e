"""Ratios and ranks from the records of a comparison. Only verified answers score."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean, median
from typing import NamedTuple

import numpy as np

from ..execution.instances import FLOATS
from ..execution.journal import Record
from ..execution.judging import VERIFIED, WRONG
from ..execution.solvers import OURS
from ..families import FAMILIES

UNCONTENDED = "uncontended"


@dataclass
class InstanceRuns:
    """One family at one size, with each solver's records over the seeds."""

    family: str
    shape: tuple[int, int]
    runs: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))

    @property
    def label(self) -> str:
        """The family and the size."""
        return "{} {:,} × {:,}".format(self.family, *self.shape)

    def typical(self, measure: str) -> float | None:
        """The median over all runs of a fact about the instances. Older stored results may lack it."""
        values = [run[measure] for runs in self.runs.values() for run in runs if measure in run]
        return float(median(values)) if values else None

    @property
    def contended(self) -> str:
        """Whether the instances leave an AP idle when each station takes its best."""
        flags = [run["contended"] for run in next(iter(self.runs.values()))]
        return "yes" if all(flags) else f"{sum(flags)} of {len(flags)}" if any(flags) else "no"

    @property
    def group(self) -> str:
        """The family's group, or ``files``. A file that needs no bidding counts as uncontended."""
        first = next(iter(self.runs.values()))[0]
        family = FAMILIES.get(self.family.removesuffix(FLOATS))
        if family and first["seed"] is not None:
            return family.group
        return UNCONTENDED if self.contended == "no" else "files"

    def verdict(self, solver: str) -> str:
        """``verified`` if every seed was, else what went wrong."""
        faults = (run["verdict"] for run in self.runs[solver] if run["verdict"] != VERIFIED)
        return ", ".join(dict.fromkeys(faults)) or VERIFIED

    def scored(self, solver: str) -> bool:
        """Whether the solver ran, and every answer was verified."""
        return bool(self.runs.get(solver)) and self.verdict(solver) == VERIFIED

    def seconds(self, solver: str) -> float:
        """The median time, or infinity if the solver did not score."""
        return float(median(run["seconds"] for run in self.runs[solver])) if self.scored(solver) else math.inf

    @property
    def rival(self) -> str | None:
        """The fastest correct solver that is not one of our two methods."""
        scored = [solver for solver in self.runs if solver not in OURS and self.scored(solver)]
        return min(scored, key=self.seconds, default=None)

    @property
    def ratio(self) -> float | None:
        """The rival's time over the auction's."""
        rival = self.rival
        return self.seconds(rival) / self.seconds("auction") if rival and self.scored("auction") else None


def rows_of(records: Sequence[Record]) -> list[InstanceRuns]:
    """Group records by family and size."""
    rows: dict[tuple[str, tuple[int, int]], InstanceRuns] = {}
    for record in records:
        place = record["family"], (record["aps"], record["stations"])
        rows.setdefault(place, InstanceRuns(*place)).runs[record["solver"]].append(record)
    return list(rows.values())


def by_family(rows: Sequence[InstanceRuns]) -> dict[str, list[InstanceRuns]]:
    """Each family's rows, from small to large."""
    return {
        family: sorted((row for row in rows if row.family == family), key=lambda row: row.shape)
        for family in dict.fromkeys(row.family for row in rows)
    }


def mean_ratio(rows: Sequence[InstanceRuns]) -> float | None:
    """The geometric mean of the ratios at each family's largest size, if all of them exist."""
    ratios = [group[-1].ratio for group in by_family(rows).values()]
    return geometric_mean(filter(None, ratios)) if ratios and all(ratios) else None


def split(rows: Sequence[InstanceRuns]) -> tuple[list[InstanceRuns], list[InstanceRuns]]:
    """The rows that make a solver work, and the uncontended ones, which one pass over the links solves."""
    contended = [row for row in rows if row.group != UNCONTENDED]
    return contended, [row for row in rows if row.group == UNCONTENDED]


def headlines(rows: Sequence[InstanceRuns]) -> dict[str, float]:
    """The `mean_ratio` of each group that has one, but never of the uncontended."""
    groups = dict.fromkeys(row.group for row in split(rows)[0])
    means = {group: mean_ratio([row for row in rows if row.group == group]) for group in groups}
    return {group: mean for group, mean in means.items() if mean}


class Rank(NamedTuple):
    """A solver's standing. ``slowdown`` is its time over the fastest, in geometric mean where it scored."""

    solver: str
    verified: int
    wrong: int
    slowdown: float | None


def ranking(rows: Sequence[InstanceRuns]) -> list[Rank]:
    """Those that were never wrong come first, then those that scored on more rows, then the faster."""
    ranks = []
    for solver in dict.fromkeys(solver for row in rows for solver in row.runs):
        factors = slowdowns(rows, solver)
        wrong = sum(any(run["verdict"] == WRONG for run in row.runs.get(solver, ())) for row in rows)
        ranks.append(Rank(solver, len(factors), wrong, geometric_mean(factors) if factors else None))
    return sorted(ranks, key=lambda rank: (rank.wrong > 0, -rank.verified, rank.slowdown or math.inf))


def exponent(sizes: Sequence[float], costs: Sequence[float]) -> float | None:
    """The slope of a least-squares line on log-log axes."""
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0]) if len(set(sizes)) > 1 else None


def slowdowns(rows: Sequence[InstanceRuns], solver: str) -> list[float]:
    """A solver's time over the best, on each row where it scored, in rising order."""
    return sorted(row.seconds(solver) / min(map(row.seconds, row.runs)) for row in rows if row.scored(solver))


def passed(records: Sequence[Record]) -> bool:
    """Whether something was verified, and no solver was wrong, failed or could not be loaded."""
    verdicts = {record["verdict"] for record in records}
    return VERIFIED in verdicts and verdicts.isdisjoint([WRONG, "exception", "crash", "unavailable"])


def document(records: Sequence[Record], shown: Sequence[Record]) -> Record:
    """The scores for ``--json``. ``shown`` leaves out the rivals that are not installed."""
    rows = rows_of(shown)
    return {
        "ratios": [
            {"instance": row.label, "rival": row.rival, "ratio": row.ratio, "group": row.group}
            for row in rows_of(records)
        ],
        "headline": {"geometric_means": headlines(rows), "checking_included": False},
        "ranking": [rank._asdict() for rank in ranking(split(rows)[0] or rows)],
    }
