"""The linear program in HiGHS, through SciPy's ``milp`` (highspy cannot share a process with OR-Tools)."""

from scipy.optimize import Bounds, LinearConstraint, milp

from ..auction import AuctionError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import MIP_LARGEST, program

OPTIMAL, INFEASIBLE = 0, 2


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    costs, capacities, *rows = program(links)

    def run() -> Array | None:
        # The relaxation has an integral vertex, and is faster.
        result = milp(costs, constraints=LinearConstraint(*rows), bounds=Bounds(0, capacities))
        if result.status == INFEASIBLE:
            return None
        if result.status != OPTIMAL:
            raise AuctionError(f"highs stopped early: {result.message}")
        return links.assignment(result.x[: len(links.ap)] > 0.5)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True, loads=True)
