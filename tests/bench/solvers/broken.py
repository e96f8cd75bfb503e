"""Solvers with one realistic bug each."""

import ctypes
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from tests.bench.solvers import correct, textbook

SWITCHES = (
    "float32",
    "int32",
    "rounds_floats",
    "clips_negatives",
    "drops_zeros",
    "epsilon_of_one",
    "epsilon_of_a_hundredth",
    "loops_when_infeasible",
    "calls_long_wars_infeasible",
    "rejects_square",
    "needs_two_links",
    "lowest_profit_as_ceiling",
    "greedy_reverse",
    "keeps_the_outbid",
    "counts_from_one",
    "ap_numbers_in_a_byte",
    "objective_without_extras",
    "stale_price",
    "understates_epsilon",
    "bids_too_often",
)
globals().update({bug: partial(textbook.solve, bug=bug) for bug in SWITCHES})
OTHERS = (
    "prunes_to_16_links",
    "penalty_too_small",
    "link_numbers_in_16_bits",
    "loads_in_8_bits",
    "ignores_idle_aps",
    "finite_infinity",
    "assumes_sorted_links",
    "crashes_on_one_ap",
    "lapjv_wrapper",
    "sparse_matcher_wrapper",
)
ONLY_LARGE = ("epsilon_of_a_hundredth", "ap_numbers_in_a_byte", *OTHERS[:4])
ONLY_SQUARE = ("lapjv_wrapper", "sparse_matcher_wrapper")


def ignores_idle_aps(problem):
    return None if correct.regret(problem) is None else problem.to_dense().argmax(axis=0)


def finite_infinity(problem):
    if correct.regret(problem) is None:
        return None
    benefits = problem.to_dense()
    assignment = benefits.argmax(axis=0)
    aps, stations = linear_sum_assignment(np.minimum(benefits.max(axis=0) - benefits, 1e12))
    assignment[stations] = aps
    return assignment


def prunes_to_16_links(problem):
    if (exact := correct.regret(problem)) is None:
        return None
    benefits = problem.to_dense()
    regrets, assignment = benefits.max(axis=0) - benefits, benefits.argmax(axis=0)
    np.put_along_axis(regrets, regrets.argsort(axis=1)[:, 16:], np.inf, axis=1)
    try:
        aps, stations = linear_sum_assignment(regrets)
    except ValueError:
        return exact
    assignment[stations] = aps
    return assignment


def penalty_too_small(problem):
    if correct.regret(problem) is None:
        return None
    benefits = problem.to_dense()
    regrets, assignment = benefits.max(axis=0) - benefits, benefits.argmax(axis=0)
    aps, stations = linear_sum_assignment(np.minimum(regrets, 10 * regrets[regrets < np.inf].max() or 1))
    assignment[stations] = aps
    return assignment


def link_numbers_in_16_bits(problem):
    ap, station, benefit = problem.links
    links = np.arange(len(ap)).astype(np.int16)
    return correct.regret(type(problem).from_links(ap, station, benefit[links], problem.shape))


def loads_in_8_bits(problem):
    assignment = correct.regret(problem)
    return None if assignment is None or np.bincount(assignment).astype(np.int8).min() < 1 else assignment


def assumes_sorted_links(problem):
    ap, _, benefit = problem.links
    if len(ap) < problem.shape[0] * problem.shape[1]:
        return correct.regret(problem)
    return correct.regret(type(problem).from_dense(benefit.reshape(problem.shape)))


def crashes_on_one_ap(problem):
    return ctypes.string_at(0) if problem.shape[0] == 1 else correct.regret(problem)


def lapjv_wrapper(problem):
    import lap

    if correct.regret(problem) is None:
        return None
    return lap.lapjv(-problem.to_dense())[2]


def sparse_matcher_wrapper(problem):
    ap, station, benefit = problem.links
    try:
        aps, stations = min_weight_full_bipartite_matching(
            csr_array((benefit, (ap, station)), problem.shape), maximize=True
        )
    except ValueError:
        return None
    return aps[np.argsort(stations)]
