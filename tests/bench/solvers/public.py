"""OR-Tools' assignment solver, which has no function of a matrix."""

import numpy as np
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment


def ortools(costs):
    rows, columns = np.nonzero(costs < np.inf)
    solver = SimpleLinearSumAssignment()
    solver.add_arcs_with_cost(rows, columns, costs[rows, columns].astype(np.int64))
    if solver.num_nodes() < len(costs) or solver.solve() != solver.OPTIMAL:
        return None
    return [solver.right_mate(row) for row in range(len(costs))]


def ortools_on_a_problem(problem):
    return ortools(-problem.to_dense().T)


def ortools_is_mended():
    return ortools(np.array([[-1, 1], [0, np.inf]])) is not None
