"""A child process that answers requests, and is killed with its children at a limit."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

import psutil

from ...baselines import UnavailableError
from .outcome import FATAL, Outcome

POSIX = os.name == "posix"  # for fork, process groups and inherited pipes
WATCH_EVERY = 0.05  # seconds
BUSIEST = 10  # a busy machine stretches a time limit by at most this factor

# The child forks a guard first, which kills the process group when this process ends, however it does.
BOOT = """
import os, sys
channel, lifeline = map(int, sys.argv[1:3])
if os.fork() == 0:
    os.close(channel)
    os.read(lifeline, 1)
    os.killpg(0, 9)
os.set_inheritable(channel, False)
sys.path[:] = sys.argv[3:]
del sys.argv[1:]
from mmwave_auction.bench.execution.worker import serve
serve(channel)
"""


class Child:
    """A running `worker`. What it prints is kept aside, and shown only if it crashes."""

    def __init__(self, environment: dict[str, str]) -> None:
        if not POSIX:
            raise UnavailableError(
                "running a solver in isolation needs a POSIX system, such as Linux, macOS or WSL on Windows"
            )
        (self._channel, theirs), (end, self._lifeline) = Pipe(), Pipe(duplex=False)
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)  # takes what a solver leaves
        self._log = open(os.path.join(self._folder.name, "log"), "a+b")  # noqa: SIM115
        handles, paths = (theirs.fileno(), end.fileno()), map(os.path.abspath, filter(None, sys.path))
        with theirs, end:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", BOOT, *map(str, handles), *paths],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=handles,
                start_new_session=True,
                env=os.environ | environment | {"TMPDIR": self._folder.name},
            )
        self.alive = True

    def close(self) -> None:
        """Kill the child and all that it started."""
        if not self.alive:
            return
        family = self._descendants()  # some may have left the process group
        with suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        self.process.wait()
        self.alive = False
        for resource in self._channel, self._lifeline, self._log:
            resource.close()
        self._folder.cleanup()

    def ask(self, request: tuple[Any, ...], seconds: float | None, memory: float | None) -> Outcome:
        """Send a request and wait, within limits of seconds and MiB. A fatal outcome closes the child."""
        try:
            self._log.truncate(0)
            self._channel.send(request)
            outcome = self._wait(seconds, memory)
        except (EOFError, OSError):
            outcome = Outcome("crash", message=self._cause_of_death())
        if outcome.status == "crash":
            self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - 300))
            if last := self._log.read().decode(errors="replace").strip():
                outcome = replace(outcome, message=f"{outcome.message}; it last printed {last!r}")
        if outcome.status in FATAL:
            self.close()
        return outcome

    def _wait(self, seconds: float | None, memory: float | None) -> Outcome:
        started, children, pid = time.monotonic(), 0, self.process.pid
        queued_before = queued_seconds(pid)
        while not self._channel.poll(WATCH_EVERY):
            if self.process.poll() is not None:
                raise EOFError
            family = self._descendants()[1:]
            queued = max(
                [queued_seconds(pid) - queued_before, *(queued_seconds(each.pid) for each in family)]
            )
            elapsed = time.monotonic() - started
            if seconds is not None and max(elapsed - queued, elapsed / BUSIEST) > seconds:
                return Outcome("time-out", message=f"no answer in {seconds:.3g} s")
            own, others = _resident([psutil.Process(pid)]), _resident(family)
            children = max(children, others)
            if memory is not None and own + others > memory * 2**20:
                return Outcome("out of memory", message=f"it took over {memory:g} MiB")
            if os.fstat(self._log.fileno()).st_size > 2**22:
                self._log.truncate(0)
        outcome: Outcome = self._channel.recv()
        if outcome.measures.get("peak_bytes") is not None:
            outcome.measures["peak_bytes"] += children
        return outcome

    def _descendants(self) -> list[psutil.Process]:
        """The child's own children. The guard is the first."""
        with suppress(psutil.Error):
            return sorted(
                psutil.Process(self.process.pid).children(recursive=True),
                key=lambda p: (p.create_time(), p.pid),
            )
        return []

    def _cause_of_death(self) -> str:
        try:
            code = self.process.wait(1)
        except subprocess.TimeoutExpired:
            return "it closed its connection"
        return (
            f"killed by signal {-code} ({signal.strsignal(-code)})"
            if code < 0
            else f"ended with exit code {code}"
        )


def queued_seconds(pid: int) -> float:
    """The seconds that a process has waited for a core, where the system says. They do not count."""
    with suppress(OSError, IndexError, ValueError):
        return int(Path(f"/proc/{pid}/schedstat").read_text().split()[1]) / 1e9
    return 0.0


def _resident(processes: list[psutil.Process]) -> int:
    size = 0
    for process in processes:
        with suppress(psutil.Error):
            size += process.memory_info().rss
    return size
