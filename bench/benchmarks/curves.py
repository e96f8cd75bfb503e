"""Fit and draw the curves of the scaling benchmark."""

from pathlib import Path

import numpy as np

Points = dict[int, dict[str, float]]  # at each x, the value of each line that reaches it


def line_of(points: Points, line: str) -> tuple[list[int], list[float]]:
    xs = [x for x in points if line in points[x]]
    return xs, [float(points[x][line]) for x in xs]


def exponent(points: Points, line: str) -> str:
    """The k of the least-squares fit y = c·xᵏ on logarithmic axes. One point has none."""
    xs, ys = line_of(points, line)
    return f"{round(np.polyfit(np.log(xs), np.log(ys), 1)[0], 2) + 0:.2f}" if len(xs) > 1 else ""


def draw(panels: dict[str, tuple[str, Points, Points]], path: Path) -> None:
    """A column for each axis, with its setting, times and bids. The path's ending gives the format."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "scaling"}):
        figure = Figure(figsize=(2 + 2.4 * len(panels), 5.6), layout="constrained")
        grid = figure.subplots(2, len(panels), sharex="col", sharey="row", squeeze=False)
        for row, title in enumerate(["seconds, from arrays to answer", "bids of Algorithm 2"]):
            lines = list(
                dict.fromkeys(x for panel in panels.values() for c in panel[1 + row].values() for x in c)
            )
            handles = {}
            for axes, panel in zip(grid[row], panels.values(), strict=True):
                for k, line in enumerate(lines):
                    ours = line in ("auction", "reverse bids")
                    style = {"color": "black" if ours else f"C{k}", "linewidth": 2 if ours else 1}
                    marker = "osD^vx+"[k % 7]
                    [handles[line]] = axes.loglog(
                        *line_of(panel[1 + row], line), marker=marker, ms=3, **style
                    )
                axes.minorticks_off()
                axes.spines[["top", "right"]].set_visible(False)
            grid[row, 0].set_ylabel(title)
            grid[row, -1].legend(
                handles.values(), handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
            )
        for (top, bottom), (name, (setting, times, _)) in zip(grid.T, panels.items(), strict=True):
            top.set_title(setting, size=9)
            bottom.set_xlabel(name)
            bottom.set_xticks(list(times)[::2], [f"{x:,}" for x in list(times)[::2]])
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=100)
