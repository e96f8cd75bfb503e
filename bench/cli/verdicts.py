"""What ``auction verify`` prints and saves."""

import hashlib
import json
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TextIO

from ... import auction
from ...auction.formats.codecs.stored import problem_document
from ..execution.domain import EXACT
from ..execution.runner import MEMORY
from ..execution.solvers import Domain, Source
from ..verify import display
from ..verify.run import Failure, Report, Verifier
from ..verify.survey import MAGNITUDES, SHAPES, Cell, Place, Survey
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
        self._say(*report.remarks.values())
        hollow = None if self.replay and report.passed["infeasibility"] else report.hollow
        document = self._counts(report) | {"ok": not (report.failures or hollow), "checks": checks}
        for failure in report.failures.values():
            document["failure"] = self._failure("FAILED,", failure, report, self.output)
        if not report.failures:
            self._say(f"FAILED, nothing was shown: {hollow}" if hollow else "passed")
        return document

    def survey(self, survey: Survey) -> Document:
        """The map, an example of each distinct failure, and the widest domain that passed."""
        report, cells = survey.report, dict(survey.cells)
        largest = max(survey.domain.max_magnitude or 0, EXACT)
        shapes = [shape for shape in SHAPES if any(place.shape == shape for place in cells)]
        rows = [
            [
                numbers,
                f"{min(bound, largest):.0e}",
                *(_word(cells.get(Place(numbers, bound, shape))) for shape in shapes),
            ]
            for numbers, bounds in MAGNITUDES.items()
            for bound in bounds
            if any(place[:2] == (numbers, bound) for place in cells)
        ]
        self._reading()
        print_table([("numbers", "up to", *shapes), *rows], self.stream)
        self._say("(a number names a failure below; - was not tried in full)")
        document, failures = self._counts(report), []
        for failure, traits, number in survey.findings:
            path = self.output and self.output.with_stem(f"{self.output.stem}-{number}")
            failures.append(self._failure(f"FAILURE {number},", failure, report, path))
            failures[-1]["traits"] = sorted(traits.names)
        safe = None if report.hollow else survey.safe
        flags = None if safe is None else self._flags(safe)
        command = None if flags is None else self._command(flags)
        if report.hollow:
            self._say("", f"nothing was shown: {report.hollow}")
        if command:
            self._say(
                "", f"the widest domain that passed, on {survey.confirmed_on:,} more problems:", command
            )
        else:
            self._say("", "no domain passed")
        ok = safe is not None and not failures
        self._say(
            "passed" if ok else f"FAILED in {len(failures)} distinct way{'' if len(failures) == 1 else 's'}"
        )
        listed = [
            place._asdict() | asdict(cell) | {"findings": sorted(cell.findings)}
            for place, cell in sorted(cells.items())
        ]
        found = {"cells": listed, "failures": failures, "flags": flags, "command": command}
        return document | {"ok": ok, "survey": found} | ({"failure": failures[0]} if failures else {})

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
        size = f"up to {report.largest[0]} {'rows' if solver.matrix else 'APs'}"
        self._say("", "; ".join([", ".join(parts), size, *([] if self.replay else [f"--seed {self.seed}"])]))
        if report.left_out:
            self._say(f"{report.left_out} of the largest problems were left out, as the solver is slow")
        return {
            "solver": solver.name,
            "seed": self.seed,
            **counts,
            "with_loads": report.with_loads,
            "left_out": report.left_out,
            "domain": asdict(solver.domain),
            "returns": reading and str(reading),
            "remarks": list(report.remarks.values()),
        }

    def _failure(self, label: str, failure: Failure, report: Report, output: Path | None) -> Document:
        """Show a failure, and store its problem under a name that follows from its content."""
        solver, problem = self.verifier.solver, problem_document(failure.case.problem)
        self._say("", f"{label} {display.explain(failure, solver, report.expression)}")
        mark = hashlib.sha256(json.dumps(problem).encode()).hexdigest()[:8]
        path = self.replay or str(output or f"counterexample-{mark}.json")
        if not self.replay:
            auction.write(failure.case.problem, path, format="json")
        domain = solver.domain  # a matrix solver's probes keep to it
        flags = self._flags(
            domain if solver.matrix else Domain(tolerance=domain.tolerance, loads=domain.loads)
        )
        replay = self._command([*flags, "--replay", path])
        self._say("", f"replay: {replay}")
        document: Document = {"check": failure.check, "kind": failure.kind, "message": failure.message}
        document |= {"problem": problem, "file": path, "replay": replay, "repeats": failure.repeats}
        if not solver.matrix:
            return document
        python = display.snippet(failure, solver, report.expression)
        return document | {
            "matrix": display.as_lists(failure.case.problem),
            "python": python,
            "hint": display.hint(failure),
        }

    def _flags(self, domain: Domain) -> list[str]:
        seconds, memory = self.verifier.seconds, self.verifier.runner.memory
        flags = [*(["--matrix"] if self.verifier.solver.matrix else []), *domain.flags()]
        flags += ["--timeout", f"{seconds:g}"] if seconds else []
        return flags + (["--memory", f"{memory:g}"] if memory != MEMORY else [])

    def _command(self, flags: list[str]) -> str:
        solver = self.verifier.solver
        name = ["--command", solver.target] if solver.source is Source.PROGRAM else [solver.name]
        return shlex.join(["auction", "verify", *name, *flags])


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
