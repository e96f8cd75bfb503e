"""Shortest augmenting paths: the outcome of a whole price war, found in one search.

A search from a free row is Dijkstra's method on reduced costs, up to the nearest free column. One
from an unsold column is its mirror image, and may also end by raising a column's dual to 0. In a
square problem both run at once and meet in the middle, which visits about √n nodes in place of n.
"""

from typing import NamedTuple

import numpy as np

from ...exact import Array
from ...runtime.compiled import inline, kernel, prefetch
from .graph import SLICE, HallError, Market, Side, TooWideError

FOUND, STUCK, TOO_WIDE = range(3)


class Tree(NamedTuple):
    """The labels of one search, on the far side from its root, with a heap of those still open."""

    distance: Array
    via: Array
    seen: Array
    place: Array  # in the heap
    heap: Array
    keys: Array


class Front(NamedTuple):
    """How far a search has come."""

    open: int
    seen: int
    end: int  # the nearest node at which it can stop (-2 - x for leaving x free),
    reach: int  # and the length of the path that does
    links: int  # followed so far, with one more for each node


class Way(NamedTuple):
    """One direction of a search: from the near side to the far, and towards a facing search if ``both``."""

    near: Side
    far: Side
    tree: Tree
    facing: Tree
    both: bool
    capped: bool  # a path may also end by raising a near dual to 0
    infinity: int


class Stop(NamedTuple):
    """Where the two directions end (-1 for nowhere), and the radii to which they are repriced."""

    outcome: int
    radius: int
    end: int
    back_radius: int
    back_end: int


def _tree(size: int, like: Array, infinity: int) -> Tree:
    via, seen, place, heap = np.empty((4, size), np.int32)
    return Tree(np.full(size, infinity, like.dtype), via, seen, place, heap, np.empty(size + 1, like.dtype))


def augment(market: Market, budget: float) -> bool:
    """Match all free rows, then clear all unsold columns. Give up after about ``budget`` links."""
    rows, infinity = market.rows, 4 * market.limit
    for reverse in False, True:
        roots = market.unsold_columns() if reverse else market.free_rows()
        if len(roots) == 0:
            continue
        targets = market.unsold_columns() if market.square else roots[:0]
        columns = market.columns if reverse or market.square else market.bare_columns
        near, far = (columns, rows) if reverse else (rows, columns)
        ahead = _tree(len(far.mate), rows.cost, infinity)
        behind = _tree(len(near.mate), rows.cost, infinity) if market.square else ahead
        root = target = 0
        while root < len(roots):
            if budget <= 0:
                return False
            most = int(min(budget, SLICE))
            outcome, root, target, seen, scanned = _augment(
                near, far, ahead, behind, roots, root, targets, target, reverse, most, market.limit
            )
            budget -= scanned
            market.work.links_scanned += int(scanned)
            if outcome == TOO_WIDE:
                raise TooWideError
            if outcome == STUCK:
                reached = ahead.seen[:seen]
                raise HallError(np.append(far.mate[reached], roots[root]), reached)
    return True


@inline
def _place(tree: Tree, spot: int, key: int, node: int) -> None:
    tree.keys[spot], tree.heap[spot], tree.place[node] = key, node, spot


@inline
def _lift(tree: Tree, spot: int, key: int, node: int) -> None:
    while spot > 0 and tree.keys[(spot - 1) >> 1] > key:
        parent = (spot - 1) >> 1
        _place(tree, spot, tree.keys[parent], tree.heap[parent])
        spot = parent
    _place(tree, spot, key, node)


@inline
def _pop(tree: Tree, front: Front) -> tuple[int, Front]:
    first, last, spot = tree.heap[0], front.open - 1, 0
    key, node = tree.keys[last], tree.heap[last]
    while 2 * spot + 1 < last:
        child = 2 * spot + 1
        child += int(tree.keys[child + 1] < tree.keys[child])
        if tree.keys[child] >= key:
            break
        _place(tree, spot, tree.keys[child], tree.heap[child])
        spot = child
    _place(tree, spot, key, node)
    return first, Front(last, front.seen, front.end, front.reach, front.links)


@inline
def _radius(tree: Tree, front: Front) -> int:
    """All nodes nearer than this are settled."""
    if front.links == 0:
        return 0
    return min(tree.keys[0], front.reach) if front.open else front.reach


@inline
def _expand(
    way: Way, front: Front, x: int, distance: int, meeting: int, beyond: int
) -> tuple[Front, int, int]:
    """Follow the links of x. Also return the shortest meeting with the facing search, and its node if new.

    Paths longer than this search's reach are of no use, unless the facing one looks further, to ``beyond``.
    """
    near, far, tree, facing, both, capped, infinity = way
    opened, seen, end, reach, _ = front
    base, met = distance - near.dual[x], -1
    if capped and base < reach:  # x itself can be left free
        end, reach = -2 - int(x), base
    for k in range(near.start[x], near.start[x + 1]):
        y = near.partner[k]
        length = base + near.cost[k] - far.dual[y]
        if length < min(tree.distance[y], meeting, max(reach, beyond)):
            mate, new = far.mate[y], tree.distance[y] == infinity
            tree.distance[y], tree.via[y] = length, x
            if new:
                tree.seen[seen] = y
                seen += 1
            if mate >= 0:
                _lift(tree, opened if new else int(tree.place[y]), length, y)
                opened += int(new)
                prefetch(near.cost, near.start[mate])
                prefetch(near.partner, near.start[mate])
                if both and facing.distance[mate] < min(meeting - length, infinity):
                    meeting, met = length + facing.distance[mate], int(y)
            elif length < reach:
                end, reach = int(y), length
    return Front(opened, seen, end, reach, front.links + 1 + _degree(near, x)), meeting, met


@inline
def _degree(side: Side, x: int) -> int:
    return int(side.start[x + 1] - side.start[x])


@inline
def _advance(way: Way, front: Front, root: int, meeting: int, beyond: int) -> tuple[Front, int, int]:
    """Expand the root at first, and then the mate of the nearest open node."""
    x, distance = root, _radius(way.tree, front)
    if front.links:
        y, front = _pop(way.tree, front)
        x = int(way.far.mate[y])
    return _expand(way, front, x, distance, meeting, beyond)


@inline
def _reprice(near: Side, far: Side, tree: Tree, front: Front, root: int, radius: int, limit: int) -> bool:
    """Make the paths within the radius tight, and clear the labels. Return whether the duals still fit."""
    near.dual[root] += radius
    fits = near.dual[root] <= limit
    for k in range(front.seen):
        y = tree.seen[k]
        change = radius - tree.distance[y]
        tree.distance[y] = 4 * limit
        if change > 0:
            far.dual[y] -= change
            near.dual[far.mate[y]] += change
            fits = fits and far.dual[y] >= -limit and near.dual[far.mate[y]] <= limit
    return fits


@inline
def _flip(near: Side, far: Side, tree: Tree, end: int) -> None:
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
def _has_arrived(front: Front, radius: int, meeting: int, infinity: int) -> bool:
    """Whether a search has settled its own end, and no meeting is nearer."""
    return radius == front.reach < infinity and radius <= meeting


@inline
def _have_met(front: Front, back: Front, radius: int, back_radius: int, meeting: int) -> bool:
    """Whether no path that either search has yet to see, or has pruned, is shorter than their meeting."""
    return meeting < max(front.reach, back.reach) and radius >= meeting - back_radius


@inline
def _grow(ahead: Way, behind: Way, root: int, target: int, limit: int) -> tuple[Stop, Front, Front]:
    """Advance the direction that has followed fewer links, until a shortest path is known."""
    infinity = meeting = ahead.infinity
    front = back = Front(0, 0, -1, infinity, 0)
    middle = back_middle = -1  # the matched pair at which they meet
    while True:
        radius, back_radius = _radius(ahead.tree, front), _radius(behind.tree, back)
        if radius == infinity and meeting == infinity:
            return Stop(STUCK, 0, -1, 0, -1), front, back
        if _has_arrived(front, radius, meeting, infinity):
            return Stop(FOUND, radius, front.end, 0, -1), front, back
        if _has_arrived(back, back_radius, meeting, infinity):
            return Stop(FOUND, 0, -1, back_radius, back.end), front, back
        if _have_met(front, back, radius, back_radius, meeting):
            radius = min(radius, meeting)
            return Stop(FOUND, radius, middle, meeting - radius, back_middle), front, back
        if radius > limit or limit < back_radius < infinity:
            return Stop(TOO_WIDE, 0, -1, 0, -1), front, back
        if not ahead.both or front.links <= back.links or back_radius == infinity:
            front, meeting, met = _advance(ahead, front, root, meeting, back.reach if ahead.both else 0)
            if met >= 0:
                middle, back_middle = met, int(ahead.far.mate[met])
        else:
            back, meeting, met = _advance(behind, back, target, meeting, front.reach)
            if met >= 0:
                middle, back_middle = int(behind.far.mate[met]), met


@inline
def _search(
    near: Side, far: Side, trees: tuple[Tree, Tree], root: int, target: int, capped: bool, limit: int
) -> tuple[int, int, int]:
    """Augment from the root, and from the target too unless it is -1. Return outcome, nodes seen, links."""
    both = target >= 0
    for k in range(near.start[root], near.start[root + 1]):
        both &= near.partner[k] != target  # searches meet at a matched pair, so they would miss this link
    ahead = Way(near, far, trees[0], trees[1], both, capped, 4 * limit)
    behind = Way(far, near, trees[1], trees[0], both, capped and not both, 4 * limit)
    stop, front, back = _grow(ahead, behind, root, target, limit)
    if stop.outcome != FOUND:
        return stop.outcome, front.seen, front.links + back.links
    fits = _reprice(near, far, ahead.tree, front, root, stop.radius, limit)
    if both:
        fits &= _reprice(far, near, behind.tree, back, target, stop.back_radius, limit)
    _flip(near, far, ahead.tree, stop.end)
    _flip(far, near, behind.tree, stop.back_end)
    return FOUND if fits else TOO_WIDE, 0, front.links + back.links


@kernel
def _augment(
    near: Side,
    far: Side,
    ahead: Tree,
    behind: Tree,
    roots: Array,
    root: int,
    targets: Array,
    target: int,
    capped: bool,
    most: int,
    limit: int,
) -> tuple[int, int, int, int, int]:
    """Search from ``roots[root:]``, towards ``targets[target:]`` if any, for about ``most`` links."""
    scanned = 0
    while root < len(roots) and scanned < most:
        x = int(roots[root])
        if near.mate[x] >= 0 or (capped and near.dual[x] == 0):
            root += 1
            continue
        while len(targets) and far.mate[targets[target]] >= 0:
            target += 1
        goal = int(targets[target]) if len(targets) else -1
        outcome, seen, links = _search(near, far, (ahead, behind), x, goal, capped, limit)
        scanned += links
        if outcome != FOUND:
            return outcome, root, target, seen, scanned
    return FOUND, root, target, 0, scanned
