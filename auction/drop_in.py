"""SciPy's `linear_sum_assignment`, with the same arguments, results and exceptions."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .engine.work import DONE, NO_PATH
from .errors import InfeasibleError, InputError
from .exact import Array, as_integers
from .inputs.copying import FLOAT64, INT64, PLAIN_TYPES, laid_out
from .problem import Problem
from .solver import engine, solve

INVALID = "matrix contains invalid numeric entries"
INFEASIBLE = "cost matrix is infeasible"


def linear_sum_assignment(cost_matrix: ArrayLike, maximize: bool = False) -> tuple[Array, Array]:
    """Pair rows with columns one to one, as many as the shorter side has, at the least total cost.

    This is a drop-in for `scipy.optimize.linear_sum_assignment`. The total is exactly the least, for integers
    of any size and for floats at their exact values. Among equal totals the pairs may differ from SciPy's.

    Args:
        cost_matrix: Wide, square, tall or empty. Infinity forbids a pair (minus infinity, to maximise).
        maximize: Find the greatest total instead.

    Returns:
        The rows in rising order, and the column of each.

    Raises:
        InputError: A ValueError, for what is no matrix, or holds NaN or the other infinity.
        InfeasibleError: A ValueError, if the forbidden pairs leave no answer. It carries no witness.
        TypeError: For an array that does not hold real numbers.

    >>> rows, columns = linear_sum_assignment([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
    >>> rows.tolist(), columns.tolist()
    ([0, 1, 2], [1, 0, 2])
    """
    if "torch._dynamo" in sys.modules and (compiler := sys.modules["torch"].compiler).is_dynamo_compiling():
        return compiler.disable(linear_sum_assignment)(cost_matrix, maximize)  # or it traces our NumPy calls
    matrix: Any = cost_matrix
    if type(matrix) is not np.ndarray or matrix.ndim != 2 or matrix.dtype not in PLAIN_TYPES:
        matrix = _matrix(cost_matrix)
        if matrix.dtype.hasobject and len(matrix) <= matrix.shape[1]:
            return _by_python_integers(matrix, maximize)
    m, n = matrix.shape
    if m > n:
        columns, rows = linear_sum_assignment(matrix.T, maximize)
        order = rows.argsort()
        return rows[order], columns[order]
    if m == 0:
        return np.empty(0, INT64), np.empty(0, INT64)
    outcome, rows, columns = engine().assign(laid_out(matrix), bool(maximize))
    if outcome == DONE:
        return rows, columns
    raise InfeasibleError(INFEASIBLE) if outcome == NO_PATH else InputError(INVALID)


def _matrix(given: Any) -> Array:
    """Costs with the same optima as int64 or float64 or, where neither holds them, as Python's numbers."""
    matrix = np.asarray(given)
    if matrix.dtype.hasobject or (isinstance(given, list | tuple) and _may_be_rounded(matrix)):
        exact = np.array(given, object)
        suspects = exact.flat if matrix.dtype.hasobject else set(exact[abs(matrix) >= 2.0**53].tolist())
        large = {
            int(item) for item in suspects if isinstance(item, int | np.integer) and abs(int(item)) > 2**53
        }
        # Among floats, a `Problem` too lets `sys.maxsize` be rounded.
        forbidding = {sys.maxsize, -sys.maxsize} if matrix.dtype == float else set()
        if any(abs(item) >= 2**1023 or float(item) != item for item in large - forbidding):
            numbers = [
                int(x) if isinstance(x, int | np.integer) else float(np.float64(x)) for x in exact.flat
            ]
            matrix = np.array(numbers, object).reshape(exact.shape)
        elif isinstance(given, np.ndarray) and not large:
            matrix = matrix.astype(FLOAT64, casting="safe")  # which raises what SciPy raises
        elif matrix.dtype.hasobject:
            matrix = np.asarray(given, FLOAT64)
    elif matrix.dtype.kind == "u" and matrix.itemsize == 8:
        matrix = (matrix ^ np.uint64(2**63)).view(INT64)
    elif matrix.dtype.kind in "biu":
        matrix = matrix.astype(INT64, copy=False)
    elif isinstance(given, np.ndarray):
        matrix = matrix.astype(FLOAT64, casting="safe")
    elif matrix.dtype != FLOAT64:
        matrix = np.asarray(given, FLOAT64)
    if matrix.ndim != 2:
        raise InputError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    return matrix


def _may_be_rounded(matrix: Array) -> bool:
    """Whether NumPy may have made floats of large integers. Past 64 bits it keeps them as they are."""
    return matrix.dtype == float and bool(((abs(matrix) >= 2.0**53) & (abs(matrix) <= 2.0**64)).any())


def _by_python_integers(matrix: Array, maximize: bool) -> tuple[Array, Array]:
    """As problem (2), with one more AP for the spare columns, which it serves better than any other."""
    (m, n), costs = matrix.shape, matrix.astype(object) * (-1 if maximize else 1)
    if not ((costs == costs) & (costs != -math.inf)).all():
        raise InputError(INVALID)
    ap, station = np.nonzero(costs != math.inf)
    values = as_integers(costs[ap, station])[0].astype(object)
    if m < n:
        ap, station = np.append(ap, np.full(n, m)), np.append(station, np.arange(n))
        values = np.append(values, np.full(n, values.min(initial=0) - 1, object))
    try:
        row_of = solve(Problem.from_links(ap, station, values, (m + (m < n), n), maximize=False)).assignment
    except InfeasibleError:
        raise InfeasibleError(INFEASIBLE) from None
    return np.arange(m), row_of.argsort()[:m]
