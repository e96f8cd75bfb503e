"""The one entry to both methods."""

from fractions import Fraction
from functools import cache
from importlib import import_module
from typing import Any

from . import paper
from .errors import InputError
from .exact import flushes_subnormals
from .inputs import copying
from .objective import require_readable
from .problem import Problem, as_problem
from .runtime.loading import shielded
from .solution import Solution


def solve(
    problem: Any,
    *,
    method: str = "auction",
    epsilon: float | Fraction | None = None,
    max_bids: int | None = None,
    start: Solution | None = None,
    partial: bool = False,
) -> Solution:
    """Find the best assignment, with a certificate. The same input gives the same answer, also on ties.

    Args:
        problem: A `Problem`, or an array or sparse matrix of benefits to maximise.
        method: ``"auction"`` (compiled) or ``"paper"`` (Algorithms 1 and 2 in plain Python).
        epsilon: The ε of (5), in units of benefit. The paper's method bids with it, by default with
            one small enough to be exact. The default method only takes it as an upper bound.
        max_bids: Where the paper's method gives up, by default after 1,000,000 bids.
        start: The solution of a similar problem, whose APs and stations are matched by index. Its
            prices are reused, and of all optimal answers one that moves the fewest stations is taken.
        partial: In place of raising, serve the most stations, then fill the most minimum places (in (2),
            serve the most APs), and then take the best total.
            Where ``unserved`` is set, staying out counts as served.

    Raises:
        InfeasibleError: With a witness, when there is no assignment.
        InputError: For a malformed problem or argument.
        LimitError: Past a limit of size or bids.

    >>> solution = solve([[4, 1, 3], [2, 0, 5]])
    >>> solution.assignment.tolist(), solution.objective, solution.gap
    ([0, 0, 1], 10, 0)
    """
    if method == "paper":
        if start is not None or partial:
            raise InputError("start and partial need the default method")
        return paper.Auction(
            as_problem(problem), epsilon, paper.MAX_BIDS if max_bids is None else max_bids
        ).solve()
    if type(problem) is not Problem and not copying.is_plain_matrix(problem):
        problem = as_problem(problem)
    if method != "auction":
        raise InputError(f"method must be 'auction' or 'paper', not {method!r}")
    if max_bids is not None:
        raise InputError("max_bids needs method='paper': the default method always ends")
    if start is not None and not isinstance(start, Solution):
        raise InputError(f"start must be a Solution, not {type(start).__name__}")
    if flushes_subnormals():
        require_readable(as_problem(problem))
    return engine().solve(problem, None if epsilon is None else paper.as_epsilon(epsilon), start, partial)


@cache
def engine() -> Any:
    """`engine.dispatch`, which is imported when it is first needed."""
    copying.use_kernels()
    return shielded(import_module, ".engine.dispatch", __package__)
