"""What makes a sweep's runs new, and what its readers get."""

import os
from pathlib import Path

import pytest

import wfopt
from tests.support import written
from wfopt.experiments.statistics import shown_p

TWO = 'scenarios = ["iea37-16"]\nseeds = 2\nbudget = 200\nalgorithms = ["lattice", "random"]'
HALVES = """
import wfopt

class Halves(wfopt.Crossover):
    def cross(self, mothers, fathers, rng):
        return {}
"""


def test_what_is_empty_or_cut_short_is_made_again(cli):
    written("two.toml", TWO)
    cli("sweep two.toml --out two --jobs 1")
    layouts, histories = (sorted(Path("two", kind).iterdir()) for kind in ("layouts", "histories"))
    damaged = [layouts[0], layouts[1], histories[2], Path("two/sweep.json"), *Path("two/scenarios").iterdir()]
    whole = [path.read_bytes() for path in damaged]
    os.truncate(damaged[0], 0)
    for path, content in zip(damaged[1:], whole[1:], strict=True):
        path.write_bytes(b"".join(content.splitlines(keepends=True)[:-1]))
    assert "3 new runs and 1 kept" in cli("sweep two.toml --out two --jobs 1").out
    assert [path.read_bytes() for path in damaged if path != histories[2]] == whole[:2] + whole[3:]
    assert cli("report two").status == 0


def test_edit_to_an_imported_module_or_a_strategy_makes_its_runs_new(cli):
    written(
        "study/counted.py",
        "def optimize(problem, rng):\n    from own_sizes import COUNT\n    return problem.site.grid[:COUNT]",
    )
    written("study/own_sizes/__init__.py", "from .deep import COUNT")
    written("study/own_sizes/deep.py", "COUNT = 3")
    written("study/halves.py", HALVES.format("mothers, fathers"))
    entries = '"counted.py", "random", { name = "ga", set = { crossover = "halves.py" } }, '
    entries += '{ name = "island", set = { strategies = "crossover=halves.py" } }'
    written("study/s.toml", f'scenarios = ["demo"]\nbudget = 300\nalgorithms = [{entries}]')
    line = "sweep study/s.toml --out out --jobs 1"
    assert "4 new runs" in cli(line).out
    written("study/own_sizes/deep.py", "COUNT = 30")
    assert "1 new runs and 3 kept" in cli(line).out
    written("study/halves.py", HALVES.format("fathers, mothers"))
    assert "2 new runs and 2 kept" in cli(line).out
    runs = wfopt.load_sweep("out").runs
    assert (runs["turbines"][0], runs["crossover"][2], runs["error"].count()) == (30, "halves.py", 0)


def test_dask_blames_only_the_run_that_killed_its_worker(cli):
    distributed = pytest.importorskip("distributed")
    written("crash.py", "import os, time\ndef optimize(problem, rng):\n    time.sleep(0.3)\n    os._exit(1)")
    written("good.py", "def optimize(problem, rng):\n    return problem.site.grid[:5]")
    written("s.toml", 'scenarios = ["demo"]\nalgorithms = ["crash.py", "good.py", "random"]\nbudget = 2')
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 0}}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        cli(f"sweep s.toml --out out --dask {cluster.scheduler_address}")
    assert wfopt.load_sweep("out").runs["error"].notna().tolist() == [True, False, False]


def test_iohinspector_loads_every_run(cli):
    iohinspector = pytest.importorskip("iohinspector")
    written("two.toml", TWO)
    cli("sweep two.toml --out two --jobs 1")
    cli("report two --ioh ioh")
    manager = iohinspector.DataManager()
    manager.add_folders(list(map(str, Path("ioh").iterdir())))
    rows, runs = (
        manager.load(monotonic=False, include_meta_data=True).to_pandas(),
        wfopt.load_sweep("two").runs,
    )
    best = rows.groupby(["algorithm_name", "run_id"])["raw_y"].max()
    assert best.tolist() == pytest.approx(runs["value"].tolist())


def test_tiny_p_is_a_bound():
    assert list(map(shown_p, (0.0, 1e-200, 0.03123))) == ["< 1e-12", "< 1e-12", "0.031"]
