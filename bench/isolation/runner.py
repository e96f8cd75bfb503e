"""Run a solver in a child process, which is reused, and killed with its children at a limit."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from typing import Any, Self

import psutil

from ...auction import Problem
from ...baselines import UnavailableError
from ...baselines.arrays import Arrays
from .outcome import Outcome

MEMORY = 4096  # MiB
START_SECONDS = 120  # to load a solver
WATCH_EVERY = 0.05  # seconds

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
from mmwave_auction.bench.isolation.worker import serve
serve(channel)
"""


class Runner:
    """One solver in isolation. What it prints is kept aside, and shown only if it crashes."""

    def __init__(self, solver: str, memory: float | None = None) -> None:
        self.solver, self.memory = solver, memory
        self._child: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        """Whether the solver is loaded."""
        return self._child is not None

    def solve(self, problem: Problem, seconds: float | None) -> Outcome:
        """Ask for one answer."""
        return self._ask(("solve", problem), seconds)

    def measure(self, arrays: Arrays, seconds: float, repeat_for: float) -> Outcome:
        """Ask for an answer with its time and memory. Short runs are repeated, within ``seconds`` more."""
        return self._ask(("measure", arrays, repeat_for), seconds + 2 * repeat_for)

    def close(self) -> None:
        """Kill the child and all that it started. The next call starts another."""
        if self._child is None:
            return
        family = self._descendants()  # some may have left the process group
        with suppress(OSError):
            os.killpg(self._child.pid, signal.SIGKILL)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        self._child.wait()
        self._child = None
        for resource in self._channel, self._lifeline, self._log:
            resource.close()
        self._folder.cleanup()

    def start(self) -> None:
        """Load the solver unless it is loaded, or raise `UnavailableError`."""
        if self._child:
            return
        (self._channel, theirs), (end, self._lifeline) = Pipe(), Pipe(duplex=False)
        self._folder = tempfile.TemporaryDirectory(
            ignore_cleanup_errors=True
        )  # also for what a killed solver leaves
        self._log = open(os.path.join(self._folder.name, "log"), "a+b")  # noqa: SIM115
        handles = theirs.fileno(), end.fileno()
        with theirs, end:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", BOOT, *map(str, handles), *filter(None, sys.path)],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=handles,
                start_new_session=True,
                env=os.environ | {"TMPDIR": self._folder.name},
            )
        loaded = self._ask(("load", self.solver), START_SECONDS)
        if loaded.status != "answer":
            self.close()
            fault = f"cannot load {self.solver} ({loaded.status}): " * (loaded.status != "unavailable")
            raise UnavailableError(fault + loaded.message)

    def _ask(self, request: tuple[Any, ...], seconds: float | None) -> Outcome:
        try:
            self.start()
        except UnavailableError as error:
            return Outcome("unavailable", message=str(error))
        try:
            self._log.truncate(0)
            self._channel.send(request)
            outcome = self._wait(seconds)
        except (EOFError, OSError):
            outcome = Outcome("crash", message=self._cause_of_death())
        if outcome.status == "crash":
            self._log.seek(max(0, os.fstat(self._log.fileno()).st_size - 300))
            last = self._log.read().decode(errors="replace").strip()
            outcome = replace(outcome, message=outcome.message + f"; it last printed {last!r}" * bool(last))
        if outcome.status in ("crash", "time-out", "out of memory"):
            self.close()
        return outcome

    def _wait(self, seconds: float | None) -> Outcome:
        assert self._child
        started, children = time.monotonic(), 0
        while not self._channel.poll(WATCH_EVERY):
            if self._child.poll() is not None:
                raise EOFError
            if seconds is not None and time.monotonic() - started > seconds:
                return Outcome("time-out", message=f"no answer in {seconds:.3g} s")
            own, others = _resident([psutil.Process(self._child.pid)]), _resident(self._descendants()[1:])
            children = max(children, others)
            if self.memory is not None and own + others > self.memory * 2**20:
                return Outcome("out of memory", message=f"it took over {self.memory:g} MiB")
            if os.fstat(self._log.fileno()).st_size > 2**22:
                self._log.truncate(0)
        outcome: Outcome = self._channel.recv()
        if outcome.measures.get("peak_bytes") is not None:
            outcome.measures["peak_bytes"] += children
        return outcome

    def _descendants(self) -> list[psutil.Process]:
        """The child's own children. The guard is the first."""
        assert self._child
        with suppress(psutil.Error):
            return sorted(
                psutil.Process(self._child.pid).children(recursive=True),
                key=lambda p: (p.create_time(), p.pid),
            )
        return []

    def _cause_of_death(self) -> str:
        assert self._child
        try:
            code = self._child.wait(1)
        except subprocess.TimeoutExpired:
            return "it closed its connection"
        return (
            f"killed by signal {-code} ({signal.strsignal(-code)})"
            if code < 0
            else f"ended with exit code {code}"
        )


def _resident(processes: list[psutil.Process]) -> int:
    size = 0
    for process in processes:
        with suppress(psutil.Error):
            size += process.memory_info().rss
    return size
