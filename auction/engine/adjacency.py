"""Links in compressed sparse rows (CSR), grouped by either of their ends."""

from typing import NamedTuple

import numpy as np

from ..exact import Array
from ..runtime.compiled import inline, machine_kernel, prefetch


class Adjacency(NamedTuple):
    """Node x has the links from ``start[x]`` up to ``start[x + 1]``."""

    start: Array
    partner: Array
    cost: Array


def grouped(node: Array, partner: Array, cost: Array, nodes: int) -> Adjacency:
    """Group links by their ends in ``node``. Links that are in order already are not copied."""
    start = np.zeros(nodes + 2, np.uint32)
    if _count(node, start):
        return Adjacency(start[1:], partner, cost)
    links = Adjacency(start[:-1], np.empty(len(cost), np.uint32), np.empty(len(cost), np.int64))
    _counting_sort(node, partner, cost, start[1:], links.partner, links.cost)
    return links


@inline
def span_of(links: Adjacency, x: int) -> tuple[int, int]:
    """The first of a node's links and the end. Numba would add a signed and an unsigned index as floats."""
    return int(np.int64(links.start[x])), int(np.int64(links.start[x + 1]))


@machine_kernel
def _count(node: Array, start: Array) -> bool:
    """Write where node x begins to ``start[x + 1]``. Return whether the links are in order."""
    counts, descents, last = start[2:], 0, 0
    for x in node:
        counts[x] += 1
        descents += x < last
        last = x
    for x in range(1, len(start)):
        start[x] += start[x - 1]
    return descents == 0


@machine_kernel
def _counting_sort(
    node: Array, partner: Array, cost: Array, cursor: Array, partners: Array, costs: Array
) -> None:
    """Each node's cursor moves from its beginning to its end."""
    for k in range(len(node)):
        soon = cursor[node[min(k + 16, len(node) - 1)]]
        prefetch(partners, soon)
        prefetch(costs, soon)
        place = cursor[node[k]]
        cursor[node[k]] = place + 1
        partners[place], costs[place] = partner[k], cost[k]
