"""What every run of the gate starts and ends with: a built copy of each revision."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..execution.runner import RunLimits
from ..execution.solvers import Solver
from . import provenance, revisions
from .findings import Findings
from .sides import BASE, TREE, Side


@contextmanager
def both_sides(
    findings: Findings, solver: Solver, root: Path, build: str | None, limits: RunLimits
) -> Iterator[tuple[Side | None, Side]]:
    """The base, if there is one, and the working tree, which is copied so that both are loaded alike."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        base, changed = None, set()
        tree = Side(TREE, solver, root, revisions.copy_tree(root, Path(folder, "tree")), limits)
        if findings.base is not None:
            copy = revisions.copy_revision(root, findings.base, Path(folder, "base"))
            base = Side(BASE, solver, root, copy, limits)
            changed = revisions.differences(base.copy, tree.copy)
            base.prepare(build, changed)
        tree.prepare(build, changed)
        yield base, tree
        if base and not findings.failures:
            loaded = base.loaded.files | tree.loaded.files
            findings.notes += provenance.unseen_changes(changed, base.copy, tree.copy, loaded)
