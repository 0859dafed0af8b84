"""Faults that users of similar tools have reported, over every algorithm."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

import wfopt
from tests.support import ROOT
from tests.support.sites import is_legal_on_rugged, rugged
from wfopt.plugins.registry import ALGORITHMS
from wfopt.scenario.site import Site
from wfopt.support.settings import fields_of

NAMES = ALGORITHMS.names()
ENTRIES = sorted(str(path) for path in (ROOT / "algorithms").glob("*.py"))
SCENARIO = rugged()


def run(name, scenario=SCENARIO, seed=0, settings=None, **options):
    problem = wfopt.Problem(scenario, **{"budget": 300, "jobs": 1} | options)
    return wfopt.optimize(problem, name, seed=seed, settings=settings)


@pytest.mark.parametrize("turbines", [None, 24])
@pytest.mark.parametrize("name", NAMES + ENTRIES, ids=lambda name: name[-16:])
def test_result_is_legal_and_scores_the_same_from_its_file(name, turbines):
    if name == "nsga2" and turbines:
        with pytest.raises(wfopt.InputError, match="free count"):
            run(name, turbines=turbines)
        return
    result = run(name, turbines=turbines)
    wfopt.save_layout(result.layout, "layout.csv")
    assert is_legal_on_rugged(result.layout) and turbines in (None, len(result.layout))
    assert wfopt.Problem(SCENARIO).evaluate(wfopt.load_layout("layout.csv")).value == result.value
    assert result.history["value"].is_monotonic_decreasing
    assert result.history["value"].iloc[-1] == approx(result.value, rel=1e-9)


@pytest.mark.parametrize("budget", [1, 7, 43])
@pytest.mark.parametrize("name", NAMES)
def test_budget_is_exact(name, budget):
    assert run(name, budget=budget).evaluations == budget


class Counting(wfopt.LayoutEvaluator):
    calls = 0

    def power(self, xy):
        self.calls += 1
        crowding = (300 / (300 + np.linalg.norm(xy[:, None] - xy, axis=2))).sum(axis=1)
        return np.outer(self.wind.probabilities, 500 / crowding**0.2)


@pytest.mark.parametrize("name", NAMES)
def test_one_method_evaluator_is_charged_for_every_call(name):
    evaluator = Counting(SCENARIO)
    result = run(name, evaluator=evaluator, budget=120)
    # Beyond the budget: the lone turbine, and full scores of records that a batch found.
    assert is_legal_on_rugged(result.layout) and evaluator.calls <= 120 + 4


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ("mosetti-b", {}),
        ("haugland-polygon", {"objective": "profit"}),
        ("kusiak-1", {"objective": "coe", "blind": True}),
    ],
)
def test_other_sites_models_and_blind_rules(name, scenario, options):
    result = run(name, wfopt.load_scenario(scenario), budget=60, **options)
    assert result.score.valid and result.evaluations <= 60


@pytest.mark.parametrize("name", NAMES)
def test_seed_decides_the_result_and_jobs_do_not(name):
    scenario = replace(SCENARIO, site=replace(SCENARIO.site, grid_pitch=120.0))
    one, again, other = (
        run(name, scenario, seed, {"effort": 0.02} if name == "surrogate" else {}, jobs=jobs, budget=500)
        for seed, jobs in ((1, 1), (1, 2), (2, 1))
    )
    assert one.layout.tolist() == again.layout.tolist() != other.layout.tolist()


@pytest.mark.parametrize("name", NAMES)
def test_spacing_follows_the_scenario(name):
    scenario = replace(SCENARIO, site=Site(SCENARIO.site.boundary, spacing=520.0), turbines=5)
    assert pdist(run(name, scenario, budget=80).layout).min() >= 520


def another_value(field):
    special = {
        "strategies": "flip_rate=0.2",
        "tolerance": 1e3,
        "effort": 5e-3,
        "iterations": 2,
        "cooling": 1,
        "heat": 50,
        "migrants": 20,
    }
    special |= {"migration_interval": 1, "topology": "complete", "radius": 2, "edge": 0, "speeds": "1:3"}
    if field.name in special:
        return special[field.name]
    if choices := field.metadata["choices"]:
        return next(choice for choice in choices if choice != field.default)
    if isinstance(field.default, bool):
        return not field.default
    if isinstance(field.default, float):
        return 0.6 if field.default != 0.6 else 0.3
    return 3 if field.default is None else field.default + 2


SETTINGS = [
    pytest.param(name, field, id=f"{name}-{field.name}")
    for name in NAMES
    for field in fields_of(ALGORITHMS.find(name))
    # One takes an object, and the other hands the result to timing. Each has a test of its own.
    if field.name not in ("mutation", "asynchronous")
]


@pytest.mark.parametrize(("name", "field"), SETTINGS)
def test_every_setting_has_an_effect(name, field):
    base = {"island": {"migration_interval": 2}, "auto": {"effort": 1e-4}, "surrogate": {"effort": 1e-4}}.get(
        name, {}
    )
    budget = (
        None
        if field.name == "effort"
        else 1500
        if name in ("ga", "island", "cellular", "pool", "annealing")
        else 500
    )
    scenario = (
        wfopt.load_scenario("strip")
        if name in ("ga", "island", "cellular", "pool", "nsga2", "greedy-mask")
        else SCENARIO
    )

    def trace(settings):
        result = run(name, scenario, settings=settings, budget=budget)
        return result.history[["evaluations", "value"]].to_numpy().tolist()

    assert trace(base) != trace(base | {field.name: another_value(field)})


@pytest.mark.parametrize("name", NAMES)
def test_unknown_setting_is_refused(name):
    with pytest.raises(wfopt.InputError, match="colour"):
        run(name, settings={"colour": "red"})


@pytest.mark.parametrize("count", [70, 2000])
def test_count_that_cannot_fit_is_refused(cli, count):
    cli(f"run square-2047 --turbines {count}").refuses("do not fit")


@pytest.mark.parametrize("name", NAMES)
def test_target_ends_the_search(name):
    whole = run(name, budget=600)
    first = whole.history.iloc[0]
    early = run(name, budget=600, target=first["value"] * (1 + 1e-9))
    assert early.value <= first["value"] * (1 + 1e-9) and early.evaluations < 600
    assert run(name, budget=600, target=0.0).value <= whole.value * 1.001


@pytest.mark.parametrize("name", NAMES)
def test_building_nothing_is_named_where_it_is_better(name):
    problem = wfopt.Problem(SCENARIO, objective="profit", budget=30, settings={"objective.turbine_cost": 1e6})
    with pytest.warns(wfopt.InputWarning) as caught:
        wfopt.optimize(problem, name)
    assert "building nothing is better: it gives a profit of 0," in str(caught[-1].message)
