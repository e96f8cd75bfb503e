"""What the releases pickled still opens, means the same, and proves itself. `make.py` wrote the archives."""

import pickle
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import auction

ARCHIVES = [zipfile.Path(Path(__file__).with_name(f"{release}.zip")) for release in ("47e5c7b", "545e2f6")]
PICKLES = {
    f"{archive.filename.stem} {each.name}": each.read_bytes()
    for archive in ARCHIVES
    for each in archive.iterdir()
}


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickle_of_a_release_opens_and_checks(name):
    problem, solution = pickle.loads(PICKLES[name])
    assert (type(problem), type(solution)) == (auction.Problem, auction.Solution)
    assert problem.has_loads == ("loads" in name or "fair" in name)
    assert auction.check(problem, solution).ok
    assert auction.solve(problem, partial=solution.partial).objective == pytest.approx(solution.objective)
    assert auction.check(*pickle.loads(pickle.dumps(pickle.loads(PICKLES[name])))).ok
    proof = solution.certificate
    spoiled = replace(proof, prices=proof.prices.astype(object) - 1000 * proof.scale)
    assert not auction.check(problem, replace(solution, certificate=spoiled)).ok
