"""A script that measures the ``auction`` package of one revision, one request a line.

It uses only the public interface, so that it runs against any revision.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np


@cache
def load(path: str) -> tuple[Callable[[], Any], Callable[[], Any]]:
    """Calls that make the problem from its arrays, and that make and solve it."""
    import auction

    arrays = dict(np.load(path))

    def problem(benefit: Any = arrays["benefit"]) -> Any:
        if benefit.ndim == 2:
            return auction.Problem.from_dense(benefit)
        return auction.Problem.from_links(
            arrays["ap"], arrays["station"], benefit, shape=tuple(arrays["shape"].tolist())
        )

    solve = (
        partial(auction.solve, start=auction.solve(problem(arrays["earlier"])))
        if "earlier" in arrays
        else auction.solve
    )
    return problem, lambda: solve(problem())


def count(path: str) -> dict[str, Any]:
    """Solve once, and check the answer."""
    import auction

    problem, solve = load(path)
    made, solution = problem(), solve()
    if not auction.check(made, solution).ok:
        raise ValueError("the answer fails its check")
    bids, scanned = solution.stats.forward_bids + solution.stats.reverse_bids, solution.stats.links_scanned
    return {
        "links": len(made.links[0]),
        "objective": solution.objective,
        "bids": int(bids),
        "links_scanned": int(scanned),
    }


def clock(path: str, seconds: float) -> dict[str, Any]:
    """The median time of as many solves as fit, and at least two."""
    solve = load(path)[1]
    times: list[float] = []
    while len(times) < 2 or sum(times) < seconds:
        started = time.perf_counter()
        solve()
        times.append(time.perf_counter() - started)
    return {"seconds": float(np.median(times))}


def start(root: str) -> dict[str, Any]:
    """Import the package, and make sure that it is the right one."""
    sys.path.insert(0, root)
    import auction

    if not Path(auction.__file__).resolve().is_relative_to(Path(root).resolve()):
        raise ImportError(f"auction was loaded from {auction.__file__}")
    return {}


def main() -> None:
    """Answer each request, a JSON list of a function's name and its arguments."""
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what the package prints is no reply
    functions: dict[str, Any] = {"start": start, "count": count, "clock": clock}
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            reply = functions[name](*arguments)
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
