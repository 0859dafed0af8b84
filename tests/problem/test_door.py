"""What algorithms may ask of a problem, whether it is open, blind or on a server."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.referee import Referee
from wfopt.competition.sealing import sealed
from wfopt.competition.server import serving


@pytest.fixture(params=["open", "blind", "remote"])
def problem(request):
    if request.param != "remote":
        yield wfopt.Problem(
            wfopt.load_scenario("iea37-16"), budget=300, blind=request.param == "blind", jobs=2
        )
        return
    with closing(Ledger(Path("ledger.db"))) as ledger:
        ledger.hold(sealed(["iea37-16"]), Rules(budget=300))
        with serving(Referee(ledger)) as url:
            yield (remote := wfopt.connect(url, ledger.issue_token("ours"), 0))
            assert ledger.spent(1) == [remote.evaluations]


def true_loss(xy):
    return wfopt.Problem(wfopt.load_scenario("iea37-16")).evaluate(xy).loss


def sample(problem, seed):
    rng = np.random.default_rng(seed)
    return min(problem.evaluate(problem.random_layout(rng)).loss for _ in range(seed))


@pytest.mark.parametrize("at_once", [None, 2])
def test_tasks_share_the_budget_and_the_best(problem, at_once):
    losses = list(problem.map(sample, [2, 3, 9], 5, at_once))
    assert (len(losses), problem.evaluations) == (2, 10)
    assert problem.best.loss <= min(losses)


def test_walk_without_slack_only_gains(problem, rng):
    start = problem.evaluate(problem.random_layout(rng))
    end = problem.edit(start.layout).walk(rng.integers(16, size=100), rng.normal(0, 100, (100, 2)))
    assert start.loss > end.loss == approx(true_loss(end.layout), rel=1e-9)
    assert problem.best.loss == approx(end.loss, rel=1e-9) and 50 < problem.evaluations <= 102


@pytest.mark.parametrize(
    "moves", [([16], [[1, 1]]), ([0.5], [[1, 1]]), ([0], [[np.nan, 1]]), ([0, 1], [[1, 1]] * 3), ([0], [1])]
)
def test_walk_checks_its_moves(moves, rng):
    problem = wfopt.Problem(wfopt.load_scenario("iea37-16"))
    with pytest.raises(wfopt.InputError):
        problem.edit(problem.random_layout(rng)).walk(*moves)


def test_estimates_fall_back(problem, rng):
    assert 0 < problem.timing(16).move <= problem.timing(16).full
    assert (problem.lattice_power([[[600, 0], [0, 600]]]) is None) == problem.blind
    with problem.approximation() as quick:
        quick.evaluate(xy := quick.random_layout(rng))
    assert problem.best.loss == approx(true_loss(xy))


def test_finds_on_an_approximation_are_scored_by_the_true_model(rng):
    scenario = replace(wfopt.load_scenario("iea37-16"), evaluator="bastankhah")
    problem = wfopt.Problem(scenario, budget=50)
    with problem.approximation(wfopt.Problem(scenario, "kusiak").evaluator) as quick:
        quick.losses(quick.random_layout(rng) for _ in range(80))
    assert problem.evaluations == 1
    assert problem.best.loss == wfopt.Problem(scenario).evaluate(quick.best.layout).loss != quick.best.loss


def test_drop_in_annealer(problem):
    result = wfopt.optimize(problem, str(ROOT / "algorithms" / "parallel_annealing.py"))
    assert result.evaluations == 300 and result.value > 1.03 * result.history["value"].iloc[0]
