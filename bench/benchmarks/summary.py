"""The tables of docs/performance.md in Markdown, and how their figures stand to the project's goals."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .timing import Seconds

Cells = dict[str, Any]  # by heading
STATISTICS = {"least": min, "geometric mean": statistics.geometric_mean, "most": max}


class Goal(NamedTuple):
    """A bound on a statistic of one column, over the rows of some tables whose case starts so."""

    text: str
    tables: tuple[str, ...]
    statistic: str
    bound: float
    cases: tuple[str, ...] = ("",)
    column: str = "Ratio"


CONTENDED, UNCONTENDED, MATRICES, LOADS = "Contended", "Uncontended", "Matrix", "With loads"
PUBLIC, SMALL, LOOPS, DROP_IN = "Public instance", "Small instance", "In a loop", "Drop-in, size"
PASSES, FILLER, CHECK, WARM, GROWTH = "Against one pass", "Filler", "Checked", "After a change", "Growth"
FLOATS, EASY, OTHER = "Number type", "Easy matrix", "Beside"
WITH_MEAN = (CONTENDED, MATRICES, LOADS)
GOALS = (
    Goal("contended and uncontended families", (CONTENDED, UNCONTENDED), "least", 1.5),
    Goal("contended families", (CONTENDED,), "geometric mean", 12),
    Goal("matrices", (MATRICES,), "least", 0.8),
    Goal("matrices", (MATRICES,), "geometric mean", 3),
    Goal("families with loads", (LOADS,), "least", 2),
    Goal("families with loads", (LOADS,), "geometric mean", 8),
    Goal("the drop-in at 12 × 12", (DROP_IN,), "least", 0.5, ("12 ",)),
    Goal("the drop-in from 40 × 40", (DROP_IN,), "least", 1, ("40 ", "100 ", "300 ", "1,000 ")),
    Goal("the paper's 10 × 150", (LOOPS,), "least", 1.5),
    Goal("a huge filler over a modest one", (FILLER,), "most", 2),
    Goal("a check, in solves", (CHECK,), "most", 5),
    Goal("a check of a stored answer, in solves", (CHECK,), "most", 5, column="Stored, ratio"),
    Goal("warm over cold", (WARM,), "most", 1.1),
    Goal("warm over cold, fair families", (WARM,), "most", 0.5, ("fair",)),
    Goal("fair: 10⁷ links over 10⁶", (GROWTH,), "most", 20, ("fair",)),
    Goal("fair: bytes a link", (GROWTH,), "most", 100, ("fair",), "Bytes a link"),
)


@dataclass
class Summary:
    """Rows by table and case. A case has one row for each seed, and is shown by that of median ratio."""

    tables: dict[str, dict[str, list[Cells]]] = field(default_factory=dict)
    faults: set[str] = field(default_factory=set)

    def add(self, table: str, case: str, cells: Cells) -> None:
        self.tables.setdefault(table, {}).setdefault(case, []).append(cells)

    def rows(self, table: str) -> dict[str, Cells]:
        rows = {}
        for case, seeds in self.tables.get(table, {}).items():
            ranked = sorted(seeds, key=lambda cells: cells.get("Ratio", 0))
            rows[case] = dict(ranked[(len(ranked) - 1) // 2])
            if len(ranked) > 1:
                rows[case]["Over the seeds"] = f"{show(ranked[0]['Ratio'])} to {show(ranked[-1]['Ratio'])}"
        return rows

    def goals(self) -> dict[str, Cells]:
        """Each goal for which something was measured."""
        rows = {}
        for goal in GOALS:
            found = [row for table in goal.tables for row in self.rows(table).items()]
            values = [cells[goal.column] for case, cells in found if case.startswith(goal.cases)]
            if values:
                value, upper = STATISTICS[goal.statistic](values), goal.statistic == "most"
                met = value <= goal.bound if upper else value >= goal.bound
                rows[f"{goal.text} ({goal.statistic} of {len(values)})"] = {
                    "Aim": f"{'≤' if upper else '≥'} {goal.bound:g}",
                    "Measured": value,
                    "Met": "yes" if met else "**no**",
                }
        return rows

    def lines(self) -> Iterator[str]:
        for table in self.tables:
            rows = self.rows(table)
            if table in WITH_MEAN:
                ratios = [heading for heading in next(iter(rows.values())) if heading.startswith("Ratio")]
                rows["geometric mean"] = {
                    heading: statistics.geometric_mean(
                        row[heading] for row in rows.values() if heading in row
                    )
                    for heading in ratios
                }
            yield from markdown(table, rows)
        if goals := self.goals():
            yield from markdown("Goal", goals)
        yield from sorted(self.faults)


def markdown(title: str, rows: dict[str, Cells]) -> Iterator[str]:
    """A table, with numbers to the right, and an empty line."""
    columns = {heading: value for cells in rows.values() for heading, value in cells.items()}
    yield f"| {' | '.join([title, *columns])} |"
    yield "|---|" + "".join("---|" if isinstance(value, str) else "---:|" for value in columns.values())
    for case, cells in rows.items():
        yield f"| {' | '.join([case, *(show(cells.get(heading, '')) for heading in columns)])} |"
    yield ""


def show(value: Any) -> str:
    """Text as it is, and a number to three digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, Seconds):
        return f"{show(value * 1e6)} µs" if value < 1e-3 else f"{show(value * 1e3)} ms"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{value:#.3g}" if rounded >= 1 else f"{value:.2f}"
