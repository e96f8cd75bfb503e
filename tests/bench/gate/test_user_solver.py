"""The gate in a user's repository."""

import shlex
import sys

import pytest

import auction
from bench.gate import revisions, timing
from bench.gate.findings import Findings
from bench.gate.user_solver import ENOUGH_SECONDS

from .conftest import EXACT, GATE, gate, git

GREEDY = """
def match(costs):
    taken = []
    for row in costs:
        taken.append(min(set(range(len(row))) - set(taken), key=row.__getitem__))
    return taken
"""


def test_a_slowdown_in_an_imported_file_fails_and_the_repository_is_left_alone(
    cli, write, monkeypatch, tmp_path
):
    write("bench/settings.py", "SECONDS = 1.3")
    write(".git/page.md", "earlier\n")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / ".git/page.md"))
    before = git("status", "--porcelain", "--ignored")
    code, document = gate(cli, *GATE)
    assert (code, document["failures"]) == (1, ["costs.csv: 1.30× the time of HEAD"])
    assert git("status", "--porcelain", "--ignored") == before
    page = (tmp_path / ".git/page.md").read_text()
    assert page.startswith("earlier\n\n## Gate FAILED: solver:solve against HEAD")
    assert "| costs.csv | 3 s | 1.30 | 1.30 | 1.30 | 2 |" in page


@pytest.mark.slow
def test_a_family_grows_until_it_can_be_timed(cli, write, tmp_path):
    write("baselines.py", "from scipy.optimize import linear_sum_assignment as match")
    write("bench/settings.py", f"SECONDS = {ENOUGH_SECONDS / 100}")
    git("commit", "-qam", "Use SciPy")
    flags = "--families", "dense-square,ties", "--square-only", "--summary", "gate.md"
    code, document = gate(cli, "gate", "solver.py:solve", "--matrix", "--base", "HEAD", *flags)
    assert (code, document["notes"]) == (0, ["ties: skipped, as --square-only rules it out"])
    assert [timing["case"] for timing in document["timings"]] == ["dense-square 128 × 128 seed 4"]
    assert "Gate passed" in (tmp_path / "gate.md").read_text()


def test_a_faster_but_wrong_solver_fails_and_its_repair_passes(cli, write):
    write("baselines.py", GREEDY)
    write("bench/settings.py", "SECONDS = 0.5")
    code, document = gate(cli, *GATE)
    assert (code, document["timings"]) == (1, [])
    assert document["failures"][0].startswith("costs.csv: lost in the working tree (wrong: optimality")
    git("commit", "-qam", "Be greedy")
    write("baselines.py", EXACT)
    write("bench/settings.py", "SECONDS = 9")
    code, document = gate(cli, *GATE)
    assert (code, "lost in the base" in document["notes"][0]) == (0, True)


def test_a_solver_that_newly_declines_fails(cli, write):
    write("baselines.py", "import auction\ndef match(costs): raise auction.LimitError('too large')")
    assert gate(cli, *GATE)[1]["failures"] == ["costs.csv: lost in the working tree (declined: too large)"]


@pytest.mark.slow
def test_a_program_is_built_in_each_revision(cli, write, tmp_path):
    write("source.sh", "echo '[1, 0, 2]' > $1.answer")
    git("add", ".")
    git("commit", "-qm", "Add a program")
    flags = "costs.csv", "--minimize", "--base", "HEAD", "--command", "sh built {}", "--threshold", 10
    code, document = gate(cli, "gate", *flags, "--build", "cp source.sh built")
    assert (code, len(document["timings"]), (tmp_path / "built").exists()) == (0, 1, False)
    write("source.sh", "echo '[0, 1, 2]' > $1.answer")
    assert gate(cli, "gate", *flags, "--build", "cp source.sh built")[0] == 1
    code, document = gate(cli, "gate", *flags, "--build", f"{shlex.quote(sys.executable)} -c 'exit(\"no\")'")
    assert (code, document["message"]) == (2, "building the base ended with exit code 1\nno")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--base", "HEAD"), "name your solver"),
        (("solver:solve",), "needs --base"),
        (("--counts-only", "--matrix"), "name a SOLVER"),
        (("json:dumps", "--base", "HEAD"), "is not in this revision"),
        ((*GATE[1:], "--summary", "costs.csv"), "is the input"),
        ((*GATE[1:], "--max-aps", 2), "nothing was shown"),
    ],
)
def test_a_gate_that_could_show_nothing_exits_2(cli, write, arguments, message):
    result = cli("gate", *arguments)
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr


def test_copies_hold_what_git_sees_with_submodules(write, tmp_path, tmp_path_factory):
    git("init", "-q", "part")
    write("part/code.py", "old")
    git("-C", "part", "add", ".")
    git("-C", "part", "commit", "-qm", "Start")
    write(".gitattributes", "solver.py export-ignore")
    write(".gitignore", "ignored")
    git("add", "--no-warn-embedded-repo", ".")
    git("commit", "-qm", "Add a part")
    for name in "part/code.py", "new.py", "ignored", "env/pyvenv.cfg":
        write(name, "new")
    (tmp_path / "costs.csv").unlink()
    base = revisions.copy_revision(tmp_path, "HEAD", tmp_path_factory.mktemp("base"))
    tree = revisions.copy_tree(tmp_path, tmp_path_factory.mktemp("tree"))
    assert [(copy / "part/code.py").read_text() for copy in (base, tree)] == ["old", "new"]
    before, now = ({path.name for path in copy.iterdir()} for copy in (base, tree))
    assert (before - now, now - before) == ({"costs.csv"}, {"new.py"})
    with pytest.raises(auction.InputError, match="no revision '--all'"):
        revisions.copy_revision(tmp_path, "--all", base)


def test_a_pass_on_a_noisy_machine_says_so():
    findings = Findings("mine", "main", 0.12)
    calm, wild = timing.Timing("calm", [1, 1.01] * 4, [1]), timing.Timing("wild", [0.7, 1.4] * 4, [1])
    findings.add_timings([calm, wild], [])
    assert findings.lines()[-2:] == [
        "note: the machine is too noisy to rule out a slowdown in wild",
        "passed",
    ]


def test_users_text_stays_text_in_the_summary():
    text = "<b>|[a](http://b)\n# `c` @d _e_ f_g"
    page = Findings("mine", "main", 0.1, notes=[text]).markdown()
    assert page.splitlines()[-1] == r"- Note: &lt;b&gt;\|\[a\](http\://b) \# \`c\` @&#8203;d \_e\_ f_g"
