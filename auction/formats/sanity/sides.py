"""Link lists whose sides are swapped, or that are the edges of a graph in any direction."""

from typing import Any

import numpy as np

from ...errors import InfeasibleError, InputError
from ...exact import Array
from ...problem import Problem
from ..content import Content
from ..options import Options
from ..spelling import to_whole


def square_graph(content: Content) -> list[str]:
    """The doubt about a matrix in which a name heads both a row and a column."""
    return [
        f"{name!r:.40} names both a row and a column, as in the matrix of a graph; keep the APs on one "
        "side and the stations on the other with --columns and --drop row:N"
        for name in _on_both_sides(content)[:1]
    ]


def mixed(content: Any, options: Options) -> list[str]:
    """The doubt about a link list in which a name, or a graph's node, stands in both columns."""
    both = _on_both_sides(content)
    if not (both or content.source.edges) or options.undirected:
        return []
    cause = f"{f'{both[0]!r:.40}' if both else 'a number'} stands among both the APs and the stations"
    names, tail, head = _graph(content)
    if len(names) < sum(content.shape) and _ap_nodes(len(names), tail, head) is not None:
        return [f"{cause}; if some rows are reversed, as a graph's edges may be, pass --undirected"]
    return [f"{cause}; if a row does not belong, pass --drop row:N"] if both else []


def swapped(content: Any, options: Options) -> list[str]:
    """The doubt about a link list with too many APs. With fewer APs than stations, no swap is feasible."""
    (m, n), source = content.shape, content.source
    may_idle = options.fair or options.least == 0 or "least" in content.loads
    if m <= n or options.undirected or (may_idle and (source.sides_headed or options.columns)):
        return []
    if not _feasible_if_swapped(content):
        return []
    ap, station, value = (k + 1 for k in source.columns)
    return [
        f"{m:,} APs cannot each have one of {n:,} stations, but the other way round they could; "
        f"if the sides are swapped, pass --columns {station},{ap},{value}"
    ]


def _on_both_sides(content: Content) -> list[str]:
    """The names of APs that are also names of stations. Numbers may be."""
    few, many = sorted([content.ap_names or [], content.station_names or []], key=len)
    if not few or (to_whole(few[0]) is not None and to_whole(few[-1]) is not None):
        return []
    return sorted(name for name in set(few).intersection(many) if to_whole(name) is None)


def _feasible_if_swapped(content: Any) -> bool:
    """Whether every station could have an AP, and every AP a station, if the two changed places."""
    from ...engine.sparse.feasibility import require_feasible

    m, n = content.shape
    linked = ~np.ma.getmaskarray(content.values)
    pairs = np.unique(content.ap[linked].astype(np.int64) * n + content.station[linked])
    try:
        require_feasible(Problem.from_links(pairs % n, pairs // n, np.zeros(len(pairs), np.int64), (n, m)))
    except InfeasibleError:
        return False
    return True


def _graph(content: Any) -> tuple[Array, Array, Array]:
    """The names of all nodes, and the two ends of each edge among them."""
    m, n = content.shape
    names = [*(content.ap_names or map(str, range(m))), *(content.station_names or map(str, range(n)))]
    seen: dict[str, int] = {}
    node = np.array([seen.setdefault(name, len(seen)) for name in names])
    return np.array(list(seen), object), node[content.ap], node[m + content.station]


def _ap_nodes(count: int, tail: Array, head: Array) -> Array | None:
    """Which nodes form the smaller side of their part of the graph, or None if it has no two sides."""
    from scipy.sparse import coo_array, csgraph

    # Each node gets a twin, and edges run between a node and the other's twin: a side is then a component.
    ends = np.r_[tail, head], np.r_[head, tail] + count
    twinned = coo_array((np.ones(len(ends[0]), bool), ends), shape=(2 * count, 2 * count))
    parts, part = csgraph.connected_components(twinned, directed=False)
    own, opposite = part[:count], part[count:]
    if (own == opposite).any():
        return None
    sizes, firsts = np.bincount(own, minlength=parts), np.full(parts, len(tail))
    np.minimum.at(firsts, own[tail], np.arange(len(tail)))  # of equal sides, the one that is written first
    return np.where(
        sizes[own] == sizes[opposite], firsts[own] < firsts[opposite], sizes[own] < sizes[opposite]
    )


def direct(content: Content) -> None:
    """Turn each edge so that it runs from AP to station."""
    if content.ap is None or content.loads or content.demand is not None:
        raise InputError("--undirected needs a link list, without columns of demand or limits")
    names, tail, head = _graph(content)
    is_ap = _ap_nodes(len(names), tail, head)
    if is_ap is None:
        raise InputError("--undirected: the nodes cannot be split into APs and stations, as a cycle is odd")
    place = np.where(is_ap, np.cumsum(is_ap), np.cumsum(~is_ap)) - 1
    content.ap = place[np.where(is_ap[tail], tail, head)]
    content.station = place[np.where(is_ap[tail], head, tail)]
    content.ap_names, content.station_names = names[is_ap].tolist(), names[~is_ap].tolist()
    content.shape = int(is_ap.sum()), int((~is_ap).sum())
    content.how.append("undirected, with the APs on the smaller side")
