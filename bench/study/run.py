"""Run a study's trials wherever they are sent, and gather them in a fixed order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..execution import machine
from ..execution.journal import Journal, Record, digest
from ..execution.parallel import Workers
from . import page, summary, tables
from .controller import follow
from .settings import Settings
from .trial import Trial

BATCH = 10  # trials in a task
CROWD_MS = 300  # how long a fade in a crowd lasts
STATIC = ("blockage", "layout", "seed", "radio", "sharing", "most", "hotspots", "table")  # shape a trial

Calls = list[tuple[str, Callable[[], Record]]]  # each with the key under which its record is stored


def into(folder: Path, settings: Settings, workers: Workers, policy: str | None, seconds: float) -> Record:
    """Run a study, resuming what the folder has, and write its report. ``policy`` names a user's own."""
    with Journal(folder / "trials.jsonl", "study") as journal:
        if policy is None:
            results: Record = {**study(settings, journal, workers), "policy": None}
        else:
            from . import user_policy  # only this needs POSIX

            tried = user_policy.run(policy, settings, seconds, workers)
            results = study(settings, journal, workers, () if user_policy.first_fault(tried) else tried)
            results["policy"] = user_policy.summary(policy, settings, tried, results["points"], folder)
    agreed, trials = tables.agreement(results["points"])
    ok = agreed == trials and (policy is None or results["policy"]["ok"])
    return {"ok": ok, **results, "report": str(page.write(folder, settings, results))}


def study(settings: Settings, journal: Journal, workers: Workers, user: Sequence[Record] = ()) -> Record:
    """The results at each point, and over time. ``user`` has one more policy's measures in each trial."""
    trials, runs = _trials(settings), _runs(settings)
    groups = [(calls, 1) for calls in runs.values()] + [(calls, BATCH) for calls in trials.values()]
    tasks, resumed = [], 0
    for calls, size in groups:
        missing = [(key, call) for key, call in calls if key not in journal.records]
        tasks += [partial(_records, missing[start : start + size]) for start in range(0, len(missing), size)]
        resumed += len(calls) - len(missing)
    for record in workers.run(tasks, sum(len(calls) for calls, _ in groups) - resumed, "simulating"):
        journal.add(record)

    done = {point: [dict(journal.records[key]) for key, _ in calls] for point, calls in trials.items()}
    followed = {ms: [journal.records[key] for key, _ in calls] for ms, calls in runs.items()}
    for own in user:
        record = done[own["trial"][:2]][own["trial"][2]]
        record["policies"] = record["policies"] | {"user": own["measures"]}
    return {
        "points": [summary.point(*point, records, settings.measure) for point, records in done.items()],
        "distribution": summary.distribution(done[settings.centre]),
        "over_time": summary.over_time(settings, followed[settings.blockage_ms]) if runs else [],
        "net_of_handovers": [summary.net_of_handovers(settings, ms, each) for ms, each in followed.items()],
        "resumed": resumed,
    }


def _trials(settings: Settings) -> dict[tuple[int, int], Calls]:
    """The trials of each point."""
    described = settings.described()
    model = digest({name: described[name] for name in STATIC}, machine.versions())
    return {
        (m, n): [(f"{model}/{m}/{n}/{k}", partial(_trial, settings, m, n, k)) for k in range(settings.trials)]
        for m, n in settings.points
    }


def _runs(settings: Settings) -> dict[int, Calls]:
    """The changing networks, for each length of blockage in ms."""
    unused = dict.fromkeys(("aps", "stations", "trials", "runs", "blockage_ms"))
    model = digest(settings.described() | unused, settings.centre, machine.versions())
    lengths = [settings.blockage_ms, CROWD_MS] if settings.blockage else [settings.blockage_ms]
    variants = {ms: replace(settings, blockage_ms=ms) for ms in lengths if settings.duration}
    return {
        ms: [(f"{model}/{ms}/{run}", partial(follow, variant, run)) for run in range(settings.runs)]
        for ms, variant in variants.items()
    }


def _trial(settings: Settings, m: int, n: int, index: int) -> Record:
    return Trial(settings, m, n, index).record()


def _records(calls: Calls) -> Iterator[Record]:
    for key, call in calls:
        yield {"key": key, **call()}
