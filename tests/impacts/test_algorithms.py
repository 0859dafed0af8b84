"""Every algorithm keeps the limits on noise, flicker and turbulence."""

import pytest

import wfopt
from tests.support.onshore import HOUSES, STANDING, farmland, hills
from wfopt.impacts.flicker import flicker_at
from wfopt.impacts.noise import noise_at
from wfopt.impacts.turbulence import Turbulence
from wfopt.plugins.registry import ALGORITHMS

LIMITS = {"noise_limit": 39.5, "flicker_limit": 30, "iec_class": "B"}
SCENARIO = farmland(LIMITS, elevation=hills(), standing=STANDING, turbines=5)


def kept_limits(xy):
    return [
        noise_at(SCENARIO, xy, HOUSES).max() <= LIMITS["noise_limit"],
        flicker_at(SCENARIO, xy, HOUSES)[0].max() <= LIMITS["flicker_limit"],
        Turbulence(SCENARIO).ratios(xy).max() <= 1,
    ]


def test_each_limit_rules_out_many_layouts(rng):
    rules = wfopt.Problem(SCENARIO, jobs=1).rules
    kept = [kept_limits(rules.scatter(5, rng)) for _ in range(40)]
    assert all(sum(by_layout) < 30 for by_layout in zip(*kept, strict=True))


@pytest.mark.parametrize("name", ALGORITHMS.names())
def test_result_keeps_the_limits_by_the_true_formulas(name):
    # NSGA-II trades energy against the count, so it needs a free one.
    objective = "profit" if name == "nsga2" else "energy"
    settings = {"objective.turbine_cost": 100} if name == "nsga2" else {}
    problem = wfopt.Problem(SCENARIO, objective=objective, settings=settings, budget=200, jobs=1)
    result = wfopt.optimize(problem, name, seed=0)
    assert result.score.valid
    assert all(kept_limits(result.layout))
