"""Limits, positions and answers are read as a problem's table is, and matched with it by name."""

import json

import numpy as np
import pandas
import pytest

import auction
from auction.formats.answers import load_answer, read_answer, write_solution
from auction.formats.current import read_handover
from auction.formats.side_tables import read_limits, read_positions
from auction.handover import Handover

from .samples import xlsx

PROBLEM = auction.Problem.from_dense(
    [[9, 1, 5], [1, 9, 2]], ap_names=["hall", "Room no. 2."], station_names=["ann", "bob", "#cy"]
)
FORMS = {
    "clean": str,
    "title": lambda text: "Plan for May, floor 2\n\n" + text,
    "comments": lambda text: "# made by hand\n" + text.replace("\n", "\n# checked\n", 2),
    "footnote": lambda text: text + "\nSource: the caretaker\n",
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";"),
    "tabs in UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "an index": lambda text: "".join(f"{k or ''},{line}\n" for k, line in enumerate(text.splitlines())),
    "workbook": lambda text: xlsx("Plan\n\n" + text),
}


@pytest.fixture
def save(tmp_path):
    def write(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "file"

    return write


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("header", ["ap,most", "Project,Capacity (seats)"])
def test_limits(save, form, header):
    path = save(FORMS[form](f"{header}\nhall,1\nRoom no. 2.,2\n"))
    assert {name: each.tolist() for name, each in read_limits(path, PROBLEM, []).items()} == {"most": [1, 2]}


@pytest.mark.parametrize("form", FORMS)
def test_positions(save, form):
    path = save(FORMS[form]("X (m),Y (m),site\n1,2,hall\n3,4,Room no. 2.\n5,6,#cy\n"))
    aps, stations = read_positions(path, PROBLEM, [])
    assert (aps.tolist(), stations[2].tolist()) == ([[1, 2], [3, 4]], [5, 6])


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("header", ["station,ap\n", "pupil,project\n"])
def test_an_answer(save, form, header):
    path = save(FORMS[form](f"{header}bob,Room no. 2.\n#cy,hall\nann,hall\n"))
    assert read_answer(path, PROBLEM).tolist() == [0, 1, 0]


@pytest.mark.parametrize("content", ["ap\n0\n1\n0\n", '["hall", "Room no. 2.", "hall"]'])
def test_a_list_of_aps_may_have_a_heading_or_names(save, content):
    assert list(read_answer(save(content), PROBLEM)) == [0, 1, 0]


def test_a_row_of_limits_for_an_unknown_ap_is_no_footnote(save):
    with pytest.raises(auction.InputError, match="line 3, column 1: the problem has no AP 'The big attic'"):
        read_limits(save("ap,most\nhall,1\nThe big attic,2\n"), PROBLEM, [])


def test_a_row_of_limits_is_no_header(save):
    with pytest.raises(auction.InputError, match="needs the header ap,least,most"):
        read_limits(save(",hall,lab\ncapacity,2,1\n"), PROBLEM, [])


@pytest.mark.parametrize("ending", ["csv", "json"])
@pytest.mark.parametrize(("ours", "theirs"), [("e\u0301", "\xe9"), ("\xe9", "e\u0301")])
def test_an_accent_may_be_a_character_of_its_own(tmp_path, ending, ours, theirs):
    problem, other = (auction.Problem.from_dense([[1, 2], [4, 3]], ap_names=["a", e]) for e in (ours, theirs))
    write_solution(other, auction.solve(other), tmp_path / f"a.{ending}")
    assert auction.check(problem, read_answer(tmp_path / f"a.{ending}", problem)).ok


@pytest.mark.parametrize("key", ["station_names", "stations"])
def test_an_answer_is_worth_what_its_own_names_say(save, key):
    path = save(json.dumps({"assignment": [0, 1, 0], key: ["bob", "ann", "#cy"]}))
    verdict = auction.check(PROBLEM, read_answer(path, PROBLEM))
    assert (verdict.ok, verdict.objective) == (False, 7)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ({"station_names": ["bob", "ann", "zoe"]}, "no station 'zoe'"),
        ({"station_names": ["bob", "ann", "ann"]}, "only one side has '#cy'"),
        ({"ap_names": ["hall", "attic"]}, "no AP 'attic'"),
        ({"ap_names": "hall"}, "must be a list"),
    ],
)
def test_names_in_an_answer_that_do_not_match_are_an_error(save, names, cause):
    with pytest.raises(auction.InputError, match=cause):
        read_answer(save(json.dumps({"assignment": [0, 1, 0]} | names)), PROBLEM)


def stored_verdict(problem, path):
    answer, document, _ = load_answer(path, problem)
    handover = read_handover(problem, None, None, [], document.get("handover"))
    verdict = (handover.check if handover else auction.check)(problem, answer, partial=True)
    return verdict.ok, verdict.objective, {violation.condition for violation in verdict.violations}


def test_reordering_a_named_problem_or_answer_changes_no_verdict(tmp_path):
    random, verdicts = np.random.default_rng(0), []
    for k in range(60):
        m, n = random.integers(2, 5), random.integers(4, 8)
        values = np.ma.array(random.integers(0, 30, (m, n)), mask=random.random((m, n)) < 0.2)
        problem = auction.Problem.from_dense(values, ap_names="ABCD"[:m], station_names="stuvwxyz"[:n])
        problem = problem.with_loads(
            **[{}, {"most": 2}, {"least": 0, "load_cost": [0, 4], "unserved": 3}][k % 3]
        )
        handover = Handover(random.integers(-1, m, n), 5 * (k % 2))
        best = handover.solve(problem, partial=True)
        spoiled = auction.Solution(random.permutation(best.assignment), None)
        turned = problem.derive(aps=random.permutation(m), stations=random.permutation(n))
        for solution in best, spoiled:
            for path in tmp_path / "a.json", tmp_path / "a.csv":
                write_solution(problem, solution, path, {"handover": vars(handover)})
                verdicts.append(stored_verdict(problem, path))
                assert stored_verdict(turned, path) == verdicts[-1]
            series = pandas.Series([ap for _, ap, _ in solution.rows(problem)], problem.station_names)
            for each in problem, turned:
                verdict = auction.check(each, series.sample(frac=1, random_state=k), partial=True)
                assert (verdict.ok, verdict.objective) == verdicts[-1][:2]
    assert 60 < sum(ok for ok, *_ in verdicts) < 180  # right and wrong answers were both among them
