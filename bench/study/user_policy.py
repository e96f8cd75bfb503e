"""A user's policy on the study's networks: its measures, the limits that it breaks, and its worst case.

Its results are never reused, since a policy can depend on files that no fingerprint covers.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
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
from .trial import generator

TrialId = tuple[int, int, int]  # m, n and the number of the trial
CLUSTER_TASKS = 16  # each loads the policy anew
IDLE = "(2b)"


@dataclass(frozen=True)
class PolicyRun:
    """What a policy did, in the order of the trials. After a ``fault`` it is not asked again."""

    solver: Solver
    settings: Settings
    records: list[Record]
    fault: Record | None

    @classmethod
    def run(
        cls, name: str, settings: Settings, seconds: float, workers: Workers, advance: Callable[[Any], Any]
    ) -> "PolicyRun":
        """Raises `UnavailableError` if the policy cannot be loaded."""
        solver = describe(name, domain=Domain(loads=True))
        cases = [(m, n, index) for m, n in settings.points for index in range(settings.trials)]
        count = min(len(cases), CLUSTER_TASKS if workers.scheduler else workers.jobs)
        tasks = [partial(_ask, solver, settings, seconds, cases[start::count]) for start in range(count)]
        found = {record["case"]: record for record in map(advance, workers.run(tasks))}
        records = [found[case] for case in cases if case in found]
        return cls(solver, settings, records, next((each for each in records if "fault" in each), None))

    def measures(self) -> dict[tuple[int, int], list[Record]]:
        """The measures of each trial, by point. There are none after a fault."""
        points: dict[tuple[int, int], list[Record]] = {}
        for record in () if self.fault else self.records:
            points.setdefault(record["case"][:2], []).append(record["measures"])
        return points

    def summary(self, points: list[Record], folder: Path) -> Record:
        """Sum up, and save the network of the fault, or else the worst one."""
        for name in "worst.json", "worst-answer.csv", "worst-moves.csv":
            (folder / name).unlink(missing_ok=True)
        summary: Record = {"name": self.solver.name, "ok": False, "fault": None, "broken": {}, "worst": None}
        if self.fault:
            return summary | {"fault": self.fault["fault"], "worst": self._save(self.fault, folder)}
        broken = Counter(condition for record in self.records for condition in record["broken"])
        point = max(points, key=lambda point: point["policies"]["user"]["worst_gap"])
        own = point["policies"]["user"]
        case = point["aps"], point["stations"], own["worst_trial"]
        worst = next(record for record in self.records if record["case"] == case)
        return summary | {
            "ok": broken.keys() <= {IDLE},  # the built-in policies break that one too
            "trials": len(self.records),
            "gap": float(np.mean([point["policies"]["user"]["gap"] for point in points])),
            "broken": {
                condition: {"trials": count, "first": self._first(condition)}
                for condition, count in broken.items()
            },
            "worst": {"gap": own["worst_gap"], **self._save(worst, folder)},
        }

    def _first(self, condition: str) -> str:
        return next(record["broken"][condition] for record in self.records if condition in record["broken"])

    def _save(self, record: Record, folder: Path) -> Record:
        m, n, index = record["case"]
        saved: Record = {"aps": m, "stations": n, "trial": index, "files": [], "moves": [], "first_moves": []}
        problem = _problem_of(self.settings, record["case"])[1]
        if problem is None:
            return saved
        auction.write(problem, folder / "worst.json")
        saved["files"].append(str(folder / "worst.json"))
        if "answer" not in record:
            return saved
        given = record["answer"]
        answer = within_limits(problem, given)
        change = Handover(answer)
        saved["moves"] = _named(problem, change.moves(change.solve(problem).assignment))
        saved["first_moves"] = _named(problem, auction.check(problem, answer).moves)
        answers = [(name_of(problem.station_names, j), _ap(problem, i)) for j, i in enumerate(given.tolist())]
        moves = [tuple(move.values()) for move in saved["moves"]]
        for name, header, rows in (
            ("worst-answer.csv", ("station", "ap"), answers),
            ("worst-moves.csv", ("station", "from", "to"), moves),
        ):
            with output(folder / name) as (file, _):
                write_rows(file, header, rows)
            saved["files"].append(str(folder / name))
        return saved


def within_limits(problem: auction.Problem, answer: Array) -> Array:
    """An answer as the APs would carry it out: without a link, or as a latecomer at a full AP, no service."""
    aps = np.where(chosen_links(problem, answer)[0], answer, -1)
    order = np.argsort(aps, kind="stable")
    place = np.arange(len(aps)) - np.searchsorted(aps[order], aps[order])
    aps[order[place >= problem._loads.limits(problem.shape[0])[1][aps[order]]]] = -1
    return aps


def _problem_of(settings: Settings, case: TrialId) -> tuple[Snapshot, auction.Problem | None]:
    """A trial's snapshot, and its problem in the table's names. There is none if no station has a link."""
    snapshot = Snapshot.draw(settings, *case[:2], generator(settings, *case))[0]
    if len(snapshot.linked) == 0:
        return snapshot, None
    if not isinstance(snapshot.network, TableNetwork):
        return snapshot, snapshot.linked_problem
    aps, stations = snapshot.network.names()
    return snapshot, replace(
        snapshot.linked_problem, ap_names=aps, station_names=tuple(stations[j] for j in snapshot.linked)
    )


def _ask(solver: Solver, settings: Settings, seconds: float, cases: list[TrialId]) -> Iterator[Record]:
    with Runner(solver, MEMORY) as runner:
        runner.start()
        for case in cases:
            record = _judge(runner, seconds, *_problem_of(settings, case))
            yield {"case": case, **record}
            if "fault" in record:
                return


def _judge(runner: Runner, seconds: float, snapshot: Snapshot, problem: auction.Problem | None) -> Record:
    if problem is None:
        return {"measures": snapshot.measures(np.full(snapshot.network.shape[1], -1)), "broken": {}}
    outcome = runner.solve(problem, seconds)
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


def _ap(problem: auction.Problem, i: int) -> str | int | None:
    if i == -1:
        return None
    return name_of(problem.ap_names, i) if 0 <= i < problem.shape[0] else i


def _named(problem: auction.Problem, moves: Any) -> list[Record]:
    names = problem.station_names
    return [
        {"station": name_of(names, j), "from": _ap(problem, old), "to": _ap(problem, new)}
        for j, old, new in moves
    ]
