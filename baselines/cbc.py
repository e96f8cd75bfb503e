"""Problem (2) as an integer program, in PuLP with its bundled CBC."""

import numpy as np
import pulp

from ..auction import AuctionError
from ..auction.exact import Array
from .adapter import Adapter, Run
from .arrays import Arrays
from .models import MIP_LARGEST


def build(arrays: Arrays) -> Run:
    links, (m, n) = arrays.as_links(), arrays.shape
    model = pulp.LpProblem("association", pulp.LpMinimize)
    chosen = [model.add_variable(f"x{k}", cat=pulp.LpBinary) for k in range(len(links.ap))]
    model += pulp.LpAffineExpression(zip(chosen, links.regrets().tolist(), strict=True))
    rows: list[list[tuple[pulp.LpVariable, int]]] = [[] for _ in range(m + n)]
    for x, i, j in zip(chosen, links.ap.tolist(), links.station.tolist(), strict=True):
        rows[i].append((x, 1))
        rows[m + j].append((x, 1))
    for index, row in enumerate(rows):
        model += pulp.LpConstraint(row, pulp.LpConstraintGE if index < m else pulp.LpConstraintEQ, rhs=1)

    def run() -> Array | None:
        model.solve(pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, msg=False, gapRel=0, gapAbs=0))
        if model.status == pulp.LpStatusInfeasible:
            return None
        if model.sol_status != pulp.LpSolutionOptimal:  # status says Optimal even for a stopped run
            raise AuctionError(f"cbc stopped early: {pulp.LpSolution[model.sol_status]}")
        return links.assignment(np.array([x.varValue for x in chosen]) > 0.5)

    return run


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True)
