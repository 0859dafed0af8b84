import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import written
from wfopt.plugins.registry import ALGORITHMS

SOURCE = """
import wfopt

class Eastward(wfopt.Objective):
    maximise = True

    def layout_value(self, power_kw, xy):
        return power_kw + 100 * xy[:, 0].sum()
"""


@pytest.fixture
def eastward():
    return str(written("eastward.py", SOURCE))


def posed(objective, **options):
    return wfopt.Problem(wfopt.load_scenario("iea37-16"), objective=objective, jobs=1, **options)


@pytest.mark.parametrize("name", ALGORITHMS.built_in)
def test_every_algorithm_follows_it(name, eastward):
    result = wfopt.optimize(posed(eastward, budget=1500, turbines=None if name == "nsga2" else 5), name)
    assert result.value == approx(result.score.power_kw + 100 * result.layout[:, 0].sum())
    assert result.history["value"].iloc[-1] == approx(result.value)
    assert result.layout[:, 0].mean() > (0 if name == "nsga2" else 450)


def test_batches_and_editors_agree_with_evaluate(eastward, rng):
    problem = posed(eastward)
    xy, places = np.array([[0.0, 0], [500, 100], [-400, 600]]), np.array([[900.0, -300], [-900, 0]])
    editor, genomes = problem.edit(xy), rng.random((4, len(problem.site.grid))) < 0.2
    for losses, layouts in (
        (editor.try_installs(places), [[*xy, place] for place in places]),
        (editor.try_moves(1, places), [[xy[0], place, xy[2]] for place in places]),
        (editor.try_removals(), [np.delete(xy, k, axis=0) for k in range(3)]),
        (problem.grid_losses(genomes), [problem.site.grid[genome] for genome in genomes]),
        (problem.losses([xy, places]), [xy, places]),
    ):
        assert losses == approx([problem.evaluate(layout).loss for layout in layouts], rel=1e-9)


def test_sweep_follows_it(eastward, cli):
    lines = 'scenarios = ["iea37-16"]', 'algorithms = ["annealing"]', "budget = 300", "seeds = 1"
    written("east.toml", "\n".join([*lines, f'objective = "{eastward}"']))
    assert cli("sweep east.toml --out east").status == 0
    row = (sweep := wfopt.load_sweep("east")).runs.iloc[0]
    assert row["value"] == approx(row["power_kw"] + 100 * sweep.layout(row["run"])[:, 0].sum())


def test_objective_must_define_one_of_the_two(cli):
    written("idle.py", "import wfopt\nclass Idle(wfopt.Objective): pass")
    cli("run demo --objective idle.py").refuses("Idle", "value or layout_value")
