"""Let Ctrl-C end a long kernel."""


def check_signals() -> None:
    """Run Python's signal handlers, whose exception then leaves the kernel.

    Compiled, it takes the GIL, so call it only every few milliseconds. Python code needs no such call.
    """
