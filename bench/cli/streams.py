"""Standard output and error, safe for users' text and for a disk that is full or a reader that has left."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

# All control characters but tab and newline, and the marks that break a line or reverse its direction.
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class Guarded:
    """A text stream that spells out control characters, and keeps its ``failure`` in place of raising."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        with self._keeping_failure():
            self.stream.write(CONTROL.sub(lambda found: repr(found[0])[1:-1], text))
        return len(text)

    def writelines(self, lines: Any) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        with self._keeping_failure():
            self.stream.flush()

    @contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            with suppress(OSError), open(os.devnull, "w") as nowhere:  # or Python's last flush fails too
                os.dup2(nowhere.fileno(), self.stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[Guarded]:
    """Guard both streams, whoever prints. The result is standard output."""
    output: Any = Guarded(sys.stdout)
    errors: Any = Guarded(sys.stderr)
    with redirect_stdout(output), redirect_stderr(errors):
        yield output
    errors.flush()


def open_closed_streams() -> None:
    """Stand in for the streams that the process was started without. Reading gives nothing; writing fails."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDONLY), mode))
