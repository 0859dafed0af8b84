import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support.sites import rugged
from wfopt.algorithms.genetic import selection, variation
from wfopt.algorithms.genetic.breeding import Breeder
from wfopt.algorithms.genetic.cellular import Cellular
from wfopt.algorithms.genetic.genomes import Population
from wfopt.algorithms.genetic.island import Island
from wfopt.algorithms.genetic.pool import PoolModel
from wfopt.formats.scenario.gecco import upstream_path

ZEROS, ONES = np.zeros((200, 50), bool), np.ones((200, 50), bool)


def test_adult_selection(rng):
    adults, children = np.array([1.0, 5.0]), np.array([4.0, 2.0, 9.0, 3.0])
    assert selection.Overproduction().select(adults, children, 2, rng).tolist() == [3, 5]
    assert selection.Generational().select(adults, children[:2], 2, rng).tolist() == [3, 2]
    assert selection.Mixing().select(adults, children, 2, rng).tolist() == [0, 3]


def test_tournament_matches_drawing_the_entrants(rng):
    loss, count = rng.permutation(10).astype(float), 100_000
    entrants = rng.integers(10, size=(count, 3))
    plain = np.where(
        rng.random(count) < 0.2, entrants[:, 0], entrants[np.arange(count), loss[entrants].argmin(axis=1)]
    )
    assert np.bincount(selection.Tournament(3, 0.2).select(loss, count, rng)) == approx(
        np.bincount(plain), abs=700
    )


@pytest.mark.parametrize("loss", [[1.0, 3.0, np.inf], [-3.0, -1.0, np.inf]])
def test_roulette_favours_the_better_in_both_senses(loss, rng):
    chosen = selection.Roulette().select(np.array(loss), 20_000, rng)
    assert np.bincount(chosen, minlength=3) / 20_000 == approx([0.75, 0.25, 0], abs=0.01)


@pytest.mark.parametrize(
    ("kind", "cuts"), [(variation.SinglePoint, 1), (variation.TwoPoint, 2), (variation.Uniform, 24)]
)
def test_crossover(kind, cuts, rng):
    first, second = kind().cross(ZEROS, ONES, rng)
    assert (first ^ second).all()
    assert np.median(np.diff(first).sum(axis=1)) == approx(cuts, rel=0.1)


def test_mutation(rng):
    assert variation.Flip(0.1).mutate(ZEROS.copy(), rng).mean() == approx(0.1, abs=0.01)
    inverted = variation.Inversion(1).mutate(ZEROS.copy(), rng)
    assert inverted.any(axis=1).all() and np.diff(inverted).sum(axis=1).max() == 2
    striped = ZEROS ^ (np.arange(50) % 2 == 0)
    swapped = variation.Interchange(1).mutate(striped.copy(), rng)
    assert set((swapped != striped).sum(axis=1)) == {0, 2} and set(swapped.sum(axis=1)) == {25}


def test_own_strategy_classes():
    class Fill(wfopt.Mutation):
        def mutate(self, genomes, rng):
            return genomes | True

    class First(wfopt.ParentSelection):
        calls = 0

        def select(self, loss, count, rng):
            self.calls += 1
            return np.zeros(count, int)

    problem, parents = wfopt.Problem(rugged()), First()
    result = wfopt.optimize(
        problem, wfopt.GeneticAlgorithm(mutation=Fill(), parent_selection=parents, generations=3)
    )
    assert (parents.calls, result.evaluations, len(result.layout)) == (2, 600, len(problem.site.grid))


def test_setting_that_would_do_nothing_is_refused():
    with pytest.raises(wfopt.InputError, match="epsilon has an effect only"):
        wfopt.GeneticAlgorithm(parent_selection="roulette", epsilon=0.3)


def test_migration_copies_the_best_over_the_next_demes_worst():
    demes = [Population(np.eye(4, dtype=bool), 10.0 * k + np.arange(4)) for k in range(3)]
    Island(islands=3, population=4).migrate(demes)
    assert [deme.loss.tolist() for deme in demes] == [[0, 1, 21, 20], [10, 11, 1, 0], [20, 21, 11, 10]]
    assert demes[1].genomes[3].tolist() == [True, False, False, False]
    senders = {name: Island(topology=name).senders(1) for name in ("two-way-ring", "star", "complete")}
    assert senders == {"two-way-ring": [0, 2], "star": [0], "complete": [0, 2, 3]}


def test_islands_take_their_own_strategies():
    demes = Island(strategies="crossover=uniform;flip_rate=0.01").demes()
    assert [(deme.crossover, deme.flip_rate) for deme in demes] == [
        ("uniform", 0.001),
        ("single-point", 0.01),
    ] * 2


def test_cells_breed_only_with_neighbours_on_a_torus(rng):
    around = Cellular(side=5).neighbourhoods()
    assert sorted(around[0]) == [0, 1, 4, 5, 6, 9, 20, 21, 24]
    model = Cellular(side=5, crossover_rate=0, flip_rate=0, interchange_rate=0, inversion_rate=0)
    problem = wfopt.Problem(wfopt.load_scenario("demo"))
    cells = Population(np.eye(25, len(problem.site.grid), dtype=bool), rng.random(25))
    model.step(Breeder(model, problem, rng), cells, around)
    assert (cells.genomes.argmax(axis=1)[:, None] == around).any(axis=1).all()


def test_pool_worker_overwrites_only_its_own_slots_and_only_if_better():
    model, pool = PoolModel(population=6, workers=3), Population(np.zeros((6, 1), bool), np.full(6, 5.0))
    assert np.concatenate(model.slots()).tolist() == list(range(6))
    model.write_back(pool, model.slots()[1], Population(np.ones((2, 1), bool), np.array([1.0, 9.0])))
    assert (pool.loss.tolist(), np.flatnonzero(pool.genomes).tolist()) == ([5, 5, 1, 5, 5, 5], [2])


def test_asynchronous_pool():
    result = wfopt.optimize(
        wfopt.Problem(rugged(), budget=1111, jobs=2), "pool", settings={"asynchronous": True}
    )
    assert (
        result.evaluations == 1111
        and result.value < result.history.query("evaluations <= 200")["value"].min()
    )


def test_thesis_result(outside_data):
    scenario = wfopt.load_scenario(outside_data / "windflo" / upstream_path("00"))
    result = wfopt.optimize(wfopt.Problem(scenario, jobs=1), "ga")
    assert (len(scenario.site.grid), result.evaluations) == (1058, 40_000) and result.value <= 0.001046


def test_gradys_optimum():
    problem = wfopt.Problem(wfopt.load_scenario("mosetti-a"), jobs=1)
    settings = {"islands": 20, "migration_interval": 5, "crossover": "two-point", "flip_rate": 0.01}
    result = wfopt.optimize(problem, "island", settings=settings)
    assert (len(result.layout), result.value) == (30, approx(0.0015434, abs=5e-8))
