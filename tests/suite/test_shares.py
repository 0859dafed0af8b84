from pathlib import Path

import pytest
from pytest import approx

import wfopt
from tests.support import written
from wfopt.experiments.plan import read_plan
from wfopt.suite.members import members


def sweep_file(scenarios, more=""):
    text = f'scenarios = [{scenarios}]\nalgorithms = ["random"]\nbudget = 3\n{more}\n'
    return Path(written("sweep.toml", text))


def references(scenarios, more=""):
    return {cell.columns["problem"]: cell.reference for cell in read_plan(sweep_file(scenarios, more)).cells}


def test_the_suite_runs_every_member_with_its_figures():
    Path("suite").mkdir()  # A folder of results with this name must not hide the suite.
    assert references('"suite"') == {name: member.reference() for name, member in members().items()}
    assert len(references('"suite/v1"')) == 16


def test_a_family_takes_a_label():
    found = references('{ name = "suite/small", label = "mine" }')
    assert list(found) == ["mine suite/small-1", "mine suite/small-2"]
    assert all(found.values())


def test_generated_instances_have_no_figures():
    found = references('{ generate = "suite/small", instances = 2 }')
    assert found == {"suite/small instance 0": None, "suite/small instance 1": None}


@pytest.mark.parametrize(
    ("scenario", "more"),
    [
        ('"suite/small-1"', 'evaluators = ["turbopark"]\nturbulence = 0.08'),
        ('"suite/small-1"', 'evaluators = ["kusiak"]'),
        ('"suite/small-1"', 'objective = "coe"'),
        ('"suite/small-1"', "turbines = 3"),
        ('"suite/small-1"', "scale = 2"),
        ('"suite/small-1"', 'spacing = "1D"'),
        ('"suite/free-1"', "turbines = 25"),
        ('{ name = "suite/small-1", wind = "suite/small-2" }', ""),
        ('{ name = "suite/small-1", set = { evaluator.expansion = 0.06 } }', ""),
        ('{ name = "suite/free-1", set = { objective.price = 2 } }', ""),
    ],
)
def test_a_changed_problem_has_no_figures(scenario, more):
    assert list(references(scenario, more).values()) == [None]


@pytest.mark.parametrize("more", ['evaluators = ["bastankhah"]', 'objective = "energy"', "blind = true"])
def test_the_same_problem_in_other_words_keeps_its_figures(more):
    assert list(references('"suite/small-1"', more).values()) == [members()["suite/small-1"].reference()]


def test_shares_reach_the_table_and_the_figures_the_manifest(cli):
    assert cli("sweep --jobs 1 --out out", sweep_file('"suite/small-1", "mosetti-a"')).status == 0
    sweep = wfopt.load_sweep("out")
    baseline, best_known = members()["suite/small-1"].reference()
    assert sweep.manifest["references"] == {"suite/small-1": {"baseline": baseline, "best_known": best_known}}
    ours, other = sweep.runs.to_dict("records")
    assert ours["share"] == approx((ours["value"] - baseline) / (best_known - baseline))
    assert other["share"] == approx(float("nan"), nan_ok=True)
