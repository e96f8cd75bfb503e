"""The report of a comparison."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ..execution import machine
from ..execution.journal import Record
from ..report.page import Section, plain, write_csv, write_report
from . import scores, tables
from .scores import InstanceRuns


def write(folder: Path, records: Sequence[Record], settings: dict[str, str]) -> Path:
    """Write the page, its figures and the table."""
    write_csv(
        folder / "results.csv",
        [{**record, "versions": machine.listed(record["versions"])} for record in records],
    )
    rows = scores.rows_of(records)
    solvers = list(dict.fromkeys(record["solver"] for record in records))
    facts = settings | {
        "Machine": "; ".join(dict.fromkeys(record["hardware"] for record in records)),
        "Versions": "; ".join(dict.fromkeys(machine.listed(record["versions"]) for record in records)),
        "Clock": "From arrays in memory to the answer, without compiling or checking. "
        "Medians over repeats, then over seeds.",
    }
    sections, (contended, uncontended) = [], scores.split(rows)
    if "auction" in solvers and any(row.ratio for row in contended):
        text = f"Below 1 the auction loses. {tables.headline(rows).capitalize()}"
        draw, table = partial(_ratios, contended), tables.ratio_table(contended)
        sections.append(Section("Against the fastest rival", text, "ratios", draw, table))
    if contended:
        text = "Never wrong, then verified most often, then fastest. Uncontended instances do not count."
        sections.append(Section("Ranking", text, table=tables.ranking_table(contended)))
    if uncontended:
        text = "Each station's best AP all but solves these, so they are set against one pass over the links."
        sections.append(Section("Uncontended instances", text, table=tables.uncontended_table(uncontended)))
    times = [["instance", *solvers]]
    times += [[row.label, *(tables.time_or_verdict(row, solver) for solver in solvers)] for row in rows]
    sections += [
        Section("Times", "A time is shown only if every answer was verified.", table=times),
        Section(
            "Scaling",
            "Time against links, with the fitted exponents beside each panel. A missing point did not score.",
            "scaling",
            partial(_scaling, rows, solvers),
        ),
        Section(
            "Performance profile",
            "Dolan–Moré: the share of instances that a solver answers correctly "
            "within a factor of the fastest.",
            "profile",
            partial(_profile, rows, solvers),
        ),
    ]
    if any(record.get("bound") for record in records):
        text = (
            "Proposition 2 bounds the reverse bids by n²⌈Δ/ε⌉. The plot counts forward bids too. "
            "The default method ends with ε = 0, and is placed at ε = 1/(m + 1). No bid is drawn as 1."
        )
        sections.append(Section("Bids against the bound", text, "bids", partial(_bids, records, solvers)))
    text = "Building is the part of the time that goes into the model. Memory is the peak above the input."
    sections.append(Section("Every run", text, table=tables.detail_table(records)))
    return write_report(folder, "Solvers side by side", facts, sections)


def _look(solver: str, solvers: list[str]) -> dict[str, Any]:
    index = solvers.index(solver)
    look = {
        "color": f"C{(index - 1) % 10}",
        "marker": "os^vDP*Xph"[index % 10],
        "linewidth": 1.3,
        "label": plain(solver),
    }
    return look | {"color": "black", "linewidth": 2.4} if solver == "auction" else look


def _ratios(rows: Sequence[InstanceRuns], figure: Figure) -> None:
    largest = [group[-1] for group in scores.by_family(rows).values() if group[-1].ratio]
    ratios = [row.ratio or 1 for row in largest]
    figure.set_size_inches(9, 1.2 + 0.36 * len(largest))
    axes = figure.subplots()
    bars = axes.barh(
        [plain(row.label) for row in largest],
        [ratio - 1 for ratio in ratios],
        left=1,
        color=["C0" if r >= 1 else "C3" for r in ratios],
    )
    axes.bar_label(bars, [plain(f"{row.ratio:.3g}× {row.rival}") for row in largest], padding=4)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="time of the fastest correct rival / time of the auction")
    axes.set_xlim(min([1, *ratios]) / (1 if min(ratios, default=1) >= 1 else 5), max([1, *ratios]) * 5)
    axes.grid(axis="y", visible=False)
    axes.invert_yaxis()


def _scaling(rows: Sequence[InstanceRuns], solvers: list[str], figure: Figure) -> None:
    groups = scores.by_family(rows)
    across = min(3, len(groups))
    down = -(-len(groups) // across)
    figure.set_size_inches(2 + 3.6 * across, 0.6 + 3 * down)
    legend = {}
    for place, (family, group) in enumerate(groups.items(), 1):
        axes = figure.add_subplot(down, across, place, title=plain(family), xlabel="links", ylabel="seconds")
        slopes = {}
        for solver in solvers:
            scored = [row for row in group if row.scored(solver)]
            links = [row.typical("links") or 0 for row in scored]
            seconds = [row.seconds(solver) for row in scored]
            if scored:
                (legend[solver],) = axes.loglog(links, seconds, **_look(solver, solvers))
            if (slope := scores.exponent(links, seconds)) is not None:
                slopes[legend[solver]] = f"{slope:.2f}"
        if slopes:
            axes.legend(slopes, slopes.values(), loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
    figure.legend(handles=list(legend.values()), loc="outside right upper")


def _profile(rows: Sequence[InstanceRuns], solvers: list[str], figure: Figure) -> None:
    figure.set_size_inches(9, 4.5)
    axes = figure.subplots()
    factors = {solver: scores.slowdowns(rows, solver) for solver in solvers}
    end = 2 * max((x for found in factors.values() for x in found), default=1)
    for solver, found in factors.items():
        shares = [count / len(rows) for count in (*range(len(found) + 1), len(found))]
        look: dict[str, Any] = {**_look(solver, solvers), "marker": ""}
        axes.step([1, *found, end], shares, where="post", **look)
    axes.set(
        xscale="log", xlabel="factor of the fastest time", ylabel="share of instances", ylim=(-0.02, 1.03)
    )
    figure.legend(loc="outside right upper")


def _bids(records: Sequence[Record], solvers: list[str], figure: Figure) -> None:
    figure.set_size_inches(9, 4.5)
    axes, counted = figure.subplots(), [record for record in records if record.get("bound")]
    for solver in dict.fromkeys(record["solver"] for record in counted):
        own = [record for record in counted if record["solver"] == solver]
        bids = [max(1, record["forward_bids"] + record["reverse_bids"]) for record in own]
        axes.loglog([record["bound"] for record in own], bids, linestyle="", **_look(solver, solvers))
    span = [min(record["bound"] for record in counted) / 10, max(record["bound"] for record in counted)]
    axes.loglog(span, span, "--", color="grey", label="the bound")
    axes.set(xlabel="n²⌈Δ/ε⌉", ylabel="bids")
    figure.legend(loc="outside right upper")
