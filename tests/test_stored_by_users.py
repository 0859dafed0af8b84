"""What users stored with each release: scenarios, runs, sweeps, some cut short, and contests under way.

`stored/` is from the first release. `6ca6457/` is from the second, which added mixed farms, neighbours,
cables and costs. Each test works on its own copy of both.
"""

import csv
import json
import shutil
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import FIXTURES
from wfopt.competition.ledger import Ledger
from wfopt.competition.referee import Referee
from wfopt.competition.scoring import standings


@pytest.fixture(autouse=True)
def _stored(tmp_path):
    shutil.copytree(FIXTURES / "release" / "stored", tmp_path, dirs_exist_ok=True)
    shutil.copytree(FIXTURES / "release" / "6ca6457", tmp_path / "second")


def model_options(result):
    """The options that choose the evaluator and the objective of a stored run."""
    options = [f"--{key}={result[key]}" for key in ("evaluator", "objective")]
    return options + [f"--set={key}={value}" for key, value in result["settings"].items() if "." in key]


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("name", ["generated", "imported"])
def test_run_scores_the_same(name, cli):
    run = wfopt.load_run(f"run-{name}")
    for scenario in (f"{name}.xml", f"run-{name}/scenario.xml"):
        reply = cli(f"evaluate {scenario} run-{name}/layout.csv --json", *model_options(run.result))
        assert reply.json["value"] == approx(run.result["value"], rel=1e-9) and "warning" not in reply.err
    assert cli(f"report run-{name}").status == 0


@pytest.mark.parametrize(
    ("name", "summary"), [("finished", "0 new runs and 6 kept"), ("half", "4 new runs and 4 kept")]
)
def test_sweep_resumes(name, summary, cli):
    assert summary in cli(f"sweep {name}.toml --out {name}").out
    for row in (sweep := wfopt.load_sweep(name)).runs.itertuples():
        score = wfopt.Problem(sweep.scenario(row.problem)).evaluate(sweep.layout(row.run))
        assert score.value == approx(row.value, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("ledger.db", "ledger-standings.csv"),
        ("cup/ledger.db", "cup/leaderboard.csv"),
        ("second/cup/ledger.db", "second/cup/leaderboard.csv"),
    ],
)
def test_standings_hold(name, table):
    with closing(Ledger(Path(name))) as ledger:
        found = [(team.name, team.points) for team in standings(ledger).teams]
    assert found == [(row["entry"], float(row["points"])) for row in rows_of(table)]


def test_teams_carry_on():
    with closing(Ledger(Path("ledger.db"))) as ledger:
        for team in json.loads(Path("ledger-teams.json").read_text(encoding="utf-8")).values():
            reply = Referee(ledger).open_run({key: team[key] for key in ("api_token", "run")})
            assert (reply["evals"], reply["remaining"]) == (team["evals"], team["remaining"])


def test_entry_runs(cli):
    assert cli("run generated.xml --algorithm entry.py --budget 30 --json").json["valid"]


SECOND_RUNS = [("mixed.xml", "run-mixed"), ("offshore.xml", "run-priced")]


@pytest.mark.parametrize("name", ["mixed.xml", "offshore.xml"])
def test_second_release_scenario_opens_whole(name):
    """Saving it again gives back every element, attribute and table. A newer format may add more."""
    wfopt.save_scenario(wfopt.load_scenario(f"second/{name}"), "again.xml")
    stored = list(ElementTree.parse(f"second/{name}").getroot().iter())[1:]
    again = ElementTree.parse("again.xml").getroot()
    for tag in {element.tag for element in stored}:
        originals = [element for element in stored if element.tag == tag]
        for original, copy in zip(originals, again.iter(tag), strict=True):
            assert original.attrib.items() <= copy.attrib.items()
            assert (original.text or "").split() == (copy.text or "").split()


@pytest.mark.parametrize(("scenario", "folder"), SECOND_RUNS)
def test_second_release_run_gives_every_figure_again(scenario, folder, cli, monkeypatch):
    monkeypatch.chdir("second")
    run = wfopt.load_run(folder)
    assert len(run.history) == len(rows_of(f"{folder}/history.csv"))
    assert run.history["value"].iloc[-1] == approx(run.result["value"], rel=1e-9)
    keys = list(run.result)
    figures = keys[keys.index("out") + 1 :]
    for path in (scenario, f"{folder}/scenario.xml"):
        reply = cli(f"evaluate {path} {folder}/layout.csv --json", *model_options(run.result))
        # One stored network crosses the deep water that was cut out of its boundary.
        warnings = [line for line in reply.err.splitlines() if "warning" in line]
        assert all("of cable lie outside the boundary" in line for line in warnings)
        for key in figures:
            if key == "costs":
                for found, stored in zip(reply.json[key], run.result[key], strict=True):
                    assert found["item"] == stored["item"]
                    for column in ("capital", "yearly", "per_mwh"):
                        assert found[column] == approx(stored[column], rel=1e-9)
            elif key == "cables":
                assert reply.json[key] == run.result[key]
            else:
                assert reply.json[key] == approx(run.result[key], rel=1e-9), key
    assert cli(f"report {folder}").status == 0


@pytest.mark.parametrize(
    ("folder", "aep_mwh"),
    [("second/run-mixed", 76125.26927072801), ("second/run-priced", 506449.48581146396)],
)
def test_second_release_exchange_files_hold_the_run(folder, aep_mwh):
    """These windIO files name no wake model. `aep_mwh` is what the release gave them under its default."""
    pytest.importorskip("windIO")
    pytest.importorskip("pyproj")
    run = wfopt.load_run(folder)
    from_map = wfopt.load_layout(f"{folder}/layout.geojson", run.scenario)
    assert np.asarray(from_map) == approx(np.asarray(run.layout), abs=0.02)
    system = wfopt.load_scenario(f"{folder}/wind_energy_system.yaml")
    assert np.asarray(system.layout) == approx(np.asarray(run.layout), abs=1e-6)
    assert wfopt.Problem(system).evaluate(system.layout).aep_mwh == approx(aep_mwh, rel=1e-9)


def test_second_release_sweep_has_nothing_to_redo(cli, monkeypatch):
    monkeypatch.chdir("second")
    stored = {row["run"]: float(row["value"]) for row in rows_of("study/runs.csv")}
    assert "0 new runs and 4 kept" in cli("sweep study.toml --out study").out
    sweep = wfopt.load_sweep("study")
    assert dict(zip(sweep.runs["run"], sweep.runs["value"], strict=True)) == approx(stored, rel=1e-12)
    for row in sweep.runs.itertuples():
        problem = wfopt.Problem(sweep.scenario(row.problem), evaluator=row.evaluator)
        assert problem.evaluate(sweep.layout(row.run)).value == approx(row.value, rel=1e-9)
        assert sweep.history(row.run)["value"].iloc[-1] == approx(row.value, rel=1e-9)


def test_second_release_contest_scores_the_same():
    with closing(Ledger(Path("second/cup/ledger.db"))) as ledger:
        table = standings(ledger)
        scorer = Referee(ledger).scorers[0]
        for team, row in zip(table.teams, rows_of("second/cup/leaderboard.csv"), strict=True):
            in_ledger = table.layout(team.attempts[0][0].run, 0).copy()
            # The release wrote these files without types, so their rows have those of the scenario's fleet.
            in_file = wfopt.load_layout(f"second/cup/layouts/0-mixed/{row['rank']}-{team.name}.csv")
            for layout in (in_ledger, in_file):
                assert scorer.score(layout).value == approx(float(row["mixed"]), rel=1e-9)
