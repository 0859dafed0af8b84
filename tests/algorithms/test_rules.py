"""Every algorithm under the built-in rules and under users' constraints."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.sites import ELBOW, POND, is_legal_on_rugged, real_farm, rugged
from wfopt.algorithms.base import blame
from wfopt.algorithms.genetic.genomes import rescored, scored
from wfopt.algorithms.genetic.selection import Roulette
from wfopt.errors import NoLegalLayout
from wfopt.geometry.shapes import Rectangle
from wfopt.plugins.registry import ALGORITHMS
from wfopt.problem.budget import Budget
from wfopt.problem.problem import SearchProblem
from wfopt.problem.score import ILLEGAL
from wfopt.problem.scorer import Scorer, build_scorer
from wfopt.problem.search import Search
from wfopt.rules.rules import Rules

NAMES = ALGORITHMS.names()
ENTRIES = sorted(str(path) for path in (ROOT / "algorithms").glob("*.py"))
SCENARIO = rugged()
ROAD = shapely.LineString([(-100, 1500), (1200, 300), (2500, 500)])
ANY_VALUE = 1e9  # As a target for the cost of energy, it ends a search at its first legal layout.


def with_counts(names, count):
    """Each algorithm with a free count and a fixed one, if it takes both."""
    return [
        pytest.param(name, turbines, id=f"{name.rpartition('/')[2]}-{turbines or 'free'}")
        for name in names
        for turbines in (None, count)
        if name != "nsga2" or turbines is None
    ]


def ellipse_gaps(xy, along, across, bearing):
    """For each pair, the distance as a share of the ellipse's radius in that direction."""
    first, second = np.triu_indices(len(xy), 1)
    east, north = (xy[first] - xy[second]).T
    angle = np.radians(bearing)
    downwind = east * np.sin(angle) + north * np.cos(angle)
    crosswind = east * np.cos(angle) - north * np.sin(angle)
    return np.hypot(downwind / along, crosswind / across)


@pytest.mark.parametrize(("name", "turbines"), with_counts(NAMES + ENTRIES, 12))
def test_ellipse_margin_and_setback_hold(name, turbines):
    zones = (Rectangle(*POND), wfopt.Zone(ROAD, "road", setback=120))
    site = wfopt.Site(ELBOW, zones, "6Dx3D@250", margin="0.5D")
    problem = wfopt.Problem(replace(SCENARIO, site=site), budget=200, turbines=turbines, jobs=1)
    xy = wfopt.optimize(problem, name).layout
    points = shapely.points(xy)
    diameter = 2 * SCENARIO.turbine.radius
    assert len(xy) == turbines or (turbines is None and len(xy) > 3)
    assert shapely.contains(shapely.Polygon(ELBOW), points).all()
    assert shapely.distance(shapely.LinearRing(ELBOW), points).min() >= diameter / 2 - 1e-6
    assert shapely.distance(shapely.box(*POND), points).min() >= diameter / 2 - 1e-6
    assert shapely.distance(ROAD, points).min() >= 120 - 1e-6
    assert ellipse_gaps(xy, 6 * diameter, 3 * diameter, 250).min() >= 1 - 1e-9


@pytest.mark.parametrize(
    "name", [name for name in NAMES + ENTRIES if name != "nsga2"], ids=lambda name: name[-16:]
)
def test_lengths_in_diameters_hold_in_a_mixed_farm(name):
    farm = replace(real_farm(mapped=False), standing=())
    site = wfopt.Site(ELBOW, [wfopt.Zone(ROAD, "road", setback="1.1tip")], "4D", margin="0.5D")
    scenario = replace(farm, site=site)
    xy = wfopt.optimize(wfopt.Problem(scenario, budget=60, jobs=1), name).layout
    kinds = [scenario.turbine_types[kind] for kind in scenario.types_of(xy)]
    diameters = np.array([2 * kind.radius for kind in kinds])
    tips = np.array([kind.hub_height + kind.radius for kind in kinds])
    points = shapely.points(xy)
    first, second = np.triu_indices(len(xy), 1)
    assert sorted(diameters) == [90] * 4 + [130] * 3
    assert shapely.contains(shapely.Polygon(ELBOW), points).all()
    assert (shapely.distance(shapely.LinearRing(ELBOW), points) >= diameters / 2 - 1e-6).all()
    assert (shapely.distance(ROAD, points) >= 1.1 * tips - 1e-6).all()
    needed = 4 * np.maximum(diameters[first], diameters[second])
    assert (shapely.distance(points[first], points[second]) >= needed - 1e-6).all()


class WestEnd(wfopt.Constraint):
    """At least ten turbines, all within 700 m of the site's west edge."""

    unit = "m"

    def excess(self, xy):
        return np.append(xy[:, 0] - 700, 2000 * (10 - len(xy)))


def keeps_west_end(xy):
    return is_legal_on_rugged(xy) and len(xy) >= 10 and xy[:, 0].max() <= 700


class Secretive(Scorer):
    """Scores as a server does whose constraints show only in its answers."""

    def __init__(self, turbines, constraint):
        self.server = build_scorer(SCENARIO, constraints=[constraint]).fix_count(turbines)
        rules = Rules(self.server.site, turbines, has_hidden=True)
        super().__init__(rules, self.server.rotor_radius, self.server.objective, SCENARIO.turbines)

    def score(self, xy):
        return self.server.score(xy)


# These draw layouts or fit lattices. They neither move turbines nor breed.
DRAWING = ("random", "lattice")
SEARCHING = [name for name in NAMES if name not in DRAWING]


def test_no_random_layout_keeps_the_constraint(rng):
    problem = wfopt.Problem(SCENARIO)
    draws = [problem.random_layout(rng, int(count)) for count in rng.integers(8, 14, 500)]
    assert not any(map(keeps_west_end, draws))


@pytest.mark.parametrize(("name", "turbines"), with_counts(NAMES + ENTRIES, 10))
def test_legal_layout_is_found_under_a_constraint(name, turbines):
    options = {"budget": 8000, "turbines": turbines, "jobs": 1, "target": ANY_VALUE}
    problem = wfopt.Problem(SCENARIO, constraints=[WestEnd], **options)
    assert keeps_west_end(wfopt.optimize(problem, name).layout)


@pytest.mark.parametrize(("name", "turbines"), with_counts(SEARCHING, 10))
def test_ranking_alone_finds_a_legal_layout(name, turbines, monkeypatch):
    monkeypatch.setattr(Rules, "repair", lambda _rules, xy, _rng: xy)
    options = {"budget": 8000, "turbines": turbines, "jobs": 1, "target": ANY_VALUE}
    problem = wfopt.Problem(SCENARIO, constraints=[WestEnd], **options)
    assert keeps_west_end(wfopt.optimize(problem, name).layout)


@pytest.mark.parametrize(("name", "turbines"), with_counts(SEARCHING, 10))
def test_legal_layout_is_found_under_a_hidden_constraint(name, turbines):
    search = Search(Secretive(turbines, WestEnd()), Budget(8000, None), target=ANY_VALUE)
    assert keeps_west_end(wfopt.optimize(SearchProblem(search), name).layout)


class Impossible(wfopt.Constraint):
    unit = "dB"

    def excess(self, xy):
        return 2.5


@pytest.mark.parametrize(("name", "turbines"), with_counts(NAMES, 4))
def test_impossible_constraint_is_named_with_its_amount(name, turbines):
    problem = wfopt.Problem(SCENARIO, constraints=[Impossible], budget=40, turbines=turbines, jobs=1)
    with pytest.raises(NoLegalLayout, match=r"Impossible.* 2\.5 dB") as caught:
        wfopt.optimize(problem, name)
    assert caught.value.nearest_miss.excess == 2.5


class AwayFromTheCorner(wfopt.Constraint):
    def excess(self, xy):
        return 1200 - np.hypot(xy[:, 0], xy[:, 1])


@pytest.mark.parametrize("name", ["greedy", "greedy-mask"])
@pytest.mark.parametrize("turbines", [None, 8])
def test_greedy_methods_pass_over_places_that_break_a_constraint(name, turbines, monkeypatch):
    # Without these two, only the greedy choices themselves can give a legal layout.
    monkeypatch.setattr("wfopt.algorithms.classic.greedy.best_or_any", lambda *_: None)
    monkeypatch.setattr(Rules, "repair", lambda *_: pytest.fail("the layout needed a repair"))
    problem = wfopt.Problem(SCENARIO, constraints=[AwayFromTheCorner], turbines=turbines, jobs=1)
    xy = wfopt.optimize(problem, name, settings={"width": 1} if name == "greedy-mask" else {}).layout
    assert len(xy) >= 8 and np.hypot(*xy.T).min() >= 1200


def test_roulette_goes_by_rank_only_where_all_are_illegal(rng):
    def shares(loss):
        return np.bincount(Roulette().select(np.array(loss), 20_000, rng), minlength=len(loss)) / 20_000

    assert shares([-3.0, -1.0, 2 * ILLEGAL]) == approx([0.75, 0.25, 0], abs=0.01)
    assert shares([9 * ILLEGAL, 1.01 * ILLEGAL, 2 * ILLEGAL, np.inf]) == approx(
        [1 / 6, 3 / 6, 2 / 6, 0], abs=0.01
    )


def test_island_with_another_objective_keeps_the_ranks_of_illegal_layouts():
    problem = wfopt.Problem(SCENARIO, constraints=[AwayFromTheCorner])
    distances = np.hypot(*problem.site.grid.T)
    genomes = np.array([distances > 1200, distances > 900, distances > 600, distances < 0])
    population = scored(problem, genomes)
    energy = wfopt.Problem(SCENARIO, objective="energy").objective
    loss = rescored(population, energy, problem.site).loss
    assert loss[0] == -population.power_kw[0] and ILLEGAL < loss[1] < loss[2] < loss[3] == np.inf


def test_front_holds_only_legal_layouts():
    problem = wfopt.Problem(SCENARIO, constraints=[AwayFromTheCorner], budget=600, jobs=1)
    front = wfopt.optimize(problem, "nsga2").front
    assert len(front) > 5 and min(np.hypot(*xy.T).min() for xy in front) >= 1200


def test_blame_falls_mostly_on_the_turbines_that_a_violation_names():
    score = wfopt.Problem(SCENARIO).evaluate([[0, 0], [0, 1000], [-50, 2000], [1000, 0]])
    assert blame(score) == approx([0.125, 0.125, 0.625, 0.125])


def test_next_stage_goes_on_from_the_nearest_miss(monkeypatch):
    monkeypatch.setattr(Rules, "repair", lambda _rules, xy, _rng: xy)
    problem = wfopt.Problem(SCENARIO, constraints=[WestEnd], turbines=10, budget=400, jobs=1)
    start = [[x, y] for x in (0, 701) for y in range(800, 2400, 320)]
    problem.evaluate(start)
    xy = wfopt.optimize(problem, "shrinking-search", settings={"first_radius": 0.002}).layout
    assert keeps_west_end(xy) and xy == approx(np.array(start), abs=100)
