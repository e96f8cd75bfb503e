from contextlib import nullcontext

from bench.execution.journal import Journal
from bench.execution.parallel import Workers
from bench.study import run


def study(settings, path=None, advance=lambda record: record, **workers):
    with Journal(path, "study") as journal:
        return run.study(settings, journal, Workers(**workers, progress=lambda *_: nullcontext(advance)))
