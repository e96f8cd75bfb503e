"""From records to figures of merit. Only verified answers score."""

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
class Row:
    """One family at one size, with each solver's records over the seeds."""

    family: str
    shape: tuple[int, int]
    runs: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))

    @property
    def label(self) -> str:
        """The family and the size."""
        return "{} {:,} × {:,}".format(self.family, *self.shape)

    @property
    def links(self) -> float:
        """The median number of links."""
        return float(median(run["links"] for runs in self.runs.values() for run in runs))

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

    @property
    def one_pass(self) -> float | None:
        """The time to read every link once. Older stored results do not have it."""
        times = [run["pass_seconds"] for runs in self.runs.values() for run in runs if "pass_seconds" in run]
        return float(median(times)) if times else None

    def verdict(self, solver: str) -> str:
        """``verified`` if every seed was, else what went wrong."""
        return (
            ", ".join(
                dict.fromkeys(run["verdict"] for run in self.runs[solver] if run["verdict"] != VERIFIED)
            )
            or VERIFIED
        )

    def seconds(self, solver: str) -> float:
        """The median time, or infinity unless every answer was verified."""
        runs = self.runs.get(solver)
        return (
            float(median(run["seconds"] for run in runs))
            if runs and self.verdict(solver) == VERIFIED
            else math.inf
        )

    @property
    def rival(self) -> str | None:
        """The fastest correct solver that is not one of our two methods."""
        scored = [solver for solver in self.runs if solver not in OURS and self.seconds(solver) < math.inf]
        return min(scored, key=self.seconds, default=None)

    @property
    def ratio(self) -> float | None:
        """The rival's time over the auction's."""
        return (
            self.seconds(self.rival) / self.seconds("auction")
            if self.rival and self.seconds("auction") < math.inf
            else None
        )


def rows_of(records: Sequence[Record]) -> list[Row]:
    """Group records by family and size."""
    rows: dict[tuple[str, tuple[int, int]], Row] = {}
    for record in records:
        place = record["family"], (record["aps"], record["stations"])
        rows.setdefault(place, Row(*place)).runs[record["solver"]].append(record)
    return list(rows.values())


def by_family(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """Each family's rows, from small to large."""
    return {
        family: sorted((row for row in rows if row.family == family), key=lambda row: row.shape)
        for family in dict.fromkeys(row.family for row in rows)
    }


def mean_ratio(rows: Sequence[Row]) -> float | None:
    """The geometric mean of the ratios at each family's largest size, if all of them exist."""
    ratios = [group[-1].ratio for group in by_family(rows).values()]
    return geometric_mean(filter(None, ratios)) if ratios and all(ratios) else None


def split(rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The rows that make a solver work, and the uncontended ones, which one pass over the links solves."""
    return [row for row in rows if row.group != UNCONTENDED], [
        row for row in rows if row.group == UNCONTENDED
    ]


def headlines(rows: Sequence[Row]) -> dict[str, float]:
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


def ranking(rows: Sequence[Row]) -> list[Rank]:
    """Those that were never wrong come first, then those that scored on more rows, then the faster."""
    ranks = []
    for solver in dict.fromkeys(solver for row in rows for solver in row.runs):
        factors = [factor for factor in slowdowns(rows, solver) if factor < math.inf]
        wrong = sum(any(run["verdict"] == WRONG for run in row.runs.get(solver, ())) for row in rows)
        ranks.append(Rank(solver, len(factors), wrong, geometric_mean(factors) if factors else None))
    return sorted(ranks, key=lambda rank: (rank.wrong > 0, -rank.verified, rank.slowdown or math.inf))


def exponent(sizes: Sequence[float], costs: Sequence[float]) -> float | None:
    """The slope of a least-squares line on log-log axes."""
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0]) if len(set(sizes)) > 1 else None


def slowdowns(rows: Sequence[Row], solver: str) -> list[float]:
    """A solver's time over the best on each row, in rising order; infinite where it did not score."""
    return sorted(
        row.seconds(solver) / min(map(row.seconds, row.runs)) if row.seconds(solver) < math.inf else math.inf
        for row in rows
    )
