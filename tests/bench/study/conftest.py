from bench.execution.journal import Journal
from bench.execution.parallel import Workers
from bench.study import run


def study(settings, workers=None, path=None, advance=lambda record: record):
    with Journal(path, "study") as journal:
        return run.study(settings, journal, workers or Workers(), advance)
