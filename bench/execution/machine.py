"""What a result was measured with."""

import os
import platform
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from .fingerprint import PROJECT, imports_of
from .journal import digest

OUR_PACKAGES = ("mmwave-auction", "numba")  # besides those that the baselines import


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
    """Python, a digest of this project's source, and every installed package that an adapter imports."""
    sources = sorted(
        path for name in ("auction", "baselines", "bench") for path in (PROJECT / name).rglob("*.py")
    )
    found = {"python": platform.python_version(), "source": digest(*map(Path.read_bytes, sources))[:10]}
    imported = set().union(*map(imports_of, (PROJECT / "baselines").rglob("*.py")))
    for package in *OUR_PACKAGES, *sorted(imported - sys.stdlib_module_names - {"mmwave_auction"}):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def listed(packages: dict[str, str]) -> str:
    """Versions as one line."""
    return ", ".join(f"{name} {number}" for name, number in packages.items())
