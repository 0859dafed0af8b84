import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support.sites import rugged


@pytest.fixture
def problem():
    return wfopt.Problem(rugged(), budget=3)


def test_illegal_layout_costs_an_evaluation_and_names_its_faults(problem):
    score = problem.evaluate([[-5, 0], [500, 500], [2000, 100], [2100, 100]])
    faults = [(violation.rule, violation.turbines) for violation in score.violations]
    assert faults == [("boundary", (0,)), ("exclusion", (1,)), ("spacing", (2, 3))]
    assert (score.valid, score.loss, problem.evaluations, problem.best) == (False, np.inf, 1, None)


def test_batch_stops_at_the_budget_and_keeps_the_best(problem, rng):
    with pytest.raises(wfopt.BudgetExhausted):
        problem.losses(problem.random_layout(rng, count) for count in (2, 4, 3, 9))
    assert (problem.evaluations, problem.best.turbines) == (3, 4)


def test_changing_a_layout_afterwards_does_not_change_the_record(problem):
    problem.evaluate(xy := np.zeros((1, 2)))
    xy[0] = -1
    assert problem.best.layout.tolist() == [[0, 0]]


@pytest.mark.parametrize("xy", [[[0, np.nan]], [1, 2, 3], "text", [[0, 0, 0]]])
def test_what_is_not_a_layout(problem, xy):
    with pytest.raises(wfopt.InputError):
        problem.evaluate(xy)


def test_fixed_count():
    problem = wfopt.Problem(rugged(objective="energy"))
    assert problem.evaluate([[0, 0]]).violations[0].rule == "count"
    assert problem.losses([[[0, 0]]]).tolist() == [np.inf] and problem.best is None


@pytest.mark.parametrize("secret", ["scenario", "evaluator"])
def test_blind_problem_hides(secret):
    with pytest.raises(wfopt.WfoptError, match="blind"):
        getattr(wfopt.Problem(rugged(), blind=True), secret)


def test_time_limit_ends_an_endless_search():
    result = wfopt.optimize(wfopt.Problem(rugged(), time_limit=0.2), "annealing")
    assert result.score.valid and result.seconds >= 0.2


def test_start_is_mended_and_evaluated_first(problem):
    result = wfopt.optimize(problem, lambda problem, rng: None, start=[[-5, 0], [10, 0], [2000, 0]])
    assert result.layout.ravel() == approx([0, 0, 2000, 0], abs=1e-5)


@pytest.mark.parametrize(
    ("objective", "settings", "value"),
    [
        ("cost-per-power", {}, 30 * (2 + np.exp(-1.566)) / 3),
        ("profit", {"objective.price": 2}, 2),
        ("energy", {}, 1),
    ],
)
def test_objectives(objective, settings, value):
    chosen = wfopt.Problem(rugged(), objective=objective, settings=settings).objective
    assert chosen.value(1.0, 30) == approx(value - 1800 * (objective == "profit"))


def test_history_has_each_gain_of_a_walk_at_its_evaluation(rng):
    scenario = wfopt.load_scenario("iea37-16")
    xy = wfopt.Problem(scenario).random_layout(rng)
    moves = rng.integers(16, size=60), rng.normal(0, 50, (60, 2))
    histories = []
    for size in (60, 1):
        problem = wfopt.Problem(scenario, jobs=1)
        editor = problem.edit(xy)
        for first in range(0, 60, size):
            editor.walk(*(column[first : first + size] for column in moves))
        histories.append(problem.result().history)
    assert len(histories[0]) > 10
    assert histories[0]["evaluations"].tolist() == histories[1]["evaluations"].tolist()
    assert np.allclose(histories[0]["value"], histories[1]["value"], rtol=1e-12)
