"""Run two independent passes at once. No answer depends on whether a second thread is used."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")

PAYS_FROM = 4_000_000  # entries; on a busy machine, waking a second core can take milliseconds


def both(first: Callable[[], First], second: Callable[[], Second], entries: int) -> tuple[First, Second]:
    """The results of two calls that pass over so many entries. ``AUCTION_THREADS=1`` uses one core."""
    if entries < PAYS_FROM or os.environ.get("AUCTION_THREADS") == "1" or _cores() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:  # a lasting pool would not survive a fork
        later = pool.submit(second)
        return first(), later.result()


def _cores() -> int | None:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
