import math
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from pytest import approx

from tests.support import written
from tests.support.processes import has_ended, wait_until
from wfopt.competition.leaderboard import leaderboard_rows
from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.scoring import points_for, standings
from wfopt.competition.sealing import sealed


def entry(turbines, ending):
    return (
        f"def optimize(problem, rng):\n    problem.evaluate(problem.site.grid[:{turbines}])\n    {ending}\n"
    )


PROGRAM = """
import json, os, subprocess, sys, time, urllib.request

def post(route, **content):
    body = json.dumps({"api_token": os.environ["WFOPT_TOKEN"], **content}).encode()
    return json.load(urllib.request.urlopen(os.environ["WFOPT_URL"] + route, body))

run = post("/runs/")["token"]
post("/evaluate/", run=run, scenario=int(os.environ["WFOPT_SCENARIO"]), xs=0, ys=0)
"""
SWALLOWING = """while True:
        try: problem.evaluate([[0, 0]])
        except Exception: pass"""
HANGING = """
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open("child.pid", "w").write(str(child.pid))
time.sleep(600)
"""


def test_unruly_entries_keep_their_scores_and_are_marked(cli):
    written("entries/crashes.py", entry(3, "raise SystemError('boom')"))
    written("entries/greedy.py", entry(2, SWALLOWING))
    written("entries/broken.py", "def optimize(:")
    written("program.py", PROGRAM + "while True: post('/evaluate/', run=run, scenario=0, xs=0, ys=0)")
    assert cli("compete entries program.py random --scenario strip --budget 5 --out out").status == 0
    board = pd.read_csv("out/leaderboard.csv").fillna({"marks": ""})
    assert board[["entry", "points", "evaluations", "marks"]].to_numpy().tolist() == [
        ["random", 10, 5, ""],
        ["crashes", 6, 1, "crashed"],
        ["greedy", 4, 5, "overspent"],
        ["program", 3, 5, "crashed, overspent"],
        ["broken", 0, 0, "crashed"],
    ]
    assert "boom" in next(Path("out/logs").glob("*crashes*")).read_text()
    assert cli("evaluate strip out/layouts/0-strip/1-random.csv --json").json["value"] == approx(
        board["strip"][0]
    )
    cli("compete random --scenario strip --budget 6 --out out").refuses("another --out")


def test_an_entry_that_lets_the_budget_end_it_is_not_marked(cli):
    written("plain.py", entry(2, "while True: problem.evaluate([[0, 0]])"))
    assert cli("compete plain.py --scenario strip --budget 5 --out out").status == 0
    board = pd.read_csv("out/leaderboard.csv", keep_default_na=False)
    assert board[["evaluations", "marks"]].to_numpy().tolist() == [[5, ""]]


def test_hanging_program_is_stopped_with_its_children(cli):
    written("hangs.py", PROGRAM + HANGING)
    assert "timed out" in cli("compete hangs.py --scenario strip --budget 5 --time 3 --out out").out
    assert pd.read_csv("out/leaderboard.csv")["points"].tolist() == [10]
    child = int(Path("child.pid").read_text())
    wait_until(lambda: not psutil.pid_exists(child) or has_ended(psutil.Process(child)), 10)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("surogate", "did you mean surrogate"), ("gone.py", "no such file"), (".", "no .py file")],
)
def test_unknown_entry(cli, name, cause):
    cli(f"compete {name} --scenario demo --budget 5 --out out").refuses(cause)


def test_ties_share_points():
    assert points_for([2, 1, 2, math.inf, 3, 4], [10, 6, 4, 3]) == [5, 10, 5, 0, 3, 0]


@pytest.mark.parametrize(("by_median", "score"), [(True, 2.0), (False, 1.0)])
def test_runs_combine_and_published_figures_take_no_points(by_median, score):
    with closing(Ledger(Path("ledger.db"))) as ledger:
        ledger.hold([sealed(["demo"])[0]._replace(official="2015-1")], Rules(5, by_median=by_median))
        team = ledger.team_of(ledger.issue_token("ours"))
        for loss in (1.0, 9.0, 2.0):
            ledger.enter(ledger.open_run(team, 3), 0, 1, np.zeros((1, 2)), loss)
        rows = leaderboard_rows(standings(ledger))[1]
    assert [row[:4] for row in rows[:2]] == [
        ["ours", 10, 1, score],
        ["3s-MDE (published 2015)", None, None, 0.00100929],
    ]
