"""Each method's own mechanism, and the figures of its paper."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

import wfopt
from tests.support.sites import is_legal_on_rugged, rugged
from wfopt.algorithms.auto.filling import filled_lattices
from wfopt.algorithms.auto.improver import Improver
from wfopt.algorithms.auto.lattice import ScoredLattice
from wfopt.algorithms.auto.lattice_layouts import (
    bases_of,
    hexagonal,
    placed_at_random,
    points_of,
    random_shapes,
)
from wfopt.algorithms.auto.surrogate import learned_model, sample_layout
from wfopt.algorithms.classic.cooling import Mix, cool
from wfopt.algorithms.papers import adaptive_ga, binary_ga
from wfopt.algorithms.papers.ant_colony import AntColony
from wfopt.algorithms.papers.greedy_mask import GreedyMask
from wfopt.algorithms.papers.nelder_mead import pulled_back
from wfopt.algorithms.papers.shrinking_search import ShrinkingSearch
from wfopt.problem.score import Solution


def solved(scenario, name, settings=None, seed=0, **options):
    problem = wfopt.Problem(wfopt.load_scenario(scenario), jobs=1, **options)
    return wfopt.optimize(problem, name, settings=settings, seed=seed)


def test_descendants_move_only_the_worst_turbine(rng):
    problem = wfopt.Problem(wfopt.load_scenario("liu-3"))
    elite = problem.evaluate(problem.random_layout(rng))
    children = adaptive_ga.AdaptiveGa(mutants=0).offspring(
        problem.rules, [elite], adaptive_ga.LogisticMap(rng), rng
    )
    assert np.flatnonzero((children != elite.layout).any(axis=(0, 2))).tolist() == [
        elite.turbine_ratios.argmin()
    ]


@pytest.mark.parametrize("start", [0.0, 0.25, 0.5, 0.75])
def test_logistic_map_does_not_collapse(start, rng):
    chaos = adaptive_ga.LogisticMap(rng)
    chaos.state = start
    assert len(np.unique(chaos.positions(wfopt.load_scenario("liu-1").site, 5000), axis=0)) > 430


@pytest.mark.parametrize(("case", "efficiency"), [(1, 1 - 1e-12), (2, 1 - 1e-12), (3, 0.9724), (4, 0.9767)])
def test_liu_efficiencies(case, efficiency):
    assert solved(f"liu-{case}", "adaptive-ga", {"generations": 60}).score.wake_free_ratio >= efficiency


def test_ants_follow_wake_loss(rng):
    wake_loss = np.array([0.0, 0.1, 0.3, 0.1])
    assert AntColony(ants=100).ants_per_turbine(wake_loss, rng).tolist() == [0, 20, 60, 20]


def test_ant_colony_meets_its_published_figure():
    best = max(
        solved("kusiak-1", "ant-colony", {"iterations": 60}, seed, turbines=6).score.energy_output
        for seed in range(3)
    )
    assert best >= 0.999 * 84006.37


def test_binary_coding(rng):
    coding, xy = binary_ga.Coding(wfopt.load_scenario("square-2047").site), rng.integers(2048, size=(50, 2))
    assert coding.encode(xy).shape == (50, 22) and coding.decode(coding.encode(xy)).tolist() == xy.tolist()


def test_binary_ga_on_a_grown_square():
    result = wfopt.optimize(
        wfopt.Problem(wfopt.load_scenario("square-2047").scaled(2), turbines=100), "binary-ga"
    )
    assert (result.evaluations, len(result.layout), result.score.valid) == (100, 100, True)


def test_masks_cover_each_offset_once_and_add_the_boundary():
    site = wfopt.load_scenario("liu-1").site
    masks = GreedyMask(boundary_slots=False).masks(site)
    assert len(masks) == 9 and all(len(np.unique(mask % 600, axis=0)) == 1 for mask in masks)
    assert len(np.unique(np.vstack(masks), axis=0)) == sum(map(len, masks)) == 441
    assert len(GreedyMask().masks(site)[4]) == 49 + 80


def test_shrinking_radii():
    radii = ShrinkingSearch().radii(site := wfopt.load_scenario("haugland-polygon").site)
    assert radii[[0, 1]] / site.size == approx([0.5, 0.45]) and 1e-7 <= radii[-1] / site.size < 1.2e-7
    assert 1 <= ShrinkingSearch().radii(wfopt.load_scenario("haugland-mask").site)[-1] < 1.12


def test_binary_search_ends_just_inside():
    rules = wfopt.Problem(wfopt.load_scenario("kusiak-1"), turbines=1).rules
    assert 499 < pulled_back(rules, np.array([[900.0, 0]]), np.zeros((1, 2)))[0, 0] <= 500


def test_greedy_takes_the_best_point_each_time():
    problem = wfopt.Problem(rugged(objective="energy"), turbines=14)
    xy, free = wfopt.optimize(problem, "greedy").layout, wfopt.Problem(rugged())
    assert free.evaluate(xy).loss == approx(free.edit(xy[:-1]).try_installs(free.site.grid).min(), rel=1e-5)


def test_annealing_meets_the_best_known_figure():
    assert solved("mosetti-b", "annealing").value < 0.00153085


@pytest.mark.parametrize("evaluator", ["kusiak", "haugland"])
def test_walk_with_group_moves_stays_legal_and_keeps_true_power(evaluator, rng):
    problem = wfopt.Problem(rugged(), evaluator, turbines=35)
    walk = cool(problem, start := problem.random_layout(rng), rng, 1500, 5.0, 0.1, Mix(group_moves=0.1))
    assert problem.evaluations == 1500 and is_legal_on_rugged(walk.layout) and (walk.layout != start).any()
    assert walk.power_kw == approx(problem.evaluate(walk.layout).power_kw, rel=1e-10)


def test_lattice_gives_straight_rows():
    xy = solved("iea37-16", "lattice", budget=300).layout
    assert len(xy) == 16 and len(np.unique(pdist(xy).round(4))) < 40


def test_lattice_estimate_ranks_shapes_like_the_full_model(rng):
    problem, shapes = wfopt.Problem(wfopt.load_scenario("plain")), random_shapes(60, 250, 0.2, rng)
    scores = [
        problem.evaluate(points_of(placed_at_random(shape, False, rng), problem.rules)) for shape in shapes
    ]
    estimates = problem.lattice_power(bases_of(shapes, problem.rules))
    assert np.corrcoef(estimates, [score.power_kw / score.turbines for score in scores])[0, 1] > 0.95


def test_filling_makes_a_lattice_denser_until_that_stops_paying(rng):
    problem = wfopt.Problem(wfopt.load_scenario("demo"), jobs=1)
    design = hexagonal(105)
    score = problem.evaluate(points_of(design, problem.rules))
    rounds = []

    def fill(tries):
        rounds.append(tries)
        loss = -min(len(rounds), 2)  # Only the second round gains.
        return [Solution(one.lattice.layout, one.lattice.power_kw, loss) for one in tries]

    start = ScoredLattice(score.loss, score.power_kw, design, score.layout)
    assert len(list(filled_lattices(problem, [start], fill, rng))) == 4
    step = score.turbines // 30 * 30 + 29  # The last turbine before another substation.
    assert {one.turbines for tries in rounds for one in tries} == {step}
    assert score.turbines < max(len(one.lattice.layout) for one in rounds[-1]) <= step
    assert problem.best.loss < score.loss


def test_descents_go_on_where_the_work_is_too_little_for_many_anneals(rng):
    problem = wfopt.Problem(wfopt.load_scenario("iea37-16"), jobs=1)
    start = problem.evaluate(problem.random_layout(rng))
    with problem.stage(moves := 100_000):
        population = [Solution(start.layout, start.power_kw, start.loss)]
        Improver(problem, start, moves, rng).improve(population, is_final=True, may_end_early=True)
    assert len(population) > 3  # Without breeding there is only the start, relaxed, and then descended.


def test_a_model_between_two_breeds_by_descents_alone(rng, monkeypatch):
    monkeypatch.setattr("wfopt.algorithms.auto.local_search.cool", lambda *_: pytest.fail("it annealed"))
    problem = wfopt.Problem(wfopt.load_scenario("iea37-16"), jobs=1)
    start = problem.evaluate(problem.random_layout(rng))
    with problem.stage(3000):
        population = [Solution(start.layout, start.power_kw, start.loss)]
        Improver(problem, start, 1e7, rng, is_middle_fidelity=True).improve(
            population, False, may_end_early=True
        )
    assert len(population) > 4 and population[0].loss < start.loss


def test_auto_beats_the_genetic_algorithm_and_improves_with_effort():
    ga, brief, longer = (
        solved("strip", "ga"),
        solved("strip", "auto", budget=300),
        solved("strip", "auto", {"effort": 0.02}),
    )
    assert longer.value < min(brief.value, 0.99 * ga.value)


def test_auto_finds_gradys_optimum():
    assert solved("mosetti-a", "auto", {"effort": 0.02}).value < 0.0015435


def test_surrogate_learns_the_hidden_wind(rng):
    problem = wfopt.Problem(wfopt.load_scenario("demo"), blind=True)
    scores = [problem.evaluate(sample_layout(problem, k / 16, rng)) for k in range(16)]
    unseen = problem.evaluate(problem.random_layout(rng))
    assert learned_model(problem, scores).power(unseen.layout).sum() == approx(unseen.power_kw, rel=1e-5)


def test_chain_shares_one_budget_and_passes_on_the_best():
    chained, first = (
        solved("strip", "ga+annealing", {"flip_rate": 0.01}, budget=4000),
        solved("strip", "ga", {"flip_rate": 0.01}, budget=2000),
    )
    assert chained.evaluations == 4000 and chained.value < first.value
    assert chained.history.query("evaluations <= 2000")["value"].min() == approx(first.value, rel=1e-9)


def test_pareto_front(cli):
    assert cli("run mosetti-b --algorithm nsga2 --budget 1500 --out front").status == 0
    front = pd.read_csv("front/front.csv")
    assert len(front) > 20 and (front[["cost", "aep_mwh"]].diff().dropna() > 0).all(axis=None)
    assert cli("evaluate mosetti-b --json", f"front/{front['layout'][5]}").json["aep_mwh"] == approx(
        front["aep_mwh"][5]
    )
