"""The integer program in PuLP, with its bundled CBC or else one on the PATH."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pulp

from ..auction import AuctionError
from ..auction.exact import Array
from .adapter import Adapter, Run, UnavailableError
from .arrays import Arrays
from .models import MIP_LARGEST, program

ARGUMENTS = ("model.mps", "-ratio", "0", "-allow", "0", "-solve", "-solution", "answer.txt")


def build(arrays: Arrays) -> Run:
    links = arrays.as_links()
    costs, capacities, matrix, lower, upper = program(links)
    model, rows = pulp.LpProblem("association", pulp.LpMinimize), matrix.tocsr()
    x = [model.add_variable(f"x{k}", 0, most, pulp.LpInteger) for k, most in enumerate(capacities.tolist())]
    model += pulp.LpAffineExpression(zip(x, costs.tolist(), strict=True))
    terms = [(x[k], entry) for k, entry in zip(rows.indices.tolist(), rows.data.tolist(), strict=True)]
    for first, end, low, high in zip(rows.indptr[:-1], rows.indptr[1:], lower, upper, strict=True):
        sense = pulp.LpConstraintEQ if low == high else pulp.LpConstraintGE
        model += pulp.LpConstraint(terms[first:end], sense, rhs=low)
        if low < high < np.inf:
            model += pulp.LpConstraint(terms[first:end], pulp.LpConstraintLE, rhs=high)

    def run() -> Array | None:
        with tempfile.TemporaryDirectory() as folder:
            names = model.writeMPS(Path(folder, "model.mps"), rename=True)
            status, values, *_, outcome = pulp.COIN_CMD().readsol_MPS(_call(folder), model, *names)
        if status == pulp.LpStatusInfeasible:
            return None
        if outcome != pulp.LpSolutionOptimal:  # status says Optimal even for a stopped run
            raise AuctionError(f"cbc stopped early: {pulp.LpSolution[outcome]}")
        return links.assignment(np.array([values[link.name] for link in x[: len(links.ap)]]) > 0.5)

    return run


def _call(folder: str) -> Path:
    """Run CBC inside the folder, and return its answer's file. PuLP's own call splits paths at spaces."""
    answer, faults = Path(folder, "answer.txt"), []
    for binary in pulp.PULP_CBC_CMD.pulp_cbc_path, "cbc":  # the bundled one for macOS is x86 only
        try:
            done = subprocess.run([binary, *ARGUMENTS], cwd=folder, input=b"", capture_output=True)
        except OSError as error:
            faults.append(error.strerror)
            continue
        if done.returncode == 0 and answer.exists():
            return answer
        faults.append(f"no answer, and exit code {done.returncode}")
    raise UnavailableError(
        f"cbc cannot run here (PuLP's: {faults[0]}; on the PATH: {faults[1]}): "
        "install it, by `brew install cbc` or `apt install coinor-cbc`"
    )


ADAPTER = Adapter(build=build, largest=lambda shape: MIP_LARGEST, fractions=True, loads=True)
