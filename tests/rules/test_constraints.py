"""A user's own constraint, through every way of scoring a layout."""

import os
import signal
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.rules.test_site_rules import LARGE, SMALL, farm
from wfopt.algorithms.base import best_or_any

CIRCLE = wfopt.load_scenario("iea37-16")


@dataclass(frozen=True)
class West(wfopt.Constraint):
    unit = "m"
    limit: float = 0.0

    def excess(self, xy):
        return xy[:, 0] - self.limit


class QuickWest(West):
    def excess_after_move(self, xy, excess, turbine, place):
        excess[turbine] = place[0] - self.limit
        return excess

    def gradient(self, xy):
        return np.eye(len(xy))[:, :, None] * [1, 0]


class Spread(wfopt.Objective):
    maximise = fixed_count = True

    def layout_value(self, power_kw, xy):
        return power_kw - xy.std()


def problem_with(*constraints, **options):
    return wfopt.Problem(CIRCLE, constraints=constraints, jobs=1, **options)


def random_moves(rng, count=400):
    return rng.integers(16, size=count), rng.normal(0, 300, (count, 2)), 50.0, rng.choice([0, 2, 3], count)


def test_breach_is_illegal_in_every_way_of_scoring(rng):
    problem = problem_with(West)
    xy = problem.rules.scatter(16, rng)
    east = xy[xy[:, 0] > 0, 0]
    score = problem.evaluate(xy)
    assert [(one.rule, one.amount) for one in score.violations] == [("West", metres) for metres in east]
    assert (score.loss, score.excess) == (np.inf, approx(east.sum()))
    assert problem.losses([xy]) == [np.inf] and problem.losses([xy], ranked=True) == [score.ranked_loss]

    genome = np.arange(len(problem.site.grid)) >= len(problem.site.grid) - 16
    assert problem.grid_losses([genome, genome[::-1]]).tolist() == [np.inf, approx(problem.best.loss)]
    editor = problem.edit(problem.best.layout)
    inside, near, far = editor.try_moves(0, [[-1, 0], [1, 0], [2, 0]], ranked=True)
    assert inside < 0 < near < far < np.inf
    assert editor.try_moves(0, [[1, 0]]) == [np.inf] == editor.try_installs([[1, 0]])
    problem.gradient(xy)
    assert problem.best.layout[:, 0].max() <= 0


@pytest.mark.parametrize("constraint", [West, QuickWest])
@pytest.mark.parametrize("options", [{}, {"objective": Spread}, {"blind": True}], ids=str)
def test_walk_lowers_the_excess_and_then_stays_legal(constraint, options, rng):
    problem = problem_with(constraint, **options)
    editor = problem.edit(problem.rules.scatter(16, rng))
    excess = [problem.rules.total_excess(editor.layout)]
    for _ in range(6):
        reached = editor.walk(*random_moves(rng))
        excess.append(problem.rules.total_excess(reached.layout))
        assert reached.loss == approx(problem.evaluate(reached.layout).ranked_loss)
    assert excess == sorted(excess, reverse=True) and excess[0] > excess[-2] == 0
    assert problem.best.loss <= reached.loss + 1e-6


def test_quick_update_spares_the_full_one(rng):
    calls = []

    class Counted(QuickWest):
        def excess(self, xy):
            calls.append(1)
            return super().excess(xy)

    problem = problem_with(Counted)
    editor = problem.edit(problem.random_layout(rng))
    calls.clear()
    editor.walk(rng.integers(16, size=1000), rng.normal(0, 100, (1000, 2)), np.inf)
    assert len(calls) < 10


def test_wrong_quick_update_is_refused(rng):
    class Stale(West):
        def excess_after_move(self, xy, excess, turbine, place):
            return excess

    problem = problem_with(Stale(2000))
    with pytest.raises(wfopt.InputError, match=r"Stale\.excess_after_move does not agree"):
        problem.edit(problem.random_layout(rng)).walk(*random_moves(rng)[:3])


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_errors_and_ctrl_c_come_out_of_the_compiled_loop(error, rng):
    class Failing(West):
        def excess_after_move(self, xy, excess, turbine, place):
            return 1 / 0 if error is ZeroDivisionError else os.kill(os.getpid(), signal.SIGINT)

    problem = problem_with(Failing(2000))
    # A shell starts background jobs with Ctrl-C ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error):
            problem.edit(problem.random_layout(rng)).walk(*random_moves(rng))
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("constraint", [West, QuickWest])
def test_nearest_legal_moves_only_what_it_must(constraint):
    xy = np.array([[30.0, 0], [-600, 0], [5, 500]])
    nearest, is_legal = problem_with(constraint).rules.nearest_legal(xy)
    assert is_legal and nearest == approx(np.array([[0, 0], [-600, 0], [0, 500]]), abs=0.01)


def test_flat_constraint_is_repaired_by_search(rng):
    class FewInTheEast(wfopt.Constraint):
        def excess(self, xy):
            return np.count_nonzero(xy[:, 0] > 0) - 1

    problem = problem_with(FewInTheEast)
    assert all(problem.rules.is_legal(problem.random_layout(rng)) for _ in range(5))
    assert problem.evaluations == 0


def test_failure_names_the_rule_and_keeps_the_nearest_miss(rng):
    problem = problem_with(West(-1400), turbines=1)
    with pytest.raises(wfopt.NoLegalLayout, match=r"rule of West: West is over its limit by 10\d") as failure:
        best_or_any(problem, rng)
    assert failure.value.nearest_miss.layout[0] == approx([-1300, 0], abs=60)


def test_free_count_grows_until_it_is_legal(rng):
    class AtLeastTwelve(wfopt.Constraint):
        def excess(self, xy):
            return 12 - len(xy)

    assert best_or_any(problem_with(AtLeastTwelve, objective="coe"), rng, 3).turbines >= 12


def test_constraint_for_the_full_count_is_not_failed_by_a_partial_layout(rng):
    class LastIsWest(wfopt.Constraint):
        def excess(self, xy):
            return xy[15, 0]

    problem = problem_with(LastIsWest)
    assert np.isfinite(problem.edit([]).try_installs([[0, 0]])).all()
    assert [one.rule for one in problem.evaluate([[0, 0]]).violations] == ["count"]


@pytest.mark.parametrize("value", [True, None, "far", [1, np.nan]])
def test_wrong_return_is_refused(value):
    class Wrong(wfopt.Constraint):
        def excess(self, xy):
            return value

    with pytest.raises(wfopt.InputError, match=r"Wrong\.excess returned"):
        problem_with(Wrong, turbines=1).evaluate([[0, 0]])


def test_settings_and_files(tmp_path):
    (tmp_path / "west.py").write_text(
        "import dataclasses, wfopt\n@dataclasses.dataclass\nclass West(wfopt.Constraint):\n"
        "    limit: float = 0\n    def excess(self, xy):\n        return xy[:, 0] - self.limit\n"
    )
    problem = problem_with("west.py", turbines=1, settings={"constraint.limit": "-20"})
    assert problem.evaluate([[0, 0]]).excess == 20
    with pytest.raises(wfopt.InputError, match="did you mean limit"):
        problem_with("west.py", settings={"constraint.limits": 1})


def test_constraints_and_objectives_see_types():
    seen = []

    class Watching(wfopt.Constraint):
        def excess(self, xy):
            seen.append(xy.types.tolist())
            return 0

    class WatchingObjective(Spread):
        def layout_value(self, power_kw, xy):
            seen.append(xy.types.tolist())
            return power_kw

    problem = wfopt.Problem(farm([LARGE, SMALL, SMALL]), objective=WatchingObjective, constraints=[Watching])
    xy = [[500, 2000], [2000, 1500], [2500, 700]]
    assert problem.evaluate(xy).valid and problem.evaluate(wfopt.Layout(xy, [1, 0, 1])).valid
    assert seen == [[0, 1, 1]] * 2 + [[1, 0, 1]] * 2
    assert [one.rule for one in problem.evaluate(wfopt.Layout(xy, [0, 0, 1])).violations] == ["count"]
    assert problem.mend(wfopt.Layout(xy, [1, 0, 1]), None).tolist() == [xy[1], xy[0], xy[2]]
