"""Proportional fairness with equal airtime, as a problem with loads."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..loads import fair_costs
from ..problem import Problem, as_problem, describe_link


def proportional_fair(rates: Any) -> Problem:
    """The problem of the greatest Σ ln(R_ij / n_i), where the n_i stations of an AP share its airtime.

    That is a_ij = ln R_ij, ``least=0`` and c(k) = k ln k − (k − 1) ln(k − 1). The geometric mean of the
    stations' rates is ``exp(objective / stations served)``.

    Args:
        rates: A `Problem` to maximise, or a matrix with APs in rows. A rate of 0 is no link. A problem
            keeps its names and its limits, but for the default ``least=1``.

    >>> from mmwave_auction.auction import solve
    >>> solve(proportional_fair([[10, 10, 10], [0, 2, 6]])).assignment.tolist()
    [0, 0, 1]
    """
    problem = as_problem(rates)
    if not problem.maximize:
        raise InputError("fairness needs rates, which are maximised, but this problem is minimised")
    if problem.load_cost is not None or problem.unserved is not None:
        raise InputError("fairness needs plain rates, but this problem has a load_cost or unserved already")
    ap, station, rate = problem._listed()
    try:
        rate = rate.astype(np.float64, copy=False)
    except OverflowError:
        raise InputError("a rate is past the range of floats") from None
    if rate.min(initial=1) < 0:
        k = int(np.argmax(rate < 0))
        raise InputError(
            f"{describe_link(problem, ap[k], station[k])} has the negative rate {rate[k]:g}; "
            "signal strengths must be turned into rates first (--signal)"
        )
    with np.errstate(divide="ignore"):
        logarithms = problem.derive(benefit=np.log(rate))
    least = 0 if np.ndim(problem.least) == 0 and problem.least == 1 else problem.least
    return logarithms.with_loads(least=least, load_cost=fair_costs(problem.shape[1]))
