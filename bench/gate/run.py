"""One run of the gate: copy both revisions, build them, and compare."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..execution.instances import Selection
from ..execution.runner import RunLimits
from ..execution.solvers import Solver
from . import counts, library, provenance, revisions, user_solver
from .findings import Findings
from .sides import BASE, TREE, Side


def run(
    findings: Findings,
    solver: Solver,
    root: Path,
    cases: Selection | counts.Counts | None,
    build: str | None,
    limits: RunLimits,
    advance: Callable[[Any], Any],
) -> None:
    """Fill in the findings. ``cases`` is a user's selection, or our library's baseline if it has one.

    The working tree is copied as the base is, so that both are built and loaded alike.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        base, changed = None, set()
        tree = Side(TREE, solver, root, revisions.copy_tree(root, Path(folder, "tree")), limits)
        if findings.base is not None:
            copy = revisions.copy_revision(root, findings.base, Path(folder, "base"))
            base = Side(BASE, solver, root, copy, limits)
            changed = revisions.differences(base.copy, tree.copy)
            base.prepare(build, changed)
        tree.prepare(build, changed)
        if isinstance(cases, Selection):
            assert base
            user_solver.run(findings, base, tree, cases, advance)
        else:
            library.run(findings, base, tree, cases, advance)
        if base and not findings.failures:
            loaded = base.loaded.files | tree.loaded.files
            findings.notes += provenance.unseen_changes(changed, base.copy, tree.copy, loaded)
