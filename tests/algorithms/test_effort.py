"""`auto` shares its effort by the gains that it sees."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import shapely

import wfopt
from wfopt.algorithms.auto import rounds
from wfopt.algorithms.auto.long_anneals import long_anneals
from wfopt.algorithms.auto.model_selection import select_approximation
from wfopt.geometry.shapes import Circle
from wfopt.suite.families import instance


@dataclass
class Repelling(wfopt.LayoutEvaluator):
    """Turbines cost each other more the nearer they are. It states no speed."""

    def power(self, xy):
        gaps = np.linalg.norm(xy[:, None] - xy, axis=2)
        shares = 1 / (1 / (1 + (gaps / 400) ** 2)).sum(axis=1)
        return 1000 * np.outer(self.wind.probabilities, shares)


def coarse_problem(**options):
    return wfopt.Problem(instance("suite/coarse", 5), turbines=12, jobs=1, **options)


def test_long_anneals_that_win_take_the_whole_stage(rng):
    problem = coarse_problem(budget=400_000)
    leader = problem.evaluate(problem.random_layout(rng))
    winners = long_anneals(problem, leader, 100_000, rng)
    assert min(winner.loss for winner in winners) < leader.loss
    assert problem.evaluations > 350_000


def test_long_anneals_that_cannot_win_end_soon_and_leave_the_generator_alone(rng):
    problem = coarse_problem(budget=400_000)
    score = problem.evaluate(problem.random_layout(rng))
    state = rng.bit_generator.state
    assert long_anneals(problem, replace(score, loss=2 * score.loss), 100_000, rng) == []
    assert 5000 < problem.evaluations < 10_000
    assert rng.bit_generator.state == state


def test_a_small_farm_whose_leaders_agree_ends_long_before_its_plan():
    scenario = replace(instance("suite/coarse", 5), direction_step=10.0)
    problem = wfopt.Problem(scenario, "bastankhah", turbines=3, jobs=1)
    result = wfopt.optimize(problem, settings={"effort": 0.2})
    planned_moves = 0.2 * 15 / problem.timing(3).move
    assert result.evaluations < planned_moves / 3
    assert result.score.wake_free_ratio > 0.99


def unknown_speed(**options):
    return wfopt.Problem(wfopt.load_scenario("iea37-16"), Repelling, turbines=5, jobs=1, **options)


def test_an_evaluator_of_unknown_speed_is_searched_until_the_gains_end(monkeypatch):
    monkeypatch.setattr(rounds, "_FIRST_EVALUATIONS", 20)
    result = wfopt.optimize(unknown_speed())
    angles = np.arange(5) * 2 * np.pi / 5
    pentagon = 1299.999 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert result.score.power_kw == pytest.approx(unknown_speed().evaluate(pentagon).power_kw, rel=1e-3)


def test_and_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_SECONDS", 0)
    with pytest.warns(wfopt.InputWarning, match="still gaining.*--time or --budget"):
        wfopt.optimize(unknown_speed(), settings={"effort": 0.02})


def test_a_large_budget_suggests_quick_evaluations():
    assert unknown_speed(budget=100).timing(5).full == 0.02
    assert unknown_speed(budget=450_000).timing(5).full == pytest.approx(1e-4)


def test_the_approximation_whose_optima_are_truly_best_is_chosen(rng, monkeypatch):
    scenario = replace(instance("suite/small", 5), direction_step=2.0)
    problem = wfopt.Problem(scenario, jobs=1)
    problem.evaluate(problem.random_layout(rng))
    table = problem.evaluator.approximation()
    perverse = replace(table, table=table.table._replace(loss=-table.table.loss))
    monkeypatch.setattr(type(problem.evaluator), "rival_approximations", lambda _: [perverse, table])
    assert select_approximation(problem, 1000.0, rng).model is table


@pytest.mark.parametrize("algorithm", ["island", "auto"])
def test_a_free_count_uses_every_small_parcel(algorithm):
    centres = np.indices((6, 3)).reshape(2, -1).T * 1900.0
    site = wfopt.Site(list(shapely.buffer(shapely.points(centres), 40, quad_segs=1)), spacing=308)
    problem = wfopt.Problem(
        replace(wfopt.load_scenario("demo"), site=site, turbines=None), budget=2000, jobs=1
    )
    assert wfopt.optimize(problem, algorithm).score.turbines == 18


def test_among_thousands_of_circles_the_outline_stays_small_and_legal(rng):
    centres = rng.uniform(0, 5000, (2000, 2))
    site = wfopt.Site(shapely.box(0, 0, 5000, 5000), [Circle(x, y, 20) for x, y in centres], spacing=400)
    assert shapely.get_num_coordinates(site.region) < 20 * len(centres)
    assert site.contains(site.project(centres[:50])).all()
    assert site.contains(centres[:50] + np.array([0, 20.001])).sum() > 35
