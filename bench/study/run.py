"""Run a study's trials wherever they are sent, and sum them up in a fixed order."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import t as student

from ...auction.exact import Array
from ..runs import machine
from ..runs.journal import Journal, Record, digest
from ..runs.parallel import Task, Workers
from .changing import follow
from .settings import Settings
from .trial import POLICIES, Trial

BATCH = 10  # trials in a task
EQUAL = 1e-9  # relative
PAPERS = ("auction", "optimal", "rssi", "conc", "random")


def steps(settings: Settings) -> int:
    """How many records a study has."""
    return len(settings.points) * settings.trials + settings.runs * (settings.duration > 0)


def study(settings: Settings, journal: Journal, workers: Workers, advance: Callable[[Any], Any]) -> Record:
    """The results at each point, and over time."""
    everything, versions = asdict(settings), machine.versions()
    static = digest({name: everything[name] for name in ("blockage", "layout", "seed", "radio")}, versions)
    moving = digest(everything | {"aps": 0, "stations": 0, "trials": 0, "runs": 0}, settings.centre, versions)
    trials = {
        (m, n): [f"{static}/{m}/{n}/{index}" for index in range(settings.trials)] for m, n in settings.points
    }
    runs = [f"{moving}/{run}" for run in range(settings.runs if settings.duration else 0)]
    tasks: list[Task] = [
        partial(_follow, settings, run, key) for run, key in enumerate(runs) if key not in journal.records
    ]
    for point, keys in trials.items():
        missing = [(index, key) for index, key in enumerate(keys) if key not in journal.records]
        tasks += [
            partial(_trials, settings, point, missing[start : start + BATCH])
            for start in range(0, len(missing), BATCH)
        ]
    resumed = [advance(key) for keys in (runs, *trials.values()) for key in keys if key in journal.records]
    for record in workers.run(tasks):
        journal.add(advance(record))
    return {
        "points": [_point(*point, [journal.records[key] for key in keys]) for point, keys in trials.items()],
        "over_time": _over_time(settings, [journal.records[key] for key in runs]) if runs else [],
        "resumed": len(resumed),
    }


def _trials(settings: Settings, point: tuple[int, int], wanted: list[tuple[int, str]]) -> Iterator[Record]:
    for index, key in wanted:
        yield {"key": key, **Trial.draw(settings, *point, index).record()}


def _follow(settings: Settings, run: int, key: str) -> Iterator[Record]:
    yield {"key": key, **follow(settings, run)}


def interval(values: Array) -> float | None:
    """Half the width of the 95% confidence interval of a mean."""
    return (
        float(student.ppf(0.975, len(values) - 1) * values.std(ddof=1) / math.sqrt(len(values)))
        if len(values) > 1
        else None
    )


def _point(m: int, n: int, records: Sequence[Record]) -> Record:
    def column(policy: str, measure: str = "throughput") -> Array:
        return np.array([record["policies"][policy][measure] for record in records], float)

    optimum, rssi, details = column("optimal"), column("rssi"), {}
    for policy in POLICIES:
        throughput, scale = column(policy), rssi.mean() or 1.0
        ratio = throughput.mean() / scale
        details[policy] = {
            "throughput": float(throughput.mean()),
            "throughput_ci": interval(throughput),
            "gain": float(ratio - 1) if rssi.any() else 0.0,
            "gain_ci": interval((throughput - ratio * rssi) / scale),  # paired, for a ratio of means
            **{
                measure: float(column(policy, measure).mean())
                for measure in ("fairness", "load_fairness", "largest_load", "idle")
            },
            "above_optimum": float((throughput > optimum * (1 + EQUAL)).mean()),
        }
    agreed = np.isclose(column("auction"), optimum, rtol=EQUAL, atol=0) & [
        record["proven"] for record in records
    ]
    return {
        "aps": m,
        "stations": n,
        "trials": len(records),
        "redraws": sum(record["redraws"] for record in records),
        "auction_is_optimal": int(agreed.sum()),
        "mean": {policy: details[policy]["throughput"] for policy in PAPERS},
        "policies": details,
    }


def _over_time(settings: Settings, records: Sequence[Record]) -> list[Record]:
    throughput, handovers = (
        np.array([record[measure] for record in records]) for measure in ("throughput", "handovers")
    )
    gain = throughput / np.where(throughput[:, -1:] > 0, throughput[:, -1:], np.inf) - (
        throughput[:, -1:] > 0
    )
    rows = []
    for place, period in enumerate((*settings.periods, None)):
        row: Record = {"period_ms": period}
        for measure, values in ("throughput", throughput), ("gain", gain), ("handovers", handovers):
            row |= {measure: float(values[:, place].mean()), f"{measure}_ci": interval(values[:, place])}
        rows.append(row)
    return rows
