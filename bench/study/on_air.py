"""What the paper's auction would cost on the air: its rounds and messages on the study's networks."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...auction import InputError, LimitError, paper
from ..execution.journal import Record
from ..execution.parallel import Workers
from .settings import Settings
from .trial import Trial


def count(settings: Settings, epsilons: Sequence[float], round_us: float, workers: Workers) -> list[Record]:
    """One row for each ε and point. A run settles in time if its rounds fit into one blockage."""
    if not settings.every_ap_serves or settings.most:
        raise InputError(
            "the paper's auction holds no loads: with --on-air, leave out FILE, --sharing and --most"
        )
    cases = [(epsilon, m, n) for epsilon in epsilons for m, n in settings.points]
    allowed = settings.blockage_ms * 1000 / round_us
    rows = workers.run([partial(_row, settings, *case, allowed) for case in cases], len(cases), "bidding")
    return sorted(rows, key=lambda row: cases.index((row["epsilon"], row["aps"], row["stations"])))


def _row(settings: Settings, epsilon: float, m: int, n: int, allowed: float) -> Iterator[Record]:
    runs, gaps = [], [0.0]
    for index in range(settings.trials):
        trial = Trial(settings, m, n, index)
        try:
            runs.append(paper.on_air(trial.snapshot.linked_problem, epsilon=epsilon))
        except LimitError:
            continue
        gaps.append(1 - runs[-1].solution.objective / best if (best := trial.solution.objective) else 0)
    counts = {
        "forward_rounds": [run.forward_rounds for run in runs],
        "rounds": [run.forward_rounds + run.reverse_rounds for run in runs],
        "messages": [run.messages for run in runs],
    }
    row: Record = {"epsilon": epsilon, "aps": m, "stations": n}
    for name, values in counts.items():
        row[name] = {"median": float(np.median(values)), "most": max(values)} if runs else None
    yield row | {
        "worst_gap": max(gaps),
        "gave_up": settings.trials - len(runs),
        "in_time": sum(rounds <= allowed for rounds in counts["rounds"]) / settings.trials,
    }
