"""Whether an assignment is feasible.

A partial assignment must serve as many stations, and fill as many minimum places, as any can. Each of
the two is a maximum flow, so it is enough that no chain of moves adds one more.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..exact import Array
from ..objective import chosen_links, station_counts
from ..problem import Problem, describe, describe_link
from ..violation import MOST, Violation


def infeasibilities(
    problem: Problem, assignment: Array, partial: bool = False, linked: Array | None = None
) -> Iterator[Violation]:
    """Where a station has no AP (2c), or an AP has too few stations (2b) or too many (``"most"``).

    ``linked`` is the first result of `chosen_links`, if it is at hand.
    """
    m = problem.shape[0]
    placed = chosen_links(problem, assignment)[0] if linked is None else linked
    if partial or problem.unserved is not None:
        placed = placed | (assignment == -1)
    load, (least, most) = station_counts(problem, assignment), problem._loads.limits(m)
    lost, short, over = np.flatnonzero(~placed), load < least, load > most
    if partial and len(lost) == 0 and not over.any():
        if problem.unserved is None:
            lost = _could_be_served(problem, assignment, load < most)
        fixable = short.any() and len(lost) == 0
        short &= _can_be_given_one(problem, assignment, load > least)[:m] if fixable else False
    elif partial:
        short[:] = False
    for j in lost[:MOST].tolist():
        i = int(assignment[j])
        if 0 <= i < m:
            text = f"{describe_link(problem, i, j)} does not exist"
        else:
            text = f"{describe('station', [j], problem.station_names)} has no AP (it is given {i})"
        yield Violation("(2c)", text + (", yet can be served" if placed[j] else ""), i, j, Fraction(1))
    for i in np.flatnonzero(short)[:MOST].tolist():
        text = _has(problem, i, load[i]) + (f" and needs {least[i]}" if least[i] > 1 else "")
        text += ", yet can be given one" if partial else ""
        yield Violation("(2b)", text, i, None, Fraction(int(least[i] - load[i])))
    for i in np.flatnonzero(over)[:MOST].tolist():
        text = f"{_has(problem, i, load[i])}, past its cap of {most[i]}"
        yield Violation("most", text, i, None, Fraction(int(load[i] - most[i])))


def _has(problem: Problem, ap: int, count: int) -> str:
    return f"{describe('AP', [ap], problem.ap_names)} has {count or 'no'} station{'s' if count > 1 else ''}"


def _could_be_served(problem: Problem, assignment: Array, has_room: Array) -> Array:
    """The unserved stations from which a chain of moves leads to an AP with room."""
    if not (assignment == -1).any():
        return np.empty(0, np.int64)
    ap, station, _ = problem._listed()
    served = assignment[station] >= 0
    can_take = _reachable(ap[served], assignment[station[served]], has_room)
    return np.unique(station[~served & can_take[ap]])


def _can_be_given_one(problem: Problem, assignment: Array, can_spare: Array) -> Array:
    """The APs to which a chain of moves brings a station that is unserved, or that its AP can spare."""
    ap, station, _ = problem._listed()
    return _reachable(assignment[station] % (len(can_spare) + 1), ap, np.append(can_spare, True))


def _reachable(tails: Array, heads: Array, sources: Array) -> Array:
    """The nodes that can be reached from the sources along arcs."""
    from scipy.sparse import csgraph, csr_array

    root, starts = len(sources), np.flatnonzero(sources)
    ends = np.append(tails, np.full(len(starts), root)), np.append(heads, starts)
    arcs = csr_array((np.ones(len(ends[0]), bool), ends), shape=(root + 1, root + 1))
    reached = np.zeros(root + 1, bool)
    reached[csgraph.breadth_first_order(arcs, root, return_predecessors=False)] = True
    return reached[:root]
