"""A solver for loads by linear assignment, with one row for each place at an AP, and its bugs."""

from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

BUGS = {  # and the checks that may catch each first
    "cap_off_by_one": {"most", "infeasibility"},
    "minimum_of_at_most_one": {"(2b)", "infeasibility"},
    "last_cost_does_not_repeat": {"optimality"},
    "first_row_of_costs_for_all": {"optimality"},
    "unserved_only_if_forced": {"optimality"},
    "unserved_counts_as_zero": {"optimality"},
}


def solve(problem, bug=None):
    (m, n), benefits = problem.shape, problem.to_dense()
    least = np.broadcast_to(problem.least, m)
    most = np.minimum(np.broadcast_to(n if problem.most is None else problem.most, m), n)
    costs = np.zeros(1) if problem.load_cost is None else problem.load_cost
    costs = np.broadcast_to(costs, (m, costs.shape[-1]))
    most = most + (bug == "cap_off_by_one")
    least = np.minimum(least, 1) if bug == "minimum_of_at_most_one" else least
    costs = costs[[0] * m] if bug == "first_row_of_costs_for_all" else costs
    if bug == "last_cost_does_not_repeat":
        costs = np.hstack([costs, np.zeros((m, 1))])
    if least.sum() > n:
        return None
    places = [(i, k) for i in range(m) for k in range(most[i])]
    rows = [benefits[i] - costs[i, min(k, costs.shape[1] - 1)] for i, k in places]
    if problem.unserved is not None:
        if (
            bug == "unserved_only_if_forced"
            and (served := solve(problem.with_loads(unserved=None))) is not None
        ):
            return served
        places += [(-1, n)] * n
        rows += [np.broadcast_to(0 if bug == "unserved_counts_as_zero" else problem.unserved, n)] * n
    if len(places) < n:
        return None
    empty = np.array([[-np.inf if i >= 0 and k < least[i] else 0] for i, k in places])
    try:
        chosen = linear_sum_assignment(
            np.hstack([rows, empty.repeat(len(places) - n, axis=1)]).T, maximize=True
        )[1]
    except ValueError:
        return None
    return [places[place][0] for place in chosen[:n]]


globals().update({bug: partial(solve, bug=bug) for bug in BUGS})
