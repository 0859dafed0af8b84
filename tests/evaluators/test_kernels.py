"""Each kernel against a plain transcription, and each fast path against the full evaluation."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import wfopt
from tests.support import transcriptions
from tests.support.sites import rugged
from wfopt.evaluators.engine.elementary import angle_of, exp_of_minus, logarithm
from wfopt.plugins.registry import EVALUATORS
from wfopt.problem.scorer import build_scorer
from wfopt.scenario.turbine import TabulatedCurve, ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind

REAL = ("park2", "niayifar", "turbopark")  # test_real_farms has their transcriptions.
seeds = st.integers(0, 2**32)
every_model = pytest.mark.parametrize("name", EVALUATORS.built_in)


def random_wind(rng, weibull, speeds=3):
    count = int(rng.integers(1, 7))
    directions, chances = rng.uniform(0, 360, count), rng.dirichlet(np.ones(count))
    if weibull:
        return WeibullWind(directions, chances, rng.uniform(4, 13, count), rng.uniform(0.5, 6, count))
    table = chances[:, None] * rng.dirichlet(np.ones(speeds), count)
    return TableWind(directions, rng.uniform(4, 20, speeds), table)


@pytest.mark.parametrize("name", [name for name in EVALUATORS.built_in if name not in REAL])
@given(seed=seeds, base=st.sampled_from(["demo", "liu-1", "iea37-16"]), weibull=st.booleans())
def test_against_transcription(name, seed, base, weibull):
    rng = np.random.default_rng(seed)
    scenario = replace(wfopt.load_scenario(base), wind=random_wind(rng, weibull))
    xy = rng.uniform(0, 10 ** rng.uniform(2.5, 3.7), (int(rng.integers(1, 14)), 2))
    plain = getattr(transcriptions, name)(scenario, xy)
    assert build_scorer(scenario, name).evaluator.power(xy) == approx(plain, rel=1e-9, abs=1e-9 * plain.max())


@pytest.mark.parametrize(
    ("name", "deficit"), [("jensen", "jensen_deficit"), ("bastankhah", "gaussian_deficit")]
)
@given(seed=seeds, free_speeds=st.sampled_from([1, 3, 8, 41]))
def test_thrust_curve_against_transcription(name, deficit, seed, free_speeds):
    rng, speeds = np.random.default_rng(seed), np.arange(3.0, 26, 2)
    power = TabulatedCurve(speeds, np.minimum(speeds**3, 2000))
    turbine = Turbine(40.0, 70.0, power, ThrustCurve(speeds, rng.uniform(0.1, 0.98, len(speeds)), 0.05))
    scenario = replace(rugged(), wind=random_wind(rng, False, free_speeds), turbine=turbine)
    xy = rng.uniform(0, 1200, (10, 2))
    plain = transcriptions.with_thrust_curve(scenario, xy, getattr(transcriptions, deficit))
    assert build_scorer(scenario, name).evaluator.power(xy) == approx(plain, rel=1e-9, abs=1e-9 * plain.max())


@pytest.mark.parametrize("name", ["kusiak", "iea37"])
@pytest.mark.parametrize(
    "directions",
    [np.arange(7.5, 360, 15), np.arange(0.0, 360, 5), np.arange(5) * 72.0, np.arange(150.0, 180), [179.9999]],
    ids=["even", "fine", "odd", "bunched", "single"],
)
@pytest.mark.parametrize("metres", [150, 900, 9000])
def test_no_wake_is_missed_under_any_rose_at_any_distance(name, directions, metres, rng):
    wind = TableWind(
        np.array(directions), np.array([9.0]), np.full((len(directions), 1), 1 / len(directions))
    )
    scenario, xy = replace(wfopt.load_scenario("demo"), wind=wind), rng.uniform(0, metres, (20, 2))
    plain = getattr(transcriptions, name)(scenario, xy)
    assert build_scorer(scenario, name).evaluator.power(xy) == approx(plain, rel=1e-9, abs=1e-9 * plain.max())


def test_more_turbines_than_a_block(rng):
    scenario, xy = wfopt.load_scenario("iea37-64"), rng.uniform(0, 9000, (600, 2))
    assert build_scorer(scenario).evaluator.power(xy) == approx(
        transcriptions.iea37(scenario, xy), rel=1e-9, abs=1e-7
    )


@given(st.floats(0, 700))
def test_exponential(x):
    assert exp_of_minus(x) == approx(np.exp(-x), rel=1e-12, abs=0)


@given(st.floats(1e-300, 1e300), st.floats(-1e6, 1e6), st.floats(1e-6, 1e6))
def test_logarithm_and_angle(positive, x, y):
    assert logarithm(positive) == approx(np.log(positive), rel=1e-13, abs=1e-14)
    assert angle_of(x, y) == approx(np.arctan2(y, x), rel=1e-13)


@every_model
def test_grid_path_in_any_order(name, rng):
    problem = wfopt.Problem(replace(rugged(), turbulence=0.08), name, jobs=1)
    grid = problem.site.grid
    genomes = (rng.random(len(grid)) < 0.7) ^ (rng.random((30, len(grid))) < np.linspace(0, 0.9, 30)[:, None])
    losses = problem.grid_losses(genomes)
    assert losses == approx([problem.evaluate(grid[genome]).loss for genome in genomes], rel=1e-10, abs=0)
    assert problem.grid_losses(genomes[::-1])[::-1].tolist() == losses.tolist()


@every_model
def test_incremental_path(name, rng):
    problem = wfopt.Problem(replace(rugged(), turbulence=0.08), name)
    editor = problem.edit(problem.random_layout(rng))

    def in_full(layouts):
        return approx([problem.evaluate(xy).loss for xy in layouts], rel=1e-10, abs=0)

    for _ in range(5):
        xy, places = editor.layout, problem.site.sample(25, rng)
        assert editor.try_removals() == in_full(np.delete(xy, k, axis=0) for k in range(len(xy)))
        assert editor.try_moves(0, places) == in_full([place, *xy[1:]] for place in places)
        installs = editor.try_installs(places)
        assert installs == in_full([*xy, place] for place in places)
        editor.install(places[installs.argmin()])
        editor.remove(1)


def test_wind_and_power_table_that_are_too_fine_together_are_refused(rng):
    speeds = np.linspace(3, 25, 500)
    turbine = Turbine(40.0, 70.0, TabulatedCurve(speeds, np.minimum(speeds**3, 2000)), 0.8)
    wind = TableWind(np.arange(360.0), rng.uniform(1, 30, 500), np.full((360, 500), 1 / 180_000))
    with pytest.raises(wfopt.InputError, match=r"360 directions.*limit of 10,000,000"):
        wfopt.Problem(replace(rugged(), wind=wind, turbine=turbine)).evaluate([[0, 0]])
