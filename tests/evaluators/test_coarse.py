"""The coarse form of the general engine, and one evaluation on several threads."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support.onshore import LARGE, SMALL, farmland
from wfopt.evaluators.engine.coarse import coarse_cases
from wfopt.evaluators.tabulated import TabulatedLosses
from wfopt.geometry.shapes import Rectangle
from wfopt.scenario.turbine import ThrustCurve
from wfopt.support import threads

THRUST = ThrustCurve(np.array([3.0, 9, 13, 25]), np.array([0.85, 0.8, 0.4, 0.05]))
TYPES = tuple(replace(turbine, thrust=THRUST) for turbine in (SMALL, LARGE))


@pytest.fixture(scope="module")
def plant():
    site = wfopt.Site(Rectangle(0, 0, 6000, 6000), spacing=500)
    return replace(farmland(), site=site, turbines=40, fleet=TYPES * 20, direction_step=1.0, turbulence=0.08)


@pytest.mark.parametrize("name", ["bastankhah", "niayifar", "bastankhah,niayifar"])
def test_the_coarse_form_has_nearly_the_true_wake_loss_and_gradient(plant, name, rng):
    problem = wfopt.Problem(plant, name, jobs=1)
    true = problem.evaluator
    coarse = true.approximation()
    xy = problem.random_layout(rng)
    true_loss, coarse_loss = (true.unwaked_power(xy).sum() - one.power(xy).sum() for one in (true, coarse))
    assert coarse_loss == approx(true_loss, rel=0.03)
    assert coarse_loss != true_loss
    slopes = [one.gradient(xy)[1].ravel() for one in (true, coarse)]
    assert np.corrcoef(slopes)[0, 1] > 0.95
    assert coarse.gradient(xy)[0] == approx(coarse.power(xy).sum())
    assert isinstance(coarse.approximation(), TabulatedLosses)


def test_four_speeds_are_exact_where_only_four_lose_anything(rng):
    losses = np.zeros((50, 12))
    losses[:, [2, 3, 7, 9]] = rng.random((50, 4))
    probability = rng.random((6, 12))
    unwaked = rng.random((1, 12))
    cases = coarse_cases(np.arange(6) * 60.0, probability, unwaked, losses)
    assert cases.lanes.tolist() == [2, 3, 7, 9]
    waked = unwaked[0] - losses[0]
    assert cases.offset[:, 0] + cases.weights[:, 0] @ waked[cases.lanes] == approx(probability @ waked)


@pytest.mark.parametrize("jobs", [2, 3])
def test_threads_change_no_bit(plant, jobs, rng, monkeypatch):
    alone, shared = (wfopt.Problem(plant, "niayifar", jobs=count) for count in (1, jobs))
    xy = alone.random_layout(rng)
    helpers = []
    executor = threads._executor
    monkeypatch.setattr(threads, "_executor", lambda *key: helpers.append(key[0]) or executor(*key))
    power, gradient = alone.evaluate(xy).direction_power, alone.gradient(xy)
    assert not helpers
    assert np.array_equal(shared.evaluate(xy).direction_power, power)
    assert np.array_equal(shared.gradient(xy), gradient)
    assert set(helpers) == {jobs - 1}
