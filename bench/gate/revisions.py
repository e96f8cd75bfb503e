"""Copies of the library at two revisions, each measured in a process of its own."""

import io
import json
import os
import select
import shutil
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ... import _aliases
from ...auction import InputError

REPLY_SECONDS = 120  # may include compiling


class LostCaseError(Exception):
    """A revision failed on a case, or gave no answer."""


def _git(*arguments: str, cwd: Path | None = None) -> bytes:
    try:
        return subprocess.run(["git", *arguments], cwd=cwd, capture_output=True, check=True).stdout
    except OSError as error:
        raise InputError(f"cannot run git: {error}") from None
    except subprocess.CalledProcessError as error:
        raise InputError(
            f"git {' '.join(arguments)}: {error.stderr.decode(errors='replace').strip()}"
        ) from None


def checkout() -> Path:
    """The root of the working tree around the current folder."""
    root = Path(os.fsdecode(_git("rev-parse", "--show-toplevel").strip()))
    if not (root / "auction" / "__init__.py").is_file():
        raise InputError(f"{root} has no auction package: run the gate in a checkout of this project")
    return root


def copy_tree(root: Path, folder: Path) -> Path:
    """The library as it stands, committed or not. Compiled code stays behind, and none is written back."""
    shutil.copytree(root / "auction", folder / "auction", ignore=shutil.ignore_patterns("__pycache__"))
    return _with_namespace(folder)


def _with_namespace(folder: Path) -> Path:
    """Let the library in the folder be imported under its full name too."""
    others = shutil.ignore_patterns("__pycache__", "auction", "baselines", "bench")
    shutil.copytree(Path(_aliases.__file__).parent, folder / "mmwave_auction", ignore=others)
    (folder / "mmwave_auction" / "auction").symlink_to(folder / "auction")
    return folder


def copy_revision(root: Path, revision: str, folder: Path) -> Path:
    """The library at a revision."""
    commit = (
        _git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}", cwd=root).decode().strip()
    )
    zipfile.ZipFile(io.BytesIO(_git("archive", "--format=zip", commit, "auction", cwd=root))).extractall(
        folder
    )
    return _with_namespace(folder)


class Probe:
    """A running `bench.gate.probe` on one copy."""

    def __init__(self, folder: Path, label: str) -> None:
        self.label = label
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("probe.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=folder,
            env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "compiled")},
        )
        try:
            self.ask("start", str(folder))
        except LostCaseError as error:
            self.__exit__()
            raise InputError(f"cannot import {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.kill()
        with suppress(OSError):
            self.process.communicate()

    def ask(self, *request: Any) -> dict[str, Any]:
        """Call a function of the probe."""
        assert self.process.stdin
        assert self.process.stdout
        reply: dict[str, Any] = {"error": "its process died, or gave no answer in time"}
        with suppress(OSError, ValueError):
            print(json.dumps(request, default=str), file=self.process.stdin, flush=True)
            if select.select([self.process.stdout], [], [], REPLY_SECONDS)[0]:
                reply = json.loads(self.process.stdout.readline())
            else:
                self.process.kill()
        if "error" in reply:
            raise LostCaseError(f"{self.label}: {reply['error']}")
        return reply
