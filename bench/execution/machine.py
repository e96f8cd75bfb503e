"""What a result was measured with."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from .journal import digest

PACKAGES = ("mmwave-auction", "numpy", "numba", "scipy", "pulp", "ortools", "pylmcf", "lap", "lapjv", "cplex")


@cache
def hardware() -> str:
    """Processor, cores, memory and system."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*:\s*(.*)", Path("/proc/cpuinfo").read_text())[0]
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()} {platform.machine()}"


@cache
def versions() -> dict[str, str]:
    """Python, the installed solvers, and a digest of this project's source."""
    root = Path(__file__).parents[2]
    sources = sorted(
        path for package in ("auction", "baselines", "bench") for path in (root / package).rglob("*.py")
    )
    found = {
        "python": platform.python_version(),
        "source": digest(*(path.read_bytes() for path in sources))[:10],
    }
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def listed(packages: dict[str, str]) -> str:
    """Versions as one line."""
    return ", ".join(f"{name} {number}" for name, number in packages.items())
