"""A second set of files that version 1.0 wrote: runs, sweeps cut short, and contests under way."""

import csv
import json
import shutil
from contextlib import closing
from pathlib import Path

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


@pytest.mark.parametrize("name", ["generated", "imported"])
def test_run_scores_the_same(name, cli):
    run = wfopt.load_run(f"run-{name}")
    for scenario in (f"{name}.xml", f"run-{name}/scenario.xml"):
        model = [f"--{key}={run.result[key]}" for key in ("evaluator", "objective")]
        model += [f"--set={key}={value}" for key, value in run.result["settings"].items() if "." in key]
        reply = cli(f"evaluate {scenario} run-{name}/layout.csv --json", *model)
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
    ("name", "table"), [("ledger.db", "ledger-standings.csv"), ("cup/ledger.db", "cup/leaderboard.csv")]
)
def test_standings_hold(name, table):
    rows = csv.DictReader(Path(table).read_text(encoding="utf-8").splitlines())
    with closing(Ledger(Path(name))) as ledger:
        found = [(team.name, team.points) for team in standings(ledger).teams]
    assert found == [(row["entry"], float(row["points"])) for row in rows]


def test_teams_carry_on():
    with closing(Ledger(Path("ledger.db"))) as ledger:
        for team in json.loads(Path("ledger-teams.json").read_text(encoding="utf-8")).values():
            reply = Referee(ledger).open_run({key: team[key] for key in ("api_token", "run")})
            assert (reply["evals"], reply["remaining"]) == (team["evals"], team["remaining"])


def test_entry_runs(cli):
    assert cli("run generated.xml --algorithm entry.py --budget 30 --json").json["valid"]
