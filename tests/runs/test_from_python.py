"""What a researcher's own script meets: spent problems, global generators, and saved results."""

import copy
import pickle
import random
import sys
from dataclasses import dataclass

import numpy as np
import pytest

import wfopt

PAIR = [[100, 100], [900, 900]]


@dataclass
class Flat(wfopt.LayoutEvaluator):
    kw: float = 100.0

    def power(self, xy):
        return np.full((len(self.wind.directions), len(xy)), self.kw / len(self.wind.directions))


def problem_of(**options):
    return wfopt.Problem(wfopt.load_scenario("demo"), Flat, jobs=1, **options)


def persist(problem, _rng):
    while True:
        problem.evaluate(PAIR)


def draws(*_):
    return random.random(), np.random.rand()  # noqa: NPY002


@pytest.mark.parametrize("limit", [{"budget": 3}, {"target": 1e9}])
def test_a_spent_problem_warns(limit):
    problem = problem_of(**limit)
    wfopt.optimize(problem, persist)
    with pytest.warns(wfopt.InputWarning, match="this problem is spent"):
        wfopt.optimize(problem, persist)


def test_global_generators_follow_the_seed_and_are_put_back():
    def drawn(seed):
        seen = []

        def algorithm(problem, _rng):
            seen.extend([draws(), *problem.map(draws, range(2), 1), draws()])
            return PAIR

        wfopt.optimize(problem_of(budget=5), algorithm, seed=seed)
        return np.ravel(seen).tolist()

    first = drawn(1)
    draws()
    before = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    assert drawn(1) == first
    assert pickle.dumps((random.getstate(), np.random.get_state())) == before  # noqa: NPY002
    assert len({*first, *drawn(2)}) == 16


@pytest.mark.parametrize("caught", [Exception, BaseException])
@pytest.mark.parametrize("in_task", [False, True])
def test_an_algorithm_that_swallows_the_end_is_ended(caught, in_task):
    if caught is BaseException and sys.gettrace():
        pytest.skip("a tracer is in use")
    errors = []

    def swallow(problem, _):
        for _ in range(5000):
            try:
                problem.evaluate(PAIR)
            except caught as error:
                errors.append(type(error))

    def with_task(problem, _rng):
        list(problem.map(swallow, [0], 4))

    assert wfopt.optimize(problem_of(budget=4), with_task if in_task else swallow).evaluations == 4
    assert errors[0] is wfopt.BudgetExhausted
    assert len(errors) < 1010


def test_outside_a_search_every_refusal_is_an_ordinary_exception():
    problem = problem_of(budget=1)
    problem.evaluate(PAIR)
    for _ in range(1100):
        with pytest.raises(wfopt.BudgetExhausted):
            problem.evaluate(PAIR)


def test_an_evaluator_without_a_scenario_is_told_the_way():
    with pytest.raises(TypeError, match=r"evaluator=Flat, settings="):
        Flat(kw=3)
    assert copy.copy(Flat(wfopt.load_scenario("demo"), kw=3)).kw == 3


def test_the_energy_of_an_illegal_layout():
    problem = problem_of()
    score = problem.evaluate([[-1, 100], [900, 900]], even_if_illegal=True)
    assert score.aep_mwh == pytest.approx(200 * 8.76)
    assert (score.valid, score.loss, problem.best, problem.evaluations) == (False, np.inf, None, 1)
    with pytest.raises(wfopt.WfoptError, match="blind"):
        problem_of(blind=True).evaluate(PAIR, even_if_illegal=True)


def test_a_result_becomes_a_run_folder(cli):
    problem = problem_of(budget=3)
    result = wfopt.optimize(problem, persist, seed=7)
    run = wfopt.save_run(result, problem, "saved")
    assert run.layout.tolist() == PAIR
    assert [run.result[key] for key in ("algorithm", "seed", "value")] == ["persist", 7, result.value]
    assert cli("report saved").status == 0
    with pytest.raises(wfopt.InputError, match="holds a run"):
        wfopt.save_run(result, problem, "saved")
    with pytest.raises(wfopt.InputError, match="the problem that was searched"):
        wfopt.save_run(result, problem_of(settings={"evaluator.kw": 5}), "other")
