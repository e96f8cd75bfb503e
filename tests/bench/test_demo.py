"""``auction demo``."""

import json

import pytest

from bench import demo, families


@pytest.mark.slow
def test_the_demo_shows_three_checked_scenes(cli):
    result = cli("demo", "--json")
    paper, crowded, fair = json.loads(result.stdout)["scenes"]
    assert (result.returncode, "unavailable" in result.stderr) == (0, False)
    assert {"CBC", "OR-Tools, min-cost flow"} < {row[0] for row in paper["table"]}
    assert len({row[1] for row in crowded["table"][1:]}) == 1
    assert "strongest signal" in fair["table"][0]


def test_only_the_crowded_scene_is_contended_as_the_text_says():
    assert not families.is_contended(families.papers_network(demo.SEED))
    assert families.is_contended(demo.crowded_network())


def test_a_wrong_row_fails_its_scene():
    scene = demo.race("A race", families.instance("crowded", 0.005), ["favourites"], "")
    assert (scene.ok, [row[2] for row in scene.table[1:]]) == (False, ["optimal", "WRONG"])


def test_a_row_named_after_a_solver_calls_it_where_the_favourites_would_do(monkeypatch):
    monkeypatch.setattr("baselines.ortools_flow.SimpleMinCostFlow", lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        demo.race("A race", families.papers_network(0), ["ortools-flow"], "")
