"""Searches under compiled constraints: repairs, a first legal layout, and the reason why there is none."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from benchmarks.onshore import made_up_site
from wfopt.algorithms.base import best_or_any
from wfopt.impacts.noise import noise_at

MIDDLE = np.array([[1000.0, 1000.0]])
CORNERS = np.array([[0.0, 0.0], [2000.0, 0.0], [2000.0, 2000.0], [0.0, 2000.0]])


@pytest.fixture(autouse=True)
def _brief_attempts(monkeypatch):
    monkeypatch.setattr("wfopt.algorithms.building_up._ATTEMPTS", (0.01, 0.03))
    monkeypatch.setattr("wfopt.algorithms.building_up._ATTEMPTS_UNDER_ONE_RULE", (0.01,))
    monkeypatch.setattr("wfopt.algorithms.building_up._LAST_ATTEMPTS", (0.05,))
    monkeypatch.setattr("wfopt.algorithms.building_up._NEAREST_MISS_SECONDS", 0.01)


def corners_only(turbines):
    """A square round a house whose limit is just above the noise of one turbine in each corner."""
    scenario = replace(
        made_up_site(turbines, 1, wfopt.Assessment()),
        site=wfopt.Site(CORNERS, spacing=450),
        elevation=None,
        receptors=[wfopt.Receptor(*MIDDLE[0], "Mill")],
    )
    limit = float(noise_at(scenario, CORNERS, MIDDLE)[0]) + 0.05
    return replace(scenario, assessment=wfopt.Assessment(noise_limit=limit, flicker_limit=500))


def test_a_barely_feasible_farm_is_found(rng, monkeypatch):
    monkeypatch.setattr("wfopt.rules.rules.REPAIR_SECONDS", 0)
    score = best_or_any(wfopt.Problem(corners_only(4), jobs=1), rng)
    assert score.valid
    assert np.abs(score.layout - MIDDLE).min() > 950


@pytest.mark.parametrize("limits", [{}, {"budget": 10**9}, {"time_limit": 3600}])
def test_the_tightest_rule_and_the_largest_count_are_named(limits):
    with pytest.raises(wfopt.NoLegalLayout, match=r"only 4 of the 8 .* tightest rule is noise") as caught:
        wfopt.optimize(wfopt.Problem(corners_only(8), jobs=1, **limits))
    assert caught.value.nearest_miss.turbines == 8


def test_a_limit_that_lets_no_turbine_in_is_named_plainly():
    scenario = replace(corners_only(3), assessment=wfopt.Assessment(noise_limit=15, flicker_limit=500))
    words = "not even one turbine could be placed; the tightest rule is noise: .* it let no turbine in"
    with pytest.raises(wfopt.NoLegalLayout, match=words):
        wfopt.optimize(wfopt.Problem(scenario, jobs=1))


def test_a_nearly_complete_farm_is_searched_for_up_to_the_limit(rng):
    problem = wfopt.Problem(corners_only(5), budget=60, jobs=1)
    with pytest.warns(wfopt.InputWarning, match="only 4 of the 5"), pytest.raises(wfopt.BudgetExhausted):
        best_or_any(problem, rng)


def test_a_mixed_farm_is_built_up_with_its_types(rng, monkeypatch):
    monkeypatch.setattr("wfopt.rules.rules.REPAIR_SECONDS", 0)
    scenario = corners_only(4)
    small = replace(scenario.turbine, radius=60.0, name="small")
    fleet = (small, scenario.turbine, small, scenario.turbine)
    mixed = replace(scenario, fleet=fleet, site=wfopt.Site(CORNERS, spacing="3D"))
    assert best_or_any(wfopt.Problem(mixed, jobs=1), rng).valid


def test_standing_turbines_that_break_a_limit_end_the_search_at_once():
    scenario = corners_only(2)
    problem = wfopt.Problem(
        replace(scenario, standing=[wfopt.Standing(1000, 1200, scenario.turbine, False)]), jobs=1
    )
    with pytest.raises(wfopt.NoLegalLayout, match=r"standing turbines alone break the rule of noise: .Mill"):
        wfopt.optimize(problem)
    assert problem.evaluations == 1


def test_a_repair_moves_little_and_keeps_all_rules(rng):
    rules = wfopt.Problem(corners_only(4)).rules
    xy = CORNERS + 0.02 * (MIDDLE - CORNERS)
    assert not rules.is_legal(xy)
    repaired = rules.repair(xy, rng)
    assert rules.is_legal(repaired)
    assert np.abs(repaired - xy).max() < 50


def test_the_jacobian_is_that_of_fresh_levels():
    scenario = corners_only(4)
    added = wfopt.Problem(scenario).rules.added
    xy = CORNERS + 0.3 * (MIDDLE - CORNERS) * [[1], [0.5], [2], [1.5]]
    shifts = 0.1 * np.eye(8).reshape(8, 4, 2)
    rises = [noise_at(scenario, xy + s, MIDDLE)[0] - noise_at(scenario, xy - s, MIDDLE)[0] for s in shifts]
    assert added.jacobian(xy, added.excess(xy))[0] == approx(np.array(rises) / 0.2, rel=1e-3)
