"""The integer program in OR-Tools with SCIP."""

from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as builder
from scipy.sparse import csr_matrix

from ..auction import AuctionError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import MIP_LARGEST, program


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    costs, capacities, matrix, lower, upper = program(links)
    model: Any = builder.ModelBuilderHelper()
    bounds = np.zeros(len(costs)), capacities
    model.fill_model_from_sparse_data(*bounds, costs, lower, upper, csr_matrix(matrix))
    for link in range(len(links.ap)):
        model.set_var_integrality(link, True)

    def run() -> Array | None:
        solver: Any = builder.ModelSolverHelper("scip")
        solver.set_solver_specific_parameters("limits/gap = 0\nlimits/absgap = 0\nnumerics/epsilon = 1e-12")
        solver.solve(model)
        if solver.status() == builder.SolveStatus.INFEASIBLE:
            return None
        if solver.status() != builder.SolveStatus.OPTIMAL:
            raise AuctionError(f"ortools-ilp stopped early: {solver.status().name}")
        return links.assignment(solver.variable_values()[: len(links.ap)] > 0.5)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True, loads=True)
