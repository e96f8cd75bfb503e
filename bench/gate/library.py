"""Gate this project's own library: counts against the committed baseline, then time against a revision."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ... import auction
from ..execution.parallel import Advance
from . import cases, counts, timing
from .findings import Findings
from .sides import LostCaseError, Side


def require_checkout(root: Path) -> None:
    """Refuse any other repository."""
    if not (root / "auction" / "__init__.py").is_file():
        raise auction.InputError(
            f"{root} is no checkout of this project: name your solver, as in "
            "'auction gate mine.py:solve --base main'"
        )


def run(
    findings: Findings, base: Side | None, tree: Side, baseline: counts.Counts | None, advance: Advance
) -> None:
    """Without a baseline the counts are only taken, and without a base nothing is timed."""
    names = [*cases.PLAIN, *cases.WITH_LOADS]
    if baseline and baseline.keys().isdisjoint(cases.WITH_LOADS):
        findings.notes.append(f"the baseline has no cases with loads: to add them, run {counts.ADVICE}")
        names = list(cases.PLAIN)
    with ThreadPoolExecutor(1) as pool:  # the base compiles meanwhile
        tried = pool.submit(_declined, base, names) if base else None
        _count(findings, tree, names)
    if baseline:
        for is_failure, text in counts.differences(baseline, findings.counts):
            (findings.failures if is_failure else findings.notes).append(text)
    if base and tried and not findings.failures:
        if new := tried.result():
            findings.notes.append(f"the base cannot run {', '.join(new)}, so these are not timed")
        timed = [cases.case(name, cases.TIME_SIZE) for name in findings.counts if name not in new]
        findings.add_timings(*timing.measure(base, tree, timed, findings.threshold, advance, checked=False))
        if not (findings.timings or findings.failures):
            raise auction.InputError(
                "\n".join(["the base ran no case, so nothing was timed", *findings.notes])
            )


def _count(findings: Findings, tree: Side, names: Sequence[str]) -> None:
    with tree.fresh_process():
        tree.start()
        for name in names:
            try:
                sized = (cases.case(name, size) for size in cases.COUNT_SIZES)
                findings.counts[name] = [counts.count(tree, case) for case in sized]
            except LostCaseError as error:
                if error.declined and name in cases.WITH_LOADS:
                    findings.notes.append(str(error))  # it fails later if the baseline has this case
                else:
                    findings.lose(error)


def _declined(base: Side, names: Sequence[str]) -> list[str]:
    """The cases that are too new for the base. Any other fault shows again when it is timed."""
    declined = []
    with base.fresh_process():
        base.start()
        for name in names:
            try:
                base.solve(cases.case(name, cases.COUNT_SIZES[0]), checked=False)
            except LostCaseError as error:
                if error.declined:
                    declined.append(name)
    return declined
