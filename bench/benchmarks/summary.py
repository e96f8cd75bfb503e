"""The results of a run as Markdown tables."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from bench.report.tables import markdown

from .timing import Seconds

SummaryRow = dict[str, Any]  # by heading

CONTENDED, MATRICES, LOADS, PROGRAMS = "Contended", "Matrix", "With loads", "From a program"
WITH_MEAN = (CONTENDED, MATRICES, LOADS, PROGRAMS)


@dataclass
class Summary:
    """Rows by table and case. A case has one row for each seed, and is shown by that of median ratio."""

    tables: dict[str, dict[str, list[SummaryRow]]] = field(default_factory=dict)
    faults: set[str] = field(default_factory=set)

    def add(self, table: str, case: str, cells: SummaryRow) -> None:
        self.tables.setdefault(table, {}).setdefault(case, []).append(cells)

    def rows(self, table: str) -> dict[str, SummaryRow]:
        rows = {}
        for case, seeds in self.tables[table].items():
            ranked = sorted(seeds, key=lambda cells: cells.get("Ratio", 0))
            rows[case] = dict(ranked[(len(ranked) - 1) // 2])
            if len(ranked) > 1:
                rows[case]["Over the seeds"] = f"{show(ranked[0]['Ratio'])} to {show(ranked[-1]['Ratio'])}"
        if table in WITH_MEAN:
            rows["geometric mean"] = {
                heading: statistics.geometric_mean(row[heading] for row in rows.values() if heading in row)
                for heading in _headings(rows)
                if heading.startswith("Ratio")
            }
        return rows

    def lines(self) -> Iterator[str]:
        for table in self.tables:
            rows = self.rows(table)
            headings = _headings(rows)
            body = (
                [case, *(show(row.get(heading, "")) for heading in headings)] for case, row in rows.items()
            )
            yield from markdown([[table, *headings], *body]).splitlines()
            yield ""
        yield from sorted(self.faults)


def _headings(rows: dict[str, SummaryRow]) -> list[str]:
    return list(dict.fromkeys(heading for cells in rows.values() for heading in cells))


def show(value: Any) -> str:
    """Text as it is, and a number to three digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, Seconds):
        return f"{show(value * 1e6)} µs" if value < 1e-3 else f"{show(value * 1e3)} ms"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{value:#.3g}" if rounded >= 1 else f"{value:.2g}"
