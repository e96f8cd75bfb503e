"""Shortest augmenting paths: the outcome of a whole price war, found in one search.

A search from a free row is Dijkstra's method on reduced costs, up to the nearest free column. One
from an unsold column is its mirror image, and may also end by raising a column's dual to 0. In a
square problem both run at once and meet in the middle, which visits about √n nodes in place of n.
"""

from typing import NamedTuple

import numpy as np

from ..exact import Array
from .compiled import inline, kernel, prefetch
from .market import SLICE, HallError, Market, Side, TooWideError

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
    return first, Front(last, front.seen, front.end, front.reach)


@inline
def _radius(tree: Tree, front: Front) -> int:
    """All nodes nearer than this are settled."""
    return min(tree.keys[0], front.reach) if front.open else front.reach


@inline
def _expand(
    near: Side,
    far: Side,
    tree: Tree,
    facing: Tree,
    front: Front,
    x: int,
    distance: int,
    meeting: int,
    beyond: int,
    both: bool,
    capped: bool,
    infinity: int,
) -> tuple[Front, int, int]:
    """Follow the links of x. Also return the shortest meeting with the facing search, and its node if new.

    Paths longer than this search's reach are of no use, unless the facing one looks further, to ``beyond``.
    """
    opened, seen, end, reach = front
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
    return Front(opened, seen, end, reach), meeting, met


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
def _search(
    near: Side, far: Side, ahead: Tree, behind: Tree, root: int, target: int, capped: bool, limit: int
) -> tuple[int, int, int]:
    """Augment from the root, and from the target too unless it is -1. Return outcome, nodes seen, links."""
    infinity, both = 4 * limit, target >= 0
    for k in range(near.start[root], near.start[root + 1]):
        both &= near.partner[k] != target  # searches meet at a matched pair, so they would miss this link
    front = back = Front(0, 0, -1, infinity)
    meeting, middle, forward, backward = infinity, -1, 0, 0
    while True:
        radius = _radius(ahead, front) if forward else 0
        back_radius = _radius(behind, back) if backward else 0
        if radius == infinity and meeting == infinity:
            return STUCK, front.seen, forward + backward
        if radius == front.reach <= meeting:  # the search ahead has arrived on its own
            back_radius, end, back_end = 0, front.end, -1
            break
        if back_radius == back.reach < infinity and back_radius <= meeting:  # or the one behind
            radius, end, back_end = 0, -1, back.end
            break
        if meeting < max(front.reach, back.reach) and radius >= meeting - back_radius:
            radius = min(radius, meeting)  # no path that either has yet to see, or has pruned, is shorter
            back_radius, end, back_end = meeting - radius, middle, int(far.mate[middle])
            break
        if radius > limit or limit < back_radius < infinity:
            return TOO_WIDE, 0, forward + backward
        if not both or forward <= backward or back_radius == infinity:
            x = root
            if forward:
                y, front = _pop(ahead, front)
                x = int(far.mate[y])
            front, meeting, met = _expand(
                near,
                far,
                ahead,
                behind,
                front,
                x,
                radius,
                meeting,
                back.reach * int(both),
                both,
                capped,
                infinity,
            )
            middle = met if met >= 0 else middle
            forward += 1 + int(near.start[x + 1] - near.start[x])
        else:
            x = target
            if backward:
                y, back = _pop(behind, back)
                x = int(near.mate[y])
            back, meeting, met = _expand(
                far, near, behind, ahead, back, x, back_radius, meeting, front.reach, True, False, infinity
            )
            middle = int(near.mate[met]) if met >= 0 else middle
            backward += 1 + int(far.start[x + 1] - far.start[x])
    fits = _reprice(near, far, ahead, front, root, radius, limit)
    if both:
        fits &= _reprice(far, near, behind, back, target, back_radius, limit)
    _flip(near, far, ahead, end)
    _flip(far, near, behind, back_end)
    return FOUND if fits else TOO_WIDE, 0, forward + backward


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
        outcome, seen, links = _search(near, far, ahead, behind, x, goal, capped, limit)
        scanned += links
        if outcome != FOUND:
            return outcome, root, target, seen, scanned
    return FOUND, root, target, 0, scanned
