"""Problem (2) in IBM CPLEX, the paper's reference."""

import cplex
import numpy as np

from ..auction import AuctionError, LimitError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import MIP_LARGEST, program

FREE_EDITION_LIMIT = 1016  # the error code


def build(arrays: Arrays) -> Run:
    links, (m, n) = arrays.as_links(), arrays.shape
    costs, matrix, lower, _ = program(links)
    model = cplex.Cplex()
    for mute in (
        model.set_log_stream,
        model.set_results_stream,
        model.set_warning_stream,
        model.set_error_stream,
    ):
        mute(None)
    model.linear_constraints.add(senses="G" * m + "E" * n, rhs=lower.tolist())
    columns = [[rows, [1.0, 1.0]] for rows in matrix.indices.reshape(-1, 2).tolist()]
    model.variables.add(obj=costs.tolist(), columns=columns)  # the relaxation has an integral vertex

    def run() -> Array | None:
        try:
            model.solve()
        except cplex.exceptions.CplexSolverError as error:
            if error.args[2] == FREE_EDITION_LIMIT:
                raise LimitError(
                    "the free edition of cplex stops at 1,000 variables or constraints"
                ) from None
            raise
        status, codes = model.solution.get_status(), model.solution.status
        if status in (codes.infeasible, codes.infeasible_or_unbounded):
            return None
        if status != codes.optimal:
            raise AuctionError(f"cplex stopped early: {model.solution.get_status_string()}")
        return links.assignment(np.array(model.solution.get_values()) > 0.5)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True)
