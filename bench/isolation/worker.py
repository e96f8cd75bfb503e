"""The child process of `bench.isolation.runner`."""

from functools import partial
from multiprocessing.connection import Connection

from ...auction import Problem, Solution, solve
from ...auction.paper import MAX_BIDS
from .. import solvers
from .outcome import Outcome, attempt
from .stopwatch import measure


def _paper(problem: Problem) -> Solution:
    """The paper's method, which declines a price war before it could be taken for a hang."""
    links = len(problem.links[0]) or 1
    return solve(
        problem,
        method="paper",
        max_bids=min(MAX_BIDS, 200 * links, links + 3 * 10**6 * problem.shape[0] // links),
    )


def serve(handle: int) -> None:
    """Load the solver that the first request names, then answer requests until killed."""
    channel = Connection(handle)
    _, name = channel.recv()
    loaded: list[solvers.Solver] = []

    def load() -> Outcome:
        loaded.append(_paper if name == "paper" else solvers.load(name))
        return Outcome("answer")

    channel.send(attempt(load))
    while True:
        kind, *arguments = channel.recv()
        channel.send(
            attempt(
                partial(loaded[0], *arguments)
                if kind == "solve"
                else partial(measure, name, loaded[0], *arguments)
            )
        )
