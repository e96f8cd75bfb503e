"""Measure every solver on every instance, and judge each answer."""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ... import auction
from ...auction.exact import fraction, to_float
from ...auction.formats.stored import finite
from ...auction.verdict import is_optimal
from ...baselines.arrays import Arrays
from .. import families
from ..isolation.outcome import Outcome
from ..isolation.runner import Runner
from ..runs import machine
from ..runs.journal import Journal, Record, digest
from ..runs.parallel import Workers
from ..solvers import COMMAND

VERIFIED, WRONG = "verified", "wrong"
WARM_UP_SECONDS = 120  # may include compiling


@dataclass(frozen=True)
class Instance:
    """A recipe for arrays. Those of one ``family`` and different sizes share a curve."""

    family: str
    make: Callable[[], Arrays]
    identity: Any
    seed: int | None = None

    @classmethod
    def generated(cls, family: str, size: float, seed: int, floats: bool) -> "Instance":
        """An instance of one of the nine families."""
        make = partial(families.instance, family, size, seed, floats=floats)
        return cls(family + " (floats)" * floats, make, families.shape(family, size), seed)

    @classmethod
    def given(cls, name: str, arrays: Arrays) -> "Instance":
        """An instance that exists already."""
        parts = (
            str(a.tolist()) if a.dtype == object else a.tobytes()
            for a in (arrays.benefit, arrays.ap, arrays.station)
        )
        return cls(name, partial(_same, arrays), digest(arrays.shape, arrays.maximize, *parts))


def _same(arrays: Arrays) -> Arrays:
    return arrays


@dataclass(frozen=True)
class Limits:
    """What one measurement may take."""

    seconds: float
    memory: float
    repeat_for: float


def measure_all(
    instances: Sequence[Instance],
    solvers: Sequence[str],
    limits: Limits,
    journal: Journal,
    workers: Workers,
    advance: Callable[[Any], Any],
) -> tuple[list[Record], int]:
    """One record for each instance and solver, and how many of them the journal had already."""
    context = vars(limits), machine.versions(), machine.hardware()
    sources = {solver: _source(solver) for solver in solvers}
    keys = [
        {solver: digest(i.family, i.identity, i.seed, solver, sources[solver], context) for solver in solvers}
        for i in instances
    ]
    known = {
        key for key, record in journal.records.items() if record.get("verdict") not in (None, "unavailable")
    }
    resumed = [advance(key) for each in keys for key in each.values() if key in known]
    missing = ({solver: key for solver, key in each.items() if key not in known} for each in keys)
    tasks = [
        partial(_measure, instance, each, limits)
        for instance, each in zip(instances, missing, strict=True)
        if each
    ]
    try:
        for record in workers.run(tasks):
            journal.add(advance(record))
    finally:
        for runner in vars(_runners).values():
            runner.close()
    return [journal.records[key] for each in keys for key in each.values()], len(resumed)


def _source(solver: str) -> str:
    """A digest of a user's solver and the Python files beside it, so that an edit is measured anew."""
    place = solver.rpartition(":")[0]
    names = solver.split() if solver.startswith(COMMAND) else [place]
    if place and not place.endswith(".py"):
        names += [
            f"{root}/{place.replace('.', '/')}{end}"
            for root in (".", *sys.path)
            for end in (".py", "/__init__.py")
        ]
    files = {Path(name) for name in names if os.path.isfile(name)}
    files |= {beside for file in files if file.suffix == ".py" for beside in file.parent.glob("*.py")}
    return digest(*(file.read_bytes() for file in sorted(files)))


_runners = threading.local()  # each worker keeps its solvers loaded from one instance to the next


def _measure(instance: Instance, keys: dict[str, str], limits: Limits) -> Iterator[Record]:
    arrays = instance.make()
    problem, (m, n) = arrays.problem(), arrays.shape
    about = {
        "family": instance.family,
        "seed": instance.seed,
        "aps": m,
        "stations": n,
        "links": arrays.benefit.size,
    }
    about["contended"] = families.is_contended(arrays)
    for solver, key in keys.items():
        runner = vars(_runners).setdefault(solver, Runner(solver))
        runner.memory = limits.memory
        outcome = _warm_up(runner, arrays, limits) or runner.measure(
            arrays, limits.seconds, limits.repeat_for
        )
        where = {"hardware": machine.hardware(), "versions": machine.versions()}
        yield {"key": key, **about, "solver": solver, **_judge(problem, outcome), **where}


def _warm_up(runner: Runner, arrays: Arrays, limits: Limits) -> Outcome | None:
    """Let a solver compile, off the clock. Return an outcome only if it cannot go on."""
    rng, (m, n) = np.random.default_rng(0), arrays.shape
    small = families.sparse(4, 4 if m == n else 6, rng, below=9, degree=3)
    if arrays.dense:
        small = Arrays(small.shape, np.outer(np.arange(4), np.arange(small.shape[1])))
    small = Arrays(
        small.shape, small.benefit.astype(arrays.benefit.dtype), small.ap, small.station, arrays.maximize
    )
    ours = runner.solver.name == "auction"  # it compiles each kernel when an instance first needs it
    outcome = runner.measure(
        arrays if ours else small, WARM_UP_SECONDS if ours else max(limits.seconds, 10), 0
    )
    return None if runner.running else outcome


def _judge(problem: auction.Problem, outcome: Outcome) -> Record:
    """The verdict, and the measures of an answer."""
    if outcome.status == "infeasible":
        return {"verdict": WRONG, "detail": "it calls a feasible problem infeasible"}
    if outcome.status != "answer":
        return {"verdict": outcome.status, "detail": outcome.message}
    answer = outcome.answer
    verdict = auction.check(problem, answer)
    if verdict.ok and not is_optimal(problem, answer, verdict):
        verdict = auction.check(problem, answer.assignment)
    record = {
        "verdict": VERIFIED if verdict.ok else WRONG,
        "detail": "" if verdict.ok else str(verdict.violations[0]),
        "objective": finite(verdict.objective),
        **outcome.measures,
    }
    if verdict.ok and isinstance(getattr(answer, "stats", None), auction.Stats) and answer.certificate:
        record |= {name: getattr(answer.stats, name) for name in ("forward_bids", "reverse_bids")}
        record["bound"] = finite(_bound(problem, answer.certificate))
    return record


def _bound(problem: auction.Problem, proof: auction.Certificate) -> float:
    """n²⌈Δ/ε⌉ of Proposition 2. A solver that ends with ε = 0 is held to ε = 1/(m + 1)."""
    (m, n), benefit = problem.shape, problem.links[2]
    epsilon = fraction(proof.epsilon) / fraction(proof.scale) or Fraction(1, m + 1)
    return to_float(
        Fraction(n * n * max(1, math.ceil((fraction(benefit.max()) - fraction(benefit.min())) / epsilon)))
    )
