"""A problem as a function of a flat vector, and the repair behind it."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import wfopt
from tests.support import ROOT
from tests.support.hosts import hosted
from tests.support.sites import curved, is_legal_on_rugged, rugged
from wfopt.geometry.shapes import Points

DEMO = wfopt.load_scenario("demo")
LARGE = curved(130, 110, 4000, "large")
SMALL = curved(90, 75, 2000, "small")


class West(wfopt.Constraint):
    def excess(self, xy):
        return xy[:, 0] - 1200


class Impossible(wfopt.Constraint):
    def excess(self, xy):
        return 1 + xy[0, 0]


def square(side, spacing, turbines, fleet=()):
    site = wfopt.Site([(0, 0), (side, 0), (side, side), (0, side)], spacing=spacing)
    return wfopt.Problem(wfopt.Scenario.real(site, DEMO.wind, LARGE, turbines, fleet=fleet))


def on_points(turbines):
    points = np.array([(x, y) for x in range(0, 1001, 200) for y in range(0, 1001, 200)], dtype=float)
    return wfopt.Problem(replace(DEMO, site=wfopt.Site(Points(points), spacing=308)), turbines=turbines)


PROBLEMS = {
    "concave and disjoint": lambda: wfopt.Problem(rugged(), turbines=30),
    "tight": lambda: square(900, 300, 14),
    "ellipse": lambda: square(2000, "5Dx3D@250", 16),
    "mixed": lambda: square(1000, "3D", 12, (LARGE, SMALL, SMALL) * 4),
    "discrete": lambda: on_points(6),
    "discrete and tight": lambda: on_points(9),
    "added": lambda: wfopt.Problem(rugged(), turbines=8, constraints=[West]),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_repair_is_legal_and_fixed_by_its_input(kind, rng):
    problem = PROBLEMS[kind]()
    loss = problem.as_vector()
    for x in [loss.x0, loss.lower, 50 * loss.upper, *rng.uniform(loss.lower, loss.upper, (4, len(loss.x0)))]:
        xy = loss.decode(x)
        assert problem.rules.violations(xy) == []
        assert loss.constraints(x).max() <= 0
        assert np.array_equal(problem.mend(x.reshape(-1, 2), rng), xy)
        assert np.array_equal(problem.mend(xy, rng), xy)
        assert kind != "concave and disjoint" or is_legal_on_rugged(xy)


def test_the_repair_moves_only_what_it_must(rng):
    problem = square(3000, 300, 4)
    mended = problem.mend([[1000, 1000], [1100, 1000], [2000, 2000], [3500, 500]], rng)
    assert mended == pytest.approx(np.array([[900, 1000], [1200, 1000], [2000, 2000], [3000, 500]]), abs=2)
    assert mended[2].tolist() == [2000, 2000]
    assert on_points(3).mend([[0, 0], [190, 0], [1000, 990]], rng).tolist() == [
        [0, 0],
        [400, 0],
        [1000, 1000],
    ]


@pytest.mark.parametrize("objective", ["coe", "energy"])
def test_a_failed_repair_is_worse_than_any_legal_loss_and_falls_with_the_excess(objective):
    loss = wfopt.Problem(rugged(1, objective), turbines=1, constraints=[Impossible]).as_vector()
    blind = wfopt.Problem(rugged(1, objective), turbines=1, blind=True).as_vector(repair=False)
    legal = blind([100, 100])
    assert legal < loss([100, 100]) < 1000 * abs(legal)
    assert legal < blind([-1, 100]) < blind([-50, 100]) < 1000 * abs(legal)


def test_without_repair_a_layout_is_scored_as_it_stands():
    problem = square(3000, 300, 2)
    loss = problem.as_vector(repair=False)
    x = np.array([1000.0, 1000, 1150, 1000])
    assert loss(x) == pytest.approx(square(3000, 140, 2).evaluate(x.reshape(2, 2)).loss)
    assert problem.best is None
    assert problem.evaluations == 1
    assert loss.constraints(x) == pytest.approx([-1000, -1000, 150])
    assert loss.gradient(x) == pytest.approx(problem.gradient(x.reshape(2, 2)).ravel())


@pytest.mark.parametrize("blind", [False, True])
def test_a_miss_by_rounding_is_recorded_as_a_legal_layout(blind):
    problem = wfopt.Problem(rugged(), turbines=2, blind=blind)
    value = problem.as_vector(repair=False)([-1e-7, 100, 308 - 1e-6, 100])
    assert pdist(problem.best.layout)[0] >= 308
    assert problem.best.loss == pytest.approx(value)


@pytest.mark.parametrize("repair", [True, False])
@pytest.mark.parametrize(("encoding", "turbines"), [("switches", None), ("grid", None), ("grid", 5)])
def test_other_encodings(encoding, turbines, repair, rng):
    problem = wfopt.Problem(rugged(), turbines=turbines, blind=True)
    loss = problem.as_vector(encoding=encoding, repair=repair)
    counts = set()
    for x in [loss.x0, loss.lower, loss.upper, *rng.uniform(loss.lower, loss.upper, (4, len(loss.x0)))]:
        xy = loss.decode(x)
        counts.add(len(xy))
        is_legal = len(xy) > 0 and is_legal_on_rugged(xy)
        assert is_legal or not repair
        assert np.isfinite(loss(x))
        assert loss.constraints(x).shape == (3,)
        assert (loss.constraints(x).max() <= 0) == is_legal
        assert encoding != "grid" or all(place in problem.site.grid.tolist() for place in xy.tolist())
    assert counts == {5} if turbines else len(counts) > 2


def test_a_remote_problem_gives_the_losses_of_a_local_one(rng):
    local = wfopt.Problem(wfopt.load_scenario("iea37-16")).as_vector()
    x = rng.uniform(local.lower, local.upper)
    with hosted("iea37-16", budget=5) as (url, ledger):
        remote = wfopt.connect(url, ledger.issue_token("ours"), 0).as_vector()
        assert remote(x) == pytest.approx(local(x))
        with pytest.raises(wfopt.WfoptError, match="blind"):
            remote.gradient(x)


def test_bad_input_is_refused():
    problem = square(3000, 300, 2)
    for x in ([1, 2, 3], [1, 2, 3, np.nan], "text"):
        with pytest.raises(wfopt.InputError, match="4 finite numbers"):
            problem.as_vector()(x)
    for arguments in ({"encoding": "switches"}, {"encoding": "polar"}, {"turbines": 3}):
        with pytest.raises(wfopt.InputError):
            problem.as_vector(**arguments)


@pytest.mark.parametrize("library", ["scipy", "cma", "nevergrad", "pymoo", "deap", "optuna"])
def test_each_library_makes_progress(library, monkeypatch):
    pytest.importorskip(library)
    losses = []
    call = wfopt.VectorProblem.__call__

    def recorded(self, x):
        losses.append(call(self, x))
        return losses[-1]

    monkeypatch.setattr(wfopt.VectorProblem, "__call__", recorded)
    problem = runpy.run_path(str(ROOT / "examples" / "libraries" / f"with_{library}.py"))["problem"]
    assert problem.evaluations == 300
    assert problem.best.loss == pytest.approx(min(losses))
    assert problem.best.loss < min(losses[:20])
