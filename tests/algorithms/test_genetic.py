import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support.sites import rugged
from wfopt.algorithms.genetic import selection, variation
from wfopt.algorithms.genetic.arrangements import evolve
from wfopt.algorithms.genetic.cellular import Cellular
from wfopt.algorithms.genetic.genomes import Population
from wfopt.algorithms.genetic.island import Island
from wfopt.algorithms.genetic.models import arrange
from wfopt.algorithms.genetic.parts import NeighbourhoodMating, UpdateOrder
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


STILL = {"crossover_rate": 0, "flip_rate": 0, "interchange_rate": 0, "inversion_rate": 0}


def arrangement_of(model, rng):
    problem = wfopt.Problem(wfopt.load_scenario("demo"), jobs=1)
    return problem, arrange(model, problem, rng, None)


def test_migration_copies_the_best_over_the_next_demes_worst(rng):
    _, islands = arrangement_of(Island(islands=3, population=4), rng)
    for k, deme in enumerate(islands.demes):
        deme.adults = Population(np.eye(4, dtype=bool), 10.0 * k + np.arange(4), np.ones(4))
    islands.migrate([0, 1, 2])
    losses = [deme.adults.loss.tolist() for deme in islands.demes]
    assert losses == [[0, 1, 21, 20], [10, 11, 1, 0], [20, 21, 11, 10]]
    assert islands.demes[1].adults.genomes[3].tolist() == [True, False, False, False]
    senders = {name: Island(topology=name).senders(1) for name in ("two-way-ring", "star", "complete")}
    assert senders == {"two-way-ring": [0, 2], "star": [0], "complete": [0, 2, 3]}


@pytest.mark.parametrize(
    ("kind", "own", "mutating"),
    [
        (
            Island,
            {"population": 3, "adult_selection": "generational", "elitism": False},
            [0, 0, 0, 1, 1, 1] * 2,
        ),
        (PoolModel, {"population": 8, "order": "in-turn"}, [0, 0, 1, 1] * 2),
        (Cellular, {"side": 4}, [0] * 8 + [1] * 8),
    ],
)
def test_islands_workers_and_bands_take_their_own_strategies(kind, own, mutating, rng):
    _, arrangement = arrangement_of(kind(**STILL, **own, strategies=";flip_rate=1"), rng)
    for deme in arrangement.demes:
        deme.adults.genomes[:] = False
    children = np.vstack([brood.breed() for step in arrangement.generation() for brood in step])
    assert children.all(axis=1).tolist() == mutating


def test_each_island_follows_its_own_objective(rng):
    dear = "objective=profit,objective.turbine_cost=1e6"
    problem, islands = arrangement_of(
        Island(islands=2, migration_interval=5, flip_rate=0.01, strategies=f"objective=energy;{dear}"), rng
    )
    evolve(problem, islands, range(21))
    full, empty = (deme.adults for deme in islands.demes)
    assert full.genomes.sum(axis=1).min() > empty.genomes.sum(axis=1).max() + 100
    assert full.loss.tolist() == (-full.power_kw).tolist() and problem.best.objective == "coe"


def test_islands_hold_any_model(rng):
    strategies = "model=cellular,side=4;model=island,islands=3,population=5;model=pool,workers=2;"
    problem, islands = arrangement_of(Island(population=6, migration_interval=1, strategies=strategies), rng)
    assert [len(deme.adults.loss) for deme in islands.demes] == [16, 5, 5, 5, 6, 6]
    evolve(problem, islands, range(3))
    assert problem.evaluations == 3 * (16 + 3 * 10 + 6 + 12)


def test_neighbourhoods():
    assert sorted(Cellular(side=5).neighbourhoods()[0]) == [0, 1, 4, 5, 6, 9, 20, 21, 24]
    assert sorted(Cellular(side=5, edges=True).neighbourhoods()[0]) == [-1] * 5 + [0, 1, 5, 6]
    assert sorted(Cellular(side=5, neighbourhood="cross").neighbourhoods()[0]) == [0, 1, 4, 5, 20]


@pytest.mark.parametrize(("edges", "generations"), [(True, 14), (False, 1)])
def test_generations_from_corner_to_corner(edges, generations, rng):
    problem, grid = arrangement_of(Cellular(**STILL, edges=edges, tournament_size=999, epsilon=0), rng)
    cells, points = grid.deme.adults, len(problem.site.grid)
    cells.genomes[:], cells.genomes[0], cells.loss[:], cells.loss[0] = (
        np.arange(points) < 1,
        np.arange(points) < 20,
        2,
        1,
    )
    for _ in range(generations):
        assert cells.genomes[-1].sum() == 1
        evolve(problem, grid, [1])
    assert cells.genomes[-1].sum() == 20


def test_cells_that_move_at_once_keep_the_sequence_of_all_neighbours(rng):
    around, sequence = (
        Cellular(side=6, edges=True).neighbourhoods(),
        rng.permutation([*range(36), 3, 3]).tolist(),
    )
    batches = NeighbourhoodMating(around).batches(sequence)
    for cell, place in np.argwhere(around >= 0):
        other = around[cell, place]
        pair = [[one for one in batch if one in (cell, other)] for batch in batches]
        assert max(map(len, pair)) == 1
        assert [one for own in pair for one in own] == [one for one in sequence if one in (cell, other)]
    assert len(batches) < 20


@pytest.mark.parametrize("kind", ["together", "shuffled", "in-turn"])
def test_speeds_share_out_the_turns(kind, rng):
    order = UpdateOrder(kind, np.array([1.0, 1, 2, 4]), rng)
    steps = [step for _ in range(10) for step in order.steps()]
    assert np.bincount(np.concatenate(steps)).tolist() == [5, 5, 10, 20]
    assert max(map(len, steps)) == (4 if kind == "together" else 1)


def test_pool_worker_overwrites_only_its_own_slots_and_only_if_better(rng):
    _, pool = arrangement_of(PoolModel(population=6, workers=3), rng)
    pool.deme.adults = adults = Population(np.zeros((6, 1), bool), np.full(6, 5.0), np.ones(6))
    pool.broods([1])[0].admit(Population(np.ones((2, 1), bool), np.array([1.0, 9.0]), np.ones(2)))
    assert (adults.loss.tolist(), np.flatnonzero(adults.genomes).tolist()) == ([5, 5, 1, 5, 5, 5], [2])


def test_history_has_each_generation(rng):
    problem, grid = arrangement_of(Cellular(side=4, flip_rate=0.2), rng)
    evolve(problem, grid, range(30))
    rows, loss = problem.result().history.dropna(), grid.deme.adults.loss
    assert rows["generation"].tolist() == list(range(1, 31))
    assert rows.iloc[-1, -3:].tolist() == approx([loss.min(), loss.mean(), loss.std()])
    assert (rows["generation_best"] > rows["value"]).any() and (
        rows["generation_best"] >= rows["value"]
    ).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ga", 0.0013654844212313826),
        ("island", 0.0013637805325261302),
        ("cellular", 0.001368327848211009),
        ("pool", 0.0013623235489120381),
    ],
)
def test_seed_gives_what_it_gave_in_version_1(name, value):
    problem = wfopt.Problem(wfopt.load_scenario("strip"), budget=1500, jobs=1)
    settings = {"migration_interval": 2} if name == "island" else {}
    assert wfopt.optimize(problem, name, seed=3, settings=settings).value == approx(value, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("pool", {"speeds": "1:0"}, "from 0.001 to 1000"),
        ("pool", {"speeds": "1:2", "asynchronous": True}, "only when asynchronous is off"),
        ("pool", {"strategies": "population=5"}, "unknown worker strategy setting"),
        ("cellular", {"strategies": "start=greedy"}, "start"),
        ("island", {"model": "cellular", "elitism": False}, "elitism has an effect only"),
        ("island", {"strategies": "model=ants"}, "unknown model"),
        ("ga", {"crossover": "unifrom"}, "did you mean uniform"),
    ],
)
def test_settings_that_cannot_work_are_refused(name, settings, cause):
    with pytest.raises(wfopt.InputError, match=cause):
        wfopt.optimize(wfopt.Problem(rugged(), budget=1), name, settings=settings)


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
