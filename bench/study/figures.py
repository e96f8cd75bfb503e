"""The figures of a study. Each function draws into the figure that it is given last."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from ...auction import radio
from ..execution.journal import Record
from .trial import POLICIES, Trial

LOOKS: dict[str, dict[str, Any]] = {
    "auction": {"color": "black", "marker": "o"},
    "optimal": {"color": "C3", "marker": "s", "linestyle": "", "markersize": 9, "markerfacecolor": "none"},
    "rssi": {"color": "C0", "marker": "v"},
    "rssi_aware": {"color": "C9", "marker": "^", "linestyle": "--"},
    "conc": {"color": "C2", "marker": "D"},
    "random": {"color": "C1", "marker": "x"},
    "greedy": {"color": "C8", "marker": "<", "linestyle": "-."},
    "best_response": {"color": "C4", "marker": ">", "linestyle": ":"},
    "user": {"color": "C6", "marker": "*", "markersize": 9, "linewidth": 2},
}
SIZES = {"stations": "stations, n", "aps": "APs, m"}
MEASURES = {  # name: label, and the factor to its unit
    "throughput": ("total weighted throughput (Gbit/s)", 0.001),
    "gain": ("gain over RSSI before blockage (%)", 100),
    "gap": ("gap to the optimum (%)", 100),
    "geometric_mean": ("geometric mean of the rates (Mbit/s)", 1),
    "percentile_5": ("5th percentile of the rates (Mbit/s)", 1),
    "total": ("total rate (Gbit/s)", 0.001),
    "unserved": ("stations without service (%)", 100),
    "fairness": ("Jain's index of station rates", 1),
    "load_fairness": ("Jain's index of AP loads", 1),
    "largest_load": ("largest load", 1),
}


def labels_of(blockage: float, user: bool) -> dict[str, str]:
    """The policies to draw, with their labels. Without blockage, the two kinds of RSSI are one."""
    labels = POLICIES | ({"user": "Your policy"} if user else {})
    if blockage == 0:
        labels["rssi"] = "RSSI"
        del labels["rssi_aware"]
    return labels


def panels(
    labels: dict[str, str], rows: Sequence[tuple[list[Record], str, tuple[str, ...]]], figure: Figure
) -> None:
    """A row of panels for each (points, the size that varies among them, measures)."""
    figure.set_size_inches(11, 1.4 + 3 * len(rows))
    grid = figure.subplots(len(rows), len(rows[0][2]), squeeze=False)
    for row, (points, size, measures) in zip(grid, rows, strict=True):
        for axes, measure in zip(row, measures, strict=True):
            label, factor = MEASURES[measure]
            for place, name in enumerate(labels):
                found = [point["policies"][name] for point in points]
                sizes = [point[size] for point in points] if len(points) > 1 else [place]  # side by side
                _errorbar(axes, sizes, found, measure, factor, label=labels[name], **LOOKS[name])
            axes.set(xlabel=SIZES[size], ylabel=label)
            if measure == "gap":  # the good policies differ by tenths of a percent, and the bad by tens
                axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
                axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
                axes.autoscale(axis="y")
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
            if len(points) == 1:
                axes.set(xticks=[], xlabel=f"{SIZES[size]} = {points[0][size]}")
    _legend(figure)


def distribution(labels: dict[str, str], curves: Record, figure: Figure) -> None:
    """The whole distribution of rates, and its lowest fifth."""
    figure.set_size_inches(11, 4.6)
    whole, tail = figure.subplots(1, 2)
    for axes in whole, tail:
        for name, curve in curves.items():
            if name in labels and name != "optimal" and curve["rate"]:
                look = LOOKS[name] | {"marker": ""}
                axes.plot(curve["rate"], 100 * np.array(curve["share_below"]), label=labels[name], **look)
        axes.set(xscale="log", xlabel="rate (Mbit/s)", ylabel="stations in reach that get less (%)")
    tail.axhline(5, color="grey", linewidth=0.8)
    if (best := curves["auction"])["rate"]:
        top = min(100, 20 + 100 * best["share_below"][0])
        right = np.interp(top / 100, best["share_below"], best["rate"]) * 1.1
        tail.set(ylim=(0, top), xlim=(max(tail.get_xlim()[0], right / 30), right))
        _legend(figure)
    for axes in whole, tail:
        _plain_logarithms(axes)


def network_map(trial: Trial, network: radio.Network, figure: Figure) -> None:
    """The links that the optimum and RSSI choose."""
    width, height = np.ptp(network.ap_positions, axis=0) + 2 * network.radio.radius
    long = width > 2 * height
    figure.set_size_inches(11, 2 + (20 if long else 4.5) * height / width)
    for axes, name in zip(figure.subplots(*((2, 1) if long else (1, 2))), ("auction", "rssi"), strict=True):
        assignment = trial.assignments[name]
        chosen = assignment[network.station] == network.ap
        ends = np.stack(
            [network.ap_positions[network.ap[chosen]], network.station_positions[network.station[chosen]]],
            axis=1,
        )
        for site in network.ap_positions:
            axes.add_patch(Circle(site, network.radio.radius, color="grey", alpha=0.08, linewidth=0))
        colours = np.where(trial.snapshot.blocked[chosen], "C3", "C0")
        axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=0.8))
        axes.plot(*network.station_positions[assignment >= 0].T, ".", color="dimgrey")
        axes.plot(*network.station_positions[assignment < 0].T, "x", color="C1")
        axes.plot(*network.ap_positions.T, "k^", markersize=8)
        axes.set(title=POLICIES[name], aspect="equal", xlabel="m", ylabel="m")
        axes.grid(visible=False)


def over_time(rows: list[Record], figure: Figure) -> None:
    """Throughput and handovers against the period, if a handover took no time."""
    figure.set_size_inches(11, 3.8)
    *periodic, never = rows
    measures = {
        "throughput": MEASURES["throughput"],
        "gain": ("gain over never re-optimising (%)", 100),
        "handovers": ("handovers a station and second", 1),
    }
    for axes, (measure, (label, factor)) in zip(figure.subplots(1, 3), measures.items(), strict=True):
        _errorbar(axes, [row["period_ms"] for row in periodic], periodic, measure, factor, **LOOKS["auction"])
        axes.axhline(factor * never[measure], color="C0", linestyle="--")
        axes.set(xscale="log", xlabel="re-optimisation period (ms)", ylabel=label)
        _plain_logarithms(axes)


def net_of_handovers(net: list[Record], unit: str, figure: Figure) -> None:
    """The net gain against the period and against the cost, for each length of blockage."""
    figure.set_size_inches(11, 1 + 3 * len(net))
    for row, each in zip(figure.subplots(len(net), 2, squeeze=False), net, strict=True):
        shortest = each["costs"][0]["period_ms"]
        sweeps = {
            "period": ("period_ms", "re-optimisation period (ms), at no cost"),
            "cost": ("cost", f"cost of a handover ({unit}), at a period of {shortest} ms"),
        }
        for axes, (what, (key, label)) in zip(row, sweeps.items(), strict=True):
            plans, best = each[f"{what}s"], each[f"best_{what}"]
            _errorbar(axes, list(range(len(plans))), plans, "gain", 100, **LOOKS["auction"])
            axes.plot(plans.index(best), 100 * best["gain"], "o", color="C3", markersize=13, fillstyle="none")
            axes.axhline(0, color="C0", linestyle="--")
            axes.set_xticks(range(len(plans)), ["never" if p[key] is None else f"{p[key]:g}" for p in plans])
            title = f"blockages of {each['blockage_ms']} ms"
            axes.set(xlabel=label, ylabel="net gain over never (%)", title=title)


def _errorbar(
    axes: Any, places: list[Any], rows: list[Record], name: str, factor: float, **look: Any
) -> None:
    values = [round(factor * row[name], 9) for row in rows]  # or rounding errors would fill a level panel
    axes.errorbar(places, values, [round(factor * (row.get(f"{name}_ci") or 0), 9) for row in rows], **look)


def _plain_logarithms(axes: Any) -> None:
    """Label a logarithmic axis with plain numbers, and with more than the powers of ten if it is short."""
    low, high = axes.get_xlim()
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(StrMethodFormatter("{x:g}") if high < 8 * low else NullFormatter())
    if 8 * low <= high < 300 * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _legend(figure: Figure) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
