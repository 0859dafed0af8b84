"""What sweeps and their exports tell a reader: units, names, totals, and which runs are kept."""

from pathlib import Path

import pandas as pd
import pytest

import wfopt
from tests.runs.test_from_python import Flat
from wfopt.experiments import runner
from wfopt.experiments.plan import plan_of
from wfopt.experiments.results import with_unit
from wfopt.experiments.tables import ResultTable


def test_known_objectives_have_their_unit():
    assert with_unit("energy") == "energy (kW)"
    assert with_unit("mine.py") == "mine.py"


def test_a_generated_instance_is_not_named_like_a_published_problem():
    content = {"scenarios": [{"generate": "suite/small", "instances": [1]}], "algorithms": ["random"]}
    (cell,) = plan_of(content, "sweep", Path(), "").cells
    assert cell.columns["problem"] == "suite/small instance 1"


def test_totals_count_the_problems_with_too_few_runs():
    runs = pd.DataFrame({"variant": list("aabb"), "seed": [0, 1, 0, 1], "value": [1.0, 2.0, 3.0, 4.0]})
    table = ResultTable(runs.assign(problem="site", maximise=True), "value", "a")
    assert "baseline & 0 / 0 / 0 / 1" in table.latex("Values.")


def test_a_sweep_from_python_says_that_runs_are_kept(tmp_path, capsys, monkeypatch):
    def interrupted(*_arguments):
        raise KeyboardInterrupt
        yield

    keys = {"scenarios": ["demo"], "evaluators": [Flat], "algorithms": [lambda _problem, _rng: [[100, 100]]]}
    wfopt.sweep(out=tmp_path, jobs=1, seeds=1, **keys)
    assert "Resuming" not in capsys.readouterr().err
    monkeypatch.setattr(runner, "on_processes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        wfopt.sweep(out=tmp_path, jobs=1, seeds=3, **keys)
    said = capsys.readouterr().err
    assert "Runs kept: 1. Runs to make: 2." in said
    assert "Finished runs are kept" in said
