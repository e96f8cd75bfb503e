"""Run a parser that damaged data can crash or send into an endless loop, in a process with limits."""

import faulthandler
import os
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, TypeVar

from ...errors import AuctionError, InputError

T = TypeVar("T")


def confined(parse: Callable[[], T], seconds: int, memory: int) -> T:
    """The result of ``parse``, with so much CPU time and further memory. Windows runs it unconfined."""
    if not hasattr(os, "fork"):
        return parse()
    import psutil

    memory += psutil.Process().memory_info().vms
    reading, writing = os.pipe()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of idle threads
        child = os.fork()
    if child == 0:
        try:
            os.close(reading)
            with open(writing, "wb") as pipe:
                _answer(parse, seconds, memory, pipe)
        finally:
            os._exit(0)
    os.close(writing)
    try:
        with open(reading, "rb") as pipe:
            result = pickle.load(pipe)  # from our own child, not from the file
    except (EOFError, pickle.UnpicklingError):
        raise InputError("it is damaged: its parser crashed, or passed its limit of time or memory") from None
    finally:
        os.waitpid(child, 0)
    if isinstance(result, AuctionError):
        raise result
    return result


def _answer(parse: Callable[[], object], seconds: int, memory: int, pipe: IO[bytes]) -> None:
    import resource

    faulthandler.disable()
    for kind, limit in (
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_AS, memory),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError):  # it is lower already, or the system has no such limit
            resource.setrlimit(kind, (limit, limit))
    try:
        result = parse()
    except AuctionError as error:
        result = error
    pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)
