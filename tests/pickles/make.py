"""Pickle problems and their solutions with a release: ``PYTHONPATH=ITS_CHECKOUT python make.py COMMIT``.

Each case is pickled twice: as `solve` returned it, and after its certificate was read.
"""

import pickle
import sys
import zipfile
from pathlib import Path

import numpy as np

import auction
from auction import Problem


def problems():
    """Problems by name, each with the options of `solve`. The sizes reach each path of the engine."""
    rng = np.random.default_rng(0)
    ap, station = np.r_[np.arange(300) % 120, rng.integers(120, size=300)], np.tile(np.arange(300), 2)
    ap, station = np.unique([ap, station], axis=1)
    for kind, unit in ("integers", 1), ("floats", 0.1):
        small = Problem.from_dense(np.array([[9, 8, 7, 3], [2, 1, 5, 1], [1, 3, 2, 2]]) * unit)
        links = Problem.from_links(ap, station, rng.integers(100, size=len(ap)) * unit, maximize=False)
        yield f"small {kind}", small, {}
        yield f"paper {kind}", small, {"method": "paper"}
        yield f"links {kind}", links, {}
        yield f"matrix {kind}", Problem.from_dense(np.outer(range(110), range(110)) % 97 * unit), {}
        yield (
            f"partial {kind}",
            Problem.from_links([0, 1], [0, 0], [3 * unit, unit], (2, 2)),
            {"partial": True},
        )
        if hasattr(small, "with_loads"):
            yield f"loads {kind}", small.with_loads(least=0, most=1, unserved=2 * unit), {}
    yield "huge", Problem.from_dense([[10**30, 1, 5], [10**30 + 1, 7, 2]]), {}
    if hasattr(auction, "proportional_fair"):
        yield "fair", auction.proportional_fair([[900, 800, 700], [0, 100, 500]]).with_loads(most=2), {}


if __name__ == "__main__":
    stored = {}
    for name, problem, options in problems():
        solution = auction.solve(problem, **options)
        stored[f"{name}, unread"] = pickle.dumps((problem, solution))
        assert len(solution.certificate.prices)
        stored[f"{name}, read"] = pickle.dumps((problem, solution))
    with zipfile.ZipFile(
        Path(__file__).with_name(f"{sys.argv[1]}.zip"), "x", zipfile.ZIP_DEFLATED
    ) as archive:
        for name, content in stored.items():
            archive.writestr(name, content)
