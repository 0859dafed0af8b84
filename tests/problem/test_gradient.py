"""Gradients against differences, and the tabulated approximation against its model."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.sites import real_farm
from wfopt.algorithms.classic.descent import apply_inverse_hessian, descend
from wfopt.evaluators.engine.rotors import LANES, gaussian_at_centre, gaussians_over_disc, top_hat_over_disc
from wfopt.evaluators.tabulated import tabulated
from wfopt.scenario.fields import Field

SMOOTH = ("jensen", "bastankhah", "park2", "niayifar", "turbopark", str(ROOT / "evaluators" / "frandsen.py"))
PLAIN = replace(real_farm(False), fleet=(), standing=())


def differences(loss, xy, step=1e-3):
    nudges = step * np.eye(xy.size).reshape(-1, *xy.shape)
    return np.array([loss(xy + nudge) - loss(xy - nudge) for nudge in nudges]).reshape(xy.shape) / (2 * step)


def gaussian_over_disc(offset, width, radius):
    out = np.empty(3 * LANES)
    gaussians_over_disc(offset, np.array([width]), 1, radius, out, True)
    return tuple(out[::LANES])


@pytest.mark.parametrize("name", SMOOTH, ids=lambda name: name[-10:])
@pytest.mark.parametrize(
    "scenario", [real_farm(), PLAIN, replace(PLAIN, turbine=replace(PLAIN.turbine, thrust=0.8))]
)
def test_against_differences(name, scenario, rng):
    problem, xy = wfopt.Problem(scenario, name), rng.uniform(0, 1500, (7, 2))
    expected = differences(lambda moved: -problem.evaluator.power(moved).sum(), xy)
    assert problem.gradient(xy) == approx(expected, abs=1e-4 * np.abs(expected).max())
    assert problem.evaluations == 4


@pytest.mark.parametrize("rotor", [top_hat_over_disc, gaussian_at_centre, gaussian_over_disc])
@pytest.mark.parametrize("width", [8, 30, 64, 66, 200])
@pytest.mark.parametrize("offset", [0.5, 20, 70, 150, 400])
def test_slopes_of_a_rotor(rotor, width, offset):
    expected = differences(lambda given: rotor(*given, 65.0)[0], np.array([offset, width], float), 1e-2)
    assert rotor(float(offset), float(width), 65.0)[1:] == approx(expected, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("name", ["kusiak", "mosetti", "katic"])
def test_top_hats_give_that_of_a_smooth_form_and_keep_no_false_record(name, rng):
    problem = wfopt.Problem(PLAIN, name)
    xy = problem.random_layout(rng)
    expected = differences(lambda moved: problem.loss_and_gradient(moved)[0], xy)
    assert expected.any() and problem.gradient(xy) == approx(expected, abs=1e-4 * np.abs(expected).max())
    assert problem.best is None


def test_objective_that_sees_the_layout(rng):
    class Compact(wfopt.Objective):
        def layout_value(self, power_kw, xy):
            return (xy.var() + 1e5) / power_kw

    problem = wfopt.Problem(PLAIN, "bastankhah", Compact)
    xy = problem.random_layout(rng)
    expected = differences(
        lambda moved: Compact().layout_value(problem.evaluator.power(moved).sum(), moved), xy
    )
    assert problem.gradient(xy) == approx(expected, rel=1e-4)


def test_refusals_and_the_budget():
    with pytest.raises(wfopt.WfoptError, match="blind"):
        wfopt.Problem(PLAIN, blind=True).gradient([[0, 0]])
    with pytest.raises(wfopt.InputError, match="has no gradient"):
        wfopt.Problem(PLAIN, ROOT / "evaluators" / "minimal.py").gradient([[0, 0]])
    problem = wfopt.Problem(PLAIN, budget=6)
    problem.gradient([[0, 0]])
    with pytest.raises(wfopt.BudgetExhausted):
        problem.gradient([[0, 0]])
    assert problem.evaluations == 6


def test_two_loops_match_the_matrix_form(rng):
    steps, slope = rng.normal(size=(3, 5)), rng.normal(size=5)
    changes = steps * rng.uniform(1, 3, 5)
    inverse = np.eye(5) * (steps[-1] @ changes[-1]) / (changes[-1] @ changes[-1])
    for step, change in zip(steps, changes, strict=True):
        left = np.eye(5) - np.outer(step, change) / (step @ change)
        inverse = left @ inverse @ left.T + np.outer(step, step) / (step @ change)
    expected = inverse @ slope
    apply_inverse_hessian(slope, steps, changes, np.empty(3))
    assert slope == approx(expected)


def test_descent_ends_where_no_small_move_gains(rng):
    problem = wfopt.Problem(real_farm(False), "bastankhah", budget=2000)
    start = problem.evaluate(problem.random_layout(rng))
    end = descend(problem, start.layout)
    shaken = [problem.mend(end.layout + rng.normal(0, 1, (7, 2)), rng) for _ in range(30)]
    assert start.loss > end.loss and problem.losses(shaken).min() > end.loss * (1 + 2e-5)


def table_of(model):
    while isinstance(model, wfopt.WakeModel):
        model = model.approximation()
    return model


@pytest.mark.parametrize("name", ["bastankhah", "park2", "turbopark"])
def test_table_ranks_layouts_as_the_model_does_and_updates_exactly(name, rng):
    problem = wfopt.Problem(replace(real_farm(), direction_step=2.0), name)
    quick = wfopt.Problem(problem.scenario, table_of(problem.evaluator))
    layouts = [problem.random_layout(rng) for _ in range(25)]
    assert np.corrcoef(problem.losses(layouts), quick.losses(layouts))[0, 1] > 0.95
    moves = rng.integers(7, size=300), rng.normal(0, 200, (300, 2))
    end = quick.edit(layouts[0]).walk(*moves, 5.0, rng.integers(4, size=300) // 2 * 2)
    assert end.power_kw == approx(quick.evaluate(end.layout).power_kw, rel=1e-6)


def test_table_holds_the_loss_of_a_pair():
    scenario = replace(PLAIN, turbines=2, direction_step=1.0, turbulence=Field.of(0.08))
    model = wfopt.Problem(scenario, "park2").evaluator
    table, lone = table_of(model), model.power(np.zeros((1, 2))).sum()
    for offset in ([400, 0], [-300, 700], [0, -1500], [-2000, -900]):
        pair = np.array([[0, 0], offset], dtype=float)
        assert 2 * lone - table.power(pair).sum() == approx(2 * lone - model.power(pair).sum(), rel=0.05)


@pytest.mark.parametrize("name", ["jensen", "bastankhah"])
def test_one_thrust_comes_between_the_curve_and_the_table(name, rng):
    model = wfopt.Problem(replace(PLAIN, direction_step=2.0), name).evaluator
    steady, xy = pickle.loads(pickle.dumps(model.approximation())), rng.uniform(0, 1500, (7, 2))
    turbine = replace(PLAIN.turbine, thrust=model._one_thrust(PLAIN.turbine))
    stated = replace(model, scenario=replace(model.scenario, turbine=turbine))
    assert steady.power(xy) == approx(stated.power(xy), rel=1e-9)  # Their cut-off cones differ.
    assert steady.power(xy).sum() != approx(model.power(xy).sum(), rel=1e-5)
    assert steady.approximation().power(xy) == approx(tabulated(model._farm).power(xy), rel=1e-12)
