"""``auction compile``."""

import time

from ..report.tables import duration
from .output import JsonFlag, print_json, print_table, progress, text_stream


def compile(as_json: JsonFlag = False) -> None:
    """Compile the whole solver now, for an image or a shared install, so that no later call waits for it."""
    from .. import precompile

    started, steps = time.perf_counter(), precompile.steps()
    with progress(len(steps), "compiling") as advance:
        for step in steps:
            advance(step())
            kernels, folder = precompile.stored()  # so that a folder that cannot be written is told at once
    seconds = time.perf_counter() - started
    facts = [("kernels", str(kernels)), ("stored in", str(folder)), ("time", duration(seconds))]
    print_table(facts, text_stream(as_json))
    if as_json:
        print_json({"kernels": kernels, "folder": str(folder), "seconds": seconds})
