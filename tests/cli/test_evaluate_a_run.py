"""Scoring a run's folder under another model than its own."""

import json

import pytest

from tests.support import written


@pytest.mark.parametrize(("kind", "name"), [("objective", "energy"), ("evaluator", "jensen")])
def test_a_default_in_place_of_the_runs_own_part_causes_a_warning(cli, kind, name):
    written("run/layout.csv", "x,y\n100,100\n")
    written("run/result.json", json.dumps({kind: "mine"}))
    assert f"give --{kind} to keep it" in cli("evaluate strip run").err
    assert "that run had" not in cli(f"evaluate strip run --{kind} {name}").err
    assert "that run had" not in cli("evaluate strip run/layout.csv").err
