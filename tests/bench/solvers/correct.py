"""Right solvers, each written in another way."""

import sys

import numpy as np
from scipy.optimize import linear_sum_assignment

import auction
from tests.bench.solvers import textbook

NAMES = ("regret", "padded", "scaled_auction", "noisy", "float_duals")
scaled_auction = textbook.solve


def regret(problem):
    benefits, (m, n) = problem.to_dense(), problem.shape
    if m > n or np.isinf(benefits.max(axis=0)).any():
        return None
    try:
        aps, stations = linear_sum_assignment(benefits.max(axis=0) - benefits)
    except ValueError:
        return None
    assignment = benefits.argmax(axis=0)
    assignment[stations] = aps
    return assignment


def padded(problem):
    """A square matrix, whose extra rows stand for "any AP"."""
    benefits, (m, n) = problem.to_dense(), problem.shape
    try:
        rows, stations = linear_sum_assignment(
            np.vstack([benefits, np.tile(benefits.max(axis=0), (n - m, 1))]), maximize=True
        )
    except ValueError:
        raise auction.InfeasibleError from None
    return tuple(
        row if row < m else benefits[:, j].argmax() for j, row in sorted(zip(stations, rows, strict=True))
    )


def noisy(problem):
    print("thinking" * 1000, sys.stdin.read(), flush=True)
    print("\0\x1b[2J", file=sys.stderr)
    answer = regret(problem)
    return (
        answer
        if answer is None
        else auction.Solution(answer * 1.0, problem.to_dense()[answer, range(len(answer))].sum())
    )


def float_duals(problem):
    if not (solution := textbook.solve(problem)):
        return None
    proof = solution.certificate
    duals = ((values / proof.scale).astype(float) for values in (proof.profits, proof.prices))
    return auction.Solution(
        solution.assignment, float(solution.objective), None, auction.Certificate(*duals, 1 / proof.scale)
    )
