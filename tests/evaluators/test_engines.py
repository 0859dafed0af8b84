"""The choice of engine, and what must not depend on it."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.sites import curved, real_farm
from wfopt.algorithms.classic.descent import is_smooth
from wfopt.evaluators.bastankhah import Bastankhah, Iea37, gaussian_wake
from wfopt.evaluators.engine.downwind_engine import DownwindEngine
from wfopt.evaluators.engine.pairwise_engine import PairwiseEngine
from wfopt.evaluators.engine.recursion_engine import RecursionEngine
from wfopt.evaluators.haugland import Haugland
from wfopt.evaluators.jensen import Jensen
from wfopt.plugins.registry import EVALUATORS
from wfopt.problem.scorer import build_scorer
from wfopt.runs.figures import figures_of
from wfopt.scenario.wind import TableWind

DEMO = replace(wfopt.load_scenario("demo"), turbulence=0.08)
REAL_FARM_MODELS = [name for name in EVALUATORS.built_in if name != "kusiak"]


def one_wind(turbine):
    wind = TableWind(np.array([0.0]), np.array([9.0]), np.ones((1, 1)))
    return replace(DEMO, wind=wind, turbine=turbine, wake_free_energy=None)


@pytest.mark.parametrize(
    ("name", "engine"),
    [("kusiak", PairwiseEngine), ("katic", RecursionEngine), ("haugland", RecursionEngine)],
)
def test_a_fast_engine_agrees_with_the_general_one(name, engine, rng):
    wind = TableWind(np.array([10.0, 130, 200]), np.array([6.0, 9.0]), np.full((3, 2), 1 / 6))
    settings = {"evaluator.upwind": False} if name == "kusiak" else {}
    model = build_scorer(replace(DEMO, wind=wind), name, settings=settings).evaluator
    xy = rng.uniform(0, 1200, (12, 2))
    assert type(model._engine) is engine
    assert model.power(xy) == approx(DownwindEngine(model._farm).power(xy), rel=1e-9)


@pytest.mark.parametrize("overlap", [False, True])
def test_only_a_top_hat_at_the_hub_is_sharp(overlap):
    problem = wfopt.Problem(DEMO, Jensen(DEMO, overlap=overlap))
    assert problem.evaluator.has_sharp_edges is not overlap
    assert problem.evaluator.gradient(np.array([[0.0, 0], [400, 30]]))[2] is overlap
    assert is_smooth(problem) is overlap


def wide_deficit(x, diameter, ct):
    return gaussian_wake(0.3 * x + diameter / 2, diameter, ct)


@pytest.mark.parametrize("parent", [Bastankhah, Iea37, Haugland])
def test_a_subclass_with_a_wider_wake_is_not_cut_off(parent):
    wide = dataclass(type("Wide", (parent,), {"deficit": staticmethod(wide_deficit)}))
    turbine = replace(curved(100, 90, 3000), thrust=8 / 9)
    depth, sigma = wide_deficit(1000, 100, 8 / 9)
    expected = turbine.power(9 * (1 - depth * np.exp(-(700**2) / (2 * sigma**2))))
    power = wide(one_wind(turbine)).power(np.array([[0.0, 0], [1000, 700]]))
    assert power[0, 1] == approx(expected, rel=1e-9)
    assert expected < 0.9999 * power[0, 0]


@pytest.mark.parametrize(
    ("parts", "keeps_cone"),
    [
        ({}, True),
        ({"epsilon": staticmethod(lambda ct: 1 - ct)}, False),
        ({"rotor_average": "disc"}, False),
        ({"profile": "top-hat"}, False),
        ({"mirror": True}, False),
    ],
)
def test_a_cone_is_inherited_only_with_all_its_parts(parts, keeps_cone):
    model = dataclass(type("Changed", (Bastankhah,), parts))(DEMO)
    assert model._setup.cone == (Bastankhah(DEMO)._cone() if keeps_cone else None)


@pytest.mark.parametrize("name", REAL_FARM_MODELS)
@pytest.mark.parametrize("turbine", [DEMO.turbine, curved(77, 80, 1500)], ids=["one Ct", "curve"])
def test_a_neighbour_whose_wakes_never_arrive_costs_nothing(name, turbine, rng):
    # The wind blows along x alone, and the neighbour stands far off along y.
    wind = DEMO.wind.redirected(np.zeros(1), np.array([0]), 1 / DEMO.wind.probabilities[0])
    scenario = replace(DEMO, wind=wind, turbine=turbine, standing=((0, 150e3, curved(170, 125, 7000)),))
    scorer = build_scorer(scenario, name)
    figures = figures_of(scorer, scorer.score(rng.uniform(0, 900, (8, 2)), even_if_illegal=True))
    assert figures["own_wake_loss_mwh"] > 1
    assert figures["outside_wake_loss_mwh"] == approx(0, abs=1e-6)


def test_power_without_neighbours_keeps_the_fixed_turbines(rng):
    scenario = real_farm()
    xy = rng.uniform(0, 1300, (7, 2))
    model = Bastankhah(scenario)
    without = Bastankhah(replace(scenario, standing=scenario.standing[1:2])).power(xy).sum()
    assert model.power_without_neighbours(xy) == approx(without, rel=1e-9)
    assert model.power(xy).sum() < 0.999 * without


# The fleet of `real_farm` has the types 0, 1, 1, 0, 1, 0, 1.
SHUFFLE = np.array([1, 0, 3, 2, 6, 4, 5])


@pytest.mark.parametrize("name", ["bastankhah", "niayifar", str(ROOT / "evaluators" / "frandsen.py")])
def test_shuffled_turbines_keep_the_types_that_they_carry(name, rng):
    scenario = real_farm()
    model = build_scorer(scenario, name).evaluator
    xy = rng.uniform(0, 1300, (7, 2))
    points = rng.uniform(0, 1300, (3, 2))
    typed = wfopt.Layout(xy[SHUFFLE], scenario.types_of(xy)[SHUFFLE])
    columns = [*SHUFFLE, 7]
    for evaluator in (model, model.approximation()):
        assert evaluator.power(typed) == approx(evaluator.power(xy)[:, columns], rel=1e-6)
        assert evaluator.unwaked_power(typed) == approx(evaluator.unwaked_power(xy)[columns])
        as_fleet, as_typed, as_rows = evaluator.total_power([xy, typed, xy[SHUFFLE]])
        assert as_typed == approx(as_fleet) and as_rows != approx(as_fleet, rel=1e-4)
    assert model.gradient(typed)[1] == approx(model.gradient(xy)[1][SHUFFLE], rel=1e-4, abs=1e-5)
    flow = model.speed_ratios(xy, points, 30, 9)
    assert model.speed_ratios(typed, points, 30, 9) == approx(flow[[*SHUFFLE, 7, 8, 9]])


def test_the_table_tracks_each_slot_with_its_own_type(rng):
    table = Bastankhah(real_farm()).approximation()
    types = np.array([1, 1, 0, 0, 0, 1, 0])
    xy = rng.uniform(0, 1300, (7, 2))
    tracker = table.tracker(wfopt.Layout(xy, types), 9)
    for slot in (0, 2):
        tracker.lift(slot)
        assert tracker.layout.types.tolist() == np.delete(types, slot).tolist()
        assert tracker.power() == approx(table.power(tracker.layout).sum())
        xy[slot] += 300
        expected = table.power(wfopt.Layout(xy, types)).sum()
        assert tracker.probe(xy[slot : slot + 1])[0] == approx(expected)
        tracker.put(slot, *xy[slot])
        assert tracker.power() == approx(expected)


@pytest.mark.parametrize("name", ["kusiak", "katic", "park2"])
def test_every_engine_hands_types_on_and_refuses_unknown_ones(name):
    model = build_scorer(DEMO, name).evaluator
    xy = np.array([[0.0, 0], [500, 20], [900, 0]])
    typed = wfopt.Layout(xy, [0, 0, 0])
    assert model.power(typed).tolist() == model.power(xy).tolist()
    assert model.tracker(typed, 5).layout.types.tolist() == [0, 0, 0]
    assert type(model.tracker(xy, 5).layout) is np.ndarray
    for method in (model.power, model.gradient, model.unwaked_power, lambda xy: model.tracker(xy, 3)):
        with pytest.raises(wfopt.InputError, match="a turbine of type 1"):
            method(wfopt.Layout(xy, [0, 1, 0]))
