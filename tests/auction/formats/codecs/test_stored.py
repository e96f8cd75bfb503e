"""Our own documents: every version opens, answers round-trip, and no key is dropped in silence."""

import io
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given

import auction
from auction import Problem, Solution
from auction.formats.answers import load_answer, read_answer, write_solution
from auction.formats.codecs import json_arrays, stored
from bench.verify import Domain
from bench.verify.strategies import problems
from tests.auction.formats.samples import SAMPLE

STORED = Path(__file__).parents[3] / "stored"
PROBLEM, SOLUTION = (
    json.loads((STORED / "v1" / name).read_text()) for name in ("problem.json", "solution.json")
)
NAMED = auction.read(STORED / "v1/problem.json")


@pytest.fixture
def answer(tmp_path):
    """Save text or bytes, and read them as an answer."""

    def save_and_read(content, problem=SAMPLE):
        (tmp_path / "answer").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_answer(tmp_path / "answer", problem)

    return save_and_read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["problem.json", "problem.csv"])
@pytest.mark.parametrize("solution", ["solution.json", "solution.csv"])
def test_version_1_files_open(name, solution):
    problem = auction.read(STORED / "v1" / name)
    assert (problem.shape, problem.ap_names) == ((2, 3), ("hall", "lab"))
    assert auction.check(problem, read_answer(STORED / "v1" / solution, problem)) == auction.Verdict(
        (), 10.5, 0
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["problem.json", "problem.npz"])
def test_version_2_files_open_with_their_loads(name):
    problem = auction.read(STORED / "v2" / name)
    assert (problem.least.tolist(), problem.most, problem.unserved) == ([0, 1], 1, -1)
    assert (problem.load_cost.tolist(), problem.station_names) == ([1, 3], ("a", "b", "c"))
    solution = read_answer(STORED / "v2/solution.json", problem)
    assert auction.check(problem, solution) == auction.Verdict((), 6.5, 0)
    assert (
        read_answer(STORED / "v2/solution.csv", problem).tolist()
        == solution.assignment.tolist()
        == [0, -1, 1]
    )


@pytest.mark.parametrize(("loads", "version"), [({}, 1), ({"least": 1}, 1), ({"most": 2}, 2)])
def test_only_a_problem_with_loads_gets_the_version_that_the_first_release_refuses(tmp_path, loads, version):
    for ending in "json", "npz":
        auction.write(SAMPLE.with_loads(**loads), tmp_path / f"a.{ending}")
    assert json.loads((tmp_path / "a.json").read_text())["version"] == version
    with np.load(tmp_path / "a.npz") as arrays:
        assert arrays["version"] == version


def test_a_problem_without_loads_is_written_as_the_first_release_wrote_it(tmp_path):
    for name in "problem.json", "problem.csv":
        auction.write(NAMED, tmp_path / name)
        assert (tmp_path / name).read_text() == (STORED / "v1" / name).read_text()


def as_npz(document):
    np.savez(file := io.BytesIO(), **document)
    return file.getvalue()


@pytest.mark.parametrize("save", [json.dumps, as_npz])
def test_a_later_version_is_refused_with_advice(read, save):
    with pytest.raises(auction.InputError, match=r"version 99.*upgrade"):
        read(save(PROBLEM | {"version": 99}))


@pytest.mark.parametrize("save", [json.dumps, as_npz])
def test_an_unknown_key_of_a_problem_is_a_warning(read, save):
    assert read(save(PROBLEM)).warnings == ()
    assert "'maximise' (is 'maximize' meant?)" in read(save(PROBLEM | {"maximise": False})).warnings[0]


@pytest.mark.parametrize("save", [json.dumps, as_npz])
def test_loads_in_version_1_are_used_with_a_warning(read, save):
    reading = read(save(PROBLEM | {"most": 2}))
    assert (reading.problem.most, "set the version to 2" in reading.warnings[0]) == (2, True)


@pytest.mark.parametrize("part", [None, "certificate", "stats"])
def test_an_unknown_key_of_a_solution_is_a_warning(answer, part):
    document = SOLUTION | ({part: SOLUTION[part] | {"odd": 1}} if part else {"odd": 1})
    with pytest.warns(UserWarning, match="'odd'"):
        assert auction.check(NAMED, answer(json.dumps(document), NAMED)).ok


@pytest.mark.parametrize("ending", ["json", "csv", "tsv.gz"])
@pytest.mark.parametrize("long", [False, True])
@given(problem=problems(domain=Domain(max_magnitude=1e30, tolerance=1e-9, minimize=True)))
def test_a_stored_answer_passes_its_check(tmp_path, monkeypatch, ending, long, problem):
    if long:
        monkeypatch.setattr(stored, "ARROW_FROM", 1)
        monkeypatch.setattr(json_arrays, "PIECE", 4)
    write_solution(problem, auction.solve(problem, partial=True), tmp_path / f"answer.{ending}")
    assert auction.check(problem, read_answer(tmp_path / f"answer.{ending}", problem), partial=True).ok


def test_a_partial_solution_comes_back_whole_and_in_int64(tmp_path):
    problem = Problem.from_links([0, 1], [0, 0], [3, 5], (2, 2))
    solution = auction.solve(problem, partial=True)
    write_solution(problem, solution, tmp_path / "a.json", {"handover": {"cost": 5}})
    again, document, _ = load_answer(tmp_path / "a.json", problem)
    assert (again.partial, again.idle_aps, again.unreachable_stations) == (True, (0,), (1,))
    assert (again.stats, document["handover"]) == (solution.stats, {"cost": 5})
    assert {array.dtype.name for array in (again.assignment, again.certificate.prices)} == {"int64"}


@pytest.mark.parametrize(("unserved", "row"), [(None, "b,,"), (-2, "b,,-2.0")])
def test_a_station_without_an_ap_is_blank_in_a_table(tmp_path, unserved, row):
    problem = NAMED.with_loads(unserved=unserved)
    write_solution(problem, Solution(np.array([0, -1, 1]), 0), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[2] == row
    assert read_answer(tmp_path / "a.csv", problem).tolist() == [0, -1, 1]


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("problem", [SAMPLE, NAMED])
@pytest.mark.parametrize(
    "content",
    [
        *("[0, -1, 1]", "[0, null, 1]", '{"assignment": [0, null, 1]}', "0 -1 1", "0,,1", "0\n\n1\n"),
        *("0\nNA\n1", "0.0e+00\n-1.0e+00\n1.0e+00\n", npy([0, np.nan, 1])),
    ],
    ids=lambda content: repr(content)[:20],
)
def test_a_bare_answer_may_leave_a_station_unserved(answer, problem, content):
    found = answer(content, problem)
    assert getattr(found, "assignment", found).tolist() == [0, -1, 1]


def test_a_table_from_pandas_may_leave_a_station_unserved(answer):
    assert answer(pandas.DataFrame({"station": [2, 1, 0], "ap": [1, None, 0]}).to_csv()).tolist() == [
        0,
        -1,
        1,
    ]


def test_only_an_earlier_answer_may_name_what_the_problem_lacks(answer, tmp_path):
    with pytest.raises(auction.InputError, match="line 3, column 1: the problem has no station 'z'"):
        answer("station,ap\na,hall\nz,lab\nb,attic\nc,lab\n", NAMED)
    found = load_answer(tmp_path / "answer", NAMED, earlier=True)
    assert (found.answer.tolist(), found.unknown) == ([0, -1, 1], ["z", "attic"])
