"""Solvers of matrices: right ones, and one for each kind of fault that public solvers have had."""

from functools import cache, partial

import numpy as np
from scipy.optimize import linear_sum_assignment as scipy


def shortest_paths(costs, dtype=float):
    """Successive shortest paths with NumPy, in the arithmetic of ``dtype``."""
    if costs.shape[0] > costs.shape[1]:
        return [(row, column) for column, row in shortest_paths(costs.T, dtype)]
    costs, (m, n) = costs.astype(dtype), costs.shape
    u, v, owner = np.zeros(m, dtype), np.zeros(n + 1, dtype), np.full(n + 1, -1)
    for start in range(m):
        owner[n], j = start, n
        distance, before, done = np.full(n, np.inf, dtype), np.full(n, n), np.zeros(n + 1, bool)
        while owner[j] >= 0:
            done[j] = True
            reduced = costs[owner[j]] - u[owner[j]] - v[:n]
            better = (reduced < distance) & ~done[:n]
            distance[better], before[better] = reduced[better], j
            waiting = np.where(done[:n], np.inf, distance)
            j = waiting.argmin()
            if (step := waiting[j]) == np.inf:
                raise ValueError("infeasible")
            u[owner[done]] += step
            v[done] -= step
            distance[~done[:n]] -= step
        while j != n:
            owner[j], j = owner[before[j]], before[j]
    return [(row, column) for column, row in enumerate(owner[:n]) if row >= 0]


def in_the_floats_given(costs):
    return shortest_paths(costs, np.float32 if costs.dtype == np.float32 else float)


def plain_python(costs):
    """The same method on lists, padded to a square: slow, and more so on a thin matrix."""
    (m, n), size, inf = costs.shape, max(costs.shape), float("inf")
    rows = [[float(x) for x in row] + [0] * (size - n) for row in costs.tolist()] + [[0] * size] * (size - m)
    u, v, owner = [0] * size, [0] * (size + 1), [-1] * (size + 1)
    for start in range(size):
        owner[size], j, distance, before, waiting = start, size, [inf] * size, [0] * size, set(range(size))
        done = []
        while owner[j] >= 0:
            done.append(j)
            for k in waiting:
                if (reduced := rows[owner[j]][k] - u[owner[j]] - v[k]) < distance[k]:
                    distance[k], before[k] = reduced, j
            waiting.remove(j := min(waiting, key=distance.__getitem__))
            if (step := distance[j]) == inf:
                return None
            for k in done:
                u[owner[k]], v[k] = u[owner[k]] + step, v[k] - step
            for k in waiting:
                distance[k] -= step
        while j != size:
            owner[j], j = owner[before[j]], before[j]
    return [(row, column) for column, row in enumerate(owner[:n]) if row < m]


def takes_only_plain_doubles(costs):
    if costs.dtype != np.float64 or not (costs.flags.c_contiguous and costs.flags.writeable):
        raise TypeError("expected a writable array of float64 in C order")
    return scipy(costs)


RIGHT = ("shortest_paths", "in_the_floats_given", "plain_python", "takes_only_plain_doubles")


def reduces_in_time(costs, loops, most_steps):
    """Jonker and Volgenant's column reduction and augmenting row reduction, to be compiled.

    With ``loops``, a row bids on though rounding has left the price where it was. Without, nothing ends
    a price war.
    """
    n = len(costs)
    prices, owner, free = np.zeros(n), np.full(n, -1), np.ones(n, np.bool_)
    for j in range(n - 1, -1, -1):
        i = costs[:, j].argmin()
        prices[j] = costs[i, j]
        if free[i]:
            owner[j], free[i] = i, False
    steps = 0
    for start in np.flatnonzero(free):
        i = start
        while i >= 0:
            j, first, second = 0, np.inf, np.inf
            for k in range(n):
                reduced = costs[i, k] - prices[k]
                if reduced < first:
                    j, first, second = k, reduced, first
                elif reduced < second:
                    second = reduced
            lowered, steps = prices[j] - (second - first), steps + 1
            moved = lowered < prices[j]
            again = first < second and not (moved and steps > 1000) if loops else moved
            outbid = owner[j]
            prices[j], owner[j] = lowered, i
            i = outbid if again else -1
            if steps > most_steps:
                return False
    return True


@cache
def compiled():
    import numba

    return numba.njit(reduces_in_time, cache=True)


def after_reduction(costs, loops, most_steps=2**62):
    applies = costs.shape[0] == costs.shape[1] and 1 < len(costs) <= 32 and float(costs.max()) < 1e100
    if applies and not compiled()(np.array(costs, float, order="C"), loops, most_steps):
        raise TimeoutError
    return scipy(costs)


loops_as_sums_round = partial(after_reduction, loops=True)
fights_a_price_war = partial(after_reduction, loops=False)


def pads_with_its_largest_value(costs):
    """Subtracting each row's and column's least then wipes out the small costs."""
    (m, n), costs = costs.shape, costs.astype(float)
    if m == n or max(m, n) > 100 or np.isinf(costs).any():
        return scipy(costs)
    square = np.full((max(m, n),) * 2, costs.max())
    square[:m, :n] = costs
    with np.errstate(all="ignore"):
        square -= square.min(axis=int(m > n), keepdims=True)
    rows, columns = scipy(square)
    real = (rows < m) & (columns < n)
    return rows[real], columns[real]


def when(condition, fault):
    return lambda costs: fault(costs) if condition(costs) else scipy(costs)


def in_float32(costs):
    return scipy(np.where(costs == np.inf, np.inf, np.minimum(costs, 1e38)).astype(np.float32))


def keeps_two_decimals(costs):
    costs = np.minimum(costs, np.where(np.isinf(costs), np.inf, 1e38))
    return scipy(
        np.where(costs.astype(np.float32) == costs, costs, costs.round(2) if costs.dtype == float else costs)
    )


def shifts_by_the_largest(costs):
    costs = costs.astype(float)
    return scipy(np.where(np.isinf(costs), np.inf, costs - costs[np.isfinite(costs)].max(initial=0)))


def takes_a_gate_for_no_link(costs):
    """Where a whole row has the highest cost, and the other costs are many and far lower."""
    levels = np.unique(costs).astype(float)
    gated = len(levels) > 4 and 100 * abs(levels[:-1]).max() < levels[-1] < np.inf
    return scipy(np.where((costs == levels[-1]).all(axis=1, keepdims=True) & gated, np.inf, costs))


def keeps_the_first_columns(costs):
    return scipy(costs[:, : 100 * len(costs)])


def keeps_the_first_rows(costs):
    return scipy(costs[: 100 * costs.shape[1]])


def columns_in_16_bits(costs):
    rows, columns = scipy(costs)
    return rows, columns.astype(np.int16)


def reads_raw_memory(costs):
    return scipy(
        np.lib.stride_tricks.as_strided(costs, strides=(costs.shape[1] * costs.itemsize, costs.itemsize))
    )


def reduces_in_its_type(costs):
    return scipy(costs - costs.min())


def negates_in_its_type(costs):
    return scipy(-costs, maximize=True)


_seen, _prices = {}, np.zeros(0)


def remembers_the_array(costs):
    if _seen.get("array") is not costs:
        _seen.update(answer=scipy(costs), array=costs)
    return _seen["answer"]


def keeps_a_large_workspace(costs):
    """Its prices are cleared only when the workspace has to grow."""
    global _prices
    answer = scipy(costs + _prices[: costs.shape[1]] if 0 < costs.shape[1] < len(_prices) else costs)
    if costs.shape[1] > max(len(_prices), 100):
        _prices = np.arange(costs.shape[1]) * 10.0
    return answer


def sorts_its_input(costs):
    answer = scipy(costs)
    if costs.flags.writeable:
        costs.sort()
    return answer


def is_of(kind, size=8):
    return lambda costs: costs.dtype.kind == kind and costs.itemsize <= size


def past(size, fault):
    return when(lambda costs: min(costs.shape) > size, fault)


float32_past_128 = past(128, in_float32)
truncates_past_256 = past(256, lambda costs: scipy(np.trunc(costs * 1.0)))
clips_past_512 = past(512, lambda costs: scipy(np.maximum(costs, 0)))
float32_past_1024 = past(1024, in_float32)
misreads_fortran_order = when(lambda costs: costs.flags.f_contiguous, reads_raw_memory)
misreads_strides = when(lambda costs: not costs.flags.forc and min(costs.strides) > 0, reads_raw_memory)
misreads_reversed = when(lambda costs: min(costs.strides) < 0, lambda costs: scipy(costs[::-1, ::-1]))
misreads_read_only = when(lambda costs: not costs.flags.writeable, lambda costs: scipy(costs > 0))
misreads_byte_order = when(lambda costs: not costs.dtype.isnative, lambda costs: scipy(costs.byteswap()))
halves_float32 = when(is_of("f", 4), lambda costs: scipy(costs.clip(-6e4, 6e4).astype(np.float16)))
overflows_small_integers = when(is_of("i", 2), reduces_in_its_type)
negates_unsigned = when(is_of("u"), negates_in_its_type)

# Each fault has the longest side of its counterexample, and words that show it to be that fault's.
HANGS = {"loops_as_sums_round": (12, "--exact-sums"), "fights_a_price_war": (12, "time-out")}
SMALL = {
    "pads_with_its_largest_value": (4, "optimality"),
    "keeps_two_decimals": (3, "--integers-only"),
    "shifts_by_the_largest": (3, "optimality"),
    "takes_a_gate_for_no_link": (6, "infeasibility"),
    "misreads_fortran_order": (3, "asfortranarray"),
    "misreads_strides": (3, "--plain-layout"),
    "misreads_reversed": (2, "::-1"),
    "misreads_read_only": (2, "writeable"),
    "misreads_byte_order": (2, "newbyteorder"),
    "halves_float32": (2, "astype('float32')"),
    "overflows_small_integers": (2, "astype('int"),
    "negates_unsigned": (2, "astype('uint"),
}
STATEFUL = {"remembers_the_array": (2, "costs[:] = wanted"), "keeps_a_large_workspace": (2, "earlier_0")}
LARGE = {
    "keeps_the_first_columns": (101, "optimality"),
    "keeps_the_first_rows": (101, "optimality"),
    "columns_in_16_bits": (40_000, "one-to-one"),
    "float32_past_128": (150, "optimality"),
    "truncates_past_256": (300, "optimality"),
    "clips_past_512": (590, "optimality"),
    "float32_past_1024": (1170, "optimality"),
}
FAULTS = HANGS | SMALL | STATEFUL | LARGE
STRICT_FAULTS = {  # by the check that fails
    "unchanged": sorts_its_input,
    "sorted": lambda costs: [each[::-1] for each in scipy(costs)],
    "empty": lambda costs: (costs.max(), scipy(costs))[1],
    "invalid": lambda costs: scipy(np.where(np.isnan(costs), np.inf, costs)),
}
