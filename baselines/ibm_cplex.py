"""The linear program in IBM CPLEX, the paper's reference."""

from itertools import pairwise

import cplex
import numpy as np

from ..auction import AuctionError, LimitError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import MIP_LARGEST, program

FREE_EDITION_LIMIT = 1016  # the error code


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    costs, capacities, matrix, lower, upper = program(links)
    model = cplex.Cplex()
    for mute in (
        model.set_log_stream,
        model.set_results_stream,
        model.set_warning_stream,
        model.set_error_stream,
    ):
        mute(None)
    senses = np.where(upper == lower, "E", np.where(upper == np.inf, "G", "R"))
    ranges = np.where(senses == "R", upper - lower, 0)
    model.linear_constraints.add(senses="".join(senses), rhs=lower.tolist(), range_values=ranges.tolist())
    rows, entries = matrix.indices.tolist(), matrix.data.tolist()
    columns = [[rows[first:end], entries[first:end]] for first, end in pairwise(matrix.indptr)]
    model.variables.add(obj=costs.tolist(), ub=capacities.tolist(), columns=columns)  # a vertex is integral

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
        return links.assignment(np.array(model.solution.get_values()[: len(links.ap)]) > 0.5)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True, loads=True)
