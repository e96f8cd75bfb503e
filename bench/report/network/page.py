"""The page of ``auction solve --report``: loads, rates and a map, for our answer and for strongest signal."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter, StrMethodFormatter

from ....auction.exact import Array
from ....auction.loads import NO_CAP
from ..page import Section, plain, write_page
from ..tables import printable
from .strongest import Comparison, ScoredAssignment
from .wording import counted

COLOURS = ("#0b63b6", "#e07b00", "#777777")  # in the order of `Comparison.associations`
NAMED_APS = 60  # more get no bar each
DRAWN = 20_000  # stations on the map, or steps of a curve

Positions = tuple[Array, Array]


def write_network_page(
    path: Path,
    title: str,
    facts: Iterable[tuple[str, str]],
    comparison: Comparison,
    positions: Positions | None = None,
) -> None:
    """Write the page. The rates need a table of signals or rates, and the map needs positions."""
    other = comparison.strongest.name
    notes = " ".join(note[0].upper() + note[1:] for note in comparison.notes())
    sections = [
        Section(
            f"Beside {other}",
            f"A station is moved if it is not on its {other}. {notes}",
            table=comparison.table(),
        ),
        Section("Loads", "The number of stations at each AP.", draw=partial(_loads, comparison)),
    ]
    if comparison.ours.rates is not None and comparison.strongest.served.any():
        text = (
            "Each AP shares its airtime equally, so a station gets its link's rate over its AP's load. "
            "A curve counts the stations that it serves, and is the better the further right it lies."
        )
        sections.append(Section("Rates", text, draw=partial(_rates, comparison)))
    if positions is not None:
        sections.append(Section("Map", _map_text(positions), draw=partial(_map, comparison, positions)))
    merged: dict[str, str] = {}
    for label, text in facts:
        merged[label] = f"{merged[label]}; also, {text}" if label in merged else text
    write_page(path, printable(title), {label: printable(text) for label, text in merged.items()}, sections)


def _loads(comparison: Comparison, figure: Figure) -> None:
    figure.set_size_inches(10, 4)
    axes, problem, pair = figure.subplots(), comparison.problem, comparison.associations[:2]
    m = problem.shape[0]
    caps = problem._loads.limits(m)[1]
    if m <= NAMED_APS:
        order = np.argsort(-comparison.strongest.load, kind="stable")
        for each, colour, shift in zip(pair, COLOURS, (-0.2, 0.2), strict=False):
            axes.bar(np.arange(m) + shift, each.load[order], 0.4, color=colour, label=each.name)
        if len(capped := np.flatnonzero(caps[order] < NO_CAP)):
            axes.hlines(caps[order][capped], capped - 0.5, capped + 0.5, "black", label="cap")
        names = [_label(problem.ap_names[i]) if problem.ap_names else str(i) for i in order]
        axes.set_xticks(range(m), names, rotation=90 if m > 8 else 0, fontsize="small")
        axes.set(xlabel="AP", xlim=(-0.7, m - 0.3))
        axes.grid(axis="x", visible=False)
    else:
        ranks = _thinned(m)
        for each, colour in zip(pair, COLOURS, strict=False):
            axes.step(ranks + 1, np.sort(each.load)[::-1][ranks], where="mid", color=colour, label=each.name)
        if caps.min() == caps.max() < NO_CAP:
            axes.axhline(caps[0], color="black", linewidth=1, label="cap")
        axes.set(xlabel="APs, ranked by their load in each association")
    axes.set(ylabel="stations", ylim=(0, None), axisbelow=True)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    figure.legend(loc="outside upper center", ncols=3)


def _rates(comparison: Comparison, figure: Figure) -> None:
    figure.set_size_inches(10, 4)
    axes = figure.subplots()
    for each, colour in zip(comparison.associations, COLOURS, strict=False):
        rates = np.sort(_served_rates(each))
        if len(rates):
            steps, label = _thinned(len(rates)), f"{each.name} ({counted(len(rates), 'station')})"
            x, y = np.append(rates[0], rates[steps]), np.append(0, steps + 1) / len(rates)
            axes.step(
                x, y, where="post", color=colour, label=label, zorder=3 if each is comparison.ours else 2
            )
    axes.axhline(0.05, color="black", linewidth=0.8, linestyle=":", label="5th percentile")
    axes.set(
        xscale="log", xlabel=_rate_label(comparison), ylabel="stations at or below this rate", ylim=(0, 1.01)
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _plain_ticks(axes.xaxis, *axes.get_xlim())
    figure.legend(loc="outside upper center", ncols=2)


def _map_text(positions: Positions) -> str:
    aps, stations = (int(np.isnan(points[:, 0]).sum()) for points in positions)
    text = "A line joins each station to its AP. In this answer, the lines of moved stations are dark."
    if aps or stations:
        text += f" Left out, for want of a position: {counted(aps, 'AP')} and {counted(stations, 'station')}."
    if len(positions[1]) > DRAWN:
        text += f" Only {DRAWN:,} of the stations are drawn."
    return text


def _map(comparison: Comparison, positions: Positions, figure: Figure) -> None:
    figure.set_size_inches(11, 5.8)
    panels, pair = figure.subplots(1, 2, sharex=True, sharey=True), comparison.associations[:2]
    rates = np.concatenate([_served_rates(each) for each in pair])
    scale = LogNorm(*np.percentile(rates, [2, 98]) * [0.99, 1.01]) if len(rates) else None
    for axes, each in zip(panels, pair, strict=True):
        _panel(axes, each, comparison.strongest, positions, scale)
    panels[0].set_ylabel("y")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    if scale:
        bar = figure.colorbar(
            panels[0].collections[1], ax=panels, shrink=0.7, extend="both", label=_rate_label(comparison)
        )
        _plain_ticks(bar.ax.yaxis, *bar.ax.get_ylim())


def _panel(
    axes: Axes,
    association: ScoredAssignment,
    strongest: ScoredAssignment,
    positions: Positions,
    scale: LogNorm | None,
) -> None:
    (sites, points), shown = positions, _thinned(len(association.assignment))
    served, out = shown[association.served[shown]], shown[~association.served[shown]]
    aps = association.assignment[served]
    shades = np.where(aps == strongest.assignment[served], "#c4c4c4", "#444444").tolist()
    lines = np.stack([points[served], sites[aps]], axis=1)
    axes.add_collection(LineCollection(list(lines), colors=shades, linewidths=0.5, zorder=1))
    rates = association.rates
    colour = {"color": COLOURS[0]} if rates is None or not scale else {"c": rates[served], "norm": scale}
    axes.scatter(*points[served].T, s=14, linewidths=0, label="station", **colour)  # type: ignore[misc]
    if len(out):
        axes.scatter(*points[out].T, s=14, marker="x", linewidths=0.8, color="#d62728", label="unserved")  # type: ignore[misc]
    axes.scatter(*sites.T, s=45, marker="^", color="white", edgecolors="black", label="AP")  # type: ignore[misc]
    axes.set(title=association.name, xlabel="x", aspect="equal")
    axes.grid(visible=False)


def _served_rates(association: ScoredAssignment) -> Array:
    return np.empty(0) if association.rates is None else association.rates[association.rates > 0]


def _thinned(count: int) -> Array:
    """Evenly spread indices, with the first and the last: all of them, unless they are too many to draw."""
    return np.linspace(0, count - 1, min(count, DRAWN)).round().astype(int)


def _rate_label(comparison: Comparison) -> str:
    return f"rate with shared airtime, in {comparison.unit or 'the unit of the table'}"


def _plain_ticks(axis: Axis, low: float, high: float) -> None:
    """Label a logarithmic axis with 20, 50 and 100, not with powers of ten."""
    if high < 5 * low:
        axis.set_major_locator(MaxNLocator(6))
    elif high < 1e4 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _label(name: str) -> str:
    name = printable(name)
    return plain(name if len(name) <= 20 else f"{name[:9]}…{name[-10:]}")
