"""Means and confidence intervals of a study's records."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from ...auction.exact import Array
from ..execution.journal import Record
from .controller import plans
from .settings import Settings
from .snapshot import BINS

EQUAL = 1e-9  # relative
PAPERS = ("auction", "optimal", "rssi", "conc", "random")
RATES = ("geometric_mean", "percentile_5", "total", "unserved")
LOADS = ("fairness", "load_fairness", "largest_load", "idle")


def interval(values: Array) -> float | None:
    """Half the width of the 95% confidence interval of a mean."""
    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))


def estimate(name: str, values: Array) -> Record:
    """A mean, and its interval as ``name_ci``."""
    return {name: float(values.mean()), f"{name}_ci": interval(values)}


def relative_gain(name: str, values: Array, base: Array, sign: int = 1) -> Record:
    """By what share one mean exceeds another from the same networks, with the interval of the pairs."""
    scale = base.mean() or 1.0
    ratio = values.mean() / scale
    share = float(sign * ratio - sign) if base.any() else 0.0
    return {name: share, f"{name}_ci": interval((values - ratio * base) / scale)}


def point(m: int, n: int, records: Sequence[Record], measure: str) -> Record:
    """The trials of one size. ``measure`` is what the optimum makes greatest."""

    def column(policy: str, name: str) -> Array:
        return np.array([record["policies"][policy][name] for record in records], float)

    optimum, details = column("optimal", measure), {}
    for policy in records[0]["policies"]:
        throughput, score = column(policy, "throughput"), column(policy, measure)
        row = estimate("throughput", throughput) | relative_gain(
            "gain", throughput, column("rssi", "throughput")
        )
        row |= {name: float(column(policy, name).mean()) for name in LOADS}
        row["above_optimum"] = float((score > optimum * (1 + EQUAL)).mean())
        for name in RATES:
            row |= estimate(name, column(policy, name))
        gaps = np.divide(optimum - score, optimum, out=np.zeros(len(score)), where=optimum > 0)
        row |= relative_gain("gap", score, optimum, sign=-1)
        details[policy] = row | {"worst_gap": float(gaps.max()), "worst_trial": int(gaps.argmax())}
    proven = [record["proven"] for record in records]
    agreed = np.isclose(column("auction", measure), optimum, rtol=EQUAL, atol=0) & proven
    return {
        "aps": m,
        "stations": n,
        "trials": len(records),
        "redraws": sum(record["redraws"] for record in records),
        "unreachable": float(np.mean([record["unreachable"] for record in records])),
        "auction_is_optimal": int(agreed.sum()),
        "mean": {policy: details[policy]["throughput"] for policy in PAPERS},
        "geometric_mean": {policy: row["geometric_mean"] for policy, row in details.items()},
        "policies": details,
    }


def distribution(records: Sequence[Record]) -> Record:
    """For each policy, rates and the share of all trials' reachable stations that get less than each."""
    curves = {}
    for policy in records[0]["policies"]:
        nothing, counts = 0, Counter[int]()
        for record in records:
            unserved, lowest, *found = record["policies"][policy]["histogram"]
            nothing += unserved
            counts.update(dict(enumerate(found, lowest)))
        edges = range(min(counts, default=0), max(counts, default=-1) + 2)
        below = np.cumsum([nothing, *(counts[edge] for edge in edges[:-1])])
        curves[policy] = {
            "rate": [10 ** (edge / BINS) for edge in edges],
            "share_below": (below / (below[-1] or 1)).tolist(),
        }
    return curves


def over_time(settings: Settings, records: Sequence[Record]) -> list[Record]:
    """Each period, and never, if a handover took no time."""
    throughput, handovers = _columns(records, "throughput"), _columns(records, "handovers")
    never = throughput[len(settings.periods)]
    gain = np.divide(throughput - never, never, out=np.zeros_like(throughput), where=never > 0)
    return [
        {"period_ms": period}
        | estimate("throughput", throughput[k])
        | estimate("gain", gain[k])
        | estimate("handovers", handovers[k])
        for k, period in enumerate((*settings.periods, None))
    ]


def net_of_handovers(settings: Settings, blockage_ms: int, records: Sequence[Record]) -> Record:
    """The measure net of interruptions, by period and by cost, and the best of each. Never is None."""
    values, handovers, never = _columns(records, "net"), _columns(records, "handovers"), len(settings.periods)
    rows = [
        {"period_ms": period or None, "cost": cost}
        | estimate(settings.measure, values[k])
        | relative_gain("gain", values[k], values[never])
        | estimate("handovers", handovers[k])
        for k, (period, cost) in enumerate(plans(settings))
    ]
    periods, costs = rows[: never + 1], [rows[0], *rows[never + 1 :], rows[never] | {"cost": None}]
    return {
        "blockage_ms": blockage_ms,
        "periods": periods,
        "costs": costs,
        "best_period": max(reversed(periods), key=lambda row: row["gain"]),  # of equals, the longest period
        "best_cost": max(reversed(costs), key=lambda row: row["gain"]),
    }


def _columns(records: Sequence[Record], name: str) -> Array:
    return np.array([record[name] for record in records]).T
