"""Seeded calls of every kind: shapes, number types, layouts, loads, warm starts and the drop-in."""

import sys
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array

import auction
from auction import Problem

STRUCTURES = {
    "uniform": lambda rng, m, n: rng.random((m, n)),
    "ties": lambda rng, m, n: rng.integers(4, size=(m, n)) / 4,
    "product": lambda rng, m, n: np.outer(rng.random(m), rng.random(n)),
    "line": lambda rng, m, n: abs(rng.random((m, 1)) - rng.random(n)),
    "skewed": lambda rng, m, n: 0.9 * rng.random((m, 1)) + 0.1 * rng.random((m, n)),
    "gated": lambda rng, m, n: np.where(rng.random((m, n)) < 3 / n, rng.random((m, n)) / 100, 1),
    "affinity": lambda rng, m, n: np.exp(-600 * abs(rng.random((m, 1)) - rng.random(n))),
}
NUMBERS = {
    "floats": lambda x: x,
    "large floats": lambda x: 1e12 * x,
    "float32": lambda x: x.astype(np.float32),
    "uint8": lambda x: (255 * x).astype(np.uint8),
    "int32": lambda x: (1e6 * x).astype(np.int32),
    "10**13": lambda x: (1e13 * x).astype(np.int64),
    "10**18": lambda x: (1e18 * x).astype(np.int64),
    "maxsize": lambda x: np.where(x > 0.7, sys.maxsize, (1e6 * x).astype(np.int64)),
    "1e30": lambda x: np.where(x > 0.7, 1e30, x),
}
LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": lambda x: x.repeat(2, axis=-1)[..., ::2],
    "read-only": lambda x: np.broadcast_to(x, x.shape),
}
FORMS = "drop-in", "array", "matrix", "holes", "links", "shuffled links", "csr"
LOADS = {
    "plain": lambda rng, m, n: {},
    "plain too": lambda rng, m, n: {},
    "plain again": lambda rng, m, n: {},
    "caps": lambda rng, m, n: {"least": 0, "most": n // m + 1},
    "tight": lambda rng, m, n: {"least": n // m, "most": rng.integers(2, size=m) + n // m},
    "unserved": lambda rng, m, n: {
        "least": 0,
        "most": max(1, n // m - 1),
        "unserved": 10 ** int(rng.integers(13)),
    },
    "convex": lambda rng, m, n: {"least": 0, "load_cost": np.sort(rng.random(n))},
    "integer costs": lambda rng, m, n: {"load_cost": np.sort(rng.integers(1000, size=(m, 4)))},
}


class Case:
    """One call, of about so many pairs of AP and station. Calling it gives the answer as plain values."""

    def __init__(self, seed, fewest, most):
        rng = np.random.default_rng(seed)
        self.kinds = [str(rng.choice(list(kinds))) for kinds in (STRUCTURES, NUMBERS, LAYOUTS, FORMS, LOADS)]
        structure, numbers, self.layout, self.form, loads = self.kinds
        pairs, stretch = fewest * (most / fewest) ** rng.random(), rng.choice([0.8, 1, 1, 1.2, 3, 15])
        m = max(1, round((pairs / stretch) ** 0.5))
        self.shape = m, n = m, max(1, round(m * stretch))
        self.matrix = NUMBERS[numbers](STRUCTURES[structure](rng, m, n))
        self.linked = rng.random((m, n)) < rng.choice([2 / m, 8 / m, 0.6])
        self.linked[np.arange(n) % m, np.arange(n)] |= rng.random() < 0.8
        self.maximize, self.warm, self.partial = (rng.random(3) < [0.3, 0.3, 0.5]).tolist()
        self.loads = LOADS[loads](rng, m, n)
        ways = {"maximize": self.maximize, "warm": self.warm, "partial": self.partial}
        self.name = f"seed {seed}: {m} × {n}, {', '.join([*self.kinds, *filter(ways.get, ways)])}"

    def problem(self, matrix):
        laid_out, (ap, station) = LAYOUTS[self.layout], self.linked.nonzero()
        if self.form == "array":
            return laid_out(matrix)
        if self.form in ("matrix", "holes"):
            given = matrix if self.form == "matrix" else np.where(self.linked, matrix, np.nan)
            problem = Problem.from_dense(laid_out(given), self.maximize)
        elif self.form == "csr":
            problem = Problem.from_sparse(
                csr_array((matrix[ap, station], (ap, station)), self.shape), self.maximize
            )
        else:
            order = np.random.default_rng(0).permutation(len(ap)) if "shuffled" in self.form else slice(None)
            links = (laid_out(array[order]) for array in (ap, station, matrix[ap, station]))
            problem = Problem.from_links(*links, self.shape, self.maximize)
        return problem.with_loads(**self.loads) if self.loads else problem

    def __call__(self, check=False):
        if self.form == "drop-in":
            return np.array(
                auction.linear_sum_assignment(LAYOUTS[self.layout](self.matrix), self.maximize)
            ).tolist()
        problem, start = self.problem(self.matrix), None
        with suppress(auction.InfeasibleError):
            if self.warm:
                before = self.matrix.copy()
                before[:, ::5] = before[::-1, ::5]
                start = auction.solve(self.problem(before), partial=self.partial)
        try:
            solution = auction.solve(problem, start=start, partial=self.partial)
        except auction.InfeasibleError as error:
            return str(error)
        assert not check or auction.check(problem, solution).ok, self.name
        return [solution.assignment.tolist(), solution.objective, solution.gap]
