"""Other people's instances with known answers. docs/testing.md says where they come from."""

import json

import pytest

SURVEY = "--columns WAP* --no-link 100"


@pytest.mark.parametrize(
    ("arguments", "objective"),
    [
        ("orlib/assign100.txt --minimize", 305),
        ("orlib/assign200.txt.gz --minimize", 475),
        ("orlib/assign400.txt.gz --minimize", 804),
        ("orlib/assign800.txt.gz --minimize", 1552),
        ("orlib/assignp800.txt.gz --minimize", 2239),
        ("orlib/assignp5000.txt.gz --minimize", 48533),
        ("wifi/wifi_localization.txt --columns 1-7", -93709),
        (f"wifi/validationData.csv.gz {SURVEY} --partial", -66745),
        ("wifi/trn01rss.csv.gz --no-link 100 --rows stations --partial", -40794),
        ("dense/cost_eps.csv.gz --minimize", 224.8899507294651),
        ("dense/costs0.npz --minimize", 5010),
        ("dense/costs4.npz --minimize", 1329),
        ("dense/costs6.npz --minimize", 492),
        ("matrix-market/west0479.mtx", 12785.2049221),
        ("matrix-market/rajat19.mtx", 524.437794322),
        ("matrix-market/adder_dcop_05.mtx.gz", 30.621916101),
        ("matrix-market/lp_e226.mtx", 9203.83353),
        ("matrix-market/ash219.mtx", 219),
        ("dimacs/10-node-graph.txt", 550),
        ("dimacs/3-node-graph-augmented.txt", -999999980),
    ],
)
def test_the_known_answer_is_found_and_verified(cli, data, arguments, objective):
    name, *flags = arguments.split()
    document = json.loads(cli("solve", data(name), *flags, "--json").stdout)
    assert (document["objective"], document["verified"]) == (pytest.approx(objective, rel=1e-11), True)
    if "--partial" in flags:
        assert len(set(document["assignment"]) - {-1}) == {-66745: 360, -40794: 76}[objective]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (f"wifi/validationData.csv.gz {SURVEY}", 3, "APs WAP002, WAP005"),
        ("wifi/trn01rss.csv.gz --no-link 100 --rows stations", 3, "reach no station"),
        ("dimacs/arc-count-too-high.txt", 2, "the arc count is 21, but there are 20"),
        ("dimacs/no-problem-line.txt", 2, "the problem line"),
        ("dimacs/node-with-index-too-high-on-arc-list.txt", 2, "line 28, column 3: node 11"),
    ],
)
def test_the_known_fault_is_named(cli, data, arguments, code, cause):
    name, *flags = arguments.split()
    result = cli("solve", data(name), *flags)
    assert (result.returncode, cause in result.stderr) == (code, True)
