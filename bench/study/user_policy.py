"""A user's policy on the study's networks: its measures, the limits that it breaks, and its worst case.

Its results are never reused, since a policy can depend on files that no fingerprint covers.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from ... import auction
from ...auction.checker.feasibility import infeasibilities
from ...auction.exact import Array
from ...auction.formats.writer import name_of, output, write_rows
from ...auction.handover import Handover
from ...auction.objective import chosen_links
from ...auction.verdict import assignment_of
from ..execution.journal import Record
from ..execution.parallel import Workers
from ..execution.runner import MEMORY, Runner
from ..execution.solvers import Domain, Solver, describe
from .settings import Settings
from .signal_table import TableNetwork
from .snapshot import Snapshot
from .trial import Trial

CLUSTER_TASKS = 16  # each loads the policy anew
MOVE = ("station", "from", "to")


def run(name: str, settings: Settings, seconds: float, workers: Workers) -> list[Record]:
    """A record for each ``trial`` (m, n, index), in order. After a ``fault``, a task asks no more."""
    solver = describe(name, domain=Domain(loads=True))
    trials = [(m, n, index) for m, n in settings.points for index in range(settings.trials)]
    count = min(len(trials), CLUSTER_TASKS if workers.scheduler else workers.jobs)
    tasks = [partial(_ask, solver, settings, seconds, trials[start::count]) for start in range(count)]
    found = {record["trial"]: record for record in workers.run(tasks, len(trials), "trying your policy")}
    return [found[trial] for trial in trials if trial in found]


def first_fault(records: list[Record]) -> Record | None:
    """The first record of a trial to which the policy gave no assignment."""
    return next((record for record in records if "fault" in record), None)


def summary(name: str, settings: Settings, tried: list[Record], points: list[Record], folder: Path) -> Record:
    """Sum up, and save the network of the first fault, or else the worst one."""
    for file in "worst.json", "worst-answer.csv", "worst-moves.csv":
        (folder / file).unlink(missing_ok=True)
    if failed := first_fault(tried):
        worst = _save(settings, failed, folder)
        return {"name": name, "ok": False, "fault": failed["fault"], "broken": {}, "worst": worst}
    broken: Record = {}
    for record in tried:
        for condition, message in record["broken"].items():
            broken.setdefault(condition, {"trials": 0, "first": message})["trials"] += 1
    point = max(points, key=lambda point: point["policies"]["user"]["worst_gap"])
    own = point["policies"]["user"]
    trial = point["aps"], point["stations"], own["worst_trial"]
    record = next(each for each in tried if each["trial"] == trial)
    return {
        "name": name,
        "ok": broken.keys() <= {"(2b)"},  # the built-in policies leave APs idle too
        "fault": None,
        "broken": broken,
        "worst": {"gap": own["worst_gap"], **_save(settings, record, folder)},
        "trials": len(tried),
        "gap": fmean(point["policies"]["user"]["gap"] for point in points),
    }


def within_limits(problem: auction.Problem, answer: Array) -> Array:
    """An answer as the APs would carry it out: without a link, or as a latecomer at a full AP, no service."""
    aps = np.where(chosen_links(problem, answer)[0], answer, -1)
    order = np.argsort(aps, kind="stable")
    place = np.arange(len(aps)) - np.searchsorted(aps[order], aps[order])
    aps[order[place >= problem._loads.limits(problem.shape[0])[1][aps[order]]]] = -1
    return aps


def _ask(solver: Solver, settings: Settings, seconds: float, trials: list[Any]) -> Iterator[Record]:
    with Runner(solver, MEMORY) as runner:
        runner.start()
        for trial in trials:
            record = _measure(runner, seconds, Trial(settings, *trial).snapshot)
            yield {"trial": trial, **record}
            if "fault" in record:
                return


def _measure(runner: Runner, seconds: float, snapshot: Snapshot) -> Record:
    if len(snapshot.linked) == 0:
        return {"measures": snapshot.measures(np.full(snapshot.network.shape[1], -1)), "broken": {}}
    outcome = runner.solve(problem := _named_problem(snapshot), seconds)
    if outcome.status == "infeasible":
        return {"fault": {"status": "no answer", "message": outcome.message or "it returned None"}}
    if outcome.status != "answer":
        return {"fault": {"status": outcome.status, "message": outcome.message}}
    try:
        answer = assignment_of(problem, outcome.answer)
    except ValueError as error:
        return {"fault": {"status": "no assignment", "message": str(error)}}
    broken: dict[str, str] = {}
    for violation in infeasibilities(problem, answer):
        broken.setdefault(violation.condition, violation.message)
    measures = snapshot.measures(snapshot.for_all_stations(within_limits(problem, answer)))
    return {"measures": measures, "broken": broken, "answer": answer}


def _named_problem(snapshot: Snapshot) -> auction.Problem:
    """What the policy gets, with a table's names if it comes from one."""
    if not isinstance(snapshot.network, TableNetwork):
        return snapshot.linked_problem
    aps, stations = snapshot.network.names()
    linked = tuple(stations[j] for j in snapshot.linked)
    return replace(snapshot.linked_problem, ap_names=aps, station_names=linked)


def _save(settings: Settings, record: Record, folder: Path) -> Record:
    """Write a trial's problem, the policy's answer, and the moves from there to the optimum."""
    m, n, index = record["trial"]
    saved: Record = {"aps": m, "stations": n, "trial": index, "files": [], "moves": [], "first_moves": []}
    snapshot = Trial(settings, m, n, index).snapshot
    if len(snapshot.linked):
        auction.write(problem := _named_problem(snapshot), folder / "worst.json")
        saved["files"].append(str(folder / "worst.json"))
    if "answer" in record:
        change = Handover(answer := within_limits(problem, record["answer"]))
        moves = _in_names(problem, change.moves(change.solve(problem).assignment))
        first_moves = _in_names(problem, auction.check(problem, answer).moves)
        given = _in_names(problem, enumerate(record["answer"].tolist()))
        for name, header, rows in ("answer", ("station", "ap"), given), ("moves", MOVE, moves):
            with output(path := folder / f"worst-{name}.csv") as (file, _):
                write_rows(file, header, rows)
            saved["files"].append(str(path))
        for key, rows in ("moves", moves), ("first_moves", first_moves):
            saved[key] = [dict(zip(MOVE, row, strict=True)) for row in rows]
    return saved


def _in_names(problem: auction.Problem, rows: Any) -> list[tuple[Any, ...]]:
    """Rows of a station and APs. No AP becomes None, and a number that is no AP stays."""
    names = {-1: None} | dict(enumerate(problem.ap_names or ()))
    return [(name_of(problem.station_names, j), *(names.get(i, i) for i in aps)) for j, *aps in rows]
