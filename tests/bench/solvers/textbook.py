"""The auction as a researcher would write it, with ε-scaling, and a switch for each realistic bug."""

import math
from collections import deque
from fractions import Fraction

import numpy as np

import auction


def matched(links):
    holder = {}

    def place(i, seen):
        for j in sorted(links[i], key=holder.__contains__):
            if j not in seen and (seen.add(j) or j not in holder or place(holder[j], seen)):
                holder[j] = i
                return True
        return False

    return all(place(i, set()) for i in range(len(links)))


def top_two(links, costs, missing):
    ranked = sorted(links, key=lambda k: costs[k] - links[k])[:2]
    values = [links[k] - costs[k] for k in ranked]
    return ranked[0], values[0], values[1] if len(values) > 1 else missing(values[0])


def read(problem, bug):
    ap, station, benefit = problem.links
    if bug == "float32":
        benefit = benefit.astype(np.float32)
    elif bug == "int32" and benefit.dtype.kind == "i":
        benefit = benefit.astype(np.int32)
    elif bug == "rounds_floats":
        benefit = benefit.round(9)
    elif bug == "clips_negatives":
        benefit = benefit.clip(0)
    links = zip(ap.tolist(), station.tolist(), map(Fraction, benefit.tolist()), strict=True)
    return [link for link in links if link[2] or bug != "drops_zeros"]


def solve(problem, bug=None):
    (m, n), links = problem.shape, read(problem, bug)
    steps = {"epsilon_of_one": 1, "epsilon_of_a_hundredth": 100}.get(bug, m + 1)
    scale = steps * max((a.denominator for _, _, a in links), default=1)
    rows, columns = [{} for _ in range(m)], [{} for _ in range(n)]
    for i, j, a in links:
        rows[i][j] = columns[j][i] = int(a * scale)
    hall = bug in ("loops_when_infeasible", "calls_long_wars_infeasible") or matched(rows)
    if not (all(rows) and all(columns) and n >= m + (bug == "rejects_square") and hall):
        return None
    prices, profits, bids, reverse_bids = [0] * n, [0] * m, 0, 0
    span = epsilon = max(2, int(2 * scale * max(abs(a) for _, _, a in links)))
    while epsilon > 1:
        epsilon = max(1, epsilon // 8)
        owner, held, waiting = [None] * n, {}, deque(range(m))
        while waiting:
            i, bids = waiting.popleft(), bids + 1
            if bug == "calls_long_wars_infeasible" and bids > 20 * n:
                return None
            j, _, omega = top_two(rows[i], prices, lambda best: best - span)
            if bug == "needs_two_links":
                omega = sorted(a - prices[k] for k, a in rows[i].items())[-2]
            prices[j], profits[i] = rows[i][j] - omega + epsilon, omega - epsilon
            waiting.extend([owner[j]] * (owner[j] is not None))
            owner[j], held[i] = i, j
        ceiling = min(profits) if bug == "lowest_profit_as_ceiling" else max(profits)
        waiting = deque(j for j in range(n) if owner[j] is None)
        while waiting:
            j, reverse_bids = waiting.popleft(), reverse_bids + (epsilon == 1)
            i, beta, omega = top_two(columns[j], profits, lambda best: -math.inf)
            delta = (
                0 if bug == "greedy_reverse" else max(0, min(ceiling - profits[i], beta - omega + epsilon))
            )
            prices[j], profits[i], owner[j] = beta - delta, profits[i] + delta, i
            if delta > 0 and bug != "keeps_the_outbid":
                owner[held[i]] = None
                waiting.append(held[i])
                held[i] = j
    total = sum(Fraction(columns[j][i], scale) for j, i in enumerate(owner))
    if bug == "counts_from_one":
        return [i + 1 for i in owner]
    if bug == "ap_numbers_in_a_byte":
        return np.array(owner).astype(np.uint8)
    if bug == "objective_without_extras":
        total = sum(Fraction(rows[i][j], scale) for i, j in held.items())
    elif bug == "stale_price" and n > m:
        prices[-1] += 1
    elif bug == "understates_epsilon":
        epsilon = 0
    elif bug == "bids_too_often":
        reverse_bids *= 50 * span
    elif bug is not None:
        return owner
    proof = auction.Certificate(np.array(profits, object), np.array(prices, object), epsilon, scale)
    return auction.Solution(owner, total, None, proof, auction.Stats(reverse_bids=reverse_bids))
