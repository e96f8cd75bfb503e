"""Run a study's trials wherever they are sent, and gather them in a fixed order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ..execution import machine
from ..execution.journal import Journal, Record, digest
from ..execution.parallel import Task, Workers
from . import summary
from .controller import follow
from .settings import Settings
from .trial import Trial

BATCH = 10  # trials in a task
CROWD_MS = 300  # how long a fade in a crowd lasts
STATIC = ("blockage", "layout", "seed", "radio", "sharing", "most", "hotspots", "table")  # shape a trial

Trials = dict[tuple[int, int], list[Record]]


def blockages(settings: Settings) -> list[int]:
    """The lengths of blockage, in ms, with which changing networks are followed."""
    lengths = [settings.blockage_ms, CROWD_MS] if settings.blockage else [settings.blockage_ms]
    return list(dict.fromkeys(lengths)) if settings.duration else []


def steps(settings: Settings) -> int:
    """How many records a study has."""
    return len(settings.points) * settings.trials + settings.runs * len(blockages(settings))


def study(
    settings: Settings,
    journal: Journal,
    workers: Workers,
    advance: Callable[[Any], Any],
    user: Trials | None = None,
) -> Record:
    """The results at each point, and over time. ``user`` holds the measures of one more policy."""
    everything, versions = settings.described(), machine.versions()
    static = digest({name: everything[name] for name in STATIC}, versions)
    unused = dict.fromkeys(("aps", "stations", "trials", "runs", "blockage_ms"))
    moving = digest(everything | unused, settings.centre, versions)
    trials = {
        (m, n): [f"{static}/{m}/{n}/{index}" for index in range(settings.trials)] for m, n in settings.points
    }
    runs = {ms: [f"{moving}/{ms}/{run}" for run in range(settings.runs)] for ms in blockages(settings)}
    tasks: list[Task] = [
        partial(_follow, replace(settings, blockage_ms=ms), run, key)
        for ms, keys in runs.items()
        for run, key in enumerate(keys)
        if key not in journal.records
    ]
    for point, keys in trials.items():
        missing = [(index, key) for index, key in enumerate(keys) if key not in journal.records]
        tasks += [
            partial(_trials, settings, point, missing[start : start + BATCH])
            for start in range(0, len(missing), BATCH)
        ]
    wanted = [key for keys in (*runs.values(), *trials.values()) for key in keys]
    resumed = [advance(key) for key in wanted if key in journal.records]
    for record in workers.run(tasks):
        journal.add(advance(record))

    done = {point: [journal.records[key] for key in keys] for point, keys in trials.items()}
    for point, measures in (user or {}).items():
        done[point] = [
            record | {"policies": record["policies"] | {"user": own}}
            for record, own in zip(done[point], measures, strict=True)
        ]
    followed = {ms: [journal.records[key] for key in keys] for ms, keys in runs.items()}
    return {
        "points": [summary.point(*point, records, settings.measure) for point, records in done.items()],
        "distribution": summary.distribution(done[settings.centre]),
        "over_time": summary.over_time(settings, followed[settings.blockage_ms]) if runs else [],
        "net_of_handovers": [summary.net(settings, ms, records) for ms, records in followed.items()],
        "resumed": len(resumed),
    }


def _trials(settings: Settings, point: tuple[int, int], wanted: list[tuple[int, str]]) -> Iterator[Record]:
    for index, key in wanted:
        yield {"key": key, **Trial.draw(settings, *point, index).record()}


def _follow(settings: Settings, run: int, key: str) -> Iterator[Record]:
    yield {"key": key, **follow(settings, run)}
