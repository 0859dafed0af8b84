"""`auto`, its stages, `annealing` and `gradient` under ellipses and added constraints."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

import wfopt
from wfopt.algorithms.auto.lattice_layouts import hexagonal, layout_of, points_of
from wfopt.algorithms.classic.descent import descend
from wfopt.algorithms.repairs import partly_moved, thinned
from wfopt.errors import NoLegalLayout
from wfopt.problem.budget import Budget
from wfopt.problem.problem import SearchProblem
from wfopt.problem.scorer import Scorer
from wfopt.problem.search import Search
from wfopt.rules.rules import Rules

pytestmark = pytest.mark.filterwarnings("ignore:this problem has no gradient")

ALGORITHMS = ["auto", "lattice", "surrogate", "annealing", "gradient"]
HOUSES = np.array([[-900.0, 500.0], [700.0, 900.0], [200.0, -1000.0]])


class Noise(wfopt.Constraint):
    """At most 45 dB at each house, from turbines of 104 dB."""

    def excess(self, xy):
        squared_distances = ((HOUSES[:, None] - xy) ** 2).sum(axis=2) + 100**2
        return 104 + 10 * np.log10((1 / (4 * np.pi * squared_distances)).sum(axis=1)) - 45


@dataclass(frozen=True)
class FewInTheEast(wfopt.Constraint):
    most: int = 2

    def excess(self, xy):
        return np.count_nonzero(xy[:, 0] > 0) - self.most


class ClearCentre(wfopt.Constraint):
    """No turbine within 900 m of the farm's centroid."""

    def excess(self, xy):
        return 900 - np.hypot(*(xy - xy.mean(axis=0)).T)


class Impossible(wfopt.Constraint):
    def excess(self, xy):
        return 1 + np.abs(xy).mean() / 1000


def disc(constraint, **options):
    """16 turbines on a disc of 1,300 m, under a smooth model."""
    return wfopt.Problem(wfopt.load_scenario("iea37-16"), constraints=[constraint], jobs=1, **options)


def hiding(problem, budget):
    """The problem as a client sees it, whose server keeps the constraints to itself."""

    class Hiding(Scorer):
        def score(self, xy):
            return problem.evaluate(xy)

    rules = Rules(problem.site, problem.turbines, has_hidden=True)
    scorer = Hiding(rules, problem.rotor_radius, problem.objective, problem.usual_count())
    return SearchProblem(Search(scorer, Budget(budget, None)))


def with_spacing(name, spacing):
    scenario = wfopt.load_scenario(name)
    return replace(scenario, site=replace(scenario.site, spacing=spacing))


def test_the_densest_lattice_packs_an_ellipse_tightly():
    rules = wfopt.Problem(with_spacing("demo", "900x300@30")).rules
    xy = points_of(hexagonal(5000), rules)
    downwind = np.array([np.sin(np.radians(30)), np.cos(np.radians(30))])
    crosswind = np.array([downwind[1], -downwind[0]])
    assert pdist(np.column_stack([xy @ downwind / 900, xy @ crosswind / 300])).min() == approx(1)
    assert len(xy) == approx(rules.site.area / (900 * 300 * 0.75**0.5), rel=0.05)


def test_thinning_drops_only_the_turbines_at_fault():
    rules = disc(FewInTheEast()).rules
    xy = points_of(hexagonal(30), rules)
    kept = thinned(rules, xy)
    assert np.count_nonzero(kept[:, 0] > 0) == 2
    assert kept[kept[:, 0] <= 0] == approx(xy[xy[:, 0] <= 0])
    assert thinned(disc(Impossible()).rules, xy) is xy


def test_a_thinned_lattice_is_made_denser_to_keep_its_count():
    xy = layout_of(hexagonal(16), disc(FewInTheEast()).rules, 16)
    assert len(xy) >= 16
    assert FewInTheEast().excess(xy) <= 0


def test_only_the_turbine_that_would_cross_a_line_stays_behind():
    rules = disc(FewInTheEast(most=0), turbines=3).rules
    start = np.array([[-900.0, 0], [-10, 0], [-500, 500]])
    assert partly_moved(rules, start, start + 20) == approx(start + np.array([[20], [0], [20]]))


def test_a_descent_ends_on_the_constraint_where_no_legal_nudge_gains(rng):
    problem = disc(Noise())
    start = problem.evaluate(problem.random_layout(rng))
    end = descend(problem, start.layout)
    assert end.loss < start.loss
    assert -0.01 < Noise().excess(end.layout).max() <= 0
    nudged = [problem.site.project(end.layout + rng.normal(0, 1, (16, 2))) for _ in range(100)]
    assert problem.losses(nudged).min() > end.loss - 1e-5 * abs(end.loss)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("constraint", [Noise(), FewInTheEast(), ClearCentre()], ids=lambda one: one.name)
def test_a_search_beats_repaired_layouts_where_random_ones_are_illegal(algorithm, constraint, rng):
    problem = disc(constraint)
    assert not any(problem.rules.is_legal(problem.rules.scatter(16, rng)) for _ in range(10))
    repaired = problem.losses([problem.random_layout(rng) for _ in range(3)])
    result = wfopt.optimize(disc(constraint, budget=3000 if algorithm == "annealing" else 200), algorithm)
    assert np.max(constraint.excess(result.layout)) <= 0
    assert problem.evaluate(result.layout).loss < repaired.min()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_hidden_constraints_are_met(algorithm):
    result = wfopt.optimize(hiding(disc(Noise()), budget=600), algorithm, settings=_brief(algorithm))
    assert len(result.layout) == 16
    assert Noise().excess(result.layout).max() <= 0


@pytest.mark.parametrize("is_hidden", [False, True])
def test_a_free_count_comes_near_the_best_that_a_cap_allows(is_hidden):
    class FewBeyond(wfopt.Constraint):
        def excess(self, xy):
            return np.count_nonzero(xy[:, 0] > 1000) - 2

    scenario = wfopt.load_scenario("mosetti-a")
    problem = wfopt.Problem(scenario, constraints=[FewBeyond()], jobs=1, budget=None if is_hidden else 800)
    xy = wfopt.optimize(hiding(problem, 800) if is_hidden else problem, "auto").layout
    assert np.count_nonzero(xy[:, 0] > 1000) <= 2
    # This is the western half of Grady's optimum, with two unwaked turbines in the east.
    west = [(x, y) for x in range(100, 1000, 200) for y in (100, 900, 1900)]
    judge = wfopt.Problem(scenario)
    assert judge.evaluate(xy).value < 1.02 * judge.evaluate([*west, (1500, 1900), (1900, 1900)]).value


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_search_without_a_budget_ends_where_nothing_is_legal(algorithm):
    with pytest.raises(NoLegalLayout, match="Impossible"):
        wfopt.optimize(disc(Impossible(), turbines=3), algorithm)


def _brief(algorithm):
    return {"effort": 0.01} if algorithm == "surrogate" else {}
