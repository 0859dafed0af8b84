import json
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import wfopt
from tests.support import written
from tests.support.processes import children_of, has_ended, started, wait_until

SMALL = """
scenarios = ["mosetti-a"]
seeds = 2
budget = 300
[[algorithms]]
name = "ga"
vary = { flip_rate = [0.01] }
"""
SLOW = """
import time

def optimize(problem, rng):
    time.sleep(0.05)
    problem.evaluate(problem.random_layout(rng))
"""


def table(folder):
    return pd.read_csv(f"{folder}/runs.csv", dtype=str).drop(columns="seconds")


def finished(folder):
    return len(list(Path(folder).glob("figures/*.json")))


def test_rows_match_single_runs_and_only_new_ones_are_made(cli):
    assert "2 new runs and 0 kept" in cli("sweep --out out", written("sweep.toml", SMALL)).out
    assert (
        "2 new runs and 2 kept"
        in cli("sweep --out out", written("sweep.toml", SMALL.replace("[0.01]", "[0.1, 0.01]"))).out
    )
    sweep = wfopt.load_sweep("out")
    row = sweep.runs.iloc[-1]
    alone = wfopt.optimize(
        wfopt.Problem(sweep.scenario(row["problem"]), budget=300), "ga", seed=1, settings={"flip_rate": 0.01}
    )
    assert row[["scenario", "algorithm", "seed", "flip_rate", "value"]].tolist() == [
        "mosetti-a",
        "ga",
        1,
        0.01,
        alone.value,
    ]
    assert sweep.layout(row["run"]).tolist() == alone.layout.tolist()
    assert sweep.histories.groupby("run")["value"].min()[row["run"]] == approx(alone.value)


def test_failures_become_rows_and_are_tried_again_once_mended(cli):
    written("raises.py", "def optimize(problem, rng):\n    raise ValueError('no wind')")
    written("dies.py", "import os\ndef optimize(problem, rng):\n    os._exit(9)")
    written(
        "sweep.toml",
        'scenarios = ["mosetti-a"]\nbudget = 50\nalgorithms = ["raises.py", "dies.py", "random"]',
    )
    assert cli("sweep sweep.toml --out out --jobs 1").status == 1
    errors = table("out")["error"].fillna("")
    assert "line 2: ValueError: no wind" in errors[0] and "died" in errors[1] and errors[2] == ""
    assert cli("report out").status == 0 and "no wind" in Path("out/report.html").read_text()
    written("raises.py", SLOW), written("dies.py", SLOW)
    assert "2 new runs and 1 kept" in cli("sweep sweep.toml --out out --jobs 1").out


@pytest.fixture
def undisturbed(cli):
    written("slow.py", SLOW)
    written("sweep.toml", 'scenarios = ["mosetti-a"]\nseeds = 40\nalgorithms = ["slow.py"]')
    assert cli("sweep sweep.toml --out calm --jobs 2").status == 0
    return table("calm")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_stopped_sweep_resumes_to_the_same_table(cli, undisturbed, number):
    with started("sweep sweep.toml --out out --jobs 1") as process:
        wait_until(lambda: finished("out") >= 3)
        process.send_signal(signal.SIGSTOP)
        cli("sweep sweep.toml --out out").refuses("another sweep")
        workers = children_of(process)
        process.send_signal(number), process.send_signal(signal.SIGCONT)
        assert process.wait(60) == (130 if number == signal.SIGINT else -9)
        wait_until(lambda: all(map(has_ended, workers)), 30)
    kept = finished("out")
    assert kept < 40 and f"{kept} kept" in cli("sweep sweep.toml --out out").out
    assert table("out").equals(undisturbed)


def test_dask_cluster_that_loses_a_worker(undisturbed, monkeypatch, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        address = cluster.scheduler_address
        worker = f"-m distributed.cli.dask_worker {address} --nthreads 1"
        worker += " --no-nanny --no-dashboard --host 127.0.0.1"
        Path("elsewhere").mkdir()
        monkeypatch.chdir("elsewhere")  # The workers cannot see the plug-in's file.
        with started(worker, [sys.executable]) as doomed, started(worker, [sys.executable]):
            monkeypatch.chdir(tmp_path)
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            with started(f"sweep sweep.toml --out out --dask {address}") as sweep:
                wait_until(lambda: finished("out") >= 3)
                doomed.kill()
                assert finished("out") < 40 and sweep.wait(120) == 0
    assert table("out").equals(undisturbed)


def test_names_stay_text_in_the_table_the_page_and_the_export(cli):
    text = SMALL.replace('"mosetti-a"', '{ name = "mosetti-a", label = "=1+1" }') + 'label = "<script>$x_$"'
    cli("sweep --out out --jobs 1", written("sweep.toml", text))
    assert cli("report out --ioh ioh").status == 0
    page, sweep = Path("out/report.html").read_text(), wfopt.load_sweep("out")
    assert "<script" not in page and "&lt;script&gt;" in page and 'src="http' not in page
    assert (table("out")["scenario"][0], sweep.runs["scenario"][0]) == ("'=1+1", "=1+1")
    [description] = Path("ioh").glob("*/IOHprofiler_f1_*.json")
    [exported] = json.loads(description.read_text())["scenarios"]
    assert [run["best"]["y"] for run in exported["runs"]] == approx(sweep.runs["value"].tolist())
    assert (description.parent / exported["path"]).read_text().count("evaluations raw_y\n1 ") == 2
