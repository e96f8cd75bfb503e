"""The tables of a comparison, for the terminal and the page. Each opens with its header."""

from collections.abc import Iterator, Sequence

from ..execution.journal import Record
from ..report.tables import Rows, aligned, duration
from . import scores
from .scores import InstanceRuns


def lines(records: Sequence[Record], absent: dict[str, str]) -> Iterator[str]:
    """All that the terminal shows. ``absent`` has the reason for each rival that is left out."""
    rows, names = scores.rows_of(records), {record["solver"] for record in records}
    contended, uncontended = scores.split(rows)
    for table in (
        detail_table(records),
        uncontended_table(uncontended),
        ranking_table(contended or rows) if len(names) > 1 else [],
        ratio_table(contended) if "auction" in names and len(names) > 1 else [],
    ):
        if len(table) > 1:
            yield from (*aligned(table), "")
    yield from (f"left out: {reason}" for reason in absent.values())
    if len(contended) > 1 and (sentence := headline(rows)):
        yield sentence


def detail_table(records: Sequence[Record]) -> Rows:
    """Every record, under a header."""
    table = [["instance", "solver", "objective", "verdict", "time", "building", "memory", "note"]]
    for record in records:
        peak, seed = record.get("peak_bytes"), "" if record["seed"] is None else f" seed {record['seed']}"
        instance = "{family} {aps:,} × {stations:,}".format(**record) + seed
        objective = "" if record.get("objective") is None else str(record["objective"])
        times = duration(record.get("seconds")), duration(record.get("build_seconds"))
        memory = "" if peak is None else f"{peak / 2**20:.1f} MiB"
        solver, verdict, note = record["solver"], record["verdict"], record["detail"]
        table.append([instance, solver, objective, verdict, *times, memory, note])
    return table


def time_or_verdict(row: InstanceRuns, solver: str) -> str:
    """The time if it scores, else why not."""
    return duration(row.seconds(solver)) if row.scored(solver) else row.verdict(solver)


def ratio_table(rows: Sequence[InstanceRuns]) -> Rows:
    """The auction against its fastest rival."""
    table = [["instance", "contended", "auction", "fastest rival", "its time", "ratio"]]
    for row in rows:
        theirs = duration(row.seconds(row.rival)) if row.rival else ""
        ratio = f"{row.ratio:.3g}" if row.ratio else ""
        table.append(
            [row.label, row.contended, time_or_verdict(row, "auction"), row.rival or "none", theirs, ratio]
        )
    return table


def uncontended_table(rows: Sequence[InstanceRuns]) -> Rows:
    """Instances that need next to no bidding, against one pass over their links."""
    table = [["uncontended instance", "one pass", "solver", "time", "passes"]]
    for row in rows:
        one_pass = row.typical("pass_seconds")
        for solver in row.runs:
            passes = f"{row.seconds(solver) / one_pass:,.1f}" if one_pass and row.scored(solver) else ""
            table.append([row.label, duration(one_pass), solver, time_or_verdict(row, solver), passes])
    return table


def ranking_table(rows: Sequence[InstanceRuns]) -> Rows:
    """All solvers in order. One that was wrong, or never scored, gets no place."""
    table = [["rank", "solver", "verified", "wrong", "time / fastest"]]
    for place, (solver, verified, wrong, slowdown) in enumerate(scores.ranking(rows), 1):
        rank, factor = str(place) if verified and not wrong else "-", f"{slowdown:,.2f}" if slowdown else ""
        table.append([rank, solver, f"{verified} of {len(rows)}", str(wrong), factor])
    return table


def headline(rows: Sequence[InstanceRuns]) -> str:
    """The geometric means in a sentence, or nothing if there is none."""
    means = ", ".join(f"{group} {mean:.3g}" for group, mean in scores.headlines(rows).items())
    return means and (
        f"fastest rival's time over the auction's, geometric mean at the largest sizes: {means} "
        "(without checking the answers, and without uncontended instances)"
    )
