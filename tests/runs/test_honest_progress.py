"""A run shows what it has found so far, and says where its figures are not to be trusted."""

import warnings

import numpy as np
import pytest
from numba.core import event

import wfopt
from wfopt.cli.siting_rows import _cost_text
from wfopt.problem.budget import Budget
from wfopt.runs.compile_time import warning_of_compile_time

ROW = np.array([[100.0, 100.0], [900.0, 900.0]])


class Lenient(wfopt.Constraint):
    name = "lenient"

    def excess(self, xy):
        return np.array([-1.0])


def score_a_row(problem, _item):
    return problem.evaluate(ROW).loss


@pytest.mark.parametrize("constraints", [[Lenient()], []])
def test_under_rules_a_find_passes_through_two_approximations_at_once(constraints):
    problem = wfopt.Problem(wfopt.load_scenario("demo"), turbines=2, constraints=constraints, jobs=1)
    model = problem.evaluator
    with problem.approximation(model) as middle, middle.approximation(model) as quick:
        assert np.isfinite(list(quick.map(score_a_row, [0], 1))).all()
        assert middle.best is not None
        assert (problem.best is not None) == bool(constraints)


@pytest.mark.parametrize(
    ("limit", "seconds", "compile_seconds", "warns"),
    [(3, 9, 8, True), (3, 3, 1, False), (10, 7, 6, False), (None, 9, 8, False)],
)
def test_a_time_limit_that_went_to_compiling_is_warned_of(
    monkeypatch, limit, seconds, compile_seconds, warns
):
    monkeypatch.setattr(Budget, "seconds", seconds)
    monkeypatch.setattr(event.TimingListener, "duration", compile_seconds)
    with warnings.catch_warnings(record=True, action="always") as caught:
        with warning_of_compile_time(Budget(None, limit)), event.trigger_event("numba:compile"):
            pass
        assert any("hardly searched" in str(one.message) for one in caught) == warns


@pytest.mark.parametrize(
    ("mwh", "share", "words"),
    [(716.2, 0.0091, "700 MWh (0.9%)"), (14_380, 0.123, "14,000 MWh (12%)"), (0, 0, "0 MWh (0%)")],
)
def test_the_cost_of_the_rules_is_printed_roughly(mwh, share, words):
    assert _cost_text({"mwh": mwh, "share": share}).startswith(f"roughly {words},")
