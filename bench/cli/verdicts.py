"""What ``auction verify`` prints and saves."""

import hashlib
import json
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TextIO

from ...auction.atomic import atomic_write
from ..execution.domain import EXACT
from ..execution.runner import MEMORY
from ..execution.solvers import Domain, SolverKind
from ..verify import display
from ..verify.replay import call_document
from ..verify.report import Failure, Report
from ..verify.run import Verifier
from ..verify.survey import MAGNITUDES, SHAPES, Cell, DomainSurvey, Place
from ..verify.traits import ARRAYS
from .output import print_lines, print_table

Document = dict[str, Any]


@dataclass
class Printer:
    """Each method prints one kind of result, and returns the same for ``--json``."""

    verifier: Verifier
    seed: int
    replay: str | None
    output: Path | None
    stream: TextIO

    def report(self, report: Report) -> Document:
        """An ordinary run."""
        checks = {
            name: dict(zip(("status", "detail"), report.status(name), strict=True)) | {"title": check.title}
            for name, check in self.verifier.checks.items()
        }
        self._reading()
        rows = [(each["title"], each["status"], each["detail"]) for each in checks.values()]
        print_table([row for row in rows if row[1] != "skipped"], self.stream)
        if skipped := [detail for _, status, detail in rows if status == "skipped"]:
            self._say(f"skipped {len(skipped)} of {len(rows)} checks: {_reasons(skipped)}")
        judged = any(report.passed.get(name) for name in ("infeasibility", "empty", "invalid"))
        reason = None if self.replay and judged else report.inconclusive_reason
        document = self._counts(report) | {"ok": not (report.failures or reason), "checks": checks}
        for failure in report.failures.values():
            document["failure"] = self._failure("FAILED,", failure, report, self.output)
        if not report.failures:
            self._say(f"FAILED, nothing was shown: {reason}" if reason else f"passed. {_covered(document)}")
        return document

    def survey(self, survey: DomainSurvey) -> Document:
        """The map, an example of each distinct failure, and the widest domain that passed."""
        report, cells = survey.report, dict(survey.cells)
        largest = max(survey.domain.max_magnitude or 0, EXACT)
        shapes = [shape for shape in SHAPES if any(place.shape == shape for place in cells)]
        rows = [
            [
                numbers,
                f"{bound if bound > 1e100 else min(bound, largest):.0e}",
                *(_word(cells.get(Place(numbers, bound, shape))) for shape in shapes),
            ]
            for numbers, bounds in MAGNITUDES.items()
            for bound in bounds
            if any(place[:2] == (numbers, bound) for place in cells)
        ]
        self._reading()
        print_table([("numbers", "up to", *shapes), *rows], self.stream)
        arrays = {name: self._array_word(name, survey) for name in ARRAYS if self._takes_arrays}
        for word in dict.fromkeys(arrays.values()):
            self._say(f"arrays, {word}: {', '.join(name for name in arrays if arrays[name] == word)}")
        self._say("(a number names a failure below; - was not tried in full)")
        document, failures = self._counts(report), []
        for failure, traits, number in survey.findings:
            path = self.output and self.output.with_stem(f"{self.output.stem}-{number}")
            failures.append(self._failure(f"FAILURE {number},", failure, report, path))
            failures[-1]["traits"] = sorted(traits.names)
        safe = None if report.inconclusive_reason else survey.safe
        flags = None if safe is None else self._flags(safe, self.verifier.strict and not survey.fails_strict)
        command = None if flags is None else self._command(flags)
        if report.inconclusive_reason:
            self._say("", f"nothing was shown: {report.inconclusive_reason}")
        if command:
            self._say(
                "", f"the widest domain that passed, on {survey.confirmed_on:,} more problems:", command
            )
        else:
            self._say("", "no domain passed")
        ok = safe is not None and not failures
        verdict = "passed" if ok else f"FAILED in {len(failures)} distinct way{'s' * (len(failures) != 1)}"
        self._say(f"{verdict}. {_covered(document)}")
        listed = [
            place._asdict() | asdict(cell) | {"findings": sorted(cell.findings)}
            for place, cell in sorted(cells.items())
        ]
        found = {"cells": listed, "arrays": arrays, "failures": failures, "flags": flags, "command": command}
        return document | {"ok": ok, "survey": found} | ({"failure": failures[0]} if failures else {})

    @property
    def _takes_arrays(self) -> bool:
        return self.verifier.solver.matrix and self.verifier.solver.source is SolverKind.FUNCTION

    def _array_word(self, name: str, survey: DomainSurvey) -> str:
        cell = survey.arrays.get(name)
        return "refused" if name in self.verifier.refused and not (cell and cell.findings) else _word(cell)

    def _say(self, *texts: str) -> None:
        print_lines([line for text in texts for line in text.split("\n")], self.stream)

    def _reading(self) -> None:
        if self.verifier.solver.matrix:
            self._say(f"the solver returns {self.verifier.reading or 'no matching for an easy matrix'}", "")

    def _counts(self, report: Report) -> Document:
        solver, reading = self.verifier.solver, self.verifier.reading
        counts = {part: getattr(report, part) for part in ("problems", "contended", "infeasible", "declined")}
        parts = [
            f"{count:,} {part}" for part, count in counts.items() if part != "contended" or not solver.matrix
        ]
        parts += [f"{report.with_loads:,} with loads"] if report.with_loads else []
        refused = [name for name in ARRAYS if name in self.verifier.refused]
        notes = [*report.notes.values()]
        notes += (
            [f"the solver refuses {', '.join(refused)}, as with {self.verifier.refused[refused[0]]:.120}"]
            if refused
            else []
        )
        self._say(*(f"note: {note}" for note in notes))
        size = f"up to {max(report.shapes, default=[0])[0]:,} {'rows' if solver.matrix else 'APs'}"
        self._say("", "; ".join([", ".join(parts), size, *([] if self.replay else [f"--seed {self.seed}"])]))
        covered = report.coverage(solver.domain, refused)
        if not self._takes_arrays:
            covered.pop("arrays", None)
        if solver.matrix and not self.verifier.strict:
            covered.setdefault("left out by flags", []).append("the checks of --strict")
        return {
            "solver": solver.name,
            "seed": self.seed,
            **counts,
            "with_loads": report.with_loads,
            "left_out": len(report.too_slow),
            "covered": covered,
            "domain": asdict(solver.domain),
            "returns": reading and str(reading),
            "remarks": notes,
        }

    def _failure(self, label: str, failure: Failure, report: Report, output: Path | None) -> Document:
        """Show a failure, and store its problem under a name that follows from its content."""
        solver, problem = self.verifier.solver, call_document(failure.case.call)
        text = json.dumps(problem)
        path = self.replay or str(
            output or f"counterexample-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
        )
        stored = None if self.replay else path  # a replayed file may be of any format
        self._say("", f"{label} {display.explain(failure, solver, report.expression, stored)}")
        if stored:
            with atomic_write(stored) as file:
                file.write(text + "\n")
        domain = solver.domain  # a matrix solver's probes keep to it
        domain = domain if solver.matrix else Domain(tolerance=domain.tolerance, loads=domain.loads)
        flags = self._flags(domain, self.verifier.strict)
        replay = self._command([*flags, "--replay", path])
        self._say("", f"replay: {replay}")
        document: Document = {"check": failure.check, "kind": failure.kind, "message": failure.message}
        document |= {"problem": problem, "file": path, "replay": replay, "repeats": failure.repeats}
        document["hint"] = display.hint(failure)
        if solver.matrix:
            document["matrix"] = display.as_lists(failure.case.problem)
        if self._takes_arrays:
            document["python"] = display.snippet(failure, solver, report.expression, stored)
        return document

    def _flags(self, domain: Domain, strict: bool) -> list[str]:
        seconds, memory = self.verifier.pace.timeout, self.verifier.runner.memory
        flags = [
            *(["--matrix"] if self.verifier.solver.matrix else []),
            *["--strict"] * strict,
            *domain.flags(),
        ]
        flags += ["--timeout", f"{seconds:g}"] if seconds else []
        return flags + (["--memory", f"{memory:g}"] if memory != MEMORY else [])

    def _command(self, flags: list[str]) -> str:
        solver = self.verifier.solver
        name = ["--command", solver.target] if solver.source is SolverKind.PROGRAM else [solver.name]
        return shlex.join(["auction", "verify", *name, *flags])


def _covered(document: Document) -> str:
    return "Covered: " + "; ".join(
        f"{name}{'' if name.endswith('up to') else ':'} {', '.join(items)}"
        for name, items in document["covered"].items()
    )


def _reasons(details: list[str]) -> str:
    """Each reason once, with all that the solver does not return in one."""
    start = "the solver returns no "
    absent = list(dict.fromkeys(each.removeprefix(start) for each in details if each.startswith(start)))
    others = dict.fromkeys(each for each in details if not each.startswith(start))
    return "; ".join([*([start + ", no ".join(absent)] if absent else []), *others])


def _word(cell: Cell | None) -> str:
    if cell is None:
        return "-"
    if cell.findings:
        return f"fail {','.join(map(str, sorted(cell.findings)))}"
    if cell.slow or cell.cut_short:
        return "slow" if cell.slow else "-"
    return "pass" if cell.passed else "declined"
