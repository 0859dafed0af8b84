"""Faults that users of similar tools have reported, over every evaluator."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.sites import rugged
from wfopt.formats.scenario.catalog import named_scenarios
from wfopt.plugins.registry import EVALUATORS, OBJECTIVES
from wfopt.problem.scorer import build_scorer
from wfopt.reports.maps import wind_field
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention

SCENARIO = replace(rugged(), wake_free_energy=None, turbulence=0.08)
XY = np.random.default_rng(1).uniform(0, 1500, (12, 2))


@pytest.fixture(
    params=[
        *EVALUATORS.names(),
        *(str(ROOT / "evaluators" / file) for file in ("minimal.py", "frandsen.py")),
    ],
    ids=lambda name: name[-10:],
)
def name(request):
    return request.param


def model(name, wind=SCENARIO.wind):
    return build_scorer(replace(SCENARIO, wind=wind), name).evaluator


def steady(comes_from, speed=9.0):
    return TableWind(
        flip_convention(np.array(comes_from, float)),
        np.array([speed]),
        np.full((len(comes_from), 1), 1 / len(comes_from)),
    )


def test_lone_turbine_loses_nothing(name):
    # The models of real farms sort a Weibull wind into whole speeds.
    wind = (
        SCENARIO.wind.binned(np.arange(0.5, 41))
        if name in ("park2", "niayifar", "turbopark")
        else SCENARIO.wind
    )
    free = wind.expected_power(SCENARIO.turbine.power, np.ones(1))
    assert model(name).power(XY[:1]) == approx(free, rel=1e-12)


def test_no_memory(name):
    evaluator = model(name)
    first = evaluator.power(XY).copy()
    evaluator.power(XY[:5] + 7)
    assert evaluator.power(XY).tolist() == first.tolist()


def test_order_of_turbines_and_wind(name, rng):
    wind, turbines, rows = SCENARIO.wind, rng.permutation(len(XY)), rng.permutation(24)
    shuffled = WeibullWind(
        wind.directions[rows], wind.probabilities[rows], wind.scale[rows], wind.shape[rows]
    )
    assert model(name, shuffled).power(XY[turbines]) == approx(model(name).power(XY)[:, turbines], rel=1e-11)


def test_utm_shift_and_rotation(name):
    power, angle = model(name).power(XY).sum(axis=0), np.radians(37)
    assert model(name).power(XY + np.array([424_000, 6_150_000])).sum(axis=0) == approx(power, rel=1e-9)
    turned = XY @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    wind = replace(SCENARIO.wind, directions=SCENARIO.wind.directions + 37)
    assert model(name, wind).power(turned).sum(axis=0) == approx(power, rel=1e-9)


@pytest.mark.parametrize(
    ("comes_from", "behind"), [(0, (0, -1)), (90, (-1, 0)), (180, (0, 1)), (270, (1, 0))]
)
def test_downwind_turbine_loses(name, comes_from, behind):
    evaluator, xy = model(name, steady([comes_from])), 1200.0 + np.array([(0, 0), behind]) * 600
    (upwind, downwind), lone = evaluator.power(xy)[0], evaluator.power(xy[:1])[0, 0]
    assert downwind < 0.9 * upwind and upwind == approx(lone)
    if name in EVALUATORS.built_in:
        x, y, speeds = wind_field(evaluator, xy[:1], comes_from, 9.0)
        ahead, after = (
            speeds[np.abs(y - b).argmin(), np.abs(x - a).argmin()] for a, b in (2 * xy[0] - xy[1], xy[1])
        )
        assert ahead == approx(9) and after < 8.5


@pytest.mark.parametrize("comes_from", [0, 30, 45, 90])
def test_turbines_abreast_do_not_wake_each_other(name, comes_from):
    angle = np.radians(comes_from)
    power = model(name, steady([comes_from])).power(np.outer([0, 90, 180], [np.cos(angle), -np.sin(angle)]))
    assert power[0] == approx([power.max()] * 3, rel=1e-12)


def test_parts_sum_to_the_total(name, rng):
    problem = wfopt.Problem(SCENARIO, name)
    score = problem.evaluate(problem.random_layout(rng))
    assert score.turbine_power.sum() == approx(sum(score.summary()["direction_power_kw"]))
    assert problem.losses([score.layout])[0] == approx(score.loss, rel=1e-12)
    lone = problem.evaluate(score.layout[:1]).power_kw
    assert score.turbine_ratios.sum() * lone == approx(score.power_kw)


def test_one_spot_and_calm(name):
    assert np.isfinite(model(name).power(np.zeros((40, 2)))).all()
    with pytest.raises(wfopt.InputError, match="never turns"):
        wfopt.Problem(replace(SCENARIO, wind=steady([0], 0.0)), name).evaluate([[0, 0]])


def test_north_is_one_sector_and_resampling_keeps_probability(name):
    assert model(name, steady([0, 360])).power(XY) == approx(model(name, steady([0])).power(XY))
    fine = build_scorer(replace(SCENARIO, direction_step=2.0), name).evaluator
    assert len(fine.wind.directions) == 192
    assert fine.power(XY[:1]).sum() == approx(model(name).power(XY[:1]).sum(), rel=1e-12)


@pytest.mark.parametrize("scenario", [name for name in named_scenarios() if "/" not in name])
def test_any_evaluator_on_any_scenario_with_any_objective(scenario, rng):
    loaded = wfopt.load_scenario(scenario, turbulence=0.08)
    for evaluator in EVALUATORS.names():
        for objective in set(OBJECTIVES.names()) - {"lcoe"}:  # It needs substations and costs.
            problem = wfopt.Problem(loaded, evaluator, objective, turbines=5)
            score = problem.evaluate(problem.random_layout(rng))
            assert score.valid and np.isfinite(score.value) and 0.3 < score.wake_free_ratio < 1.00001
