"""A run shows what it has found so far, and says where its figures are not to be trusted."""

import math
import time
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

import wfopt
from wfopt.cli.siting_rows import _cost_text
from wfopt.problem.budget import Budget
from wfopt.support import clock

ROW = np.array([[100.0, 100.0], [900.0, 900.0]])


class Lenient(wfopt.Constraint):
    name = "lenient"

    def excess(self, xy):
        return np.array([-1.0])


def score_a_row(problem, _item):
    return problem.evaluate(ROW).loss


def pair_problem(**options):
    return wfopt.Problem(wfopt.load_scenario("demo"), turbines=2, **{"jobs": 1} | options)


@pytest.mark.parametrize("constraints", [[Lenient()], []])
def test_a_find_passes_through_two_approximations_at_once(constraints):
    problem = pair_problem(constraints=constraints)
    model = problem.evaluator
    with problem.approximation(model) as middle, middle.approximation(model) as quick:
        assert np.isfinite(list(quick.map(score_a_row, [0], 1))).all()
        assert np.array_equal(problem.best.layout, ROW)


@pytest.mark.parametrize("is_flag_set", [False, True])
def test_an_interrupt_keeps_the_find_of_the_innermost_approximation(is_flag_set):
    problem = pair_problem()
    model = problem.evaluator

    def search():
        with problem.approximation(model) as middle, middle.approximation(model) as quick:
            quick.evaluate(ROW)
            problem._budget.stopped = is_flag_set
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        search()
    assert np.array_equal(problem.best.layout, ROW)


def test_a_search_without_a_limit_tells_its_progress_by_its_stages():
    budget = Budget(None, None)
    with budget.stage(math.inf, math.inf, share=0.4), budget.stage(10, math.inf):
        budget.spent = 5
        assert budget.overall_progress() == pytest.approx(0.2)
    budget.inner = Budget(100, None)
    budget.inner.spent = 50
    assert budget.overall_progress() == pytest.approx(0.7)


@pytest.fixture
def wait(monkeypatch):
    """Lets so many seconds pass at once."""
    skipped = []
    counter = time.perf_counter
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: counter() + sum(skipped)))
    monkeypatch.setattr(clock, "pauses", type(clock.pauses)())
    return skipped.append


def test_compiling_does_not_count_against_a_time_limit(wait):
    budget = Budget(None, 1000)
    with global_compiler_lock:
        wait(5000)
    assert budget.seconds_left > 900
    wait(5000)
    assert budget.seconds_left < 0


def compile_for_an_hour(_problem, _item):
    clock.pauses.add(3600)


def test_nor_does_the_compiling_of_a_worker(wait):
    problem = pair_problem(time_limit=1000, jobs=2)
    assert len(list(problem.map(compile_for_an_hour, [0, 1], 1))) == 2
    wait(3600)
    assert problem.seconds_left > 500


@pytest.mark.parametrize(
    ("mwh", "share", "words"),
    [(716.2, 0.0091, "700 MWh (0.9%)"), (14_380, 0.123, "14,000 MWh (12%)"), (0, 0, "0 MWh (0%)")],
)
def test_the_cost_of_the_rules_is_printed_roughly(mwh, share, words):
    assert _cost_text({"mwh": mwh, "share": share}).startswith(f"roughly {words},")
