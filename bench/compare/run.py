"""Measure every solver on every instance, and judge each answer."""

import math
import secrets
import threading
import timeit
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from ... import auction
from ...auction.exact import fraction, to_float
from ...auction.formats.codecs.stored import finite
from ...baselines.arrays import Arrays
from ...baselines.registry import takes_shortcut
from .. import families
from ..execution import machine
from ..execution.instances import Instance, Selection, excluding_flag, fit_to_domain
from ..execution.journal import Journal, Record, digest
from ..execution.judging import VERIFIED, WRONG, judge
from ..execution.outcome import Outcome
from ..execution.parallel import Workers
from ..execution.runner import RunLimits, Runner
from ..execution.solvers import Domain, Solver, SolverKind

SIZES = (0.01, 0.1, 1)  # shares of a family's full size
REUSABLE = (VERIFIED, WRONG, "declined")  # any other verdict may be the machine's fault, and is tried again
SHORTCUT = "answered by NumPy, as each station's best AP fits: the solver was not called"
OTHER_SOURCE = "its source is not what the run began with: it was edited, or a worker has another version"


class PinnedSolver(NamedTuple):
    """A solver, and the fingerprint that its source had when the run began."""

    solver: Solver
    fingerprint: str | None

    def key(self, instance: Instance, limits: RunLimits) -> str:
        """All that a result depends on."""
        solver, place = self.solver, (machine.versions(), machine.hardware())
        about = solver.name, solver.target, solver.matrix, solver.domain.flags(), self.fingerprint
        return digest(instance.family, instance.identity, instance.seed, about, vars(limits), place)


def instances_of(selection: Selection, seeds: int, domain: Domain) -> tuple[list[Instance], dict[str, str]]:
    """The instances inside the domain, and for each file or family outside it, the flag that rules it out."""
    given, names, sizes, seed = selection.files, selection.families, selection.sizes or SIZES, selection.seed
    if not (given or names):
        given = [
            Instance.given("paper's network", fit_to_domain(families.papers_network(seed), domain).problem())
        ]
        names, sizes = ["dense-square" if domain.dense_only else "sparse-square"], [0.025]
    flags = {each.family: domain.excludes(each.make().problem()) for each in given}
    flags |= {name: excluding_flag(name, domain) for name in names}
    skipped = {name: flag for name, flag in flags.items() if flag}
    drawn = (
        Instance.generated(name, size, each, selection.floats, domain)
        for name, size, each in product(names, sizes, range(seed, seed + seeds))
        if name not in skipped
    )
    distinct = {(each.family, each.identity, each.seed): each for each in drawn}  # --max-aps can merge sizes
    return [*(each for each in given if each.family not in skipped), *distinct.values()], skipped


def measure_all(
    instances: Sequence[Instance],
    solvers: Sequence[Solver],
    limits: RunLimits,
    journal: Journal,
    workers: Workers,
) -> tuple[list[Record], int]:
    """One record for each instance and solver, and how many of them the journal had already."""
    all_pinned, run = [PinnedSolver(each, each.fingerprint()) for each in solvers], secrets.token_hex()
    reusable = {key for key, record in journal.records.items() if record.get("verdict") in REUSABLE}
    keys, tasks, resumed = [], [], 0
    for instance in instances:
        wanted = {pinned.key(instance, limits): pinned for pinned in all_pinned}
        missing = {key: each for key, each in wanted.items() if not (each.fingerprint and key in reusable)}
        keys += list(wanted)
        resumed += len(wanted) - len(missing)
        if missing:
            tasks.append(partial(_measure, run, instance, missing, limits))
    try:
        for record in workers.run(tasks, len(keys) - resumed, "comparing"):
            journal.add(record)
    finally:
        _pool.release()
    return [journal.records[key] for key in keys], resumed


def absent_rivals(records: Sequence[Record], solvers: Sequence[Solver]) -> dict[str, str]:
    """The built-in rivals that cannot run here, each with the reason. That is no error."""
    optional = {solver.name for solver in solvers if solver.source is SolverKind.BASELINE}
    ran = {record["solver"] for record in records if record["verdict"] not in ("unavailable", "declined")}
    lost = (each for each in records if each["verdict"] == "unavailable" and each["detail"] != OTHER_SOURCE)
    return {record["solver"]: record["detail"] for record in lost if record["solver"] in optional - ran}


class _RunnerPool(threading.local):
    """A worker keeps its solvers loaded from one instance to the next, but never into another run."""

    def __init__(self) -> None:
        self.run = ""
        self.runners: dict[str, Runner] = {}
        self.checked: set[int] = set()  # the processes that loaded the source of the fingerprint

    def measure(self, run: str, pinned: PinnedSolver, arrays: Arrays, limits: RunLimits) -> Outcome:
        """What came of the solver, provided that it is the one that was fingerprinted."""
        if run != self.run:
            self.release()
            self.run = run
        solver = pinned.solver
        if not solver.folder.is_dir():  # on another machine
            solver = replace(solver, folder=Path.cwd())
        runner = self.runners.setdefault(solver.name, Runner(solver, limits.memory))
        outcome = runner.measure(arrays, limits.seconds, limits.repeat_for)
        if pinned.fingerprint and runner.running and runner.pid not in self.checked:
            if solver.fingerprint() != pinned.fingerprint:
                runner.close()
                return Outcome("unavailable", message=OTHER_SOURCE)
            self.checked.add(runner.pid)
        return outcome

    def release(self) -> None:
        """End the solvers' processes."""
        self.checked.clear()
        while self.runners:
            self.runners.popitem()[1].close()


_pool = _RunnerPool()


def _measure(
    run: str, instance: Instance, wanted: dict[str, PinnedSolver], limits: RunLimits
) -> Iterator[Record]:
    arrays = instance.make()
    problem, (m, n) = arrays.problem(), arrays.shape
    about = {
        "family": instance.family,
        "seed": instance.seed,
        "aps": m,
        "stations": n,
        "links": arrays.benefit.size,
        "contended": families.is_contended(arrays),
        "pass_seconds": _one_pass(arrays),
    }
    where = {"hardware": machine.hardware(), "versions": machine.versions()}
    for key, pinned in wanted.items():
        outcome, solver = _pool.measure(run, pinned, arrays, limits), pinned.solver
        found = _verdict(problem, outcome, 0 if solver.built_in else solver.domain.tolerance)
        if found["verdict"] == VERIFIED and takes_shortcut(solver.name, arrays):
            found["detail"] = SHORTCUT
        yield {"key": key, **about, "solver": solver.name, **found, **where}


def _one_pass(arrays: Arrays) -> float:
    """The time in which NumPy reads every link once. No solver can be much faster."""
    parts = arrays.benefit, arrays.ap, arrays.station
    return min(timeit.repeat(lambda: [part.max() for part in parts if part.size], number=1, repeat=3))


def _verdict(problem: auction.Problem, outcome: Outcome, tolerance: float) -> Record:
    """The verdict, and the measures of an answer."""
    verdict, detail, objective = judge(problem, outcome, tolerance)
    record: Record = {"verdict": verdict, "detail": detail}
    if outcome.status == "answer":
        record |= {"objective": finite(objective), **outcome.measures}
    answer, stats = outcome.answer, getattr(outcome.answer, "stats", None)
    if verdict == VERIFIED and isinstance(stats, auction.Stats) and answer.certificate:
        record |= {name: getattr(stats, name) for name in ("forward_bids", "reverse_bids")}
        if not problem.has_loads:  # Proposition 2 is about (2)
            record["bound"] = finite(_bound(problem, answer.certificate))
    return record


def _bound(problem: auction.Problem, proof: auction.Certificate) -> float:
    """n²⌈Δ/ε⌉ of Proposition 2. A solver that ends with ε = 0 is held to ε = 1/(m + 1)."""
    (m, n), benefit = problem.shape, problem.links[2]
    epsilon = fraction(proof.epsilon) / fraction(proof.scale) or Fraction(1, m + 1)
    spread = fraction(benefit.max()) - fraction(benefit.min())
    return to_float(Fraction(n * n * max(1, math.ceil(spread / epsilon))))
