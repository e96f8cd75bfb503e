"""Results that are stored as they arrive, so that an interrupted run resumes."""

import hashlib
import json
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from ...auction import InputError
from ...auction.formats.codecs import stored
from ...auction.formats.source import naming

Record = dict[str, Any]


def digest(*parts: Any) -> str:
    """A short key for bytes and JSON values."""
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode())
    return hashed.hexdigest()[:20]


class Journal:
    """A file of JSON lines: its kind and version, then one record a line. Without a path, memory only.

    A record's ``key`` covers all that it depends on. Lines are only ever added, so an earlier run with
    other settings stays in the file, and a kill can tear the last line at most.
    """

    def __init__(self, path: Path | None, kind: str) -> None:
        self.path = path
        self.records: dict[str, Record] = {}
        self._held = ExitStack()
        if path is None:
            return
        try:
            with ExitStack() as held, naming(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                real = path.resolve()
                held.enter_context(FileLock(real.with_name(f".{real.name}.lock"), timeout=0))
                self._file = held.enter_context(path.open("a+b", buffering=0))
                self._resume(path.read_bytes(), kind)
                self._held = held.pop_all()
        except Timeout:
            raise InputError(f"another run is writing {path}: choose another folder") from None
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def add(self, record: Record) -> None:
        """Store a record that has a ``key``."""
        self.records[record["key"]] = record
        if self.path:
            try:
                self._file.write(json.dumps(record).encode() + b"\n")
            except OSError as error:
                raise InputError(f"cannot write {self.path}: {error.strerror}") from None

    def _resume(self, content: bytes, kind: str) -> None:
        opening = json.dumps(stored.envelope(kind)).encode() + b"\n"
        if opening.startswith(content):
            self._file.write(opening[len(content) :])
            return
        first, *lines = content.decode(errors="replace").split("\n")
        stored.require_kind(stored.loads(first), kind)
        for line in lines:
            with suppress(ValueError, KeyError, TypeError):  # a torn line is worked out again
                record = json.loads(line)
                self.records[record["key"]] = record
        if not content.endswith(b"\n"):
            self._file.write(b"\n")
