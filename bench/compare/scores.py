"""From records to figures of merit. Only verified answers score."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean, median

import numpy as np

from ..runs.journal import Record
from ..solvers import OURS
from .run import VERIFIED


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
    return geometric_mean(filter(None, ratios)) if all(ratios) else None


def exponent(sizes: Sequence[float], costs: Sequence[float]) -> float | None:
    """The slope of a least-squares line on log-log axes."""
    return float(np.polyfit(np.log(sizes), np.log(costs), 1)[0]) if len(set(sizes)) > 1 else None


def slowdowns(rows: Sequence[Row], solver: str) -> list[float]:
    """A solver's time over the best on each row, in rising order; infinite where it did not score."""
    return sorted(
        row.seconds(solver) / min(map(row.seconds, row.runs)) if row.seconds(solver) < math.inf else math.inf
        for row in rows
    )


def duration(seconds: float | None) -> str:
    """A time to three digits."""
    return "" if seconds is None else f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def detail_table(records: Sequence[Record]) -> list[list[str]]:
    """Every record, under a header."""
    table = [["instance", "solver", "objective", "verdict", "time", "building", "memory", "note"]]
    for record in records:
        peak, seed = record.get("peak_bytes"), "" if record["seed"] is None else f" seed {record['seed']}"
        table.append(
            [
                f"{record['family']} {record['aps']:,} × {record['stations']:,}{seed}",
                record["solver"],
                "" if record.get("objective") is None else str(record["objective"]),
                record["verdict"],
                duration(record.get("seconds")),
                duration(record.get("build_seconds")),
                "" if peak is None else f"{peak / 2**20:.1f} MiB",
                record["detail"],
            ]
        )
    return table


def ratio_table(rows: Sequence[Row]) -> list[list[str]]:
    """The auction against its fastest rival, under a header."""
    table = [["instance", "contended", "auction", "fastest rival", "its time", "ratio"]]
    for row in rows:
        ours = (
            duration(row.seconds("auction")) if row.verdict("auction") == VERIFIED else row.verdict("auction")
        )
        theirs = duration(row.seconds(row.rival)) if row.rival else ""
        table.append(
            [
                row.label,
                row.contended,
                ours,
                row.rival or "none",
                theirs,
                f"{row.ratio:.3g}" if row.ratio else "",
            ]
        )
    return table
