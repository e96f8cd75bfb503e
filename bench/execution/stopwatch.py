"""Time and memory of one solver, from arrays in memory to the answer."""

import ctypes
import gc
import re
import statistics
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ...auction.runtime.compiled import signatures
from ...baselines import registry
from ...baselines.arrays import Arrays
from .outcome import Outcome

Build = Callable[[], Callable[[], Any]]  # makes a solver's model, and returns the call that solves it
MOST_RUNS = 50


def of_baseline(name: str, arrays: Arrays) -> Build:
    """An outside solver gets bare arrays, in numbers that it can hold, and pays for none of our checks."""
    return partial(registry.adapter(name).build, registry.fit(arrays, name)[0])


def measure(build: Build, repeat_for: float, memory: bool) -> Outcome:
    """Run until ``repeat_for`` seconds are used. Times are medians, and memory is that of the first run.

    If one of our kernels was compiled or loaded meanwhile, those runs were a warm-up, and are made again.
    That can follow a first solve, after which `Problem` validates by compiled code.
    """
    while True:
        kernels = len(signatures())
        outcome = _repeat(build, repeat_for, memory)
        if len(signatures()) == kernels:
            return outcome


def _repeat(build: Build, repeat_for: float, memory: bool) -> Outcome:
    runs: list[tuple[float, float]] = []
    before, peak = _reset_peak() if memory else None, None
    while not runs or (sum(total for total, _ in runs) < repeat_for and len(runs) < MOST_RUNS):
        answer = None
        started = time.perf_counter()
        run = build()
        built = time.perf_counter()
        answer = run()
        runs.append((time.perf_counter() - started, built - started))
        del run
        if before is not None and peak is None:
            peak = max(0, _status("VmHWM") - before)
    seconds, building = map(statistics.median, zip(*runs, strict=True))
    measures = {"seconds": seconds, "build_seconds": building, "peak_bytes": peak, "runs": len(runs)}
    measures["solve_seconds"] = statistics.median(total - building for total, building in runs)
    return Outcome("infeasible" if answer is None else "answer", answer, measures=measures)


def _reset_peak() -> int | None:
    """The resident size, from which the peak now counts. None where the system cannot do that."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)  # or memory that an earlier run freed would look free of charge
        Path("/proc/self/clear_refs").write_text("5")
        return _status("VmRSS")
    return None


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])
