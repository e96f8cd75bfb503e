"""Shortest augmenting paths: the outcome of a whole price war, found in one search.

A search from a free row is Dijkstra's method on reduced costs, up to the nearest free column. One from an
unsold column is its mirror image, and may also end by raising a column's dual to 0. In a square problem both
run at once and meet in the middle, which visits about √n nodes in place of n.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, machine_kernel, prefetch
from ..heap import Heap, pop, sift_up
from ..work import DONE, NO_PATH, OVER_BUDGET, SCANNED, DualOverflowError, count_links
from .graph import INFINITY, LIMIT, BipartiteGraph, HallViolatorError, Vertices

OVERFLOW = 3  # a further way to end


class SearchTree(NamedTuple):
    """The labels of one search, on the far side from its root, with a heap of those still open."""

    distance: Array
    via: Array
    seen: Array
    place: Array  # in the heap
    heap: Heap

    @classmethod
    def empty(cls, size: int) -> "SearchTree":
        """For so many nodes."""
        nodes, distances = np.empty((4, size), np.int32), np.empty((2, size), np.int64)
        distances[0] = INFINITY
        return cls(distances[0], nodes[0], nodes[1], nodes[2], Heap(distances[1], nodes[3]))


class Frontier(NamedTuple):
    """How far a search has come."""

    open: int
    seen: int
    end: int  # the nearest node at which it can stop (-2 - x for leaving x free),
    reach: int  # and the length of the path that does
    links: int  # followed so far, with one more for each node


class SearchDirection(NamedTuple):
    """From the near side to the far, and towards a facing search if ``both``."""

    near: Vertices
    far: Vertices
    tree: SearchTree
    facing: SearchTree
    both: bool
    capped: bool  # a path may also end by raising a near dual to 0


class PathEnds(NamedTuple):
    """Where the two directions end (-1 for nowhere), and the radii to which they are repriced."""

    outcome: int
    radius: int
    end: int
    back_radius: int
    back_end: int


def augment(graph: BipartiteGraph, budget: int) -> bool:
    """Match all free rows, then clear all unsold columns. Give up after about ``budget`` links."""
    until = int(graph.work[SCANNED]) + budget
    for reverse in False, True:
        roots = graph.unsold_columns() if reverse else graph.free_rows()
        if len(roots) == 0:
            continue
        targets = graph.unsold_columns() if graph.square else roots[:0]
        near, far = (graph.columns, graph.rows) if reverse else (graph.rows, graph.columns)
        ahead = SearchTree.empty(len(far.mate))
        behind = SearchTree.empty(len(near.mate)) if graph.square else ahead
        outcome, root, seen = _augment(near, far, ahead, behind, roots, targets, reverse, until, graph.work)
        if outcome == OVERFLOW:
            raise DualOverflowError
        if outcome == NO_PATH:
            raise HallViolatorError(np.append(far.mate[ahead.seen[:seen]], root), ahead.seen[:seen])
        if outcome == OVER_BUDGET:
            return False
    return True


@inline
def _radius(tree: SearchTree, front: Frontier) -> int:
    """All nodes nearer than this are settled."""
    if front.links == 0:
        return 0
    return min(tree.heap.key[0], front.reach) if front.open else front.reach


@inline
def _expand(
    direction: SearchDirection, front: Frontier, x: int, distance: int, meeting: int, beyond: int
) -> tuple[Frontier, int, int]:
    """Follow the links of x. Also return the shortest meeting with the facing search, and its node if new.

    Paths longer than this search's reach are of no use, unless the facing one looks further, to ``beyond``.
    """
    near, far, tree, facing, both, capped = direction
    opened, seen, end, reach, _ = front
    base, met = distance - near.dual[x], -1
    if capped and base < reach:  # x itself can be left free
        end, reach = -2 - int(x), base
    for k in range(near.start[x], near.start[x + 1]):
        y = near.partner[k]
        length = base + near.cost[k] - far.dual[y]
        if length < min(tree.distance[y], meeting, max(reach, beyond)):
            mate, new = far.mate[y], tree.distance[y] == INFINITY
            tree.distance[y], tree.via[y] = length, x
            if new:
                tree.seen[seen] = y
                seen += 1
            if mate >= 0:
                sift_up(tree.heap, 0, opened if new else int(tree.place[y]), length, y, tree.place)
                opened += int(new)
                prefetch(near.cost, near.start[mate])
                prefetch(near.partner, near.start[mate])
                if both and facing.distance[mate] < min(meeting - length, INFINITY):
                    meeting, met = length + facing.distance[mate], int(y)
            elif length < reach:
                end, reach = int(y), length
    return Frontier(opened, seen, end, reach, front.links + 1 + _degree(near, x)), meeting, met


@inline
def _degree(side: Vertices, x: int) -> int:
    return int(side.start[x + 1] - side.start[x])


@inline
def _advance(
    direction: SearchDirection, front: Frontier, root: int, meeting: int, beyond: int
) -> tuple[Frontier, int, int]:
    """Expand the root at first, and then the mate of the nearest open node."""
    x, distance = root, _radius(direction.tree, front)
    if front.links:
        x = int(direction.far.mate[direction.tree.heap.item[0]])
        pop(direction.tree.heap, 0, front.open, direction.tree.place)
        front = Frontier(front.open - 1, front.seen, front.end, front.reach, front.links)
    return _expand(direction, front, x, distance, meeting, beyond)


@inline
def _reprice(
    near: Vertices, far: Vertices, tree: SearchTree, front: Frontier, root: int, radius: int
) -> bool:
    """Make the paths within the radius tight, and clear the labels. Return whether the duals still fit."""
    near.dual[root] += radius
    fits = near.dual[root] <= LIMIT
    for k in range(front.seen):
        y = tree.seen[k]
        change = radius - tree.distance[y]
        tree.distance[y] = INFINITY
        if change > 0:
            far.dual[y] -= change
            near.dual[far.mate[y]] += change
            fits = fits and far.dual[y] >= -LIMIT and near.dual[far.mate[y]] <= LIMIT
    return fits


@inline
def _flip(near: Vertices, far: Vertices, tree: SearchTree, end: int) -> None:
    """Switch the matching along the path from its end back to the root."""
    y = end
    if end < -1:
        y = int(near.mate[-2 - end])
        near.mate[-2 - end] = -1
    while y >= 0:
        x = tree.via[y]
        displaced = int(near.mate[x])
        far.mate[y], near.mate[x] = x, y
        y = displaced


@inline
def _has_arrived(front: Frontier, radius: int, meeting: int) -> bool:
    """Whether a search has settled its own end, and no meeting is nearer."""
    return radius == front.reach < INFINITY and radius <= meeting


@inline
def _have_met(front: Frontier, back: Frontier, radius: int, back_radius: int, meeting: int) -> bool:
    """Whether no path that either search has yet to see, or has pruned, is shorter than their meeting."""
    return meeting < max(front.reach, back.reach) and radius >= meeting - back_radius


@inline
def _grow(
    ahead: SearchDirection, behind: SearchDirection, root: int, target: int
) -> tuple[PathEnds, Frontier, Frontier]:
    """Advance the direction that has followed fewer links, until a shortest path is known."""
    meeting = INFINITY
    front = back = Frontier(0, 0, -1, INFINITY, 0)
    middle = back_middle = -1  # the matched pair at which they meet
    while True:
        radius, back_radius = _radius(ahead.tree, front), _radius(behind.tree, back)
        if radius == INFINITY and meeting == INFINITY:
            return PathEnds(NO_PATH, 0, -1, 0, -1), front, back
        if _has_arrived(front, radius, meeting):
            return PathEnds(DONE, radius, front.end, 0, -1), front, back
        if _has_arrived(back, back_radius, meeting):
            return PathEnds(DONE, 0, -1, back_radius, back.end), front, back
        if _have_met(front, back, radius, back_radius, meeting):
            radius = min(radius, meeting)
            return PathEnds(DONE, radius, middle, meeting - radius, back_middle), front, back
        if radius > LIMIT or LIMIT < back_radius < INFINITY:
            return PathEnds(OVERFLOW, 0, -1, 0, -1), front, back
        if not ahead.both or front.links <= back.links or back_radius == INFINITY:
            front, meeting, met = _advance(ahead, front, root, meeting, back.reach if ahead.both else 0)
            if met >= 0:
                middle, back_middle = met, int(ahead.far.mate[met])
        else:
            back, meeting, met = _advance(behind, back, target, meeting, front.reach)
            if met >= 0:
                middle, back_middle = int(behind.far.mate[met]), met


@inline
def _search(
    near: Vertices, far: Vertices, trees: tuple[SearchTree, SearchTree], root: int, target: int, capped: bool
) -> tuple[int, int, int]:
    """Augment from the root, and from the target too unless it is -1. Return outcome, nodes seen, links."""
    both = target >= 0
    for k in range(near.start[root], near.start[root + 1]):
        both &= near.partner[k] != target  # searches meet at a matched pair, so they would miss this link
    ahead = SearchDirection(near, far, trees[0], trees[1], both, capped)
    behind = SearchDirection(far, near, trees[1], trees[0], both, capped and not both)
    stop, front, back = _grow(ahead, behind, root, target)
    if stop.outcome != DONE:
        return stop.outcome, front.seen, front.links + back.links
    fits = _reprice(near, far, ahead.tree, front, root, stop.radius)
    if both:
        fits &= _reprice(far, near, behind.tree, back, target, stop.back_radius)
    _flip(near, far, ahead.tree, stop.end)
    _flip(far, near, behind.tree, stop.back_end)
    return DONE if fits else OVERFLOW, 0, front.links + back.links


@machine_kernel
def _augment(
    near: Vertices,
    far: Vertices,
    ahead: SearchTree,
    behind: SearchTree,
    roots: Array,
    targets: Array,
    capped: bool,
    until: int,
    work: Array,
) -> tuple[int, int, int]:
    """Search from the roots, towards the targets if any. Return the outcome, last root and nodes seen."""
    target = 0
    for root in roots:
        while near.mate[root] < 0 and not (capped and near.dual[root] == 0):
            if work[SCANNED] >= until:
                return OVER_BUDGET, root, 0
            while len(targets) and far.mate[targets[target]] >= 0:
                target += 1
            goal = int(targets[target]) if len(targets) else -1
            outcome, seen, links = _search(near, far, (ahead, behind), int(root), goal, capped)
            count_links(work, links)
            if outcome != DONE:
                return outcome, root, seen
    return DONE, 0, 0
