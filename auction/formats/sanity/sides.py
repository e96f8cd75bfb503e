"""Which side the APs are: a guess that could be wrong, and the edges of a graph in any direction."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...exact import Array
from ..content import Content
from ..options import Options
from ..spelling import to_whole
from ..tables.cells import encode


def doubt_the_guess(content: Content, options: Options) -> None:
    """Make a guess about the sides a doubt, where it changes the answer and the shape is poor evidence.

    If every AP needs a station, only the shorter side can be the APs. Otherwise either can, and a survey
    often has more APs than points.
    """
    m, n = content.shape
    if options.undirected or options.one_to_one:
        content.guessed_sides = None
    may_idle = options.fair or options.least == 0
    wide_survey = options.signal and content.ap is None and not content.transposed
    if content.guessed_sides and (m > n or (may_idle and (n < 2 * m or wide_survey))):
        content.doubts.append(content.guessed_sides)


def on_both(content: Any, options: Options) -> list[str]:
    """The doubt about a graph's node that stands among both the APs and the stations of a link list."""
    if content.ap is None or options.undirected:
        return []
    few, many = sorted([content.ap_names or [], content.station_names or []], key=len)
    numbered = not few or (to_whole(few[0]) is not None and to_whole(few[-1]) is not None)
    both = [] if numbered else sorted(name for name in set(few).intersection(many) if to_whole(name) is None)
    if not (both or content.origin.edges):
        return []
    names, tail, head = _graph(content)
    if len(names) == sum(content.shape) or _ap_nodes(len(names), tail, head) is None:
        return []
    return [
        f"{f'{both[0]!r:.40}' if both else 'a number'} stands among both the APs and the stations; "
        "if some rows are reversed, as a graph's edges may be, pass --undirected"
    ]


def _graph(content: Any) -> tuple[Array, Array, Array]:
    """The names of all nodes, and the two ends of each edge among them."""
    m, n = content.shape
    names = [*(content.ap_names or map(str, range(m))), *(content.station_names or map(str, range(n)))]
    node, distinct = encode(names)
    return np.array(distinct, object), node[content.ap], node[m + content.station]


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
    if content.ap is None or content.limits or content.demand is not None:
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
